"""Candidates for the junctions at the calls' edges, where no file lists them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.base.progress import Progress
from core.genome import Genome, contig_index
from core.model.sv_types import SIDES_OF, junction
from core.model.svs import EITHER, RIGHT, Breakpoint, SvCandidate
from core.reads.junction_search import MIN_REACH, Junction, junctions_in
from core.variants.sv_edges import Edges
from core.variants.sv_sample import SvSample

MAX_SEARCHED = 100_000_000  # judgement, for speed: bases, a thirtieth of a human genome, or some 5,000 edges
_JUNCTION_TYPES = (*SIDES_OF, "TRA", "BND")


def search_edges(
    edges: Sequence[Edges], samples: Sequence[SvSample], listed: Sequence[SvCandidate], progress: Progress
) -> tuple[list[SvCandidate], int]:
    """The junctions that are not among `listed`, in the genome's order; and the edges left unsearched.

    The sharpest edges go first, since one that a faint biopsy shares with a clear one is then settled.
    """
    queue = sorted(
        (int(own.reach[edge]), index, edge) for index, own in enumerate(edges) for edge in range(len(own))
    )
    if not (queue and samples):
        return [], 0
    genome, min_mapq = samples[0].evidence.genome, samples[0].min_mapq
    files = [(each.reads, each.libraries) for each in samples]
    tolerance = max(MIN_REACH, *(each.libraries.reach for each in samples))
    found: list[SvCandidate] = []
    settled: set[tuple[int, int]] = set()
    bases = unsearched = 0
    for step, (reach, index, edge) in enumerate(queue):
        progress.report("Looking for junctions at the calls' edges", step / len(queue))
        if (index, edge) in settled:
            continue
        if bases >= MAX_SEARCHED:
            unsearched += 1
            continue
        own = edges[index]
        contig, side = int(own.contig[edge]), int(own.side[edge])
        for low, high in _windows(int(own.first[edge]), int(own.last[edge]), reach):
            bases += high - low
            for ends in junctions_in(files, genome.contigs[contig].name, low, high, side, min_mapq):
                sv = _candidate(genome, ends)
                if sv and not any(_same(sv, other, tolerance) for other in found):
                    found.append(sv)
                    settled |= _edges_at(genome, sv, edges)
    by_contigs: dict[frozenset[str], list[SvCandidate]] = {}
    for each in listed:
        by_contigs.setdefault(frozenset(end.chrom for end in each.ends), []).append(each)
    fresh = [
        sv
        for sv in found
        if not any(
            _same(sv, other, tolerance)
            for other in by_contigs.get(frozenset(end.chrom for end in sv.ends), ())
        )
    ]
    return sorted(fresh, key=lambda sv: [_place(genome, end) for end in sv.ends]), unsearched


def _windows(first: int, last: int, reach: int) -> list[tuple[int, int]]:
    """Of a long gap between two segments, only the ends: what lies within has no reads."""
    if last - first <= 2 * reach:
        return [(first - reach, last + reach)]
    return [(cut - reach, cut + reach) for cut in (first, last)]


def _place(genome: Genome, end: Breakpoint) -> tuple[int, int]:
    index = contig_index(genome, end.chrom)
    return -1 if index is None else index, end.cut


def _candidate(genome: Genome, ends: Junction) -> SvCandidate | None:
    """None where the partner is on a contig that is not analysed, as reads of a decoy or a scaffold stray."""
    first, second = sorted(ends, key=lambda end: _place(genome, end))
    if _place(genome, first)[0] < 0:
        return None
    first, second = (
        replace(end, chrom=genome.contigs[_place(genome, end)[0]].name) for end in (first, second)
    )
    sv = junction("", first, second)
    if sv.unmeasured and sv.type != "INV":  # a fold-back may turn on the spot
        return None
    one, other = (end.cut + (sv.type == "TRA" and end.side == RIGHT) for end in sv.ends)
    name = f"{sv.type}_{first.chrom}_{one}_" + (f"{second.chrom}_{other}" if sv.type == "TRA" else str(other))
    return replace(sv, id=name, unmeasured="", from_reads=True)


def _edges_at(genome: Genome, sv: SvCandidate, edges: Sequence[Edges]) -> set[tuple[int, int]]:
    size = sv.ends[1].cut - sv.ends[0].cut if sv.type in ("DEL", "DUP") else math.inf
    places = [(*_place(genome, end), end.side, size) for end in sv.ends]
    nearest = ((index, own.nearest(*place)) for index, own in enumerate(edges) for place in places)
    return {(index, edge) for index, edge in nearest if edge is not None}


def _same(sv: SvCandidate, other: SvCandidate, tolerance: int) -> bool:
    """Whether the same pairs would be counted for both.

    A record of an inversion or a translocation stands for the reciprocal junction too.
    """
    if other.type not in _JUNCTION_TYPES:
        return False
    for theirs in (other.ends, other.ends[::-1]):
        pairs = list(zip(sv.ends, theirs, strict=True))
        if all(a.chrom == b.chrom and abs(a.cut - b.cut) <= max(tolerance, b.slack) for a, b in pairs):
            turns = (1, -1) if sv.type in ("INV", "TRA") and not other.from_reads else (1,)
            agree = (all(b.side in (EITHER, turn * a.side) for a, b in pairs) for turn in turns)
            if not other.sides_certain or any(agree):
                return True
    return False
