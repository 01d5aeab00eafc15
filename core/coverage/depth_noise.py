"""The noise of the depth ratio: its scale, its scatter from target to target, and waves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from core.base.arrays import Floats, Ints
from core.model.noise import DepthModel, Noise

# By definition: the relative error of the median of n squared normals, times the root of n.
MEDIAN_ERROR = 2.33
WAVE_SIGNIFICANCE = 3.5  # judgement: errors; a few faint true changes must not pass for waves
USUAL_WAVE = 0.03  # judgement: as in real exomes; assumed where there are too few targets to measure any
MEDIAN_CHI_SQUARE = 0.4549  # by definition, for one degree of freedom
MAX_BINS = 300_000  # judgement: more would not sharpen a variance
# Judgement: the scatter is measured at up to so many depths, on at least so many targets each.
MAX_DEPTH_GROUPS, MIN_DEPTH_GROUP = 6, 400


def log_ratio(tumor: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The natural-log ratio of two counts, and its variance from counting."""
    return np.log((tumor + 0.5) / (normal + 0.5)), 1 / (tumor + 0.5) + 1 / (normal + 0.5)


def excess_variance(difference: Floats, variance: Floats) -> float:
    """What each of two neighbours must add to its variance to explain their typical difference.

    The median ignores the few pairs that straddle a true change.
    """
    step = max(1, len(difference) // MAX_BINS)
    squares, variance = difference[::step] ** 2, variance[::step]

    def surplus(excess: float) -> float:
        return float(np.median(squares / (variance + 2 * excess))) - MEDIAN_CHI_SQUARE

    if len(squares) < 10 or surplus(0.0) <= 0:
        return 0.0
    return float(brentq(surplus, 0.0, float(squares.max()) * 2, rtol=1e-3))


def median_ratio(tumor: Floats, normal: Floats) -> float:
    """Of runs of neighbours, as small counts give a coarse ratio. 1 where there is nothing to divide."""
    if not len(tumor):
        return 1.0
    edges = np.arange(0, len(tumor), max(1, min(50, len(tumor) // 20)))
    runs = (np.add.reduceat(counts, edges, dtype=float) for counts in (tumor, normal))
    return float(np.median(np.divide(*runs))) or 1.0


def with_scatter(
    model: DepthModel, ratio: Floats, counting: Floats, normal: Floats, contig: Ints, by_depth: bool
) -> DepthModel:
    """The excess variance of the log ratio between neighbours of like depth: weak targets err the most."""
    if not len(ratio):
        return model
    n_groups = int(np.clip(len(ratio) // MIN_DEPTH_GROUP, 1, MAX_DEPTH_GROUPS if by_depth else 1))
    reads, variances = [], []
    for group in np.array_split(np.argsort(normal, kind="stable"), n_groups):
        rows = np.sort(group)
        pairs = np.diff(contig[rows]) == 0
        variance = counting[rows[1:]] + counting[rows[:-1]]
        reads.append(float(np.median(normal[rows])))
        variances.append(excess_variance(np.diff(ratio[rows])[pairs], variance[pairs]))
    return replace(model, scatter_reads=tuple(reads), scatter_variance=tuple(variances))


def with_waves(noise: Noise, stretches: Sequence[Floats], min_pairs: int) -> Noise:
    """Measure how far the means of neighbouring runs of bins differ, at every length that has enough pairs.

    Each stretch is (bins, 2): the weighted tumour and normal depth of bins with no clear change among them.
    """
    totals = [np.concatenate([np.zeros((1, 2)), np.cumsum(s, axis=0, dtype=float)]) for s in stretches]
    lengths, variances = [1.0], [0.0]
    for length in 2 ** np.arange(2, 16):
        differences, counting = [np.zeros(0)], [np.zeros(0)]
        for total in totals:
            runs = np.diff(total[::length], axis=0)
            ratio, variance = log_ratio(runs[:, 0], runs[:, 1])
            differences.append(np.diff(ratio))
            counting.append(variance[1:] + variance[:-1])
        difference, variance = np.concatenate(differences), np.concatenate(counting)
        if len(difference) < min_pairs:
            break
        chance = MEDIAN_ERROR / np.sqrt(len(difference))
        real = excess_variance(difference, variance * (1 + WAVE_SIGNIFICANCE * chance)) > 0
        lengths.append(float(length))
        variances.append(excess_variance(difference, variance) if real else 0.0)
    if len(lengths) == 1:
        variances = [USUAL_WAVE**2]
    # A short segment rides on every wave that is longer than itself.
    envelope = np.maximum.accumulate(variances[::-1])[::-1]
    return replace(noise, wave_bins=tuple(lengths), wave_variance=tuple(envelope.tolist()))
