"""Mutations and junctions in cancer genes, each joined with the other hits that its suppressor took."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools
from core.findings.changes import Change, Chromosome, Draft
from core.findings.relevance import bears_on, changes_protein, prominence, truncates
from core.genome import Genome
from core.genome.hotspots import is_named_hotspot
from core.genome.transcripts import transcript_of
from core.model.findings import Kind, Priority
from core.model.fit import MAX_CONFIDENCE, UNLIKELY
from core.model.lineage import Item
from core.model.profile import Profile
from core.model.snvs import PRESENT_READS, Flag, Snvs
from core.model.svs import PRESENT_SCORE, Svs
from core.model.variants import Variants

EDGE_ERROR = 300_000  # judgement: bases by which a call's edge may miss the junction that made it
IF_FLAGGED = 0.2  # judgement: the share of flagged variants, with reads enough, that are the tumour's


@dataclass(frozen=True)
class Hit:
    item: Item
    name: str
    genes: tuple[str, ...]  # its cancer genes; none for a junction that harms none
    contig: int  # where it strikes the first of them
    position: int
    samples: frozenset[int]  # that show it
    chance: float
    telling: bool  # it is key by itself
    out_of_role: bool = False

    @property
    def reach(self) -> int:
        return EDGE_ERROR if self.item.kind == "sv" else 0


def hits_of(
    genome: Genome, variants: Variants, profiles: Sequence[Profile], roles: Mapping[str, str]
) -> list[Hit]:
    """Each mutation that may harm a cancer gene, and each somatic junction. The most telling come first."""
    included = np.ones(len(variants.snvs.alt_count), bool)
    included[[profile.sample for profile in profiles if profile.excluded]] = False
    found = [
        *_mutations(variants.snvs, included, roles),
        *_junctions(genome, variants.svs, included, roles),
    ]
    return sorted(
        found, key=lambda hit: (not hit.telling, min(map(prominence, hit.genes or ("",))), -hit.chance)
    )


def with_hits(
    drafts: list[Draft], hits: Sequence[Hit], chromosomes: Mapping[int, Chromosome], roles: Mapping[str, str]
) -> list[Draft]:
    """The drafts of copy changes, and those of the hits. A hit takes the loss that is its second with it."""
    owners = {change.item: draft for draft in drafts for change in draft.calls}
    by_suppressor: dict[str, list[Hit]] = {}
    new = []
    for hit in hits:
        if len(hit.genes) == 1 and hit.chance >= UNLIKELY and bears_on("loss", roles[hit.genes[0]]):
            by_suppressor.setdefault(hit.genes[0], []).append(hit)
        else:
            new.append(_alone(hit))
    for gene, own in sorted(by_suppressor.items(), key=lambda each: prominence(each[0])):
        draft = _alone(own[0])
        draft.variants = [hit.item for hit in own]
        lost = [change for hit in own for change in _lost_under(hit, chromosomes.get(hit.contig, []))]
        seconds = [
            *map(_chance_of_loh, lost),
            *(hit.chance for hit in own[1:] if hit.samples & own[0].samples),
        ]
        if seconds:
            draft.name, draft.kind, draft.priority = f"two_hits:{gene}", "two_hits", "key"
            draft.confidence = min(draft.confidence, max(seconds))
            _take(draft, sorted(dict.fromkeys(lost), key=_chance_of_loh, reverse=True), owners)
        new.append(draft)
    return [draft for draft in drafts if draft.calls] + new


def _alone(hit: Hit) -> Draft:
    kind: Kind = "mutation" if hit.item.kind == "snv" else "junction"
    priority: Priority = "key" if hit.telling else "minor"
    return Draft(
        f"{kind}:{hit.name}",
        kind,
        priority,
        hit.chance,
        variants=[hit.item],
        genes=hit.genes,
        out_of_role=hit.out_of_role,
    )


def _lost_under(hit: Hit, chromosome: Chromosome) -> Iterator[Change]:
    """Where a biopsy that shows the hit has lost a haplotype of the gene."""
    for segments in (each for each in chromosome if each[0].sample in hit.samples):
        before = [each for each in segments if each.start <= hit.position - hit.reach][-1:]
        after = [each for each in segments if each.end >= hit.position + hit.reach][:1]
        # A junction makes the loss at its own edge, so a second hit must lie on both of its sides.
        if before and after and all(_chance_of_loh(change) >= UNLIKELY for change in before + after):
            yield from before + after


def _chance_of_loh(change: Change) -> float:
    if change.immune or not change.direction or change.germline < 2:
        return 0.0
    return change.presence if change.one_haplotype else change.confidence * (change.minor == 0)


def _take(draft: Draft, lost: list[Change], owners: dict[Item, Draft]) -> None:
    """A loss goes whole, in each biopsy where it costs a haplotype.

    It stays if it is part of something larger or is a key finding of another kind.
    """
    for change in lost:
        host = owners[change.item]
        if host is draft:
            continue
        if host.genes and not (host.kind == "focal_loss" and draft.genes[0] in host.genes):
            draft.context.append(change)
            continue
        halved = {each.sample for each in host.calls if each.minor == 0 or each.one_haplotype}
        moved = (
            [change] if host.kind == "rearranged" else [each for each in host.calls if each.sample in halved]
        )
        if not draft.calls:
            draft.beneath, draft.place = (
                ("local", "") if host.kind == "rearranged" else (host.kind, host.place)
            )
        draft.genes = tuple(dict.fromkeys(draft.genes + host.genes))
        draft.calls += moved
        owners |= {each.item: draft for each in moved}
        host.calls = [each for each in host.calls if owners[each.item] is host]


def is_hotspot(snvs: Snvs, row: int) -> bool:
    """By its mark, or else by its name: an older case has no marks, nor has one on no known assembly."""
    if snvs.hotspot is not None and snvs.hotspot[row]:
        return True
    return is_named_hotspot(snvs.gene[row], snvs.protein_change[row])


def _mutations(snvs: Snvs, included: Bools, roles: Mapping[str, str]) -> Iterator[Hit]:
    for row in (row for row, gene in enumerate(snvs.gene) if gene in roles):
        consequence, flags = snvs.consequence[row], int(snvs.flags[row])
        hotspot = is_hotspot(snvs, row)
        harmful = hotspot or changes_protein(consequence, snvs.transcript[row] if snvs.transcript else None)
        reads = snvs.alt_count[:, row] * included
        if harmful and reads.any() and not flags & Flag.EXCLUDED_SAMPLE:
            yield Hit(
                Item("snv", row),
                snvs.id[row],
                (snvs.gene[row],),
                int(snvs.contig[row]),
                int(snvs.position[row]),
                frozenset(np.flatnonzero(reads >= min(PRESENT_READS, reads.max())).tolist()),
                _chance(float(np.nan_to_num(snvs.somatic_score[row], nan=1.0)), flags),
                hotspot or truncates(consequence),
                not hotspot and roles[snvs.gene[row]] == "oncogene",
            )


def _junctions(genome: Genome, svs: Svs, included: Bools, roles: Mapping[str, str]) -> Iterator[Hit]:
    scores = np.nan_to_num(svs.tumors.score) * included[:, None]
    for row in np.flatnonzero((scores >= PRESENT_SCORE).any(axis=0) & ~svs.germline).tolist():
        ends = [
            (svs.gene[row], int(svs.contig[row]), int(svs.position[row])),
            (svs.gene2[row], int(svs.contig2[row]), int(svs.position2[row])),
        ]
        struck = [] if _within_intron(genome, ends) else [end for end in ends if end[0] in roles]
        struck.sort(key=lambda end: prominence(end[0]))
        yield Hit(
            Item("sv", row),
            svs.id[row],
            tuple(dict.fromkeys(gene for gene, *_ in struck)),
            *(struck or ends)[0][1:],
            frozenset(np.flatnonzero(scores[:, row] >= PRESENT_SCORE).tolist()),
            _chance(
                1 - 10 ** (-float(scores[:, row].max()) / 10), 0 if svs.flags is None else int(svs.flags[row])
            ),
            bool(struck),
        )


def _within_intron(genome: Genome, ends: list[tuple[str, int, int]]) -> bool:
    (gene, contig, one), (other_gene, other_contig, other) = ends
    if not gene or gene != other_gene or contig != other_contig or contig < 0:
        return False
    transcript = transcript_of(genome, contig, gene)
    return transcript is not None and not transcript.exons_in(min(one, other), max(one, other))


def _chance(by_reads: float, flags: int) -> float:
    return MAX_CONFIDENCE * by_reads * (IF_FLAGGED if flags else 1.0)
