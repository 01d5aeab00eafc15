"""The gene to name for a place."""

from core.genome import Genome, genes_in
from core.genome.cancer_genes import cancer_genes


def gene_at(genome: Genome, contig: int, position: int) -> str:
    """Of genes that overlap, a cancer gene, else the shortest, which lies in the others' introns."""
    found = genes_in(genome, contig, position, position) if contig >= 0 else ()
    best = min(
        found, key=lambda gene: (gene.symbol not in cancer_genes(), gene.end - gene.start), default=None
    )
    return best.symbol if best else ""
