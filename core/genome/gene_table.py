"""Where the genes of GRCh37 and GRCh38 lie. packaging/build_gene_tables.py makes the tables."""

import gzip
import lzma
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from core.base.arrays import Ints
from core.genome.genome import GENE_EDITION, Genome

_ANNOTATED = ("GRCh37", "GRCh38")
_SUPERSEDED = {("GRCh37", 1): "GRCh37.edition1.tsv.gz"}


@dataclass(frozen=True)
class Gene:
    symbol: str
    key: str  # its chromosome's
    start: int
    end: int


def genes(genome: Genome, contig: int) -> tuple[Gene, ...]:
    """A contig's genes, sorted by start; none where the assembly has no table."""
    return _genes_by_key(genome.assembly, genome.gene_edition).get(genome.contigs[contig].key, ())


def genes_in(genome: Genome, contig: int, start: int, end: int) -> tuple[Gene, ...]:
    """The genes that overlap a span, sorted by start."""
    on_contig = genes(genome, contig)
    starts, ends = _edges(genome.assembly, genome.gene_edition, genome.contigs[contig].key)
    return tuple(on_contig[index] for index in np.flatnonzero((starts <= end) & (ends >= start)))


def find_gene(genome: Genome, symbol: str) -> Gene | None:
    """By symbol in any letter case, or by a synonym that no other gene has (HER2).

    The case need not have its chromosome: `contig_index(genome, gene.key)` tells.
    """
    return genes_by_symbol(genome.assembly, genome.gene_edition).get(current_symbol(symbol).upper())


def current_symbol(symbol: str) -> str:
    """Today's symbol for an old one or a synonym; any other text is returned as it is."""
    return _synonyms().get(symbol.strip().upper(), symbol.strip())


@cache
def genes_by_symbol(assembly: str | None, edition: int = GENE_EDITION) -> Mapping[str, Gene]:
    """Keyed in upper case. A pseudoautosomal gene is given on X."""
    found: dict[str, Gene] = {}
    for on_contig in _genes_by_key(assembly, edition).values():
        for gene in on_contig:
            found.setdefault(gene.symbol.upper(), gene)
    return found


@cache
def _genes_by_key(assembly: str | None, edition: int) -> dict[str, tuple[Gene, ...]]:
    found: dict[str, list[Gene]] = {}
    if assembly in _ANNOTATED:
        for symbol, key, start, end in table_rows(_SUPERSEDED.get((assembly, edition), f"{assembly}.tsv.gz")):
            found.setdefault(key, []).append(Gene(symbol, key, int(start), int(end)))
    return {key: tuple(on_contig) for key, on_contig in found.items()}


@cache
def _edges(assembly: str | None, edition: int, key: str) -> tuple[Ints, Ints]:
    on_contig = _genes_by_key(assembly, edition).get(key, ())
    return np.array([gene.start for gene in on_contig], int), np.array([gene.end for gene in on_contig], int)


@cache
def _synonyms() -> dict[str, str]:
    return {synonym: symbol for symbol, *synonyms in table_rows("synonyms.tsv.gz") for synonym in synonyms}


def table_rows(name: str) -> Iterator[list[str]]:
    packed = (files("resources") / "genes" / name).read_bytes()
    text = (lzma.decompress(packed) if name.endswith(".xz") else gzip.decompress(packed)).decode()
    return (line.split("\t") for line in text.splitlines() if not line.startswith("#"))
