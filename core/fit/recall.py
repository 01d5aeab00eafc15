"""Recall rates (Yau, OncoSNP-SEQ2): how often a true event would be found, and as what it is.

That is a sensitivity. Whether a call is right is its confidence, which is another matter.

An event's two measurements, depth ratio and allelic imbalance, are drawn again and again with the errors that
this sample's depth and noise give a segment of its size. Each draw goes through the caller.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.doubt import HIGH_COPIES
from core.fit.genotypes import SURE_CHANGE, Genotypes, alike, at_baseline
from core.fit.observed import imbalance_of, measured, observe, rms_imbalance
from core.model.fit import UNKNOWN, Calls, Fit
from core.model.read_errors import LOST_ALLELE_FRACTION
from core.model.segments import Segments

RELIABLE_RECALL = 0.9  # OncoSNP-SEQ2's bar: a call under it is marked, and founds no clone
FRACTION_TOLERANCE = 0.1  # one step of OncoSNP-SEQ2's prevalences; for a faint event, half its cell fraction
DRAWS_A_SAMPLE = 6000  # judgement, for speed: shared among a sample's calls, which keeps an edit quick
MIN_DRAWS, MAX_DRAWS = 20, 100  # judgement: for one call, which gives its rate in steps of 5% to 1%
SEED = 2014  # judgement: any would do, if it never changes


def recall_rates(segments: Segments, fit: Fit, calls: Calls) -> Floats:
    """(segments,) NaN without a cell fraction, and where nothing was measured."""
    rates = np.full(len(segments), np.nan)
    rows = np.flatnonzero(np.isfinite(calls.cell_fraction) & measured(segments))
    if len(rows):
        minor = np.where(calls.minor[rows] == UNKNOWN, calls.total[rows] // 2, calls.minor[rows])
        events = SimulatedEvents(
            segments.take(rows), fit, calls.total[rows] - minor, minor, calls.cell_fraction[rows]
        )
        rates[rows] = events.rates(int(np.clip(DRAWS_A_SAMPLE // len(rows), MIN_DRAWS, MAX_DRAWS)))[1]
    return rates


class SimulatedEvents:
    """Events with a known truth, each on a segment that lends it its size and its errors."""

    def __init__(
        self,
        segments: Segments,
        fit: Fit,
        major: Ints,
        minor: Ints,
        fraction: Floats,
        least_errors: Floats | float = 0.0,
        most_allelic: Floats | float = np.inf,
    ) -> None:
        """To be found, an event must stand out by `least_errors`, of which its sites give `most_allelic`."""
        self.least_errors, self.most_allelic = np.maximum(least_errors, SURE_CHANGE), most_allelic
        self.fit, self.major, self.minor, self.fraction = fit, major, minor, fraction
        base, diploid = fit.baseline, segments.germline_copies == 2
        background = 1 + (fit.purity or 1.0) * (base - 1)
        minor_ratio = np.where(diploid, background + fraction * (minor - base), 0.0)
        total = np.maximum(background + fraction * (major - base) + minor_ratio, 1e-4)
        self.sqrt_ratio = np.sqrt(total / segments.germline_copies * 2**-fit.shift)
        self.segments = replace(segments, log2_ratio=2 * np.log2(self.sqrt_ratio))
        self.errors = observe(self.segments)
        self.imbalance = rms_imbalance(
            np.maximum(minor_ratio / total, LOST_ALLELE_FRACTION), self.errors["site_variance"]
        )
        self.baseline_sqrt_ratio = np.sqrt(background * 2**-fit.shift)
        self.at_baseline = (major == base) & (minor == base * diploid)

    def rates(self, n_draws: int) -> tuple[Floats, Floats]:
        """How often each stands out from the baseline, and how often it is also called as it is.

        All are drawn together, since the caller lets events that share a cell fraction support one another.
        """
        found, recalled = np.zeros(len(self.sqrt_ratio)), np.zeros(len(self.sqrt_ratio))
        points, turn = _normal_pairs(n_draws), np.arange(len(self.sqrt_ratio)) * 7
        for draw in range(n_draws):
            drawn, stands_out = self._drawn(points[(draw + turn) % n_draws])
            found += stands_out
            recalled += stands_out & self._same(Genotypes.of(drawn, self.fit).best)
        return found / n_draws, recalled / n_draws

    def _drawn(self, deviates: Floats) -> tuple[Segments, Bools]:
        sqrt_ratio_error, imbalance_error = (
            self.errors["sqrt_ratio_error"],
            self.errors["rms_imbalance_error"],
        )
        site_variance = self.errors["site_variance"]
        sqrt_ratio = np.maximum(self.sqrt_ratio + sqrt_ratio_error * deviates[:, 0], 0.01)
        imbalance = np.maximum(self.imbalance + imbalance_error * deviates[:, 1], np.sqrt(site_variance))
        maf = np.maximum(0.5 - imbalance_of(imbalance, site_variance), 0)
        from_balance = np.divide(
            imbalance - np.sqrt(site_variance),
            imbalance_error,
            out=np.zeros(len(sqrt_ratio)),
            where=imbalance_error > 0,
        )
        from_balance = np.minimum(from_balance, self.most_allelic)
        departure = np.hypot((sqrt_ratio - self.baseline_sqrt_ratio) / sqrt_ratio_error, from_balance)
        drawn = replace(
            self.segments, log2_ratio=2 * np.log2(sqrt_ratio), maf=np.where(imbalance_error > 0, maf, np.nan)
        )
        return drawn, self.at_baseline | (departure >= self.least_errors)

    def _same(self, best: Records) -> Bools:
        """`best` has a row of CALL for each. Without sites, only the total can be right or wrong."""
        total, called = self.major + self.minor, best["major"] + best["minor"]
        minor = np.where(self.segments.n_hets > 0, best["minor"], UNKNOWN)
        genotype = alike(called, minor, total, self.minor, np.minimum(total, called) >= HIGH_COPIES)
        unchanged = at_baseline(self.segments, self.fit, best)
        fraction = np.where(unchanged, self.fit.purity or 1.0, best["cell_fraction"])
        tolerance = np.minimum(FRACTION_TOLERANCE, self.fraction / 2)
        return np.asarray(genotype & (np.abs(fraction - self.fraction) <= tolerance))


@cache
def _normal_pairs(n: int) -> Floats:
    """(n, 2) standard normal deviates on a lattice: a few dozen are as even as hundreds drawn at random."""
    index, offset = np.arange(n), np.random.default_rng(SEED).random()
    radius = np.sqrt(-2 * np.log((index + 0.5) / n))
    angle = 2 * np.pi * (offset + index * (np.sqrt(5) - 1) / 2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
