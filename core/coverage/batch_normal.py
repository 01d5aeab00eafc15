"""An unrelated or pooled normal as the depth baseline: it has the batch's bias, but another germline."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from core.base.arrays import Bools, Floats
from core.coverage.bias import effective_depth, with_bias
from core.coverage.depth_noise import log_ratio, median_ratio
from core.coverage.estimate import UNMEASURED
from core.coverage.hets import autosomal, heterozygous, infer_sex, outside_pars
from core.coverage.targets import Targets, usable_targets
from core.genome.coordinates import linear_position
from core.model.evidence import Evidence
from core.model.settings import Sex

RUNS = (1, 3, 9, 27)  # judgement: targets; hardly an inherited change is longer
AROUND = 101  # judgement: targets whose median passes over such a run
INHERITED_ERRORS = 3.0  # judgement: by which the matched normal departs from the baseline there
ONE_SEX = 0.12  # judgement: in log2, how near to one copy or two the X of a baseline of one sex lies
MAX_Y_FACTOR = 1.3  # judgement: with less of Y than this makes up, women's stray reads are much of it


def for_patient(evidence: Evidence) -> Evidence:
    """The baseline with the patient's copies of X and Y, and missing where the two germlines differ."""
    genome, bins, sex = evidence.genome, evidence.bins, infer_sex(evidence, heterozygous(evidence))
    assert bins.baseline is not None
    listed = (bins.normal > 0) & (bins.baseline > 0)
    on_autosomes = listed & autosomal(genome)[bins.contig]
    if on_autosomes.sum() < AROUND:
        return evidence
    on_x, on_y = (outside_pars(genome, key, bins.contig, bins.start) for key in "XY")
    usual, baseline = (
        median_ratio(bins.normal[on_autosomes], bins.baseline[on_autosomes]),
        bins.baseline.copy(),
    )
    x_factor, y_factor = (
        median_ratio(bins.normal[rows], baseline[rows]) / usual if rows.any() else 1.0
        for rows in (on_x & listed, on_y & listed)
    )
    baseline[on_x] *= x_factor
    baseline[on_y] *= 1.0 if abs(np.log(y_factor)) < np.log(MAX_Y_FACTOR) else np.nan

    # The matched normal, and the tumours together, as two samples against the baseline
    counts = np.vstack([bins.normal, np.nansum(bins.tumors, axis=0)])
    both = replace(evidence, bins=replace(bins, tumors=counts, baseline=baseline))
    (targets, normal), (_, tumor) = (_against_baseline(both, sample, sex) for sample in (0, 1))
    if len(normal) < AROUND:
        return replace(evidence, bins=replace(bins, baseline=baseline))
    if (own := outside_pars(genome, "X", targets.contig, targets.start)).any():  # again, without the bias
        steps = np.log2(x_factor * median_ratio(*normal[own].T) / median_ratio(*normal[~own].T))
        baseline[on_x] *= (
            2 ** (np.round(steps) if abs(steps - np.round(steps)) < ONE_SEX else steps) / x_factor
        )
    first = linear_position(targets.contig, targets.start)
    target = np.searchsorted(first, linear_position(bins.contig, bins.start), "right") - 1
    baseline[_inherited(normal, tumor)[target] & (bins.start <= targets.end[target])] = np.nan
    return replace(evidence, bins=replace(bins, baseline=baseline))


def _against_baseline(evidence: Evidence, sample: int, sex: Sex | None) -> tuple[Targets, Floats]:
    targets = usable_targets(evidence, sample, UNMEASURED, sex, np.arange(len(evidence.genome.contigs)))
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
