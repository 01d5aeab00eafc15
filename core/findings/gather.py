"""The stage itself. Each changed segment ends in exactly one finding; see docs/methods/findings.md."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from core.base.arrays import Ints
from core.findings.arms import arm_drafts
from core.findings.changes import (
    Change,
    Chromosome,
    Draft,
    by_chromosome,
    changes_of,
    extent,
    in_surest_biopsy,
)
from core.findings.focal import focal_drafts
from core.findings.hits import hits_of, with_hits
from core.findings.rearranged import rearranged_drafts
from core.findings.relevance import bears_on, is_well_known, prominence
from core.findings.whole_genome import doubling_drafts, with_near_haploidy
from core.genome import Gene, Genome, genes
from core.model.findings import LED_BY_VARIANTS, PRIORITIES, Finding, Findings, Part
from core.model.fit import CONFIDENCE_DIGITS, SURE, UNLIKELY
from core.model.gaps import lies_in_gap
from core.model.lineage import Item
from core.model.profile import Profile
from core.model.variants import Variants

SAME_PLACE = 0.5  # judgement: two biopsies' short changes are one if they share this much of the longer
_WHOLE_GENOME = ("doubling", "near_haploid")
_STRONG = ("amplification", "deletion", "two_hits", "mutation")


def gather_findings(
    genome: Genome, profiles: Sequence[Profile], variants: Variants, sv_links: Ints, roles: Mapping[str, str]
) -> Findings:
    """`roles` are the cancer genes', and `sv_links` ties junctions to segments as in a case's result."""
    changes = [changes_of(profile) for profile in profiles]
    chromosomes = by_chromosome(changes[each.sample] for each in profiles if not each.excluded)
    listed = {at: [gene for gene in genes(genome, at) if gene.symbol in roles] for at in chromosomes}
    drafts: list[Draft] = []
    for contig, chromosome in chromosomes.items():
        taken: set[Item] = set()  # the more telling kinds choose first
        drafts += focal_drafts(genome, profiles, chromosome, listed[contig], roles, taken)
        shattered = list(rearranged_drafts(genome, chromosome, taken))
        drafts += shattered
        drafts += arm_drafts(genome, chromosome, taken, {call for each in shattered for call in each.calls})
        drafts += _local_drafts(genome, chromosome, taken)
    hits = hits_of(genome, variants, profiles, roles)
    edges = _junctions_at_edges(
        drafts, sv_links, {hit.item: hit.genes for hit in hits if hit.chance >= UNLIKELY}
    )
    drafts = with_hits(drafts, [hit for hit in hits if hit.item not in edges], chromosomes, roles)
    drafts = [*doubling_drafts(profiles), *with_near_haploidy(drafts, genome, profiles, changes)]
    owners = {change.item: draft for draft in drafts for change in draft.calls}
    for junction, call in edges.items():
        owners[call].variants.append(junction)
    for draft in drafts:
        if draft.kind in ("arm", "rearranged", "local"):
            draft.genes = _genes_borne_on(draft, listed[draft.calls[0].contig], roles)
    for profile in profiles:
        if profile.excluded and (calls := [each for each in changes[profile.sample] if each.direction]):
            drafts.append(
                Draft(f"excluded:S{profile.sample + 1}", "excluded", "minor", in_surest_biopsy(calls), calls)
            )
    unrated = any(np.isnan(each.calls.confidence[~each.calls.at_baseline]).any() for each in profiles)
    return Findings(tuple(_finished(sorted(drafts, key=_importance), unrated)))


def _local_drafts(genome: Genome, chromosome: Chromosome, taken: set[Item]) -> Iterator[Draft]:
    """What is left: each run of like calls, with the same run of the other biopsies."""

    def kind(change: Change) -> tuple[object, ...]:
        return change.direction if change.item not in taken else None, change.effect, change.immune

    runs = [(key, list(run)) for each in chromosome for key, run in groupby(each, kind) if key[0]]
    for immune in (False, True):
        for calls in _same_changes(run for key, run in runs if key[2] == immune):
            start, end = extent(calls)
            name = f"{calls[0].direction}:{genome.contigs[calls[0].contig].name}:{start}-{end}"
            yield Draft(name, "local", "minor", in_surest_biopsy(calls), calls)


def _same_changes(runs: Iterable[list[Change]]) -> Iterator[list[Change]]:
    """Join the runs of several biopsies that go one way at about one place."""
    groups: list[tuple[int, int, list[Change]]] = []
    for (start, end), run in sorted(((extent(run), run) for run in runs), key=lambda at: at[0][0] - at[0][1]):
        for first, last, group in groups:
            shared = min(end, last) - max(start, first) + 1
            if shared >= SAME_PLACE * (last - first + 1) and group[0].direction == run[0].direction:
                group += run
                break
        else:
            groups.append((start, end, list(run)))
    return (group for *_, group in groups)


def _junctions_at_edges(
    drafts: Sequence[Draft], sv_links: Ints, struck: Mapping[Item, tuple[str, ...]]
) -> dict[Item, Item]:
    """The call that each junction belongs with. One that strikes a further cancer gene stands by itself."""
    owners = {change.item: (draft, change) for draft in drafts for change in draft.calls}
    choices: dict[Item, list[tuple[int, int, Item]]] = {}
    for sv, sample, row in sv_links.tolist():
        junction, call = Item("sv", sv), Item("call", row, sample)
        if junction in struck and call in owners:
            draft, change = owners[call]
            if set(struck[junction]) <= set(draft.genes * (draft.confidence >= UNLIKELY)):
                choices.setdefault(junction, []).append(
                    (PRIORITIES.index(draft.priority), change.length, call)
                )
    return {junction: min(calls)[2] for junction, calls in choices.items()}


def _genes_borne_on(draft: Draft, listed: Sequence[Gene], roles: Mapping[str, str]) -> tuple[str, ...]:
    found = {
        gene.symbol: None
        for change in draft.calls
        for gene in listed
        if change.overlap(gene.start, gene.end)
        and bears_on(change.effect, roles[gene.symbol])
        and not lies_in_gap(gene, change.gaps)
    }
    return tuple(sorted(found, key=prominence))


def _is_unsure(draft: Draft) -> bool:
    """A doubling never is, as every other change is worded against it. Nor is what the reviewer has set."""
    exempt = (
        draft.priority == "minor" or draft.kind == "doubling" or any(each.by_hand for each in draft.calls)
    )
    return not exempt and _rounded(draft) < UNLIKELY


def _rounded(draft: Draft) -> float:
    return round(draft.confidence, CONFIDENCE_DIGITS)


def _importance(draft: Draft) -> tuple[object, ...]:
    """Within a priority the sure come first: key ones by how well their gene is known, others by place."""
    rank, doubted = PRIORITIES.index(draft.priority), _rounded(draft) < SURE
    place = min(((each.contig, each.start) for each in draft.calls), default=(-1, 0))
    if draft.priority == "key":
        lead = draft.genes[0] if draft.genes else ""
        weight = draft.out_of_role, not is_well_known(lead), draft.kind not in _STRONG, prominence(lead)
        return _is_unsure(draft), rank, draft.kind not in _WHOLE_GENOME, doubted, *weight, place
    if draft.priority == "broad":
        return _is_unsure(draft), rank, doubted, place
    mild = not any(each.effect in ("amplification", "deletion") for each in draft.calls)
    return (
        True,
        rank,
        draft.kind == "excluded",
        _rounded(draft) < UNLIKELY,
        mild,
        not draft.genes,
        doubted,
        place,
    )


def _finished(drafts: Sequence[Draft], unrated: bool) -> Iterator[Finding]:
    seen: Counter[str] = Counter()
    for draft in drafts:
        name = (
            draft.name.replace("most of ", "")
            .replace("chromosome ", "")
            .partition(" and ")[0]
            .replace(" ", "_")
        )
        seen[name] += 1
        calls = [each.item for each in sorted(draft.calls, key=lambda each: -each.presence * each.length)]
        by_variants = draft.kind in LED_BY_VARIANTS
        yield Finding(
            id="finding:" + name + f":{seen[name]}" * (seen[name] > 1),
            kind=draft.kind,
            priority=draft.priority,
            unsure=_is_unsure(draft),
            confidence=None if unrated and draft.kind not in ("mutation", "junction") else _rounded(draft),
            parts=_parts(draft.variants + calls if by_variants else calls + draft.variants),
            genes=draft.genes,
            place=draft.place,
            beneath=draft.beneath,
            context=_parts([each.item for each in draft.context]),
        )


def _parts(items: Sequence[Item]) -> tuple[Part, ...]:
    return tuple((item.kind, item.row, item.sample) for item in items)
