"""Decisions and notes."""

from collections.abc import Iterable
from dataclasses import replace

from core.base.arrays import Ints
from core.case.call_rows import call_at, segment_rows
from core.case.edits import Decide, Refused, SetNote
from core.case.ids import items_of
from core.case.result import Result
from core.case.review import (
    REJECTED,
    STATUSES,
    UNREVIEWED,
    CallDecision,
    CallNote,
    DoublingDecision,
    Note,
    Review,
    claim_of,
    span_of,
    with_statuses,
    withdrawn,
)
from core.model.fit import Doubt
from core.model.lineage import Item

MAX_TEXT = 10_000  # characters of a note, a reason or a name; a spreadsheet's cell holds 32,767


def required_items(result: Result, ids: Iterable[str]) -> list[Item]:
    items = items_of(result, ids)
    if not items:
        raise Refused("Nothing is selected.")
    if None in items:
        raise Refused("That call is no longer in the case: its segment has been changed.")
    return [item for item in items if item]


def typed_text(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise Refused(f"That text has {len(text):,} characters, and the limit is {MAX_TEXT:,}.")
    return text.encode(errors="replace").decode().strip()


def decided_items(result: Result, ids: Iterable[str]) -> list[Item]:
    """What is really decided: a 2+2 segment stands for the doubling, an unchanged one for nothing."""
    decided = []
    for item in required_items(result, ids):
        if item.kind in ("call", "doubling") and result.is_excluded(item.sample):
            raise Refused(f"{result.samples[item.sample]} is excluded. Include it to review its calls.")
        if item.kind == "call" and status_of(result.review, item) == UNREVIEWED:
            if result.profiles[item.sample].calls.doubt_reasons[item.row] & int(Doubt.TOO_FEW_READS):
                continue
            item = Item("doubling", 0, item.sample) if _at_baseline(result, item) else item
        undoubled = item.kind == "doubling" and not result.profiles[item.sample].fit.doubled
        if not undoubled or status_of(result.review, item) != UNREVIEWED:
            decided.append(item)
    return list(dict.fromkeys(decided))


def status_of(review: Review, item: Item) -> int:
    if item.kind == "call":
        return int(review.call_status[item.sample][item.row])
    if item.kind == "doubling":
        return review.doubling_status[item.sample]
    return int((review.snv_status if item.kind == "snv" else review.sv_status)[item.row])


def moves_clones(result: Result, edit: Decide) -> bool:
    """Whether an event enters or leaves the rejected, so that the clones must be found again."""
    rejecting = edit.status == "rejected"
    items = decided_items(result, edit.ids)
    return any((status_of(result.review, item) == REJECTED) != rejecting for item in items)


def decide(result: Result, edit: Decide) -> Result:
    items, status, review = decided_items(result, edit.ids), STATUSES.index(edit.status), result.review
    if not items:
        raise Refused(
            "There is no call here to decide: the segment is unchanged, or has too few reads to tell."
        )
    items = [item for item in items if status_of(review, item) != status]
    review = replace(
        review,
        call_decisions=_call_decisions(result, [item for item in items if item.kind == "call"], status),
        doubling_decisions=_doubling_decisions(
            result, [item for item in items if item.kind == "doubling"], status
        ),
        snv_status=_with_status(
            review.snv_status, [item.row for item in items if item.kind == "snv"], status
        ),
        sv_status=_with_status(review.sv_status, [item.row for item in items if item.kind == "sv"], status),
    )
    return replace(result, review=with_statuses(review, result.profiles))


def set_note(result: Result, edit: SetNote) -> Result:
    (item,), text, review = required_items(result, [edit.id]), typed_text(edit.text), result.review
    if item.kind == "call":
        profile = result.profiles[item.sample]
        others = withdrawn(review.call_notes, profile, {item.row})
        review = replace(
            review, call_notes=others + (CallNote(span_of(profile, item.row), text),) * bool(text)
        )
    else:
        kept = tuple(note for note in review.notes if note.id != edit.id)
        review = replace(review, notes=kept + (Note(edit.id, text),) * bool(text))
    return replace(result, review=review)


def _at_baseline(result: Result, item: Item) -> bool:
    return bool(result.profiles[item.sample].calls.at_baseline[item.row])


def _with_status(statuses: Ints, rows: list[int], status: int) -> Ints:
    if rows:
        statuses = statuses.copy()
        statuses[rows] = status
    return statuses


def _call_decisions(result: Result, items: list[Item], status: int) -> tuple[CallDecision, ...]:
    decisions = result.review.call_decisions
    for sample in sorted({item.sample for item in items}):
        profile, mine = result.profiles[sample], [item for item in items if item.sample == sample]
        decisions = withdrawn(decisions, profile, {item.row for item in mine})
        if status == UNREVIEWED:
            continue
        every = segment_rows(result, sample) if len(mine) > 10 else None
        for item in mine:
            call, claim = every[item.row] if every else call_at(result, item), claim_of(profile, item.row)
            decisions += (CallDecision(claim.span, status, claim, call.sentence if call else ""),)
    return decisions


def _doubling_decisions(result: Result, items: list[Item], status: int) -> tuple[DoublingDecision, ...]:
    samples = {item.sample for item in items}
    decisions = tuple(each for each in result.review.doubling_decisions if each.sample not in samples)
    for item in items if status != UNREVIEWED else ():
        fit, call = result.profiles[item.sample].fit, call_at(result, item)
        decisions += (
            DoublingDecision(item.sample, status, fit.doubled, fit.purity, call.sentence if call else ""),
        )
    return decisions
