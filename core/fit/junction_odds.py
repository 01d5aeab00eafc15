"""What junctions at a segment's edges say against its being truly at some other level.

A junction is a true step in copies. So it speaks against each account of the segment that leaves no such step
at that edge, and says nothing of how many copies there are.
"""

import numpy as np

from core.base.arrays import Floats
from core.genome.coordinates import linear_position
from core.model.junction_ends import JunctionEnds
from core.model.segments import Segments

STEP_ERRORS = 3.0  # judgement: from here two levels differ, and a junction between them needs no other cause


def odds_against(segments: Segments, ends: JunctionEnds | None, level: Floats, error: Floats) -> Floats:
    """The likelihood ratio against each segment's lying at `level`, a log2 ratio of shape (..., segments).

    A deletion's two edges are one junction, and would be one artefact, so only the better edge counts.
    """
    odds = np.ones(level.shape)
    if ends is None or not len(segments):
        return odds
    starts, places = linear_position(segments.contig, segments.start), linear_position(ends.contig, ends.cut)
    right = np.searchsorted(starts, places + 1).clip(max=len(segments) - 1)
    left, ratio = right - 1, 2**segments.log2_ratio
    at_edge = (starts[right] == places + 1) & (right > 0) & (segments.contig[left] == ends.contig)
    vouching = at_edge & ends.explain(np.arange(len(ends)), ratio[left] - ratio[right]) & ~ends.rejected
    for end in np.flatnonzero(vouching).tolist():
        for own, other, sign in ((left[end], right[end], 1), (right[end], left[end], -1)):
            rise = sign * ends.side[end] * (level[..., own] - segments.log2_ratio[other])
            remains = rise > STEP_ERRORS * np.hypot(error[..., own], segments.log2_error[other])
            odds[..., own] = np.maximum(odds[..., own], np.where(remains, 1.0, ends.odds[end]))
    return odds
