"""Every correction of depth for GC content.

There is one for each thing that a sample is compared with: its normal, nothing, or a panel of normals.
"""

import numpy as np
from scipy.ndimage import median_filter

from core.base.arrays import Bools, Floats, Ints
from core.coverage.loess import loess
from core.model.noise import Noise

GC_GROUPS = 20  # judgement: enough knots to follow a smooth curve
# Judgement: bins in a group. A ratio of two samples has the fainter trend, and so needs more.
MIN_RATIO_GROUP, MIN_DEPTH_GROUP = 500, 50
LOCAL_BINS, LOESS_LOCAL_BINS = 201, 51  # judgement: the local copy number is the median of this many bins
LOESS_SPAN = 0.3  # judgement: of the bins, so that the curve bends at extreme GC but follows no single gene
MIN_LOESS_BINS, MAX_LOESS_BINS = 200, 10_000  # judgement: fewer give no curve, and more do not sharpen it


def ratio_trend(gc: Floats, log_ratio: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Against a normal: knots, and the median log ratio at each. Both are empty with too few bins.

    Ratios are taken about their local level, so that copy number does not pass for a trend.
    """
    known = np.isfinite(gc)
    gc, log_ratio = gc[known], log_ratio[known]
    n_groups = min(GC_GROUPS, len(gc) // MIN_RATIO_GROUP)
    if n_groups < 3:
        return (), ()
    groups, knots = _groups(gc, n_groups)
    effect = np.zeros(n_groups)
    for _ in range(4):  # the local level holds some of the trend, and gives it up round by round
        corrected = log_ratio - np.interp(gc, knots, effect)
        effect += _medians(corrected - median_filter(corrected, size=LOCAL_BINS, mode="reflect"), groups)
    return tuple(knots.tolist()), tuple((effect - np.median(effect)).tolist())


def gc_factor(noise: Noise, gc: Floats) -> Floats:
    """The depth ratio that GC content alone would give each bin, by the sample's `ratio_trend`."""
    if not noise.gc_knots:
        return np.ones(len(gc))
    return np.asarray(np.exp(np.nan_to_num(np.interp(gc, noise.gc_knots, noise.gc_effect))))


def depth_trend(gc: Floats, depth: Floats, usable: Bools) -> Floats:
    """For one sample alone, as BreakDown has it: the median depth of the usable bins at each bin's GC."""
    rows = np.flatnonzero(usable & np.isfinite(gc) & (depth > 0))
    if len(rows) < GC_GROUPS * MIN_DEPTH_GROUP:
        return np.ones(len(gc))
    groups, knots = _groups(gc[rows], GC_GROUPS)
    knots = knots.astype(float)
    return np.asarray(
        np.interp(np.where(np.isfinite(gc), gc, np.median(knots)), knots, _medians(depth[rows], groups))
    )


def without_panel_trends(counts: Floats, reference: Floats, gc: Floats | None, trusted: Bools) -> Floats:
    """One sample's counts, less the trends of their ratio to a panel's depth in GC content and in depth.

    superFreq's MA plot has the sample's own depth on both axes, so its curve takes up part of every gain and
    loss. Here the axis is the reference's depth, and ratios are taken about their local level.
    """
    rows = np.flatnonzero(trusted & np.isfinite(counts) & (reference >= 5))
    if len(rows) < MIN_LOESS_BINS:
        return counts
    scale = max(counts[rows].sum() / reference[rows].sum(), 1e-9)
    # Roots, since the logarithm of a small count is biased and would pass for a trend in depth.
    root = np.sqrt((counts[rows] + 0.25) / (scale * reference[rows]))
    drawn = slice(None, None, 1 + len(rows) // MAX_LOESS_BINS)
    axes = [np.log(np.maximum(reference, 5))]
    if gc is not None and np.isfinite(gc[rows]).any():
        axes.insert(0, np.nan_to_num(gc, nan=float(np.nanmedian(gc[rows]))))
    factor = np.ones(len(counts))
    for axis in axes * 2:  # the local level holds some of a trend, and gives it up in the second round
        rest = root / np.sqrt(factor[rows])
        rest /= median_filter(rest, LOESS_LOCAL_BINS, mode="reflect")
        knots, curve = loess(axis[rows][drawn], rest[drawn], LOESS_SPAN, np.sqrt(reference[rows][drawn]))
        factor *= np.clip(np.interp(axis, knots, curve), 0.5, 2) ** 2
    return np.asarray(counts / factor * (counts[rows].sum() or 1) / ((counts / factor)[rows].sum() or 1))


def _groups(gc: Floats, count: int) -> tuple[list[Ints], Floats]:
    """Rows in groups of one size by rising GC content, and the median content of each."""
    groups: list[Ints] = list(np.array_split(np.argsort(gc, kind="stable"), count))
    return groups, _medians(gc, groups)


def _medians(values: Floats, groups: list[Ints]) -> Floats:
    return np.array([np.median(values[group]) for group in groups])
