"""The noise of the depth ratio: its scale, GC trend, scatter from bin to bin, and waves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from core.base.arrays import Floats, Ints
from core.coverage.gc import gc_factor, ratio_trend
from core.model.evidence import Bins
from core.model.noise import Noise

READ_REACH = 250  # judgement: bases within which two rows of a table count some of the same fragments
# By definition: the relative error of the median of n squared normals, times the root of n.
MEDIAN_ERROR = 2.33
WAVE_SIGNIFICANCE = 3.5  # judgement: errors; a few faint true changes must not pass for waves
MEDIAN_CHI_SQUARE = 0.4549  # by definition, for one degree of freedom
MAX_BINS = 300_000  # judgement: more would not sharpen a variance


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


def with_depth_level(noise: Noise, bins: Bins, sample: int, rows: Ints) -> Noise:
    """Fill in the GC trend and the scale from the given rows, which have reads in the normal."""
    if not len(rows):
        return noise
    tumor, normal = bins.tumors[sample, rows].astype(float), bins.normal[rows].astype(float)
    if bins.gc is not None:
        knots, effect = ratio_trend(bins.gc[rows], log_ratio(tumor, normal)[0])
        noise = replace(noise, gc_knots=knots, gc_effect=effect)
        tumor = tumor / gc_factor(noise, bins.gc[rows])
    edges = np.arange(0, len(rows), max(1, min(50, len(rows) // 20)))
    scale = float(np.median(np.add.reduceat(tumor, edges) / np.add.reduceat(normal, edges)))
    return replace(noise, depth_scale=scale or 1.0)


def dispersion(tumor: Floats, normal: Floats, bins: Bins, rows: Ints, positioned: bool) -> float:
    """The excess variance of the log ratio between neighbours among the rows, where they share no reads."""
    ratio, variance = log_ratio(tumor[rows], normal[rows])
    pairs = np.diff(bins.contig[rows]) == 0
    if positioned:
        apart = pairs & (bins.end[rows][1:] - bins.start[rows][:-1] >= READ_REACH)
        pairs = apart if apart.sum() >= 100 else pairs
    return excess_variance(np.diff(ratio)[pairs], (variance[1:] + variance[:-1])[pairs])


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
    # A short segment rides on every wave that is longer than itself.
    envelope = np.maximum.accumulate(variances[::-1])[::-1]
    return replace(noise, wave_bins=tuple(lengths), wave_variance=tuple(envelope.tolist()))
