"""Decisions, notes and tiers."""

from collections.abc import Iterable
from dataclasses import replace

from core.base.arrays import Ints
from core.case.call_rows import call_at, segment_rows
from core.case.edits import TIERS, Decide, Refused, SetNote, SetTier
from core.case.finding_status import FINDING, finding_named, pending_parts, status_of
from core.case.ids import id_of, items_of
from core.case.result import Result
from core.case.review import (
    REJECTED,
    STATUSES,
    UNREVIEWED,
    CallDecision,
    CallNote,
    DoublingDecision,
    Note,
    claim_of,
    span_of,
    with_statuses,
    withdrawn,
)
from core.model.findings import LED_BY_VARIANTS
from core.model.fit import Doubt
from core.model.lineage import Item

MAX_TEXT = 10_000  # characters of a note, a reason or a name; a spreadsheet's cell holds 32,767


def required_items(result: Result, ids: Iterable[str], pending_first: bool = False) -> list[Item]:
    """A finding stands for its parts: with `pending_first`, for those still to review, if any is."""
    ids = tuple(ids)
    found = items_of(result, [each for each in ids if not each.startswith(FINDING)])
    if not ids:
        raise Refused("Nothing is selected.")
    if None in found:
        raise Refused("That call is no longer in the case: its segment has been changed.")
    items = [item for item in found if item]
    wanted = [each for each in ids if each.startswith(FINDING)]
    stored = {each.id: each for each in result.findings.listed} if wanted else {}
    # Only a fit, or withdrawn calls, need the whole queue to be made.
    named = map(stored.get, wanted) if stored.keys() >= set(wanted) else finding_named(result, wanted)
    for finding in named:
        if finding is None:
            raise Refused("That finding is no longer in the case: its calls have been changed.")
        if finding.kind == "fit":
            raise Refused("A fit is confirmed, or another is chosen. It takes no decision, note or tier.")
        items += (pending_first and pending_parts(result.review, finding)) or finding.items
    return items


def typed_text(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise Refused(f"That text has {len(text):,} characters, and the limit is {MAX_TEXT:,}.")
    return text.encode(errors="replace").decode().strip()


def decided_items(result: Result, ids: Iterable[str], pending_first: bool = False) -> list[Item]:
    """What is really decided: a 2+2 segment stands for the doubling, an unchanged one for nothing."""
    decided = []
    for item in required_items(result, ids, pending_first):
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


def items_decided_by(result: Result, edit: Decide) -> list[Item]:
    """A part that was decided otherwise keeps that when the rest of its finding is decided.

    To accept two hits is to accept their loss, also where it is part of another finding.
    """
    items = decided_items(result, edit.ids, pending_first=edit.status != "unreviewed")
    accepted = [each for each in edit.ids if each.startswith(FINDING)] * (edit.status == "accepted")
    two_hits = (each for each in finding_named(result, accepted) if each and each.kind == "two_hits")
    cited = (Item(*part) for finding in two_hits for part in finding.context)
    return list(
        dict.fromkeys([*items, *(each for each in cited if status_of(result.review, each) == UNREVIEWED)])
    )


def moves_clones(result: Result, edit: Decide) -> bool:
    """Whether an event enters or leaves the rejected, so that the clones must be found again."""
    rejecting = edit.status == "rejected"
    items = items_decided_by(result, edit)
    return any((status_of(result.review, item) == REJECTED) != rejecting for item in items)


def decide(result: Result, edit: Decide) -> Result:
    items, status, review = items_decided_by(result, edit), STATUSES.index(edit.status), result.review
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
    review = result.review
    calls, others = _remarked(result, edit.id, typed_text(edit.text), review.call_notes, review.notes)
    return replace(result, review=replace(review, call_notes=calls, notes=others))


def set_tier(result: Result, edit: SetTier) -> Result:
    if edit.tier not in (*TIERS, None) or not edit.id.startswith(FINDING):
        raise Refused(f"A tier is given to a finding, and is one of {', '.join(TIERS)}.")
    review = result.review
    calls, others = _remarked(result, edit.id, edit.tier or "", review.call_tiers, review.tiers)
    return replace(result, review=replace(review, call_tiers=calls, tiers=others))


def _remarked(
    result: Result, event_id: str, text: str, on_calls: tuple[CallNote, ...], on_others: tuple[Note, ...]
) -> tuple[tuple[CallNote, ...], tuple[Note, ...]]:
    """The remarks, with this text in place of what the event, or each standing part of the finding, had."""
    items = bearers = required_items(result, [event_id])
    if event_id.startswith(FINDING):
        (finding,) = finding_named(result, [event_id])
        items = bearers = [item for item in items if status_of(result.review, item) != REJECTED] or items
        if finding and finding.kind in LED_BY_VARIANTS:  # what is said of a mutation must not pass to an arm
            bearers = [item for item in items if item.kind != "call"] or items
    bearers = bearers * bool(text)
    for profile in result.profiles:
        if rows := {item.row for item in items if item.kind == "call" and item.sample == profile.sample}:
            on_calls = withdrawn(on_calls, profile, rows)
    calls = sorted((item.sample, item.row) for item in bearers if item.kind == "call")
    on_calls += tuple(CallNote(span_of(result.profiles[sample], row), text) for sample, row in calls)
    ids = {id_of(result, item) for item in items if item.kind != "call"}
    added = (Note(id_of(result, item), text) for item in bearers if item.kind != "call")
    return on_calls, (*(note for note in on_others if note.id not in ids), *added)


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
        every = segment_rows(result, sample) if len(mine) > 100 else None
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
