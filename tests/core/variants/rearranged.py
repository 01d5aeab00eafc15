"""Pairs from rearranged chromosomes, placed as a clipping aligner would place them. Bases are optional."""

import numpy as np
import pysam

from tests.core.reads.made import write

CONTIGS = {"chr1": 160_000, "chr2": 40_000}
READ = 100
REFERENCE = ["".join(np.random.default_rng(size).choice(list("ACGT"), size)) for size in CONTIGS.values()]
COMPLEMENT = str.maketrans("ACGT", "TGCA")
INTACT = [[(0, 0, 160_000, 1)], [(1, 0, 40_000, 1)]]  # a chromosome is pieces: contig, start, end, strand


def write_cells(path, copies, depth, seed, libraries=(400,), keep=None, bases=False, split=False):
    """`copies` is (share of all genome copies, chromosomes). `keep` chooses the reads of a slice.

    With `bases` the reads have them, and with `split` a clipped read has an SA tag.
    """
    rng, reads = np.random.default_rng(seed), []
    for share, chromosomes in copies:
        for pieces in chromosomes:
            edges = np.cumsum([0] + [end - start for _, start, end, _ in pieces]).tolist()
            count = rng.poisson(share * depth * edges[-1] / (2 * READ))
            groups = rng.integers(0, len(libraries), count)
            sizes = rng.normal(np.array(libraries)[groups], 30).astype(int)
            for start, size, group in zip(
                rng.integers(0, edges[-1] - sizes).tolist(), sizes.tolist(), groups.tolist(), strict=True
            ):
                mates = (
                    _placed(pieces, edges, start, False),
                    _placed(pieces, edges, start + size - READ, True),
                )
                pair = list(_pair(str(len(reads)), str(group), *mates))
                for read, first in zip(pair, (start, start + size - READ), strict=True):
                    if bases:
                        read.query_sequence = _spelled(read, pieces, edges, first)
                    if split and len(read.cigartuples) > 1:
                        read.set_tag("SA", _other_part(pieces, edges, first, first > start))
                reads += pair
    header = {"RG": [{"ID": str(group), "LB": f"lib{group}"} for group in range(len(libraries))]}
    return write(path, list(filter(keep, reads)), CONTIGS, header=header)


def _piece_at(edges, place):
    return sum(edge <= place for edge in edges[1:-1])


def _turned(letters):
    return letters.translate(COMPLEMENT)[::-1]


def _spelled(read, pieces, edges, start):
    if len(read.cigartuples) == 1:
        return REFERENCE[read.reference_id][read.reference_start : read.reference_end]
    parts = ((REFERENCE[contig][low:high], strand) for contig, low, high, strand in pieces)
    letters = "".join(each if strand > 0 else _turned(each) for each, strand in parts)[start : start + READ]
    return letters if pieces[_piece_at(edges, start + READ // 2)][3] > 0 else _turned(letters)


def _other_part(pieces, edges, start, reverse):
    first, middle, last = (_piece_at(edges, start + offset) for offset in (0, READ // 2, READ - 1))
    contig, position, _, reverse, cigar = _placed(
        pieces, edges, start, reverse, first if first < middle else last
    )
    operations = "".join(f"{length}{'MIDNS'[operation]}" for operation, length in cigar)
    return f"{list(CONTIGS)[contig]},{position + 1},{'+-'[reverse]},{operations},60,0;"


def _placed(pieces, edges, start, reverse, index=None):
    """By default on the piece that holds the read's middle."""
    index = _piece_at(edges, start + READ // 2) if index is None else index
    contig, low, high, strand = pieces[index]
    before, after = max(edges[index] - start, 0), max(start + READ - edges[index + 1], 0)
    offset, length = start + before - edges[index], READ - before - after
    cigar = [each for each in ((4, before), (0, length), (4, after)) if each[1]][::strand]
    position = low + offset if strand > 0 else high - offset - length
    return contig, position, position + length, reverse != (strand < 0), cigar


def _pair(name, group, *mates):
    for number, (own, mate) in enumerate((mates, mates[::-1])):
        read = pysam.AlignedSegment()
        read.query_name, read.flag = name, 1 | 0x40 << number | 0x10 * own[3] | 0x20 * mate[3]
        read.reference_id, read.reference_start, read.cigartuples, read.mapping_quality = (
            own[0],
            own[1],
            own[4],
            60,
        )
        read.next_reference_id, read.next_reference_start = mate[:2]
        read.template_length = (mate[1 + mate[3]] - own[1 + own[3]]) * (own[0] == mate[0])
        read.set_tag("RG", group)
        yield read
