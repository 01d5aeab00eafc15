"""The tracks, and what the mouse does in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QAction, QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QToolTip

from app.panels.tracks.lane import REACH
from app.panels.tracks.overview import BAR_HEIGHT, BAR_TOP, OverviewLane
from app.panels.tracks.view import Hit, LaneStack
from app.state.document import Document
from app.state.selection import Selection, Span
from app.style.widgets import plain_tip
from core.case.call_rows import Call
from core.case.edits import MoveBreakpoint, Split

DRAG_FROM = 4  # pixels; less is a click
ZOOM_PER_NOTCH = 1.35


@dataclass
class _Drag:
    kind: Literal["pan", "sweep", "edge", "bar"]
    start: Hit
    span: Span  # in view when it began
    right_of_edge: Call | None = None
    moved: bool = False


class TracksPanel(LaneStack):
    HELP = (
        "Each dot is a stretch of the genome or an inherited SNP, and each line a segment. Coverage rises "
        "with a gain and falls with a loss. The fit shifts it so that 0 is two copies (one on a male’s X and "
        "Y), and the dotted guides are whole copies in tumour cells. BAF splits "
        "in two where the parental copies are unequal. Purple (H1) and green (H2) are the two parents’ "
        "alleles, the same in every biopsy, so the colours change places where two biopsies lost opposite "
        "copies; a grey SNP could be either’s. Allelic ratios show each parental copy, where 1 is "
        "unchanged.\n\n"
        "Scroll to zoom, drag to pan, click to pick. Drag the picked segment’s edge to move its breakpoint, "
        "and Shift-drag to mark a region."
    )

    def __init__(self, document: Document, offered: Sequence[QAction] = ()) -> None:
        super().__init__(document)
        self._offered = offered
        self._drag: _Drag | None = None
        self.setMinimumSize(420, 240)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _edge_at(self, hit: Hit) -> Call | None:
        """If the pointer is on a breakpoint of the picked segment, the segment to the right of it."""
        document, marks = self.document, self.drawing.marks(hit.lane.sample)
        if document.read_only or document.selection.kind != "call" or marks.picked.sum() != 1:
            return None
        row = int(marks.picked.argmax())
        left, right = hit.frame.x(marks.left[row]), hit.frame.x(marks.right[row])
        # Across the whole genome a pixel is megabases, and a pan is far likelier to be meant.
        if right - left < 4 * REACH or document.axis.only_contig(document.view.span) is None:
            return None
        for x, after in ((left, row), (right, row + 1)):
            inside = (
                0 < after < len(marks.calls) and marks.calls[after - 1].contig == marks.calls[after].contig
            )
            if abs(x - hit.x) <= REACH and inside:
                return marks.calls[after]
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view, hit = self.document.view, self.hit(event.position())
        if event.button() == Qt.MouseButton.BackButton:
            view.back()
        elif event.button() == Qt.MouseButton.ForwardButton:
            view.forward()
        elif event.button() == Qt.MouseButton.LeftButton and hit:
            if isinstance(hit.lane, OverviewLane) and hit.y < BAR_TOP + BAR_HEIGHT + 3:
                self._drag = _Drag("bar", hit, view.span)
            elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self._drag = _Drag("sweep", hit, view.span)
            else:
                edge = self._edge_at(hit)
                self._drag = _Drag("edge" if edge else "pan", hit, view.span, edge)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        drag, view = self._drag, self.document.view
        if drag is None:
            hit = self.hit(event.position())
            on_edge = hit is not None and self._edge_at(hit) is not None
            self.viewport().setCursor(Qt.CursorShape.SplitHCursor if on_edge else Qt.CursorShape.ArrowCursor)
            return
        x = event.position().x() - self._boxes[0].geometry().left()
        drag.moved |= abs(x - drag.start.x) >= DRAG_FROM
        if not drag.moved:
            return
        frame = drag.start.frame
        if drag.kind == "sweep":
            ends = drag.start.along, frame.value_x(x)
            view.mark((min(ends), max(ends)))
        elif drag.kind == "edge":
            self.drawing.dragged_edge = frame.value_x(x)
            self.document.remarked.emit(f"Breakpoint at {self.document.axis.point_name(frame.value_x(x))}")
            self.viewport().update()
        else:
            lane = drag.start.lane
            per_pixel = (
                lane.bar_frame(frame).per_pixel
                if drag.kind == "bar" and isinstance(lane, OverviewLane)
                else -frame.per_pixel
            )
            moved = (x - drag.start.x) * per_pixel
            view.slide((drag.span[0] + moved, drag.span[1] + moved))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, edge, document = self._drag, self.drawing.dragged_edge, self.document
        self._drag = self.drawing.dragged_edge = None
        if drag is None:
            return
        if not drag.moved:
            self._click(drag, bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))
        elif drag.right_of_edge and edge is not None:
            call = drag.right_of_edge
            document.submit(MoveBreakpoint(call.id, document.axis.position_at(edge, call.contig)))
        elif drag.kind == "sweep":
            document.remarked.emit("Region marked. Right-click it to zoom in, or to make it a new call.")
        self.viewport().update()

    def _click(self, drag: _Drag, adding: bool) -> None:
        document, hit, axis = self.document, drag.start, self.document.axis
        if isinstance(hit.lane, OverviewLane):
            along = hit.lane.bar_frame(hit.frame).value_x(hit.x) if drag.kind == "bar" else hit.along
            half = (drag.span[1] - drag.span[0]) / 2
            if hit.lane.contig is None:
                document.view.go(axis.contig_span(axis.contig_at(along)))
            elif 2 * half < axis.genome.contigs[hit.lane.contig].length:
                document.view.go((along - half, along + half))
            return
        picked, before = hit.lane.pick(hit.frame, hit.x, hit.y), document.selection
        if adding and picked.kind == before.kind and hit.lane.sample == document.sample:
            others = tuple(each for each in before.ids if each != picked.id)
            picked = Selection(picked.kind, others if picked.id in before.ids else picked.ids + others)
        document.select(picked, reveal=False)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        hit = self.hit(event.position())
        if hit and not isinstance(hit.lane, OverviewLane) and self.document.selection.ids:
            self.document.reveal()

    def wheelEvent(self, event: QWheelEvent) -> None:
        hit, turn = self.hit(event.position()), event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            self.document.view.pan(-turn.x() / 1200)
        else:
            self.document.view.zoom(ZOOM_PER_NOTCH ** (-turn.y() / 120), hit.along if hit else None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.document.view.pan(-0.2 if event.key() == Qt.Key.Key_Left else 0.2)
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.document.view.zoom(0.5 if event.key() == Qt.Key.Key_Up else 2)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        document, hit = self.document, self.hit(QPointF(event.pos()))
        marked, menu = document.view.marked, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if marked:
            menu.addAction("Zoom to the marked region", lambda: document.view.go(marked))
        elif hit and not isinstance(hit.lane, OverviewLane):
            picked = hit.lane.pick(hit.frame, hit.x, hit.y)
            if picked.id not in document.selection.ids:
                document.select(picked, reveal=False)
            call = document.selected_call()
            if call and call.id == picked.id and not document.read_only:
                position = document.axis.position_at(hit.along, call.contig)
                menu.addAction(
                    f"Split here, at {position:,}", lambda: document.submit(Split(call.id, position))
                )
        menu.addSeparator()
        menu.addActions([action for action in self._offered if action.isEnabled()])
        menu.popup(event.globalPos())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            hit = self.hit(QPointF(event.pos()))
            text = hit.lane.describe(hit.frame, hit.x, hit.y) if hit else ""
            QToolTip.showText(event.globalPos(), text and plain_tip(text), self)
            return True
        return bool(super().viewportEvent(event))
