"""What every lane of the tracks has: a title, a scale, and the backdrop of chromosomes and selection."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from app.panels.canvas import RIGHT, Frame, pen, small_font, write
from app.panels.marks import Marks, clone_color
from app.panels.tracks.points import PointStore
from app.state.document import Document
from app.state.selection import Selection, Span
from app.style import theme

REACH = 4  # pixels within which the pointer hits something
TICKS = 27  # pixels of the gutter that a scale takes


class Scene:
    """What the lanes draw from. `forget` is called whenever any of it may have changed."""

    def __init__(self, document: Document, points: PointStore) -> None:
        self.document, self.points = document, points
        self.dragged_edge: float | None = None
        self.forget()

    def forget(self) -> None:
        self._marks: dict[int, Marks] = {}
        self._picked: list[Span] | None = None

    def marks(self, sample: int) -> Marks:
        if sample not in self._marks:
            self._marks[sample] = Marks.of(self.document, sample)
        return self._marks[sample]

    def picked_spans(self, sample: int) -> list[Span]:
        document = self.document
        if document.selection.clone:
            marks = self.marks(sample)
            return list(zip(marks.left[marks.picked], marks.right[marks.picked], strict=True))
        if self._picked is None:
            self._picked = [document.axis.span(place) for place in document.picked_places()]
        return self._picked


class Lane:
    height: int | None = None  # None: it shares what room there is

    def __init__(self, scene: Scene, title: str, unit: str = "", sample: int | None = None) -> None:
        self.scene, self.document = scene, scene.document
        self.title, self.unit = title, unit
        self.sample = scene.document.sample if sample is None else sample

    def scale(self) -> tuple[float, float]:
        return 0.0, 1.0

    def ticks(self, frame: Frame) -> Sequence[tuple[float, str]]:
        return ()

    def unit_in(self, frame: Frame) -> str:
        """The lines under the title."""
        return self.unit

    def draw(self, painter: QPainter, frame: Frame) -> None:
        raise NotImplementedError

    def describe(self, frame: Frame, x: float, y: float) -> str:
        """The tooltip at a pixel."""
        return ""

    def pick(self, frame: Frame, x: float, y: float) -> Selection:
        marks = self.scene.marks(self.sample)
        row = marks.at(frame.value_x(x), REACH * frame.per_pixel)
        return Selection() if row is None else Selection("call", (marks.calls[row].id,))

    def paint(self, painter: QPainter, frame: Frame) -> None:
        self._draw_backdrop(painter, frame)
        self.draw(painter, frame)
        if self.scene.dragged_edge is not None:
            x = frame.x(self.scene.dragged_edge)
            painter.setPen(pen(theme.current().text, 1.5))
            painter.drawLine(QLineF(x, 0, x, frame.height))

    def paint_gutter(self, painter: QPainter, gutter: QRectF, frame: Frame) -> None:
        colors, ticks = theme.current(), self.ticks(frame)
        for value, text in ticks:
            write(
                painter,
                gutter.width(),
                float(np.clip(frame.y(value), 5, frame.height - 5)),
                text,
                colors.muted,
                RIGHT,
            )
        room, line = int(gutter.width()) - (TICKS if ticks else 8), painter.fontMetrics().height()
        lines = [(self.title, True)] + [(part, False) for part in self.unit_in(frame).split("\n") if part]
        lines = lines[: max(1, int(frame.height // line))]
        for place, (text, bold) in enumerate(lines):
            painter.setFont(small_font(bold))
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            y = frame.height / 2 + (place - (len(lines) - 1) / 2) * line
            write(painter, 2, y, text, colors.text if bold else colors.muted)

    def paint_margin(self, painter: QPainter, frame: Frame) -> None:
        """To the right of the lane."""

    def _draw_backdrop(self, painter: QPainter, frame: Frame) -> None:
        colors, document = theme.current(), self.document
        axis = document.axis
        first, last = axis.contig_at(frame.left), axis.contig_at(frame.right - 0.5)
        edges = frame.pinned_x(axis.edges[first : last + 2]).round().tolist()
        if last > first:
            stripe = QColor(colors.stripe)
            for contig in range(first + 1 - first % 2, last + 1, 2):
                left, right = edges[contig - first], edges[contig - first + 1]
                if right > left:
                    painter.fillRect(QRectF(left, 0, right - left, frame.height), stripe)
        clone = document.selection.clone
        color = clone_color(document.result, clone) if clone else colors.accent
        for span in self.scene.picked_spans(self.sample):
            _band(painter, frame, span, color, Qt.PenStyle.NoPen if clone else Qt.PenStyle.SolidLine)
        if document.view.marked:
            _band(painter, frame, document.view.marked, colors.muted, Qt.PenStyle.DashLine)
        if self.height is None:
            painter.setPen(pen(colors.grid))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(frame.rect.adjusted(0, 0, -1, -1))


def _band(painter: QPainter, frame: Frame, span: Span, color: str, edge: Qt.PenStyle) -> None:
    if span[1] < frame.left or span[0] > frame.right:
        return
    left, right = frame.pinned_x(np.array(span)).tolist()
    if left < 0 and right > frame.width:  # it fills the view, and a tint would mark nothing off
        return
    spare = max(0.0, 5 - (right - left)) / 2
    left, right = round(left - spare), round(right + spare)
    painter.fillRect(
        QRectF(left, 0, right - left, frame.height), theme.faded(color, 0.05 if right - left > 40 else 0.13)
    )
    painter.setPen(pen(theme.faded(color, 0.55), 1, edge))
    painter.drawLines([QLineF(x, 0, x, frame.height) for x in (left, right)])
