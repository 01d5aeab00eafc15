"""Pairs from rearranged chromosomes, placed as a clipping aligner would place them. They carry no bases."""

import numpy as np
import pysam

from tests.core.reads.made import write

CONTIGS = {"chr1": 160_000, "chr2": 40_000}
READ = 100
INTACT = [[(0, 0, 160_000, 1)], [(1, 0, 40_000, 1)]]  # a chromosome is pieces: contig, start, end, strand


def write_cells(path, copies, depth, seed, libraries=(400,), keep=None):
    """`copies` is (share of all genome copies, chromosomes). `keep` chooses the reads of a slice."""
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
                reads += _pair(str(len(reads)), str(group), *mates)
    header = {"RG": [{"ID": str(group), "LB": f"lib{group}"} for group in range(len(libraries))]}
    return write(path, list(filter(keep, reads)), CONTIGS, header=header)


def _placed(pieces, edges, start, reverse):
    """On the piece that holds the read's middle."""
    index = sum(edge <= start + READ // 2 for edge in edges[1:-1])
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
