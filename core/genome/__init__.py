"""Assemblies, contig names, bands, genes and masks."""

from core.genome.assemblies import ASSEMBLIES, recognize, recognize_positions, whole_genome
from core.genome.cytobands import Band, band_range, bands, bands_in
from core.genome.gene_table import Gene, find_gene, genes, genes_in
from core.genome.genome import Contig, Genome
from core.genome.landmarks import centromere, masked, masks, pseudoautosomal
from core.genome.names import contig_index, contig_indices, contig_key

__all__ = [
    "ASSEMBLIES",
    "Band",
    "Contig",
    "Gene",
    "Genome",
    "band_range",
    "bands",
    "bands_in",
    "centromere",
    "contig_index",
    "contig_indices",
    "contig_key",
    "find_gene",
    "genes",
    "genes_in",
    "masked",
    "masks",
    "pseudoautosomal",
    "recognize",
    "recognize_positions",
    "whole_genome",
]
