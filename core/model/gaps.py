"""Which genes a segment spans and yet says nothing of, as they lie in a gap of the sample's data."""

import numpy as np

from core.genome import Gene
from core.genome.coordinates import linear_position
from core.model.profile import Profile

Gaps = tuple[tuple[int, int], ...]


def gaps_over(profile: Profile, contig: int, start: int, end: int) -> Gaps:
    if profile.gaps is None:
        return ()
    on_contig, first, last = profile.gaps.T
    touching = (on_contig == contig) & (first <= end) & (last >= start)
    return tuple(zip(first[touching].tolist(), last[touching].tolist(), strict=True))


def gaps_by_segment(profile: Profile) -> list[Gaps]:
    segments = profile.segments
    if profile.gaps is None:
        return [()] * len(segments)
    contig, first, last = profile.gaps.T
    low = np.searchsorted(linear_position(contig, last), linear_position(segments.contig, segments.start))
    high = np.searchsorted(
        linear_position(contig, first), linear_position(segments.contig, segments.end), "right"
    )
    spans = tuple(zip(first.tolist(), last.tolist(), strict=True))
    return [spans[begin:end] for begin, end in zip(low.tolist(), high.tolist(), strict=True)]


def lies_in_gap(gene: Gene, gaps: Gaps) -> bool:
    return any(first <= gene.start and gene.end <= last for first, last in gaps)
