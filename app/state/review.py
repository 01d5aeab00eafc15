"""Working through a queue: the next thing to look at, and the decision on it."""

from app.state.document import Document
from app.state.findings import decided_parts
from app.state.picking import Queue
from app.state.selection import Selection
from core.case import edits
from core.case.edits import Choice, ConfirmFit, Decide
from core.case.finding_rows import FindingRow
from core.case.ids import id_of
from core.case.wording import counted

# After any other edit, and after an undo, a finding may be another than the one that was seen.
_KEEP_FINDINGS = Decide | edits.SetNote | edits.SetTier | edits.RenameSample | edits.CloneEdit
TOO_SOON = "That key decided nothing, as the findings were changing. Look again, and press it again."


def first_queue(document: Document) -> str:
    """A case that asks for no decision, as a small panel may, goes straight to its mutations."""
    result, rows = document.result, document.saved_rows
    only_mutations = not (rows.summary.asked or rows.summary.calls) and rows.summary.snvs
    return "snv" if only_mutations or not (result.profiles or rows.findings) else "finding"


def step(document: Document, direction: int, reveal: bool = True) -> bool:
    """Pick the next or previous unreviewed row of the table in front. Returns whether there was one.

    After a sample's last call come those of the next sample, and then the ones that were skipped.
    """
    selection, home, kind = document.selection, document.sample, document.queue
    queue = document.queues[kind]()
    found = _first_pending(document, queue, _onward(document, queue, direction))
    if found is None and kind == "call":
        count, looked_elsewhere = len(document.result.samples), False
        for sample in ((home + direction * away) % count for away in range(1, count)):
            if found is None and _has_pending(document, sample):
                document.set_sample(sample)
                other, looked_elsewhere = document.queues[kind](), True
                found = _first_pending(document, other, range(len(other.ids))[::direction])
        if found is None and looked_elsewhere:  # the filters hid them all
            document.set_sample(home)
            document.select(selection, reveal=False)
    found = found or _first_pending(document, queue, range(len(queue.ids))[::direction])
    if found and kind == "finding":
        document.select_findings((found,), reveal)
    elif found:
        document.select(Selection(kind, (found,)), reveal)  # type: ignore[arg-type]
    elif reveal:
        document.remarked.emit(_why_none(document, kind))
    return found is not None


def _onward(document: Document, queue: Queue, direction: int) -> range:
    """The rows beyond what is picked. From a part, its own finding is the first."""
    selection, beyond = document.selection, 1
    here = selection.id
    if document.queue == "finding":
        here, beyond = next((row.id for row in document.marked_findings()), None), bool(selection.findings)
    if here is None or here not in queue.ids or document.from_top:
        return range(len(queue.ids))[::direction]
    at = queue.ids.index(here) + direction * beyond
    return range(at, len(queue.ids)) if direction > 0 else range(at, -1, -1)


def step_along(document: Document, direction: int) -> None:
    """Pick the neighbouring segment, whether or not it is a call."""
    call, segments = document.selected_call(), document.rows.segments(document.sample)
    if segments:
        row = (call.item.row + direction) % len(segments) if call and not call.is_doubling else 0
        document.select(Selection("call", (segments[row].id,)))


def picked_fit(document: Document) -> FindingRow | None:
    return next((row for row in document.selected_findings() if row.kind == "fit"), None)


def tierable(document: Document) -> FindingRow | None:
    """The one finding that is picked, if it takes a tier."""
    rows = document.selected_findings()
    return rows[0] if len(rows) == 1 and rows[0].is_finding and rows[0].kind != "excluded" else None


def can_decide(document: Document) -> bool:
    selection = document.selection
    if selection.findings and not document.read_only:
        return any(row.kind != "excluded" for row in document.selected_findings())
    if document.read_only or selection.kind not in ("call", "snv", "sv"):
        return False
    if selection.kind == "call" and document.result.is_excluded(document.sample):
        return False
    call = document.selected_call() if len(selection.ids) == 1 else None
    return call is None or call.in_queue or call.part_of_doubling


def is_unsettled(document: Document) -> bool:
    """Whether what is picked may be about to change, or has changed too lately to have been seen."""
    waiting = document.edits_waiting
    return document.just_regrouped or not all(isinstance(edit, _KEEP_FINDINGS) for edit in waiting)


