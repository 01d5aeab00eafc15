"""Whether a variant is the kind of change that a hotspot is known for, and which allele is the usual one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from core.formats.snv_vcf import SnvCandidate
from core.genome import Genome, contig_indices
from core.genome.genetic_code import CODONS, STOP, residue_of, reverse_complement
from core.genome.hotspots import Hotspot, hotspots, placed_hotspots
from core.genome.transcripts import Transcript
from core.reads.local_bases import local_bases
from core.reads.sample_reads import SampleReads
from core.variants.consequences import GeneModel
from core.variants.protein_changes import Effect

Alleles = tuple[int, str, str]  # position, REF and ALT

MAX_TURNED = 3  # by definition: a codon's bases
_INDEL_KINDS = {
    "inframe_deletion": "inframe",
    "inframe_insertion": "inframe",
    "frameshift_variant": "frameshift",
}


def is_hotspot(model: GeneModel, alleles: Alleles, effect: Effect, stated: str = "") -> bool:
    """`stated` is a caller's consequence, which helps where the codon's bases are not known."""
    for hotspot in hotspots().get(model.transcript.gene, ()):
        if hotspot.kind == "promoter":
            found = _changes_promoter(model.transcript, hotspot, alleles)
        elif (
            hotspot.usual and effect.terms[0] == "coding_sequence_variant" and hotspot.first in effect.codons
        ):
            possible = list(_if_usual(model, hotspot, alleles))
            possible = [each for each in possible if each.terms[0] in stated] or possible
            found = all(each.after for each in possible) and any(
                _is_of_kind(hotspot, each) for each in possible
            )
        else:
            found = _is_of_kind(hotspot, effect)
        if found:
            return True
    return False


def turned_at_hotspots(
    candidates: Sequence[SnvCandidate], genome: Genome, tumors: Sequence[SampleReads]
) -> list[SnvCandidate]:
    """With no normal and no reference, REF is only the commoner allele. At a hotspot, make it the usual."""
    on_contig = defaultdict(list)
    for row, contig in enumerate(contig_indices(genome, (each.chrom for each in candidates))):
        if len(candidates[row].ref) == len(candidates[row].alt):
            for step in range(len(candidates[row].ref)):
                on_contig[contig, candidates[row].position + step].append(row)
    turned = list(candidates)
    with local_bases(genome, None, tumors, None) as base_at:
        for contig, transcript, hotspot in placed_hotspots(genome):
            positions = hotspot.positions(transcript) if hotspot.usual else []
            if rows := sorted(
                {row for position in positions for row in on_contig.get((contig, position), ())}
            ):
                around = {position: base_at(contig, position) for position in positions}
                for row in _to_turn(transcript, hotspot, around, {row: turned[row] for row in rows}):
                    turned[row] = replace(turned[row], ref=turned[row].alt, alt=turned[row].ref)
    return turned


def _to_turn(
    transcript: Transcript, hotspot: Hotspot, around: Mapping[int, str], here: Mapping[int, SnvCandidate]
) -> tuple[int, ...]:
    """The fewest rows whose ALT, in place of their REF, spells what is usual."""
    for size in range(MAX_TURNED + 1):
        for rows in combinations(here, size):
            letters = dict(around)
            for each in here.values():
                letters.update(enumerate(each.ref, each.position))
            for row in rows:
                letters.update(enumerate(here[row].alt, here[row].position))
            spelled = "".join(_on_strand(transcript, letters[position]) for position in around)
            if (spelled if hotspot.kind == "promoter" else residue_of(spelled)) == hotspot.usual:
                return rows
    return ()


def _is_of_kind(hotspot: Hotspot, effect: Effect) -> bool:
    if not hotspot.usual:
        overlaps = effect.codons.start <= hotspot.last and effect.codons.stop > hotspot.first
        kind = "frameshift" if "frameshift_variant" in effect.terms else _INDEL_KINDS.get(effect.terms[0])
        return overlaps and kind == hotspot.kind
    return any(
        (codon, old) == (hotspot.first, hotspot.usual)
        and new != old
        and (STOP in effect.after) == (new == STOP) == (hotspot.kind == "stop")
        for codon, old, new in zip(effect.codons, effect.before, effect.after, strict=False)
    )


def _changes_promoter(transcript: Transcript, hotspot: Hotspot, alleles: Alleles) -> bool:
    position, ref, alt = alleles
    at = hotspot.positions(transcript)[0] - position
    changed = len(ref) == len(alt) and 0 <= at < len(ref) and ref[at] != alt[at]
    return changed and _on_strand(transcript, ref[at]) == hotspot.usual


def _if_usual(model: GeneModel, hotspot: Hotspot, alleles: Alleles) -> Iterator[Effect]:
    """The effect under each codon for the usual residue that agrees with REF."""
    positions, stated = hotspot.positions(model.transcript), dict(enumerate(alleles[1], alleles[0]))
    for codon in (codon for codon, residue in CODONS.items() if residue == hotspot.usual):
        letters = {at: _on_strand(model.transcript, base) for at, base in zip(positions, codon, strict=True)}
        if all(stated.get(at, base) == base for at, base in letters.items()):
            yield model.effect(*alleles, _only(letters))


def _only(letters: Mapping[int, str]) -> Callable[[int], str]:
    return lambda position: letters.get(position, "N")


def _on_strand(transcript: Transcript, base: str) -> str:
    return base if transcript.forward else reverse_complement(base)
