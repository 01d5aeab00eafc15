"""Which genes a segment spans and yet says nothing of, as they lie in a gap of the sample's data."""

from core.genome import Gene
from core.model.profile import Profile

Gaps = tuple[tuple[int, int], ...]


def gaps_over(profile: Profile, contig: int, start: int, end: int) -> Gaps:
    if profile.gaps is None:
        return ()
    on_contig, first, last = profile.gaps.T
    touching = (on_contig == contig) & (first <= end) & (last >= start)
    return tuple(zip(first[touching].tolist(), last[touching].tolist(), strict=True))


def lies_in_gap(gene: Gene, gaps: Gaps) -> bool:
    return any(first <= gene.start and gene.end <= last for first, last in gaps)
