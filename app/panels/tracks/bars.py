"""The lanes of bars: our calls, and under them other methods' and other tools'."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from app import icons, theme
from app.comparison import Opinion
from app.panels.canvas import CENTER, Frame, pen, write
from app.panels.marks import INK, STATUS_SIGNS, UNCHANGED, clone_color, inks
from app.panels.tracks.lane import REACH, Lane, Scene
from core.arrays import Floats
from core.case.calls import Call


def _bars(frame: Frame, left: Floats, right: Floats, top: float, height: float) -> list[QRectF]:
    starts, ends = frame.pinned_x(left, -2), frame.pinned_x(right, -2)
    spare = np.maximum(0, 3 - (ends - starts)) / 2
    return [
        QRectF(x, top, width, height)
        for x, width in zip((starts - spare).tolist(), (ends - starts + 2 * spare).tolist(), strict=True)
    ]


def _draw_baseline(painter: QPainter, frame: Frame, y: float) -> None:
    painter.setPen(pen(theme.current().border))
    painter.drawLine(QLineF(0, round(y), frame.width, round(y)))


def _washes() -> list[QColor]:
    return [QColor(theme.blend(ink, theme.current().surface, 0.3)) for ink in inks()]


def _draw_bar(painter: QPainter, bar: QRectF, solid: QColor, wash: QColor) -> None:
    if bar.width() < 8:
        painter.fillRect(bar, solid)
    else:
        painter.setPen(solid)
        painter.setBrush(wash)
        painter.drawRect(bar.adjusted(0, 0, -1, -1))


def _caption(painter: QPainter, bar: QRectF, choices: Sequence[str], margin: float = 4) -> QRectF | None:
    """The first of the choices that fits."""
    for text in choices:
        if painter.fontMetrics().horizontalAdvance(text) + margin < bar.width():
            return write(painter, bar.center().x(), bar.center().y(), text, theme.current().text, CENTER)
    return None


class CallsLane(Lane):
    """A bar for each call, with its copies and status, over a stripe in its clone's colour."""

    height = 23

    def draw(self, painter: QPainter, frame: Frame) -> None:
        marks, result = self.scene.marks(self.sample), self.document.result
        height, detail = frame.height - 6, self.document.view.detail
        _draw_baseline(painter, frame, 1 + height / 2)
        rows = [row for row in marks.between(frame.left, frame.right).tolist() if marks.calls[row].listed]
        rows = [row for row in rows if not detail or marks.calls[row].rank <= detail]
        rows.sort(key=lambda row: -marks.calls[row].size)  # a focal call is drawn over its neighbours
        solids, washes = [QColor(theme.current().dots), *map(QColor, inks()[1:])], _washes()
        washes[UNCHANGED] = QColor(theme.current().grid)
        stripes = {clone.id: QColor(clone_color(result, clone.id)) for clone in result.lineage.clones}
        for row, bar in zip(rows, _bars(frame, marks.left[rows], marks.right[rows], 1, height), strict=True):
            call, ink = marks.calls[row], marks.ink[row]
            _draw_bar(painter, bar, solids[ink], washes[ink])
            if call.clone in stripes:
                painter.fillRect(QRectF(bar.left(), height + 2, bar.width(), 3), stripes[call.clone])
            if bar.width() > 14:
                self._annotate(painter, bar, call)

    def _annotate(self, painter: QPainter, bar: QRectF, call: Call) -> None:
        colors, short = theme.current(), call.copies + call.doubt
        share = "" if call.cell_fraction is None else f" in {call.cell_fraction:.0%} of cells"
        manual = ", manual" if call.manual else ""
        if call.doubt:
            painter.fillRect(bar, QBrush(theme.faded(colors.surface, 0.8), Qt.BrushStyle.BDiagPattern))
        signed = call.status != "unreviewed"
        words = _caption(painter, bar, (short + share + manual, short + manual, short), 32 if signed else 3)
        if call.status == "rejected" and words:
            painter.drawLine(QLineF(words.left(), bar.center().y(), words.right(), bar.center().y()))
        if signed:
            sign, color = STATUS_SIGNS[call.status]
            x = words.left() - 12 if words else bar.center().x() - 6
            icons.draw(painter, sign, QRectF(x, bar.center().y() - 6, 12, 12), getattr(colors, color))

    def describe(self, frame: Frame, x: float, y: float) -> str:
        marks = self.scene.marks(self.sample)
        row = marks.at(frame.value_x(x), REACH * frame.per_pixel)
        if row is None:
            return ""
        call = marks.calls[row]
        facts = (
            call.copies,
            call.clone_name and f"clone {call.clone_name}",
            call.status if call.in_queue else "",
        )
        return f"{call.sentence}\n{' · '.join(filter(None, facts))}"


class OpinionLane(Lane):
    height = 16

    def __init__(self, scene: Scene, opinion: Opinion) -> None:
        super().__init__(scene, opinion.name)
        self._opinion = opinion
        self._left, self._right = scene.document.axis.spans(opinion.contig, opinion.start, opinion.end)
        self._ink = np.array([INK.get(effect, UNCHANGED) for effect in opinion.effects], int)

    def draw(self, painter: QPainter, frame: Frame) -> None:
        _draw_baseline(painter, frame, frame.height / 2)
        rows = np.flatnonzero(
            (self._right > frame.left) & (self._left < frame.right) & (self._ink != UNCHANGED)
        )
        solids, washes = list(map(QColor, inks())), _washes()
        for row, bar in zip(
            rows, _bars(frame, self._left[rows], self._right[rows], 1, frame.height - 2), strict=True
        ):
            _draw_bar(painter, bar, solids[self._ink[row]], washes[self._ink[row]])
            if bar.width() > 14:
                caption = self._opinion.captions[int(row)]
                _caption(painter, bar, (caption, caption.partition(" in ")[0]))

    def describe(self, frame: Frame, x: float, y: float) -> str:
        along, reach = frame.value_x(x), REACH * frame.per_pixel
        rows = np.flatnonzero((self._right > along - reach) & (self._left < along + reach))[:4]
        return "\n".join(f"{self._opinion.name}: {self._opinion.captions[row]}" for row in rows)
