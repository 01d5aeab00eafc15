"""The chromosomes that a case is laid out on."""

from dataclasses import dataclass

GENE_EDITION = (
    2  # of the gene tables. The first had no exons, and took GRCh37's genes from an exome's targets
)


@dataclass(frozen=True)
class Contig:
    name: str  # as the input spells it
    key: str  # the same for every spelling: "1", "X"
    length: int  # for a table of unknown assembly, its last position


@dataclass(frozen=True)
class Genome:
    """The contigs that enter the fit, in display order. Arrays refer to one by its index here."""

    assembly: str | None  # "GRCh37", "GRCh38", "T2T-CHM13", "GRCm38", "GRCm39"; None when unknown
    contigs: tuple[Contig, ...]
    positioned: bool = True  # False for a table without positions, whose rows are loci 1, 2, 3...
    gene_edition: int = GENE_EDITION  # as at the analysis, so that later tables change no report
