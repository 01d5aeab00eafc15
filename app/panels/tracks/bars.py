"""The lanes of bars: our calls, and under them other methods' and other tools'."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from app.panels.canvas import CENTER, Frame, fill_rects, write
from app.panels.marks import INK, STATUS_SIGNS, UNCHANGED, inks
from app.panels.tracks.lane import REACH, Lane, Scene
from app.state.comparison import Opinion
from app.style import icons, theme
from core.base.arrays import Floats, Ints
from core.case.call_rows import Call


def _extents(frame: Frame, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Each bar's left and width in pixels. None is too narrow to see."""
    starts, ends = frame.pinned_x(left, -2), frame.pinned_x(right, -2)
    spare = np.maximum(0, 3 - (ends - starts)) / 2
    return (starts - spare).round(), (ends - starts + 2 * spare).round()


def _draw_bars(
    painter: QPainter, frame: Frame, x: Floats, width: Floats, ink: Ints, height: float
) -> list[tuple[int, QRectF]]:
    """Narrow ones are solid, and drawn last. Returns the others."""
    colors = theme.current()
    fill_rects(painter, colors.border, np.zeros(1), round(1 + height / 2), frame.width, 1)
    for wide in (True, False):
        for each, color in enumerate((colors.dots, *inks()[1:])):
            at = (ink == each) & ((width >= 8) == wide)
            fill_rects(painter, color, x[at], 1, width[at], height)
            if wide:
                fill_rects(
                    painter, theme.blend(color, colors.surface, 0.3), x[at] + 1, 2, width[at] - 2, height - 2
                )
    return [(at, QRectF(x[at], 1, width[at], height)) for at in np.flatnonzero(width >= 8).tolist()]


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
        rows = [row for row in marks.between(frame.left, frame.right).tolist() if marks.calls[row].listed]
        rows = [row for row in rows if not detail or marks.calls[row].rank <= detail]
        x, width = _extents(frame, marks.left[rows], marks.right[rows])
        for at, bar in _draw_bars(painter, frame, x, width, marks.ink[rows], height):
            self._annotate(painter, bar, marks.calls[rows[at]])
        clones = np.array([marks.calls[row].clone or "" for row in rows], str)
        for clone in result.lineage.clones:
            own = clones == clone.id
            fill_rects(painter, theme.current().clone(clone.color), x[own], height + 2, width[own], 3)

    def _annotate(self, painter: QPainter, bar: QRectF, call: Call) -> None:
        colors, short = theme.current(), call.copies + call.doubt
        share = (
            ""
            if call.cell_fraction is None or call.too_few_reads
            else f" in {call.cell_fraction:.0%} of cells"
        )
        manual = ", manual" if call.manual else ""
        if call.doubt:
            painter.fillRect(bar, QBrush(theme.faded(colors.surface, 0.8), Qt.BrushStyle.BDiagPattern))
        signed = call.status != "unreviewed" and not call.excluded and bar.width() > 14
        words = _caption(painter, bar, (short + share + manual, short + manual, short), 32 if signed else 3)
        if call.status == "rejected" and signed and words:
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
            call.status if call.in_queue else "excluded sample" * call.excluded,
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
        rows = np.flatnonzero(
            (self._right > frame.left) & (self._left < frame.right) & (self._ink != UNCHANGED)
        )
        x, width = _extents(frame, self._left[rows], self._right[rows])
        for at, bar in _draw_bars(painter, frame, x, width, self._ink[rows], frame.height - 2):
            caption = self._opinion.captions[int(rows[at])]
            _caption(painter, bar, (caption, caption.partition(" in ")[0]))

    def describe(self, frame: Frame, x: float, y: float) -> str:
        along, reach = frame.value_x(x), REACH * frame.per_pixel
        rows = np.flatnonzero((self._right > along - reach) & (self._left < along + reach))[:4]
        return "\n".join(f"{self._opinion.name}: {self._opinion.captions[row]}" for row in rows)
