"""Groups the rows along the genome by gene, for the methods that work gene by gene."""

import numpy as np

from core.base.arrays import Ints
from core.genome import Genome, genes
from core.genome.coordinates import linear_position

REGIONS = 20_000  # judgement: about as many as there are genes
GENE_REACH = 500  # judgement: bases by which a padded target may begin before its gene


def gene_starts(genome: Genome, contig: Ints, start: Ints) -> Ints:
    """The first row of each gene, and of each stretch between two genes.

    A long one is cut into pieces. Where the assembly has no gene table, all are pieces of one length.
    """
    places, edges = linear_position(contig, start), []
    for index in np.unique(contig).tolist():
        spans = [(max(gene.start - GENE_REACH, 0), gene.end + 1) for gene in genes(genome, index)]
        edges.append(linear_position(index, np.array([(0, 0), *spans], np.int64).ravel()))
    annotated = any(len(each) > 2 for each in edges)
    first = np.unique(np.searchsorted(places, np.concatenate([np.zeros(0, np.int64), *edges])))
    first = first[first < len(places)]
    longest = max(len(places) // REGIONS, 30 if annotated else 4)
    within = np.arange(len(places)) - np.repeat(first, np.diff(first, append=len(places)))
    return np.flatnonzero(within % longest == 0)
