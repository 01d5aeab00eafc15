"""Which segments are too short, and which copies too many, to be taken at their word."""

import numpy as np

from core.base.arrays import Bools
from core.model.segments import Segments

HIGH_COPIES = 7  # judgement: from here, one copy more or less is not a different finding
# Judgement: a repeat or a badly captured gene has less of the genome (6 Mb of a human's), and fewer sites.
SHORT_SHARE, SHORT_HETS = 0.002, 200


def is_short(segments: Segments) -> Bools:
    """Short enough to be one repeat or one badly captured gene."""
    few_bases = segments.length < SHORT_SHARE * segments.length.sum()
    few_bins = segments.n_bins < SHORT_SHARE * segments.n_bins.sum()
    return np.asarray((few_bases | few_bins) & (segments.n_hets < SHORT_HETS))
