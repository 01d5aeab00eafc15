"""Which exons of a gene a span covers: "exons 2 to 7 of 27"."""

from dataclasses import dataclass, replace
from functools import lru_cache

from core.genome import Genome
from core.genome.transcripts import Span, transcript_of
from core.model.segments import Segments


@dataclass(frozen=True)
class ExonCover:
    gene: str
    transcript: str
    exons: tuple[int, ...]  # the numbers, rising, of those that the span touches; none within an intron
    total: int
    whole: bool  # it holds all of the coding bases, and touches every exon
    open_ended: bool = False  # it may reach further exons, where there are no data

    @property
    def brief(self) -> str:
        """For a table's cell."""
        numbers = "–".join(map(str, sorted({*self.exons[:1], *self.exons[-1:]})))
        return f"ex. {numbers}" if numbers else "no exon?" if self.open_ended else "no exon"

    @property
    def text(self) -> str:
        if self.whole:
            return f"all {self.total} exons" if self.total > 1 else "its only exon"
        if not self.exons:
            return "no exon for certain" if self.open_ended else "no exon"
        first, last = self.exons[0], self.exons[-1]
        if self.total == 1:
            return "part of its only exon"
        named = (
            f"exon {first}"
            if first == last
            else f"exons {first} {'and' if last == first + 1 else 'to'} {last}"
        )
        return (
            "at least " * self.open_ended
            + f"{named} of {self.total}"
            + ", in part" * (len(self.exons) == self.total)
        )


def exon_cover(
    genome: Genome, contig: int, symbol: str, span: Span, widest: Span | None = None
) -> ExonCover | None:
    """`widest` is how far the span could reach unseen.

    None for a gene with no transcript, and in a case that was analysed before there were exons.
    """
    transcript = transcript_of(genome, contig, symbol) if genome.gene_edition > 1 else None
    if transcript is None:
        return None
    exons, total = tuple(transcript.exons_in(*span)), len(transcript.exons)
    whole = len(exons) == total and span[0] <= transcript.coding[0] and span[1] >= transcript.coding[1]
    open_ended = len(transcript.exons_in(*widest or span)) > len(exons)
    return ExonCover(symbol, transcript.name, exons, total, whole, open_ended)


def segment_exons(
    genome: Genome, segments: Segments, row: int, listed: tuple[str, ...], others: tuple[str, ...]
) -> tuple[ExonCover, ...]:
    """Of the `listed` genes, and of the `others` that it cuts. It may run on to the segments beside it."""
    contig, span = segments.contig.item(row), (segments.start.item(row), segments.end.item(row))
    alone = replace(genome, contigs=(genome.contigs[contig],))  # which is quick to hash
    return _covers(alone, span, reach_of(genome, segments, row), listed, others)


def reach_of(genome: Genome, segments: Segments, row: int) -> Span:
    """How far a segment could run on unseen: to the data of those beside it."""
    contig = segments.contig.item(row)
    before, after = (0 <= at < len(segments) and segments.contig[at] == contig for at in (row - 1, row + 1))
    return (
        segments.end.item(row - 1) + 1 if before else 1,
        segments.start.item(row + 1) - 1 if after else genome.contigs[contig].length,
    )


@lru_cache(maxsize=20_000)
def _covers(
    genome: Genome,
    span: Span,
    widest: Span,
    listed: tuple[str, ...],
    others: tuple[str, ...],
) -> tuple[ExonCover, ...]:
    covers = (exon_cover(genome, 0, gene, span, widest) for gene in listed + others)
    return tuple(each for each in covers if each and (each.gene in listed or not each.whole))
