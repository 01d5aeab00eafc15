"""What a small variant does to one transcript.

Places here run along the gene: on the reverse strand they are negated, and bases complemented.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from core.genome.genetic_code import BASES, reverse_complement
from core.genome.transcripts import Span, Transcript
from core.variants.protein_changes import CodingChange, Effect, effect_on_protein

# By definition, in the Sequence Ontology: an intron's bases at each end, and the region around them
SPLICE_SITE, SPLICE_REGION_EXON, SPLICE_REGION_INTRON = 2, 3, 8
SLIDE_REACH = 10  # judgement: an indel further from an exon than this and its own length stays in the intron
# The most severe first
TERMS = (
    "splice_acceptor_variant", "splice_donor_variant", "stop_gained", "frameshift_variant", "stop_lost",
    "start_lost", "inframe_insertion", "inframe_deletion", "missense_variant", "coding_sequence_variant",
    "splice_region_variant", "stop_retained_variant", "synonymous_variant", "5_prime_UTR_variant",
    "3_prime_UTR_variant", "intron_variant", "upstream_gene_variant", "downstream_gene_variant",
)  # fmt: skip


class Edit(NamedTuple):
    """Bases [start, stop) give way to `inserted`."""

    start: int
    stop: int
    inserted: str

    def touches(self, first: int, last: int) -> bool:
        """An insertion must lie between two of these bases."""
        return self.start <= last and self.stop > first


class GeneModel:
    """A transcript, read from its 5' end."""

    def __init__(self, transcript: Transcript) -> None:
        self.transcript = transcript
        self.exons = sorted(map(self._turned, transcript.exons))
        self._starts = [start for start, _ in self.exons]

    def effect(self, position: int, ref: str, alt: str, base_at: Callable[[int], str]) -> Effect:
        """Of VCF's alleles. `base_at` gives the chromosome's letter at a position; REF is laid over it."""
        start, _ = self._turned((position, position + len(ref) - 1))
        forward = self.transcript.forward
        if not forward:
            ref, alt = reverse_complement(ref), reverse_complement(alt)

        def base(place: int) -> str:
            if 0 <= place - start < len(ref):
                return ref[place - start]
            return base_at(place) if forward else reverse_complement(base_at(-place))

        head = _shared(ref, alt)
        tail = _shared(ref[head:][::-1], alt[head:][::-1])
        edit = Edit(start + head, start + len(ref) - tail, alt[head : len(alt) - tail])
        reach = abs(len(ref) - len(alt)) + SLIDE_REACH
        near = self._exons_near(edit.start - reach, edit.stop + reach)
        if not near:
            return Effect((self._outside_exons(edit),))
        introns = [(a[1] + 1, b[0] - 1) for a, b in pairwise(self.exons[max(near[0] - 1, 0) : near[-1] + 2])]
        # Every placement gives the same sequence, so a signal is intact if any one of them spares it.
        placements = list(_placements(edit, base))
        edit = max(placements, key=lambda each: (not self._signals_lost(each, introns), each.start))
        if lost := self._signals_lost(edit, introns):
            named = "start_lost" in lost and _is_settled(placements, base)
            return Effect(lost, "p.Met1?" if named else "")
        effect = self._sparing_signals(edit, base)
        if any(_in_splice_region(each, intron) for each in placements for intron in introns):
            return replace(
                effect, terms=tuple(sorted((*effect.terms, "splice_region_variant"), key=TERMS.index))
            )
        return effect

    def _signals_lost(self, edit: Edit, introns: list[Span]) -> tuple[str, ...]:
        lost = {
            "splice_acceptor_variant": any(edit.touches(last - SPLICE_SITE + 1, last) for _, last in introns),
            "splice_donor_variant": any(edit.touches(first, first + SPLICE_SITE - 1) for first, _ in introns),
            "start_lost": self._is_exonic(edit) and self._spliced(edit).touches(0, 2),
        }
        return tuple(term for term, is_lost in lost.items() if is_lost)

    def _sparing_signals(self, edit: Edit, base: Callable[[int], str]) -> Effect:
        if not self._is_exonic(edit):
            return Effect((self._outside_exons(edit),))
        spliced, length = self._spliced(edit), self.transcript.coding_length
        if not spliced.touches(0, length - 1):
            return Effect(("5_prime_UTR_variant" if spliced.stop <= 0 else "3_prime_UTR_variant",))

        def spliced_base(offset: int) -> str:
            offset += self._leader
            exon = bisect_right(self._before, offset) - 1
            return base(self._starts[exon] + offset - self._before[exon]) if exon < len(self.exons) else "N"

        return effect_on_protein(CodingChange(spliced_base, length, *spliced))

    def _outside_exons(self, edit: Edit) -> str:
        if edit.stop <= self.exons[0][0]:
            return "upstream_gene_variant"
        return "downstream_gene_variant" if edit.start > self.exons[-1][1] else "intron_variant"

    def _is_exonic(self, edit: Edit) -> bool:
        """What is inserted between an exon and its splice site is spliced in with the exon."""
        margin = edit.start == edit.stop
        return bool(self._exons_near(edit.start - margin, edit.stop - 1 + margin))

    def _exons_near(self, first: int, last: int) -> range:
        low = max(bisect_right(self._starts, first) - 1, 0)
        return range(low + (self.exons[low][1] < first), bisect_right(self._starts, last))

    def _spliced(self, edit: Edit) -> Edit:
        """Counted in the spliced transcript, from the start codon."""
        start, stop = (self._exonic_before(place) - self._leader for place in edit[:2])
        return Edit(start, stop, edit.inserted)

    def _exonic_before(self, place: int) -> int:
        exon = bisect_right(self._starts, place) - 1
        return (
            min(self._before[exon] + place - self._starts[exon], self._before[exon + 1]) if exon >= 0 else 0
        )

    @cached_property
    def _before(self) -> list[int]:
        """The exonic bases before each exon, and in all."""
        return list(accumulate((end - start + 1 for start, end in self.exons), initial=0))

    @cached_property
    def _leader(self) -> int:
        return self._exonic_before(self._turned(self.transcript.coding)[0])

    def _turned(self, span: Span) -> Span:
        return span if self.transcript.forward else (-span[1], -span[0])


