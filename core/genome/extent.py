"""How long a genome is, whichever of its chromosomes the data name."""

from core.genome.assemblies import whole_genome
from core.genome.genome import Genome


def genome_length(genome: Genome) -> int:
    """Of the assembly where that is known, and else of the contigs at hand."""
    contigs = (whole_genome(genome.assembly) if genome.assembly else genome).contigs
    return max(sum(contig.length for contig in contigs), 1)
