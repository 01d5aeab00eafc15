"""Where a sample has no data, so that a segment that spans the place says nothing of its genes."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Ints
from core.coverage.loci import Loci
from core.model.evidence import Evidence

MIN_GAP = 2_000_000  # judgement: an exome leaves shorter stretches bare all along the genome
# Judgement: where data are sparse everywhere, as in a table of heterozygous sites, a well captured gene may
# have no row. So each locus speaks for this many of the rows' usual spacings on either side.
REACH_IN_SPACINGS, MAX_REACH = 50, MIN_GAP // 2


def gaps_in(evidence: Evidence, stretches: Sequence[Loci]) -> Ints:
    """(gaps, 3): contig, first base and last base, in genome order."""
    genome, bins = evidence.genome, evidence.bins
    starts: list[list[Ints]] = [[] for _ in genome.contigs]
    ends: list[list[Ints]] = [[] for _ in genome.contigs]
    for loci in stretches:
        sites_with_reads = np.diff(np.append(0, np.cumsum(loci.weight > 0))[loci.first_het])
        measured = loci.depth.any(axis=1) | (sites_with_reads > 0)
        starts[loci.contig].append(loci.start[measured])
        ends[loci.contig].append(loci.end[measured])
    bare = [
        (np.concatenate([[0], *ends[index]]) + 1, np.concatenate([*starts[index], [contig.length + 1]]) - 1)
        for index, contig in enumerate(genome.contigs)
    ]
    between = (bins.start[1:] - bins.end[:-1] - 1)[np.diff(bins.contig) == 0]
    reach = int(np.clip(REACH_IN_SPACINGS * np.median(between), 0, MAX_REACH)) if len(between) else 0
    gaps = []
    for index, (first, last) in enumerate(bare):
        wide = (last - first >= MIN_GAP) | (len(first) == 1)
        first[1:] += reach
        last[:-1] -= reach
        gaps.append(np.column_stack([np.full(wide.sum(), index), first[wide], last[wide]]))
    return np.concatenate(gaps).astype(np.int64)