def decide(document: Document, status: Choice) -> None:
    """The next row is shown at once; the status shows when it is on disk."""
    if document.queue == "finding" or document.selection.findings:
        if is_unsettled(document) or document.trying:
            document.remarked.emit(TOO_SOON)
            return
        if fit := picked_fit(document):
            _decide_fit(document, fit, status)
            return
    document.submit(Decide(_targets(document, status), status))
    if status == "unreviewed" or _leaves_parts_pending(document) or step(document, +1):
        return
    if document.queue == "finding":  # or one key too many would decide the last one again
        document.select(Selection())
    if document.result.profiles:
        document.view.go(document.axis.whole)


def set_tier(document: Document, tier: str | None) -> None:
    if is_unsettled(document):
        document.remarked.emit(TOO_SOON)
    elif finding := tierable(document):
        document.submit(edits.SetTier(finding.id, tier))


def _decide_fit(document: Document, fit: FindingRow, status: Choice) -> None:
    if status == "accepted" and not fit.pending:
        step(document, +1)
    elif status != "rejected":
        document.submit(ConfirmFit(fit.samples[0], status == "accepted"))


def _targets(document: Document, status: Choice) -> tuple[str, ...]:
    """Of several findings, as of one finding's parts, what was decided keeps that while any is left."""
    rows = [row for row in document.selected_findings() if row.kind != "excluded"]
    deciding = document.being_decided()
    pending = [row for row in rows if _is_pending(deciding, row.id, row.pending)]
    if not pending or status == "unreviewed":
        return tuple(row.id for row in rows) or document.selection.ids
    parts = [item for row in pending for item in row.items]
    others = sum(row.status != status for row in rows) - sum(row.status != status for row in pending)
    kept = [counted(others, "finding")] * bool(others)
    kept += filter(None, [decided_parts(document.findings.statuses(parts), but=status)])
    if kept:
        whose = f" of “{pending[0].label}”" * (len(rows) == 1)
        document.afterword = f"Left as decided before: {', and '.join(kept)}{whose}."
    return tuple(row.id for row in pending)


def _leaves_parts_pending(document: Document) -> bool:
    """A reviewer who is among a finding's parts stays there, until none of them is left."""
    if document.queue != "finding" or document.selection.findings:
        return False
    decided = set(document.saved_rows.items(tuple(document.being_decided())))
    rest = [item for row in document.marked_findings() for item in row.items if item not in decided]
    return bool({"unreviewed", "changed"} & set(document.findings.statuses(rest)))


def _is_pending(deciding: dict[str, str], event_id: str, saved: bool) -> bool:
    return deciding[event_id] == "unreviewed" if event_id in deciding else saved


def _first_pending(document: Document, queue: Queue, rows: range) -> str | None:
    deciding = _being_decided(document)
    return next(
        (queue.ids[row] for row in rows if _is_pending(deciding, queue.ids[row], queue.pending[row])), None
    )


def _being_decided(document: Document) -> dict[str, str]:
    """What is on its way to the disk, in the terms of the queue in front: findings, or their parts."""
    deciding, index = document.being_decided(), document.findings
    settled = [each for each, status in deciding.items() if status != "unreviewed"]
    if document.queue != "finding":
        parts = {item for each in settled if each in index.by_id for item in index.by_id[each].items}
        return {id_of(document.result, item): "decided" for item in parts} | deciding
    ids = tuple(each for each in settled if each not in index.by_id)
    parts = set(document.saved_rows.items(ids)) if ids else set()
    rests = {row.id: index.statuses(set(row.items) - parts) for row in index.of_parts(parts)}
    return {
        each: "decided" for each, rest in rests.items() if set(rest) <= {"accepted", "rejected"}
    } | deciding


def _has_pending(document: Document, sample: int) -> bool:
    deciding = _being_decided(document)
    return any(_is_pending(deciding, call.id, call.pending) for call in document.rows.listed(sample))


def _why_none(document: Document, kind: str) -> str:
    if kind == "finding":
        deciding = _being_decided(document)
        if any(
            row.asked and _is_pending(deciding, row.id, row.pending) for row in document.saved_rows.findings
        ):
            return "Findings remain to be decided, but the filters hide them."
        if not document.saved_rows.summary.asked:
            return "No finding is left to review, and none is asked for."
        return "Every decision that was asked for is made. Sign off when you are ready."
    if kind != "call":
        return f"No unreviewed {'SV' if kind == 'sv' else 'mutation'} is left in the table."
    if any(_has_pending(document, sample) for sample in range(len(document.result.samples))):
        return "Unreviewed calls remain, but the filters or the detail slider hide them."
    if document.result.is_excluded(document.sample):
        return "No call is left to review. This sample is excluded, so its calls are not in the queue."
    return "Every call has been reviewed."
