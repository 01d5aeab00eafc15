"""The half of the open document that knows what is picked and in view, and keeps that across edits."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from app.state.rows import Rows
from app.state.selection import GenomeAxis, Place, Selection, Span
from app.state.viewpoint import Viewpoint
from core.case.call_rows import Call
from core.case.case import Case
from core.case.edits import Decide, Edit, MarkRegion
from core.case.ids import id_of
from core.case.result import Result
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence
from core.model.lineage import Item
from core.model.profile import Profile

SLIVER = 0.02  # of the genome
CONTEXT_BINS, MAX_CONTEXT = 150, 10_000_000  # on each side of what is gone to


@dataclass(frozen=True)
class Queue:
    ids: Sequence[str]
    pending: Sequence[bool]


class Picking(QObject):
    sample_changed = Signal()
    selection_changed = Signal()

    def __init__(self, case: Case, rows: Rows) -> None:
        super().__init__()
        self.case = case
        self.rows = self.saved_rows = rows
        self.sample = 0
        self.selection = Selection()
        self.axis = GenomeAxis(case.result.genome)
        self.view = Viewpoint(self.axis, self)
        self.view.span = self._first_span()
        self.queues: dict[str, Callable[[], Queue]] = {}  # by kind of event, as its table now lists them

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

    def set_sample(self, sample: int) -> None:
        """A picked call gives way to what this sample has at the same place."""
        if sample != self.sample:
            call = self.selected_call()
            self.sample = sample
            if call and call.sample != sample:
                self.selection = self._successor(call)
            self.sample_changed.emit()
            self.selection_changed.emit()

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

    def _carry_selection(self, shown: Rows) -> None:
        """From the rows that were shown to those that have just taken their place. It tells nobody."""
        rows, before = self.rows, self.selection
        call = shown.call(before.ids[0]) if before.kind == "call" else None
        if self.result.genome != self.axis.genome:  # its assembly was named
            self.axis = self.view.axis = GenomeAxis(self.result.genome)
            self.view.span, self.view.behind, self.view.ahead = self.axis.whole, [], []
        if call:
            kept = tuple(id_of(self.result, item) for item in rows.items(before.ids))
            self.selection = Selection("call", kept) if kept else self._successor(call)
        elif before.clone and all(clone.id != before.clone for clone in self.result.lineage.clones):
            self.selection = Selection()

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

    def _go_to_what_was_refused(self, edit: Edit | None) -> None:
        if isinstance(edit, Decide):
            self.select_items(self.rows.items(edit.ids))
