"""What the search knows of each locus. Every column adds up over a segment."""

import numpy as np

from core.base.arrays import Floats
from core.coverage.alleles import NORMAL_PER_TUMOR
from core.coverage.loci import Loci
from core.genome.extent import genome_length
from core.segment.binomial_mixture import MAF_GRID, OUTLIER_SITES, grid_log_likelihood

# PLACES: the places that have sites, of PLACES_A_GENOME.
# From CURVE on: the sites' log likelihood at each of MAF_GRID.
TUMOR, NORMAL, TARGETS, PLACES, HETS, HET_READS, CURVE = range(7)
PLACES_A_GENOME = 10_000  # judgement: 300 kb of a human's, about the size of a segmental duplication


def locus_scores(loci: Loci) -> Floats:
    """(loci, CURVE + len(MAF_GRID)) float32."""
    scores = np.zeros((len(loci), CURVE + len(MAF_GRID)), np.float32)
    scores[:, [TUMOR, NORMAL]] = loci.depth
    scores[:, TARGETS] = loci.depth[:, 1] > 0
    with_hets = np.flatnonzero(np.diff(loci.first_het))
    if len(with_hets):
        curve = grid_log_likelihood(loci.counts, 1 / NORMAL_PER_TUMOR, MAF_GRID, OUTLIER_SITES)
        reads = (loci.counts[:, 0] + loci.counts[:, 1]) / (1 + 1 / NORMAL_PER_TUMOR)
        per_site = np.column_stack([np.ones(len(reads), np.float32), reads.astype(np.float32), curve])
        per_site *= loci.weight.astype(np.float32)[:, None]
        if len(with_hets) < len(per_site):
            per_site = np.add.reduceat(per_site, loci.first_het[with_hets])
        scores[with_hets, HETS:] = per_site
        place = loci.start[with_hets] * PLACES_A_GENOME // genome_length(loci.genome)
        _, which, size = np.unique(place, return_inverse=True, return_counts=True)
        scores[with_hets, PLACES] = 1 / size[which]
    return scores
