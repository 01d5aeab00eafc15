"""Recall rates (Yau, OncoSNP-SEQ2): how often an event would be found, and called as what it is.

An event's two measurements, depth ratio and allelic imbalance, are drawn again and again with the errors that
this sample's depth and noise give a segment of its size. Each draw goes through the caller.
"""

from dataclasses import fields, replace
from functools import cache

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.fit.calls import call
from core.fit.doubt import AMPLIFIED, SURE_CHANGE
from core.fit.likelihood import MAF_LIMIT
from core.fit.model import UNKNOWN, Calls, Fit
from core.fit.observed import BLUR, ROOT_ERROR, SPREAD_ERROR, measured, observe
from core.segment.segments import Segments

RELIABLE_RECALL = 0.9  # the paper's bar: a call under it is marked, and founds no clone
FRACTION_TOLERANCE = 0.1  # one step of the paper's prevalences; for a faint event, half its cell fraction
AMPLIFIED_TOLERANCE = 0.25  # an amplification comes back if its copies are within this share
DRAWS_A_SAMPLE = 6000  # shared among its calls, which keeps an edit quick
FEWEST_DRAWS, MOST_DRAWS = 20, 100
SEED = 2014


def recall_rates(segments: Segments, fit: Fit, calls: Calls) -> Floats:
    """(segments,) NaN for type normal, and where nothing was measured."""
    rates = np.full(len(segments), np.nan)
    rows = np.flatnonzero(np.isfinite(calls.cell_fraction) & measured(segments))
    if len(rows):
        minor = np.where(calls.minor[rows] == UNKNOWN, calls.total[rows] // 2, calls.minor[rows])
        events = Events(
            taken(segments, rows), fit, calls.total[rows] - minor, minor, calls.cell_fraction[rows]
        )
        rates[rows] = events.rates(int(np.clip(DRAWS_A_SAMPLE // len(rows), FEWEST_DRAWS, MOST_DRAWS)))[1]
    return rates


def taken(segments: Segments, rows: Ints) -> Segments:
    return Segments(**{field.name: getattr(segments, field.name)[rows] for field in fields(segments)})


class Events:
    """Events with a known truth, each on a segment that lends it its size and its errors."""

    def __init__(self, segments: Segments, fit: Fit, major: Ints, minor: Ints, fraction: Floats) -> None:
        self.fit, self.major, self.minor, self.fraction = fit, major, minor, fraction
        base, diploid = 1 + fit.doubled, segments.germline_copies == 2
        background = 1 + (fit.purity or 1.0) * (base - 1)
        lesser = np.where(diploid, background + fraction * (minor - base), 0.0)
        total = np.maximum(background + fraction * (major - base) + lesser, 1e-4)
        self.root = np.sqrt(total / segments.germline_copies * 2**-fit.shift)
        self.segments = replace(segments, log2_ratio=2 * np.log2(self.root))
        self.errors = observe(self.segments)
        self.spread = np.sqrt((0.5 - np.maximum(lesser / total, MAF_LIMIT)) ** 2 + self.errors[:, BLUR])
        self.baseline_root = np.sqrt(background * 2**-fit.shift)
        self.at_baseline = (major == base) & (minor == base * diploid)

    def rates(self, n_draws: int) -> tuple[Floats, Floats]:
        """How often each stands out from the baseline, and how often it is also called as it is.

        All are drawn together, since the caller lets events that share a cell fraction support one another.
        """
        found, recalled = np.zeros(len(self.root)), np.zeros(len(self.root))
        points, turn = _normal_pairs(n_draws), np.arange(len(self.root)) * 7
        for draw in range(n_draws):
            drawn, stands_out = self._drawn(points[(draw + turn) % n_draws])
            found += stands_out
            recalled += stands_out & self._same(call(drawn, self.fit))
        return found / n_draws, recalled / n_draws

    def _drawn(self, deviates: Floats) -> tuple[Segments, Bools]:
        root_error, spread_error, blur = self.errors[:, [ROOT_ERROR, SPREAD_ERROR, BLUR]].T
        root = np.maximum(self.root + root_error * deviates[:, 0], 0.01)
        spread = np.maximum(self.spread + spread_error * deviates[:, 1], np.sqrt(blur))
        maf = np.maximum(0.5 - np.sqrt(np.maximum(spread**2 - blur, 0)), 0)
        lean = np.divide(
            spread - np.sqrt(blur), spread_error, out=np.zeros(len(root)), where=spread_error > 0
        )
        departure = np.hypot((root - self.baseline_root) / root_error, lean)
        drawn = replace(
            self.segments, log2_ratio=2 * np.log2(root), maf=np.where(spread_error > 0, maf, np.nan)
        )
        return drawn, self.at_baseline | (departure >= SURE_CHANGE)

    def _same(self, calls: Calls) -> Bools:
        total = self.major + self.minor
        genotype = (calls.total == total) & ((calls.minor == self.minor) | (calls.minor == UNKNOWN))
        genotype |= (np.minimum(total, calls.total) >= AMPLIFIED) & (
            np.abs(calls.total - total) <= AMPLIFIED_TOLERANCE * total
        )
        tolerance = np.minimum(FRACTION_TOLERANCE, self.fraction / 2)
        return np.asarray(genotype & (np.abs(calls.cell_fraction - self.fraction) <= tolerance))


@cache
def _normal_pairs(n: int) -> Floats:
    """(n, 2) standard normal deviates on a lattice: a few dozen are as even as hundreds drawn at random."""
    index, offset = np.arange(n), np.random.default_rng(SEED).random()
    radius = np.sqrt(-2 * np.log((index + 0.5) / n))
    angle = 2 * np.pi * (offset + index * (np.sqrt(5) - 1) / 2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
