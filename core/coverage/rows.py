"""Relating rows that are sorted along the genome: to another list's rows, and to genes."""

import numpy as np

from core.arrays import Ints
from core.genome import Genome, genes

REGIONS = 20_000  # about as many as there are genes
GENE_REACH = 500  # bases by which a padded target may begin before its gene


def along(contig: Ints, position: Ints) -> Ints:
    """One number that sorts as contig and position do."""
    return (contig.astype(np.int64) << 40) + position


def rows_among(contig: Ints, position: Ints, other_contig: Ints, other_position: Ints) -> Ints:
    """Each place's row in another sorted list, or -1."""
    wanted, listed = along(contig, position), np.append(along(other_contig, other_position), -1)
    row = np.searchsorted(listed[:-1], wanted)
    return np.where(listed[row] == wanted, row, -1)


def gene_starts(genome: Genome, contig: Ints, start: Ints) -> Ints:
    """The first row of each gene, and of each stretch between two genes.

    A long one is cut into pieces. Where the assembly has no gene table, all are pieces of one length.
    """
    places, edges = along(contig, start), []
    for index in np.unique(contig).tolist():
        spans = [(max(gene.start - GENE_REACH, 0), gene.end + 1) for gene in genes(genome, index)]
        edges.append((index << 40) + np.array([(0, 0), *spans], np.int64).ravel())
    annotated = any(len(each) > 2 for each in edges)
    first = np.unique(np.searchsorted(places, np.concatenate([np.zeros(0, np.int64), *edges])))
    first = first[first < len(places)]
    longest = max(len(places) // REGIONS, 30 if annotated else 4)
    within = np.arange(len(places)) - np.repeat(first, np.diff(first, append=len(places)))
    return np.flatnonzero(within % longest == 0)
