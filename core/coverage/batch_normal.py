"""An unrelated or pooled normal as the depth baseline: it has the batch's bias, but another germline."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from core.base.arrays import Bools, Floats
from core.coverage.bias import effective_depth, with_bias
from core.coverage.depth_noise import log_ratio, median_ratio
from core.coverage.estimate import UNMEASURED
from core.coverage.hets import autosomal, outside_pars
from core.coverage.targets import Targets, usable_targets
from core.genome.coordinates import linear_position
from core.model.evidence import Evidence

RUNS = (1, 3, 9, 27)  # judgement: targets; hardly an inherited change is longer
AROUND = 101  # judgement: targets whose median passes over such a run
INHERITED_ERRORS = 3.0  # judgement: by which the matched normal departs from the baseline there
MIN_SEX_TARGETS = 5  # judgement: fewer do not show how many copies of X or Y the baseline has
MAX_Y_FACTOR = 1.4  # judgement: midway between a baseline of men and one of both sexes


def for_patient(evidence: Evidence) -> Evidence:
    """The baseline with the patient's copies of X and Y, and missing where the two germlines differ."""
    bins = evidence.bins
    assert bins.baseline is not None
    # The matched normal, and the tumours together, as two samples against the baseline
    counts = np.vstack([bins.normal, np.nansum(bins.tumors, axis=0)])
    both = replace(evidence, bins=replace(bins, tumors=counts))
    (targets, normal), (_, tumor) = (_against_baseline(both, sample) for sample in (0, 1))
    baseline, on_autosomes = bins.baseline.copy(), autosomal(evidence.genome)[targets.contig]
    if len(normal) < AROUND or not on_autosomes.any():
        return evidence
    for key in "XY":
        own = outside_pars(evidence.genome, key, targets.contig, targets.start)
        if own.sum() >= MIN_SEX_TARGETS:
            factor = median_ratio(*normal[own].T) / median_ratio(*normal[on_autosomes].T)
            if key == "Y" and factor > MAX_Y_FACTOR:  # women's stray reads are much of what it has there
                factor = np.nan
            baseline[outside_pars(evidence.genome, key, bins.contig, bins.start)] *= factor
    first = linear_position(targets.contig, targets.start)
    target = np.searchsorted(first, linear_position(bins.contig, bins.start), "right") - 1
    baseline[_inherited(normal, tumor)[target] & (bins.start <= targets.end[target])] = np.nan
    return replace(evidence, bins=replace(bins, baseline=baseline))


def _against_baseline(evidence: Evidence, sample: int) -> tuple[Targets, Floats]:
    targets = usable_targets(evidence, sample, UNMEASURED, None, np.arange(len(evidence.genome.contigs)))
    return targets, effective_depth(with_bias(UNMEASURED, targets), targets)


def _inherited(normal: Floats, tumor: Floats) -> Bools:
    """(targets,) where the matched normal stands out from the baseline, and the tumours stand with it."""
    inherited = np.zeros(len(normal), bool)
    for length in RUNS:
        (of_normal, variance), (of_tumor, _) = (_departure(depth, length) for depth in (normal, tumor))
        alike = np.abs(of_tumor - of_normal) < np.abs(of_tumor) / 2
        middles = alike & (of_normal**2 > INHERITED_ERRORS**2 * variance)
        inherited |= uniform_filter1d(middles.astype(float), length // 3 or 1) > 1e-9
    return inherited


def _departure(depth: Floats, length: int) -> tuple[Floats, Floats]:
    """Of the run about each target from the level around; and its variance."""
    level = median_filter(log_ratio(depth[:, 0], depth[:, 1])[0], AROUND, mode="mirror")
    sums = uniform_filter1d(depth, length, axis=0).clip(0) * length
    ratio, variance = log_ratio(sums[:, 0], sums[:, 1])
    return ratio - level, variance
