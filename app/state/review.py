"""Working through the queue: the next call to look at, and the decision on it."""

from typing import Literal

from app.state.document import Document
from app.state.picking import Queue
from app.state.selection import Selection
from core.case.edits import Choice, Decide


def step(document: Document, direction: int, reveal: bool = True) -> bool:
    """Pick the next or previous unreviewed event, in its table's order. Returns whether there was one.

    After a sample's last call come those of the next sample, and then the ones that were skipped.
    """
    selection, home = document.selection, document.sample
    kind = selection.kind if selection.kind in ("snv", "sv") else _first_kind(document)
    queue = document.queues[kind]()
    at = (
        queue.ids.index(selection.id)
        if selection.id in queue.ids
        else -1
        if direction > 0
        else len(queue.ids)
    )
    onward = range(at + 1, len(queue.ids)) if direction > 0 else range(at - 1, -1, -1)
    found = _first_pending(document, queue, onward)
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
    if found:
        document.select(Selection(kind, (found,)), reveal)
    elif reveal:
        document.remarked.emit(_why_none(document, kind))
    return found is not None


def _first_kind(document: Document) -> Literal["call", "snv"]:
    """A case with no call to review, as a small panel often is, goes straight to its mutations."""
    result = document.result
    only_mutations = not document.saved_rows.summary.calls and (result.variants.snvs.flags == 0).any()
    return "snv" if only_mutations or not result.profiles else "call"


def step_along(document: Document, direction: int) -> None:
    """Pick the neighbouring segment, whether or not it is a call."""
    call, segments = document.selected_call(), document.rows.segments(document.sample)
    if segments:
        row = (call.item.row + direction) % len(segments) if call and not call.is_doubling else 0
        document.select(Selection("call", (segments[row].id,)))


def can_decide(document: Document) -> bool:
    selection = document.selection
    if document.read_only or selection.kind not in ("call", "snv", "sv"):
        return False
    if selection.kind == "call" and document.result.is_excluded(document.sample):
        return False
    call = document.selected_call() if len(selection.ids) == 1 else None
    return call is None or call.in_queue or call.part_of_doubling


def decide(document: Document, status: Choice) -> None:
    """The next event is shown at once; the status shows when it is on disk."""
    document.submit(Decide(document.selection.ids, status))
    if status != "unreviewed" and not step(document, +1) and document.result.profiles:
        document.view.go(document.axis.whole)


def _is_pending(deciding: dict[str, str], event_id: str, saved: bool) -> bool:
    return deciding[event_id] == "unreviewed" if event_id in deciding else saved


def _first_pending(document: Document, queue: Queue, rows: range) -> str | None:
    deciding = document.being_decided()
    return next(
        (queue.ids[row] for row in rows if _is_pending(deciding, queue.ids[row], queue.pending[row])), None
    )


def _has_pending(document: Document, sample: int) -> bool:
    deciding = document.being_decided()
    return any(_is_pending(deciding, call.id, call.pending) for call in document.rows.listed(sample))


def _why_none(document: Document, kind: str) -> str:
    if kind != "call":
        return f"No unreviewed {'SV' if kind == 'sv' else 'mutation'} is left in the table."
    if any(_has_pending(document, sample) for sample in range(len(document.result.samples))):
        return "Unreviewed calls remain, but the filters or the detail slider hide them."
    if document.result.is_excluded(document.sample):
        return "No call is left to review. This sample is excluded, so its calls are not in the queue."
    return "Every call has been reviewed. Sign off when you are ready."