def _shared(one: str, other: str) -> int:
    """How many letters they begin with in common."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


def _placements(edit: Edit, base: Callable[[int], str]) -> Iterator[Edit]:
    """Each way to write an insertion or deletion in a repeat, as far as the bases are known."""
    yield edit
    if edit.inserted and edit.stop > edit.start:
        return
    start, stop, inserted = edit
    while (letter := base(stop)) in BASES and letter == (inserted[:1] or base(start)):
        start, stop, inserted = start + 1, stop + 1, inserted[1:] + inserted[:1]
        yield Edit(start, stop, inserted)
    start, stop, inserted = edit
    while (letter := base(start - 1)) in BASES and letter == (inserted[-1:] or base(stop - 1)):
        start, stop, inserted = start - 1, stop - 1, inserted[-1:] + inserted[:-1]
        yield Edit(start, stop, inserted)


def _is_settled(placements: list[Edit], base: Callable[[int], str]) -> bool:
    """Whether no unknown base hides a further placement."""
    first, last = min(placements), max(placements)
    slides = not first.inserted or first.start == first.stop
    return not slides or (base(first.start - 1) in BASES and base(last.stop) in BASES)


def _in_splice_region(edit: Edit, intron: Span) -> bool:
    first, last = intron
    return edit.touches(first - SPLICE_REGION_EXON, first + SPLICE_REGION_INTRON - 1) or edit.touches(
        last - SPLICE_REGION_INTRON + 1, last + SPLICE_REGION_EXON
    )
