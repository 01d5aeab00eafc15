"""One transcript for each gene of GRCh37 and GRCh38. packaging/build_gene_tables.py makes the table."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate

from core.genome.gene_table import table_rows
from core.genome.genome import Genome

Span = tuple[int, int]  # 1-based and inclusive


@dataclass(frozen=True)
class Transcript:
    """Spans are in the chromosome's order, whatever the strand."""

    gene: str
    name: str  # RefSeq's for a MANE Select transcript, else Ensembl's
    forward: bool
    exons: tuple[Span, ...]
    coding: Span  # with the start and stop codons

    @property
    def start(self) -> int:
        return self.exons[0][0]

    @property
    def end(self) -> int:
        return self.exons[-1][1]

    @cached_property
    def coding_pieces(self) -> tuple[Span, ...]:
        low, high = self.coding
        return tuple((max(a, low), min(b, high)) for a, b in self.exons if a <= high and b >= low)

    @cached_property
    def coding_length(self) -> int:
        return sum(end - start + 1 for start, end in self.coding_pieces)

    def exons_in(self, start: int, end: int) -> list[int]:
        """The numbers, rising, of the exons that a span touches. The first at the 5' end is 1."""
        ordered = self.exons if self.forward else self.exons[::-1]
        return [number for number, (a, b) in enumerate(ordered, 1) if a <= end and b >= start]

    def coding_offset(self, position: int) -> int | None:
        """How many coding bases come before this one; None if it is not one."""
        before = 0
        for start, end in self.coding_pieces:
            if start <= position <= end:
                before += position - start
                return before if self.forward else self.coding_length - 1 - before
            before += end - start + 1
        return None

    def coding_position(self, offset: int) -> int:
        """The inverse of `coding_offset`."""
        left = offset if self.forward else self.coding_length - 1 - offset
        for start, end in self.coding_pieces:
            if 0 <= left <= end - start:
                return start + left
            left -= end - start + 1
        raise IndexError(f"{self.gene} has {self.coding_length} coding bases")


def transcript_of(genome: Genome, contig: int, symbol: str) -> Transcript | None:
    return _transcript(genome.assembly, genome.contigs[contig].key, symbol)


def transcripts(genome: Genome, contig: int) -> tuple[Transcript, ...]:
    """All of a contig's; none where the assembly has no table."""
    symbols = _table(genome.assembly).get(genome.contigs[contig].key, ())
    return tuple(filter(None, (transcript_of(genome, contig, symbol) for symbol in symbols)))


@cache
def _transcript(assembly: str | None, key: str, symbol: str) -> Transcript | None:
    if (row := _table(assembly).get(key, {}).get(symbol)) is None:
        return None
    start, name, strand, before, after, steps = row
    edges = list(accumulate(map(int, steps.split(",")), initial=int(start)))
    exons = tuple(zip(edges[::2], edges[1::2], strict=True))
    return Transcript(symbol, name, strand == "+", exons, (edges[0] + int(before), edges[-1] - int(after)))


@cache
def _table(assembly: str | None) -> Mapping[str, Mapping[str, tuple[str, ...]]]:
    """Rows by chromosome and symbol, left as text until they are wanted."""
    found: dict[str, dict[str, tuple[str, ...]]] = {}
    for own, start, key, symbol, *rest in table_rows("transcripts.tsv.xz") if assembly else ():
        if own == assembly:
            found.setdefault(key, {})[symbol] = (start, *rest)
    return found
