"""Clones and their events in a clinician's words."""

import numpy as np

from core.base.arrays import Floats
from core.case.call_rows import call_at
from core.case.result import Result
from core.case.shares import bound_text, is_bounded, measured_text
from core.case.variant_rows import snv_row, sv_row
from core.case.wording import counted
from core.clones.faint_shares import BOUND_ERRORS, SEEN_ERRORS
from core.findings.relevance import bears_on
from core.model.lineage import COPY_NUMBER, DOUBLING, SNV, SV, Item, Lineage

LISTED_SAMPLES = 8
MAX_UNSEEN = 0.03  # a larger share is given with its error, however vague
SHORT_EFFECTS = {"loh": "LOH", "deletion": "deletion"}
KIND_NOUNS = {COPY_NUMBER: "copy change", SNV: "mutation", SV: "SV"}


def _short_name(result: Result, item: Item) -> str:
    call = call_at(result, item)
    assert call is not None
    named = call.bands or not call.chrom or not result.genome.positioned
    place = call.region.replace("chromosome ", "chr") if named else call.chrom
    genes = call.cancer_genes
    if call.focal and genes and bears_on(call.effect, result.roles[genes[0]]):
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
