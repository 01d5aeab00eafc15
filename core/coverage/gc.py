"""The depth that GC content leads one to expect of a sample alone."""

import numpy as np

from core.base.arrays import Bools, Floats
from core.coverage.trends import fit_trends, summed

EVEN_DEPTH = 200.0  # judgement: about the fragments in a bin, which sets how the bins are weighed


def depth_trend(gc: Floats, depth: Floats, usable: Bools) -> Floats:
    """The relative depth at each bin's GC, which BreakDown corrects for."""
    rows = np.flatnonzero(usable & (depth > 0))
    if not len(rows):
        return np.ones(len(gc))
    counts, even = depth[rows] / np.median(depth[rows]) * EVEN_DEPTH, np.full(len(rows), EVEN_DEPTH)
    trends = fit_trends(counts, even, {"gc": gc[rows]}, np.zeros(len(rows), int))
    return np.asarray(np.exp(summed(trends, {"gc": gc}, len(gc))))
