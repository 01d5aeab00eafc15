"""What real libraries have besides the truth: GC bias, failed targets, false sites and poor mapping."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats, Ints
from core.simulate.bam import USUAL_GC, gc_at
from core.simulate.capture import Capture
from core.simulate.patient import Library, Patient

PARALOG = 2  # the haplotype of reads that come from another locus
_PARALOG_TARGETS, _SITES_A_TARGET = 3, 3
_FALSE_SITE_OFFSETS = np.r_[-100:-50, 50:100]  # from a target's middle; true variants lie nearer to it
_REPEAT_REACH = 100_000, 1_000_000  # on either side of a target
_GC_RANGE = np.linspace(0.25, 0.8, 56)


@dataclass(frozen=True)
class Artifacts:
    """Those that belong to a place, and so to every sample. Places are on the axis of `Patient.along`."""

    frailty: Floats  # (targets,) each one's share of the dropouts
    paralogs: Ints  # rows of the targets that collect another locus's reads
    false_sites: Ints  # where that locus differs
    repeats: Ints  # (repeats, 2) first and last place
    poor_odds: Floats  # (repeats,) that a fragment there maps poorly


def place_artifacts(patient: Patient, capture: Capture) -> Artifacts:
    rng, spread = np.random.default_rng([patient.seed, 0, 1]), np.flatnonzero(capture.spread)
    # A few probes, mostly on GC-rich exons, fail again and again
    frailty = capture.spread * np.exp(12 * gc_at(capture.targets)) * rng.lognormal(0, 2, len(capture.targets))
    firsts = rng.integers(0, len(spread) - _PARALOG_TARGETS, patient.paralogs)
    paralogs = np.unique(spread[firsts[:, None] + np.arange(_PARALOG_TARGETS)])
    offsets = rng.choice(_FALSE_SITE_OFFSETS, (len(paralogs), _SITES_A_TARGET))
    middles, reach = (
        rng.choice(capture.targets[spread], patient.repeats),
        rng.integers(*_REPEAT_REACH, patient.repeats),
    )
    return Artifacts(
        frailty / frailty.sum(),
        paralogs,
        np.unique(capture.targets[paralogs, None] + offsets),
        np.column_stack([middles - reach, middles + reach]),
        rng.lognormal(0, 1, patient.repeats),
    )


def gc_yield(library: Library, places: Ints) -> Floats:
    """The share of the fragments at each place that are sequenced."""

    def log_yield(gc: Floats) -> Floats:
        return library.gc_slope * (gc - USUAL_GC) - library.gc_bend * (gc - USUAL_GC) ** 2

    return np.asarray(np.exp(log_yield(gc_at(places)) - log_yield(_GC_RANGE).max()))


def dropouts(library: Library, capture: Capture, artifacts: Artifacts, rng: np.random.Generator) -> Floats:
    """(targets,) what is left of each one's yield."""
    left = np.ones(len(capture.targets))
    failed = rng.choice(len(left), round(library.dropouts * len(left)), replace=False, p=artifacts.frailty)
    left[failed] = rng.uniform(0, 0.4, len(failed))
    return left


def mapping_qualities(artifacts: Artifacts, places: Ints, rng: np.random.Generator) -> Ints:
    """Of the fragments at these places. A repeat costs each library a somewhat different share."""
    qualities = np.full(len(places), 60)
    for (first, last), usual in zip(artifacts.repeats, artifacts.poor_odds, strict=True):
        rows, odds = np.flatnonzero((places >= first) & (places <= last)), usual * rng.lognormal(0, 0.4)
        qualities[rows[rng.random(len(rows)) < odds / (1 + odds)]] = 0
    return qualities
