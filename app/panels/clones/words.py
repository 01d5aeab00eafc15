"""Clones and their events in a clinician's words."""

import numpy as np

from core.base.arrays import Floats
from core.case.call_rows import call_at
from core.case.gene_view import is_vouched, may_harm
from core.case.listed_genes import listed_genes
from core.case.result import Result
from core.case.shares import bound_text, is_bounded, measured_text
from core.case.variant_rows import SnvRow, snv_row, snv_rows, sv_row
from core.case.wording import counted
from core.clones.faint_shares import BOUND_ERRORS, SEEN_ERRORS
from core.findings.relevance import bears_on
from core.fit.recall import RELIABLE_RECALL
from core.model.lineage import COPY_NUMBER, DOUBLING, SNV, SV, Item, Lineage

NAMED_EVENTS = 3
LISTED_SAMPLES = 8
MAX_UNSEEN = 0.03  # a larger share is given with its error, however vague
SHORT_EFFECTS = {"loh": "LOH", "deletion": "deletion"}
KIND_NOUNS = {COPY_NUMBER: "copy change", SNV: "mutation", SV: "SV"}


def headlines(result: Result) -> list[str]:
    """For each clone, the few events that a reader would know it by: "TP53 mutated, 17p loss"."""
    lineage = result.lineage
    events = lineage.events
    named: list[list[str]] = [[] for _ in lineage.clones]
    for clone in events.clone[(events.kind == DOUBLING) & (events.clone >= 0)]:
        named[clone].append("genome doubling")
    for clone, genes in enumerate(_mutated_genes(result)):
        if genes:
            named[clone].append(f"{', '.join(genes[:NAMED_EVENTS])} mutated")
    seen = set()
    for item in _striking_first(result):
        event = events.of(item)
        clone = events.clone[event]
        if clone >= 0 and events.kind[event] == COPY_NUMBER and event not in seen:
            seen.add(event)
            if len(named[clone]) < NAMED_EVENTS and (name := _short_name(result, item)) not in named[clone]:
                named[clone].append(name)
    return [", ".join(names[:NAMED_EVENTS]) for names in named]


def _mutated_genes(result: Result) -> list[list[str]]:
    """For each clone, the cancer genes that one of its SNVs may harm."""
    lineage, snvs = result.lineage, result.variants.snvs
    genes: list[list[str]] = [[] for _ in lineage.clones]
    if any(snvs.consequence) or any(snvs.protein_change):
        roles, clones = listed_genes(result), lineage.clones_of(lineage.events.of_snv)
        listed = [row for row in np.flatnonzero(clones >= 0).tolist() if snvs.gene[row] in roles]
        for snv in filter(_is_telling, snv_rows(result, listed)):
            if snv.gene not in genes[clones[snv.row]]:
                genes[clones[snv.row]].append(snv.gene)
    return genes


def _is_telling(snv: SnvRow) -> bool:
    if snv.transcript is None:
        return bool(snv.protein_change) and "synonymous" not in snv.consequence
    return is_vouched(snv) and may_harm(snv)


def _striking_first(result: Result) -> list[Item]:
    """Amplifications and losses of every copy, then other calls from the longest down; weak calls last."""
    ranked = []
    for sample, profile in enumerate(result.profiles):
        total, length = profile.calls.total, profile.segments.length
        extreme = (total == 0) | (total > 4 * (profile.fit.baseline))
        weak = (profile.calls.doubt > 0) | (profile.calls.recall < RELIABLE_RECALL)
        for row in np.flatnonzero(result.lineage.events.of_call[sample] >= 0).tolist():
            ranked.append((weak[row], not extreme[row], -length[row], Item("call", row, sample)))
    return [item for *_, item in sorted(ranked)]


def _short_name(result: Result, item: Item) -> str:
    call = call_at(result, item)
    assert call is not None
    named = call.bands or not call.chrom or not result.genome.positioned
    place = call.region.replace("chromosome ", "chr") if named else call.chrom
    genes = call.cancer_genes
    if call.focal and genes and bears_on(call.effect, listed_genes(result)[genes[0]]):
        place = genes[0]
    return f"{place} {SHORT_EFFECTS.get(call.effect, call.effect)}"


def contents(lineage: Lineage, clone: int) -> str:
    """What a clone holds: "2 copy changes · 80 mutations". `clone` may be GERMLINE or the like."""
    events = lineage.events
    mine = events.clone == clone
    kinds = np.bincount(events.kind[mine], minlength=4)
    kinds[COPY_NUMBER] += kinds[DOUBLING]
    parts = [counted(int(kinds[kind]), noun) for kind, noun in KIND_NOUNS.items() if kinds[kind]]
    if moved := int(events.manual[mine].sum()):
        parts.append(f"{moved:,} moved by hand")
    return " · ".join(parts)


def bound_if_unseen(fraction: Floats, error: Floats) -> Floats:
    """For an event or a removed cluster, which keep no bound as a clone does."""
    return np.where(
        fraction < np.minimum(SEEN_ERRORS * error, MAX_UNSEEN), fraction + BOUND_ERRORS * error, np.nan
    )


def shares(samples: tuple[str, ...], fraction: Floats, error: Floats, bounds: Floats) -> str:
    """A line for each sample; of many, for those with the most cells."""
    listed = np.sort(np.argsort(-np.nan_to_num(fraction), kind="stable")[:LISTED_SAMPLES])
    lines = [f"{samples[at]}: {share(fraction[at], error[at], bounds[at])}" for at in listed]
    rest = len(samples) - len(listed)
    return "\n".join([*lines, f"and {counted(rest, 'more sample')}"] if rest else lines)


def share(fraction: float, error: float, bound: float) -> str:
    if is_bounded(fraction, bound):
        return f"not seen, under {bound_text(bound)} of cells"
    return (
        "not measured" if np.isnan(fraction) else "{} of cells, ± {}".format(*measured_text(fraction, error))
    )


def event_name(result: Result, item: Item) -> str:
    if item.kind == "snv":
        snv = snv_row(result, item.row)
        return " ".join(filter(None, (result.variants.snvs.id[item.row], snv.gene, snv.protein_change)))
    if item.kind == "sv":
        sv = sv_row(result, item.row)
        return f"{sv.type} {sv.place}"
    return "Genome doubling" if item.kind == "doubling" else _short_name(result, item)
