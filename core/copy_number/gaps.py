"""Where a sample has no data, so that a segment that spans the place says nothing of its genes."""

import numpy as np

from core.base.arrays import Ints
from core.model.evidence import Evidence
from core.segment.locus_scores import TARGETS
from core.segment.sample_loci import SampleLoci

MIN_GAP = 2_000_000  # judgement: an exome leaves shorter stretches bare all along the genome
# Judgement: where data are sparse everywhere, as in a table of heterozygous sites, a well captured gene may
# have no row. So each locus speaks for this many of the rows' usual spacings on either side.
REACH_IN_SPACINGS, MAX_REACH = 50, MIN_GAP // 2


def gaps_in(evidence: Evidence, sample: SampleLoci) -> Ints:
    """(gaps, 3): contig, first base and last base, in genome order. Failed probes leave one of any length."""
    genome, bins = evidence.genome, evidence.bins
    starts: list[list[Ints]] = [[] for _ in genome.contigs]
    ends: list[list[Ints]] = [[] for _ in genome.contigs]
    failed: list[list[Ints]] = [[] for _ in genome.contigs]
    for loci, scores in zip(sample.stretches, sample.scores, strict=True):
        sites_with_reads = np.diff(np.append(0, np.cumsum(loci.weight > 0))[loci.first_het])
        dropped = loci.depth.any(axis=1) & (scores[:, TARGETS] == 0)
        measured = (loci.depth.any(axis=1) | (sites_with_reads > 0)) & ~dropped
        starts[loci.contig].append(loci.start[measured])
        ends[loci.contig].append(loci.end[measured])
        failed[loci.contig].append(loci.start[dropped])
    between = (bins.start[1:] - bins.end[:-1] - 1)[np.diff(bins.contig) == 0]
    reach = int(np.clip(REACH_IN_SPACINGS * np.median(between), 0, MAX_REACH)) if len(between) else 0
    gaps = []
    for index, contig in enumerate(genome.contigs):
        first = np.concatenate([[0], *ends[index]]) + 1
        last = np.concatenate([*starts[index], [contig.length + 1]]) - 1
        wide = (last - first >= MIN_GAP) | (len(first) == 1)
        holds_failed = np.zeros(len(first), bool)
        holds_failed[np.searchsorted(last, np.concatenate([np.zeros(0, np.int64), *failed[index]]))] = True
        first[1:] += reach * ~holds_failed[1:]
        last[:-1] -= reach * ~holds_failed[:-1]
        kept = wide | holds_failed
        gaps.append(np.column_stack([np.full(kept.sum(), index), first[kept], last[kept]]))
    return np.concatenate(gaps).astype(np.int64)
