"""The open case as the panels see it. They read it, hear of its changes, and hand it edits."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Signal

from app.base.jobs import Job
from app.state.comparison import Comparison
from app.state.rows import Rows
from app.state.selection import GenomeAxis, Place, Selection, Span
from app.state.viewpoint import Viewpoint
from core.base.progress import Progress
from core.case.call_rows import Call
from core.case.case import Case, NotSaved
from core.case.edits import Decide, Edit, MarkRegion
from core.case.ids import id_of
from core.case.result import Result
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence
from core.model.lineage import Item
from core.model.profile import Profile

SAMPLES_MADE_AHEAD = 6  # rows of more samples than this are made when first shown
SLIVER = 0.02  # of the genome
CONTEXT_BINS, MAX_CONTEXT = 150, 10_000_000  # on each side of what is gone to


@dataclass(frozen=True)
class Queue:
    ids: Sequence[str]
    pending: Sequence[bool]


@dataclass(frozen=True)
class _Change:
    make: Callable[[Progress], Result]
    edit: Edit | None = None  # None for an undo, a redo or a move of the file


class Document(QObject):
    """Edits are made one after another, off the UI thread. `result` is always one that is on disk."""

    result_changed = Signal()
    sample_changed = Signal()
    selection_changed = Signal()
    trial_changed = Signal()  # `rows` and `profile` follow a drag of the maypole; `result` does not
    busy_changed = Signal()
    progressed = Signal(str, float)  # of a long edit
    refused = Signal(object)  # the exception of an edit that was not made
    remarked = Signal(str)  # a passing word for the status bar

    def __init__(self, case: Case, rows: Rows | None = None) -> None:
        super().__init__()
        self.case = case
        self.rows = self.saved_rows = rows or Rows(case.result)
        self.sample = 0
        self.selection = Selection()
        self.axis = GenomeAxis(case.result.genome)
        self.view = Viewpoint(self.axis, self)
        self.view.span = self._first_span()
        self.comparison = Comparison(self)
        self.queues: dict[str, Callable[[], Queue]] = {}  # by kind of event, as its table now lists them
        self._waiting: deque[_Change] = deque()  # the first is being made
        self._job: Job | None = None
        self._refusals = 0
        self.unwritable = False  # the last edit could not be stored

    def _first_span(self) -> Span:
        """The whole genome, unless the data are a slice that would be a sliver of it."""
        if self.profile and len(set((segments := self.profile.segments).contig.tolist())) == 1:
            place = Place(int(segments.contig[0]), int(segments.start[0]), int(segments.end[-1]))
            if (size := place.end - place.start) < SLIVER * self.axis.whole[1]:
                return self.axis.around(place, 0.05 * size)
        return self.axis.whole

    @property
    def evidence(self) -> Evidence:
        return self.case.evidence

    @property
    def result(self) -> Result:
        return self.saved_rows.result

    @property
    def profile(self) -> Profile | None:
        """The current sample's; None in a case of mutations alone."""
        profiles = self.rows.result.profiles
        return profiles[self.sample] if profiles else None

    @property
    def read_only(self) -> bool:
        """Also true of a case that is signed off."""
        return bool(self.case.read_only or self.result.signature)

    def set_sample(self, sample: int) -> None:
        """A picked call gives way to what this sample has at the same place."""
        if sample != self.sample:
            call = self.selected_call()
            self.sample = sample
            if call and call.sample != sample:
                self.selection = self._successor(call)
            self.sample_changed.emit()
            self.selection_changed.emit()

    # The selection

    def select(self, selection: Selection, reveal: bool = True) -> None:
        """With `reveal`, the tracks go to it."""
        self.selection = selection
        items = self.selected_items()
        if items and selection.kind == "call" and items[0].sample != self.sample:
            self.sample = items[0].sample
            self.sample_changed.emit()
        self.view.marked = None
        self.selection_changed.emit()
        if reveal and selection.ids:
            self.reveal()

    def select_items(self, items: Sequence[Item], reveal: bool = True) -> None:
        """Those of the first one's kind. A doubling counts as a call."""
        kinds = ["call" if item.kind == "doubling" else item.kind for item in items]
        ids = tuple(
            id_of(self.result, item) for item, kind in zip(items, kinds, strict=True) if kind == kinds[0]
        )
        self.select(Selection(kinds[0], ids) if items else Selection(), reveal)

    def selected_items(self) -> list[Item]:
        ids = () if self.selection.kind == "clone" else self.selection.ids
        return self.saved_rows.items(ids)

    def selected_call(self) -> Call | None:
        return self.rows.call(self.selection.ids[0]) if self.selection.kind == "call" else None

    def places(self, item: Item) -> list[Place]:
        """Where an event lies: nowhere for a doubling or a table's mutation, twice for a translocation."""
        variants, row = self.result.variants, item.row
        found: Iterable[tuple[int, int, int]] = []
        if item.kind == "call":
            segments = self.result.profiles[item.sample].segments
            found = [(segments.contig[row], segments.start[row], segments.end[row])]
        elif item.kind == "snv":
            found = [(variants.snvs.contig[row], variants.snvs.position[row], variants.snvs.position[row])]
        elif item.kind == "sv":
            svs = variants.svs
            first, second = svs.position[row], svs.position2[row]
            found = [(svs.contig[row], first, first), (svs.contig2[row], second, second)]
            if svs.contig[row] == svs.contig2[row]:
                found = [(svs.contig[row], min(first, second), max(first, second))]
        return [Place(*map(int, place)) for place in found if place[0] >= 0]

    def reveal(self) -> None:
        places = [place for item in self.selected_items() for place in self.places(item)]
        if len({place.contig for place in places}) != 1:
            self.view.go(self.axis.whole)
            return
        whole = Place(places[0].contig, min(each.start for each in places), max(each.end for each in places))
        self.view.go(self.surroundings(whole))

    def surroundings(self, place: Place) -> Span:
        """A view of a place with enough dots on each side to judge it by, however sparse they are there."""
        bins = self.evidence.bins
        starts = bins.start[rows_of(bins.contig, place.contig)]
        left, right = starts.searchsorted([place.start, place.end])
        near = starts[max(left - CONTEXT_BINS, 0) : right + CONTEXT_BINS]
        reach = max(place.start - near.min(initial=place.start), near.max(initial=place.end) - place.end)
        return self.axis.around(place, max(2 * (place.end - place.start), min(reach, MAX_CONTEXT), 100))

    def _successor(self, call: Call) -> Selection:
        """The current sample's segment at the middle of a call that is gone, or is another sample's."""
        if call.is_doubling:
            return Selection(
                "call", tuple(each.id for each in self.rows.listed(self.sample) if each.is_doubling)
            )
        return self.segment_at(call.contig, (call.start + call.end) // 2)

    def segment_at(self, contig: int, position: int) -> Selection:
        for call in self.rows.segments(self.sample):
            if call.contig == contig and call.start <= position <= call.end:
                return Selection("call", (call.id,))
        return Selection()

    # Edits

    def submit(self, edit: Edit) -> None:
        """Returns at once. `result_changed` follows when the edit is on disk, or else `refused`."""
        self._enqueue(_Change(lambda progress: self.case.submit(edit, progress), edit))

    def undo(self) -> None:
        self._enqueue(_Change(lambda _: self.case.undo() if self.case.to_undo else self.case.result))

    def redo(self) -> None:
        self._enqueue(_Change(lambda _: self.case.redo() if self.case.to_redo else self.case.result))

    def save_as(self, path: Path, replace: bool = False) -> None:
        """Write the case to another file, and carry on there."""

        def save(_: Progress) -> Result:
            self.case.save_as(path, replace)
            return self.case.result

        self._enqueue(_Change(save))

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def being_decided(self) -> dict[str, str]:
        """The statuses that are on their way to the disk, by id."""
        edits = [change.edit for change in self._waiting if isinstance(change.edit, Decide)]
        return {each: edit.status for edit in edits for each in edit.ids}

    @property
    def trying(self) -> bool:
        return self.rows is not self.saved_rows

    def show_trial(self, rows: Rows | None) -> None:
        """None goes back to what is saved."""
        self.rows = rows or self.saved_rows
        self.trial_changed.emit()

    def finish_edits(self) -> bool:
        """Wait until every edit handed in has been dealt with. False if one was refused."""
        refusals = self._refusals
        while self._waiting and self._job:
            self._job.wait()
            QCoreApplication.sendPostedEvents(self._job, QEvent.Type.MetaCall)
        return self._refusals == refusals

    def close(self) -> None:
        self.finish_edits()
        self.case.close()

    def _enqueue(self, change: _Change) -> None:
        self._waiting.append(change)
        if len(self._waiting) == 1:
            self._make_next()
            self.busy_changed.emit()

    def _make_next(self) -> None:
        change, count = self._waiting[0], len(self.result.samples)
        samples = range(count) if count <= SAMPLES_MADE_AHEAD else [self.sample]
        before = self.saved_rows
        self._job = Job(lambda progress: before.followed_by(change.make(progress)).made_for(*samples), self)
        self._job.progressed.connect(self.progressed)
        self._job.succeeded.connect(self._made)
        self._job.failed.connect(self._not_made)
        self._job.cancelled.connect(self._waiting.clear)  # only as the program ends
        self._job.start()

    def _made(self, rows: Rows) -> None:
        made = self._waiting.popleft()
        self.unwritable = False
        call, before, is_new = self.selected_call(), self.selection, rows.result is not self.result
        self.rows = self.saved_rows = rows
        if self._waiting:
            self._make_next()
        if self.result.genome != self.axis.genome:  # its assembly was named
            self.axis = self.view.axis = GenomeAxis(self.result.genome)
            self.view.span, self.view.behind, self.view.ahead = self.axis.whole, [], []
        if call:
            kept = tuple(id_of(self.result, item) for item in rows.items(before.ids))
            self.selection = Selection("call", kept) if kept else self._successor(call)
        elif before.clone and all(clone.id != before.clone for clone in self.result.lineage.clones):
            self.selection = Selection()
        self.result_changed.emit()
        if self.selection != before:
            self.selection_changed.emit()
        if not self._waiting and is_new:
            self._go_to_what_changed(made.edit)
        self.busy_changed.emit()

    def _go_to_what_changed(self, edit: Edit | None) -> None:
        """Pick a new segment, or the event of an undo or a redo, which may be out of sight."""
        if isinstance(edit, MarkRegion):
            self.select(self.segment_at(edit.contig, (edit.start + edit.end) // 2), reveal=False)
        elif edit is None:
            names = self.case.history[-1].target.split(",")
            if items := self.rows.items(
                tuple(prefix + name for prefix in ("", "snv:", "sv:") for name in names)
            ):
                self.select_items(items, reveal=items != self.selected_items())

    def _not_made(self, error: Exception) -> None:
        edit = self._waiting[0].edit
        self._refusals += 1
        self.unwritable |= isinstance(error, NotSaved)
        self._waiting.clear()  # the later ones were asked for in the belief that this one was made
        self.rows = self.saved_rows = Rows(self.case.result)
        self.result_changed.emit()
        if isinstance(edit, Decide):
            self.select_items(self.rows.items(edit.ids))
        self.busy_changed.emit()
        self.refused.emit(error)
