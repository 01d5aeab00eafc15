"""The half of the open document that knows what is picked and in view, and keeps that across edits."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal

from app.state.findings import FindingIndex, biopsies_of
from app.state.rows import Rows
from app.state.selection import GenomeAxis, Place, Selection, Span
from app.state.viewpoint import Viewpoint
from core.case.call_rows import Call
from core.case.case import Case
from core.case.edits import Decide, Edit, MarkRegion
from core.case.finding_rows import FindingRow
from core.case.ids import id_of
from core.case.result import Result
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence
from core.model.lineage import Item
from core.model.profile import Profile

SLIVER = 0.02  # of the genome
CONTEXT_BINS, MAX_CONTEXT = 150, 10_000_000  # on each side of what is gone to
MAX_BANDS = 500
GLANCE_MS = 400  # a key that comes sooner after a regrouping was pressed before its outcome could be seen


@dataclass(frozen=True)
class Queue:
    ids: Sequence[str]
    pending: Sequence[bool]


def _extent(places: Sequence[Place]) -> Place:
    return Place(places[0].contig, min(each.start for each in places), max(each.end for each in places))


class Picking(QObject):
    sample_changed = Signal()
    selection_changed = Signal()

    def __init__(self, case: Case, rows: Rows) -> None:
        super().__init__()
        self.case = case
        self.rows = self.saved_rows = rows
        self.sample = self._home = 0  # in view, and where the reviewer last turned
        self.selection = Selection()
        self.axis = GenomeAxis(case.result.genome)
        self.view = Viewpoint(self.axis, self)
        self.view.span = self._first_span()
        self.queues: dict[str, Callable[[], Queue]] = {}  # by kind of event, as its table now lists them
        self.queue = "finding"  # the one that the keys work through
        self.from_top = False  # its next step, wherever the selection is
        self.afterword = ""  # for the status bar to add, once the edit is saved
        self._index: FindingIndex | None = None
        self._fits, self._confirmed = self._fits_now()
        self._glance = QTimer(self, singleShot=True, interval=GLANCE_MS)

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
    def findings(self) -> FindingIndex:
        if self._index is None or self._index.rows is not self.saved_rows:
            self._index = FindingIndex(self.saved_rows)
        return self._index

    @property
    def just_regrouped(self) -> bool:
        return self._glance.isActive()

    def set_sample(self, sample: int) -> None:
        """A picked call gives way to what this sample has at the same place. A finding stays."""
        self._home = sample
        if sample != self.sample:
            call = self.selected_call()
            self.sample = sample
            if rows := self.selected_findings():
                fits = (row for row in self.saved_rows.findings if row.kind == "fit" and row.shares[sample])
                self.selection = self._leading(list(fits) if rows[0].kind == "fit" else rows)
            elif call and call.sample != sample:
                self.selection = self._successor(call)
            self.sample_changed.emit()
            self.selection_changed.emit()

    def select(self, selection: Selection, reveal: bool = True) -> None:
        """With `reveal`, the tracks go to it."""
        self.selection, self.from_top = selection, False
        items = self.selected_items()
        if items and selection.kind == "call" and items[0].sample != self.sample:
            self.sample = items[0].sample
            self.sample_changed.emit()
        self.view.marked = None
        self.selection_changed.emit()
        if reveal and selection.targets:
            self.reveal()

    def select_items(self, items: Sequence[Item], reveal: bool = True) -> None:
        """Those of the first one's kind. A doubling counts as a call."""
        kinds = ["call" if item.kind == "doubling" else item.kind for item in items]
        ids = tuple(
            id_of(self.result, item) for item, kind in zip(items, kinds, strict=True) if kind == kinds[0]
        )
        self.select(Selection(kinds[0], ids) if items else Selection(), reveal)

    def select_findings(self, ids: Sequence[str], reveal: bool = True) -> None:
        rows = [self.findings.by_id[each] for each in ids if each in self.findings.by_id]
        sample = self._biopsy_for(rows[0]) if len(rows) == 1 else self.sample
        turning, self.sample = sample != self.sample, sample
        self.selection = self._leading(rows)
        if turning:
            self.sample_changed.emit()
        self.select(self.selection, reveal)

    def _biopsy_for(self, row: FindingRow) -> int:
        """The reviewer's own if it has the finding, so that a detour does not end in a faint one."""
        biopsies = biopsies_of(row)
        if row.id in self.selection.findings and self.sample in biopsies:
            return self.sample
        return self._home if self._home in biopsies else next(iter(biopsies), self.sample)

    def _leading(self, rows: Sequence[FindingRow]) -> Selection:
        ids = tuple(row.id for row in rows)
        for item in self.findings.parts_in(rows[0], self.sample)[:1] if len(rows) == 1 else ():
            return Selection(
                "call" if item.kind == "doubling" else item.kind, (id_of(self.result, item),), ids
            )
        return Selection(findings=ids)

    def selected_findings(self) -> list[FindingRow]:
        by_id = self.findings.by_id
        return [by_id[each] for each in self.selection.findings if each in by_id]

    def marked_findings(self) -> list[FindingRow]:
        """Those that are picked, or that hold what is."""
        return self.selected_findings() or self.findings.of_parts(self.selected_items())

    def selected_items(self) -> list[Item]:
        """Of a finding, those that this biopsy shows; if it shows none, those of one that does."""
        if rows := self.selected_findings():
            parts_in = self.findings.parts_in
            here = [item for row in rows for item in parts_in(row, self.sample)]
            return here or [item for sample in biopsies_of(rows[0])[:1] for item in parts_in(rows[0], sample)]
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

    def picked_places(self) -> list[Place]:
        """A finding's calls are one stretch on each chromosome: bands round each would hide the dots."""
        items = self.selected_items()
        if len(self.selection.findings) != 1:
            return [place for item in items[:MAX_BANDS] for place in self.places(item)]
        calls = [place for item in items if item.kind == "call" for place in self.places(item)]
        runs = (
            [each for each in calls if each.contig == contig] for contig in {each.contig for each in calls}
        )
        return [
            *map(_extent, runs),
            *(place for item in items if item.kind != "call" for place in self.places(item)),
        ]

    def reveal(self) -> None:
        places = [place for item in self.selected_items() for place in self.places(item)]
        if len({place.contig for place in places}) != 1:
            self.view.go(self.axis.whole)
            return
        self.view.go(self.surroundings(_extent(places)))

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
        if findings := self.selected_findings():
            self.selection = self._leading(findings)
        elif call and not (before.findings and self._fits_now()[0] != self._fits):
            items = (
                each
                for each in rows.items(before.ids)
                if each.kind == "call" or rows.call(id_of(self.result, each))
            )
            kept = tuple(id_of(self.result, item) for item in items)
            self.selection = Selection("call", kept) if kept else self._successor(call)
        elif before.findings or before.clone not in (None, *(each.id for each in self.result.lineage.clones)):
            self.selection = Selection()
        if self.selection.findings != before.findings:
            self._glance.start()

    def _fits_now(self) -> tuple[list[object], list[bool]]:
        profiles = self.result.profiles
        return [(each.fit, each.excluded, each.method) for each in profiles], [
            each.confirmed for each in profiles
        ]

    def _start_from_top(self, anywhere: bool) -> None:
        """Unless `anywhere`, the biopsy stays, seen whole: the reviewer may be trying several fits."""
        self._glance.start()
        if self.selection.ids and not self.selection.findings and not anywhere:  # as the segment of an anchor
            self.from_top = True
            return
        self.selection = Selection()
        queue = self.queues["finding"]()
        top = [each for each, pending in zip(queue.ids, queue.pending, strict=True) if pending][:1]
        here = [each for each in top if self.sample in biopsies_of(self.findings.by_id[each])]
        self._home = self._home if anywhere else self.sample
        self.select_findings(top if anywhere else here, reveal=anywhere)
        if not anywhere:
            self.view.go(self.axis.whole)

    def _go_to_what_changed(self, edit: Edit | None) -> None:
        """Pick a new segment, or the event of an undo or a redo, which may be out of sight."""
        fits, confirmed = self._fits, self._confirmed
        self._fits, self._confirmed = self._fits_now()
        if isinstance(edit, MarkRegion):
            self.select(self.segment_at(edit.contig, (edit.start + edit.end) // 2), reveal=False)
        elif self.queue == "finding" and self.queues and (fits, confirmed) != (self._fits, self._confirmed):
            self._start_from_top(anywhere=fits == self._fits)
        elif edit is None:
            names = self.case.history[-1].target.split(",")
            ids = tuple(prefix + name for prefix in ("", "snv:", "sv:") for name in names)
            if items := self.rows.items(ids):
                self._go_to_parts(items)

    def _go_to_parts(self, items: list[Item]) -> None:
        """Among the findings, to those that hold them; but one part of several was edited by itself."""
        rows = self.findings.of_parts(items) if self.queue == "finding" else []
        if rows and (len(items) > 1 or len(rows[0].items) == 1):
            self.select_findings([row.id for row in rows], reveal=rows != self.selected_findings())
        else:
            self.select_items(items, reveal=items != self.selected_items())

    def _go_to_what_was_refused(self, edit: Edit | None) -> None:
        if isinstance(edit, Decide) and edit.ids[0] in self.findings.by_id:
            self.select_findings(edit.ids)
        elif isinstance(edit, Decide):
            self.select_items(self.rows.items(edit.ids))
