"""What copy number says about a structural variant: its cell fraction, and the segments it bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats
from core.model.profile import Profile
from core.model.svs import EITHER, PRESENT_SCORE, Svs
from core.variants.local_copies import called_copies

EDGE_BASES = 10_000  # judgement: how far a segment's edge may lie from its junction
EDGE_BINS = 10  # judgement: or this many bins, where they are sparse
MAX_EDGE_BASES = 300_000  # judgement: however sparse they are, a junction further off is there by chance


@dataclass(frozen=True)
class Link:
    """A junction at the edge of a call. The two are one event."""

    sv: int
    sample: int
    segment: int


def doubted(svs: Svs) -> Bools:
    """Inherited or flagged: such a junction joins no clone, links to no call and sets no edge."""
    return svs.germline if svs.flags is None else svs.germline | (svs.flags != 0)


def sv_fractions(svs: Svs, profiles: Sequence[Profile]) -> tuple[Floats, Floats]:
    """The share of all cells that carry each SV, and its error: (samples, svs), NaN where not measured."""
    copies = np.full(svs.tumors.vaf.shape, 2.0)  # per cell, at the depth that the VAF is relative to
    purity = np.ones((len(copies), 1))
    duplication = np.array([kind == "DUP" for kind in svs.type], bool)
    for profile in profiles:
        # The joined side of a breakpoint holds the junction and the intact copies; a duplication's
        # reference count is that of its flanks.
        reach = np.where(duplication, -EDGE_BASES, EDGE_BASES)
        first = called_copies(profile, svs.contig, svs.position - svs.side * reach).mean
        second = called_copies(profile, svs.contig2, svs.position2 - svs.side2 * reach).mean
        typical = 2 ** (1 + profile.fit.shift)
        copies[profile.sample] = np.where(svs.tumors.local[profile.sample], (first + second) / 2, typical)
        purity[profile.sample] = profile.fit.purity or 1.0
    junctions, error = svs.tumors.vaf * copies, svs.tumors.vaf_error * copies
    # More junctions than tumour cells means several in each, as after a doubling or in an amplicon.
    cells = np.where(svs.germline, 1.0, purity)
    multiplicity = np.where(junctions - 2 * error > cells, np.round(junctions / cells), 1.0)
    return (junctions / multiplicity).clip(0, 1), error / multiplicity


def junction_links(svs: Svs, profiles: Sequence[Profile]) -> tuple[Link, ...]:
    """Somatic junctions that lie at a call's edge and face the way its copy number steps."""
    refuted = (svs.tumors.score < PRESENT_SCORE).all(axis=0)
    wanted = np.flatnonzero(~doubted(svs) & ~refuted)
    return tuple(link for profile in profiles for link in _sample_links(svs, wanted.tolist(), profile))


def _sample_links(svs: Svs, wanted: list[int], profile: Profile) -> list[Link]:
    segments, changed = profile.segments, ~profile.calls.at_baseline
    left = np.flatnonzero((segments.contig[:-1] == segments.contig[1:]) & (changed[:-1] | changed[1:]))
    length = segments.end - segments.start + 1
    spacing = length / segments.n_bins.clip(1)
    slack = (EDGE_BINS * np.maximum(spacing[left], spacing[left + 1])).clip(EDGE_BASES, MAX_EDGE_BASES)
    contigs, before, after = segments.contig[left], segments.end[left], segments.start[left + 1]
    higher_side = np.sign(segments.log2_ratio[left] - segments.log2_ratio[left + 1])  # LEFT or RIGHT

    def edge_at(contig: int, position: int, side: int, limit: float) -> int | None:
        """The segment to the left of the nearest fitting edge."""
        distance = np.maximum(before - position, position - after)
        fits = (contigs == contig) & (distance <= np.minimum(slack, limit))
        fits &= (higher_side == side) | (side == EITHER)
        return int(left[fits][distance[fits].argmin()]) if fits.any() else None

    links = []
    for sv in wanted if len(left) else ():
        # A short SV must not claim an edge merely by lying near it.
        size = abs(int(svs.position2[sv] - svs.position[sv]))
        limit = size / 2 if svs.contig[sv] == svs.contig2[sv] else np.inf
        first = edge_at(svs.contig[sv], svs.position[sv], svs.side[sv], limit)
        second = edge_at(svs.contig2[sv], svs.position2[sv], svs.side2[sv], limit)
        if svs.type[sv] in ("DEL", "DUP") and first is not None and second is not None and first < second:
            inside = {row for row in (first + 1, second) if changed[row]}
            if inside:
                links += [Link(sv, profile.sample, row) for row in sorted(inside)]
                continue
        # Between two calls, the shorter is taken to be the change that the junction made.
        rows = {
            min((row for row in (edge, edge + 1) if changed[row]), key=lambda row: length[row])
            for edge in (first, second)
            if edge is not None
        }
        links += [Link(sv, profile.sample, row) for row in sorted(rows)]
    return links
