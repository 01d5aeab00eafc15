"""The answer in few words, the same in the report and the terminal: key findings, and the broad ones."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from core.case.biopsy_doubt import doubted_in, rejected_in, standing_calls
from core.case.edits import TIERS
from core.case.finding_content import IN_PART
from core.case.finding_rows import FindingRow
from core.case.finding_status import status_of
from core.case.review import ACCEPTED
from core.case.wording import percent
from core.export.catalog import GENES
from core.export.reviewed import Reviewed
from core.findings.changes import total_length
from core.model.phasing import is_faint

MIN_SHOWN_ERROR = 0.03  # judgement: a few dozen reads can put a mutation in more cells than are tumour
NAMED_UNSURE = 8
MARKS = {
    "*": "Only part of it: a lesser or shorter change, or one hit of two.",
    "?": "Doubtful in that biopsy.",
    "–": "Not called there.",
}


class BroadChange(NamedTuple):
    words: str
    accepted: bool


def reported(reviewed: Reviewed) -> list[FindingRow]:
    """Every finding but the calls of an excluded sample."""
    return [row for row in reviewed.findings if row.kind != "excluded"]


def is_headline(row: FindingRow) -> bool:
    return row.standing == "key" or bool(row.standing and row.tier and row.kind != "excluded")


def key_findings(reviewed: Reviewed) -> list[FindingRow]:
    """With any other that the reviewer gave a tier. By tier, and then in the order of review."""
    return sorted(filter(is_headline, reviewed.findings), key=lambda row: (*TIERS, None).index(row.tier))


def broad_changes(reviewed: Reviewed) -> dict[str, list[BroadChange]]:
    """In genome order, under the biopsies that have them: the most widely shared first. One needs no name."""
    groups: dict[tuple[tuple[int, ...], ...], list[BroadChange]] = {}
    for row in sorted((row for row in reviewed.findings if row.broad_label), key=lambda row: row.place or ()):
        # Its calls decide, as the shares and the status of two hits are also those of a mutation.
        runs = standing_calls(reviewed.result, row)
        longest = max(map(total_length, runs.values()))
        samples = runs if row.kind == "two_hits" else [at for at in row.samples if at in reviewed.included]
        partly = tuple(at for at in samples if _has_part(row, at, total_length(runs.get(at, [])) / longest))
        statuses = {status_of(reviewed.result.review, each.item) for run in runs.values() for each in run}
        doubted = tuple(doubted_in(reviewed.result, row))
        key = tuple(at for at in samples if at not in partly), partly, doubted
        groups.setdefault(key, []).append(BroadChange(marked(row.broad_label, row), statuses == {ACCEPTED}))
    order = sorted(groups, key=lambda key: (-len(key[0]), -len(key[1]), key))
    return {_whose(reviewed, *key): groups[key] for key in order}


def _has_part(row: FindingRow, sample: int, of_longest: float) -> bool:
    share = row.shares[sample]
    return of_longest < IN_PART if row.kind == "two_hits" else bool(share and share.in_part)


def _names(reviewed: Reviewed, samples: Iterable[int]) -> str:
    return ", ".join(reviewed.result.samples[sample] for sample in samples)


def _whose(reviewed: Reviewed, whole: Sequence[int], partly: Sequence[int], doubted: Sequence[int]) -> str:
    count = len(reviewed.included)
    every = "both biopsies" if count == 2 else f"all {count} biopsies"
    others = (
        "the others" if len(whole) + len(partly) == count and len(partly) > 1 else _names(reviewed, partly)
    )
    buts = [f"part of it in {others}"] * bool(partly)
    buts += [f"doubtful in {_names(reviewed, doubted)}"] * bool(doubted)
    whose = f"In {every if len(whole) == count else _names(reviewed, whole)}"
    return "" if count == 1 else whose + f" ({'; '.join(buts)})" * bool(buts)


def marked(words: str, row: FindingRow) -> str:
    return words + " (doubtful)" * bool(row.doubt)


def unsure_text(reviewed: Reviewed) -> str:
    """Names what would be key if it were surer, so that a short list of key findings hides none."""
    rows = (row for row in reviewed.findings if row.unsure_key and row.standing and not row.tier)
    labels = list(dict.fromkeys(row.label for row in rows))
    more = f" and {len(labels) - NAMED_UNSURE} more" * (len(labels) > NAMED_UNSURE)
    return f"Too unsure to list: {', '.join(labels[:NAMED_UNSURE])}{more}." if labels else ""


def share_words(reviewed: Reviewed, row: FindingRow, sample: int) -> str:
    """Of all cells. A biopsy with too little tumour to tell is not said to lack it."""
    profiles, share = reviewed.result.profiles, row.shares[sample]
    if share is None:
        if rejected_in(reviewed.result, row, sample):
            return "rejected"
        if sample in row.unmeasured:
            return "no data"
        blind = profiles and (is_faint(profiles[sample].phasing) or profiles[sample].fit.purity is None)
        return "not seen" if blind else "–"
    if share.cell_fraction is None:
        text = "present"
    elif row.items[0].kind in ("snv", "sv") and (share.error or 0) >= MIN_SHOWN_ERROR:
        text = f"{100 * share.cell_fraction:.0f}±{share.error:.0%}"
    else:
        text = percent(share.cell_fraction)
    doubted = doubted_in(reviewed.result, row)
    return text + "*" * share.in_part + "?" * (sample in doubted)


def marks_explained(shares: Iterable[str]) -> list[str]:
    written = "".join(shares)
    return [f"{mark} {meaning}" for mark, meaning in MARKS.items() if mark in written]


def genes_caveat(reviewed: Reviewed) -> str:
    """For under a list of key findings, which is far from whole without genes."""
    words = "Key findings may be missing: genes can be placed only on GRCh37 and GRCh38."
    return "" if GENES.met(reviewed.result) else words


def why_no_key_finding(reviewed: Reviewed) -> str:
    result = reviewed.result
    if not reviewed.included:
        return "None is reported from an excluded sample. This says nothing of the patient's tumour."
    if not GENES.met(result):
        return "Genes cannot be named: they are known only for GRCh37 and GRCh38."
    if any(row.priority == "key" for row in reviewed.findings):
        return "None stands after the review."
    if result.profiles and any(result.profiles[each].fit.purity is None for each in reviewed.included):
        return "None can be given. The tumour's purity could not be estimated, so this does not exclude any."
    return "None is sure enough." if unsure_text(reviewed) else "None was found."
