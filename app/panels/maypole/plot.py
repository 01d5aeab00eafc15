"""The maypole: each segment as a dot, by its coverage and its minor allele fraction."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QFocusEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPicture
from PySide6.QtWidgets import QToolTip

from app.panels.canvas import (
    Frame,
    Layer,
    frame_of,
    new_axis,
    new_box,
    pen,
    style_axis,
)
from app.panels.marks import Marks, against_copies
from app.panels.maypole.dots import Dots, draw_dots
from app.panels.maypole.drag import DragRefitter
from app.panels.maypole.labels import draw_labels
from app.panels.maypole.ribbons import draw_ribbons
from app.panels.maypole.scale import COVERAGE_TITLE, Scale
from app.state.document import Document
from app.state.selection import Selection
from app.style import theme
from app.style.widgets import plain_tip
from core.case.wording import size_text

DRAG_FROM, REACH = 4, 7  # pixels
FEW_PICKED = 5  # more get thin rings and no error bars, which would bury the plot
KEY_STEP = 0.02


class MaypolePlot(pg.GraphicsLayoutWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.refitter = DragRefitter(document, self)
        self.ci.setContentsMargins(2, 0, 8, 0)
        self.ci.setSpacing(0)
        self.box = new_box(self.ci, 0, 1)
        self._left, self._bottom = new_axis("left", self.box), new_axis("bottom", self.box)
        self.ci.addItem(self._left, 0, 0)
        self.ci.addItem(self._bottom, 1, 1)
        self._left.setWidth(44)
        self._bottom.setHeight(32)
        Layer(self.box, self._draw)
        self._pressed: tuple[float, float] | None = None  # the pointer's x, and the shift then
        self._dragging = False
        self._ribbons: tuple[object, QPicture] | None = None  # as last drawn, and what for
        self._labels: tuple[object, QPicture] | None = None
        self._scaled: tuple[object, object] | None = None  # the profile and the theme that the axes are for
        self.setMinimumSize(220, 110)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Maypole. The left and right arrows shift the ploidy, and Enter keeps it")
        for signal in (document.result_changed, document.sample_changed, theme.scheme().changed):
            signal.connect(self._rescale)
        document.trial_changed.connect(self._show_trial)
        for signal in (document.selection_changed, document.view.options_changed):
            signal.connect(self._redraw)
        self.refitter.moved.connect(self.viewport().update)
        self._rescale()

    def _rescale(self) -> None:
        """A decision leaves the profile, and so the axes and the labels, as they were."""
        profile, colors = self.document.result.profiles[self.document.sample], theme.current()
        if self._scaled is None or self._scaled[0] is not profile or self._scaled[1] != colors:
            self._scaled, self._labels = (profile, colors), None
            self._set_axes()
        self._redraw()

    def _set_axes(self) -> None:
        self.setBackground(theme.current().surface)
        style_axis(self._left, "Minor fraction")
        style_axis(self._bottom, COVERAGE_TITLE)
        scale = self._scale = Scale.of(self.document.result.profiles[self.document.sample])
        self.box.setRange(xRange=(scale.left, scale.right), yRange=(scale.low, scale.high), padding=0)
        self._bottom.setTicks([scale.x_ticks])
        self._left.setTicks([scale.y_ticks])

    def _show_trial(self) -> None:
        self._labels = None
        self._redraw()

    def _redraw(self) -> None:
        self._marks = Marks.of(self.document, self.document.sample)
        self.viewport().update()

    def _dots(self, frame: Frame) -> Dots:
        profile = self.document.profile
        assert profile
        return Dots.of(profile, self._scale, frame, self.refitter.present_shift - profile.fit.shift)

    def _draw(self, painter: QPainter, frame: Frame) -> None:
        profile, marks, colors = self.document.profile, self._marks, theme.current()
        assert profile
        painter.setPen(pen(colors.grid))
        painter.drawLines(
            [
                QLineF(frame.x(0), frame.y(0.5), frame.x(0), frame.y(0)),
                QLineF(0, frame.y(0), frame.width, frame.y(0)),
            ]
        )
        key = frame, profile.fit.purity, profile.fit.doubled, colors
        if self._ribbons is None or self._ribbons[0] != key:
            self._ribbons = key, QPicture()
            with QPainter(self._ribbons[1]) as recorder:
                recorder.setFont(painter.font())
                draw_ribbons(recorder, frame, profile.fit)
        painter.drawPicture(0, 0, self._ribbons[1])
        dots = self._dots(frame)
        few = bool(marks.picked.sum() <= FEW_PICKED)
        barred = (dots.long | marks.picked & few) & (not self._scale.close_up)
        draw_dots(painter, frame, dots, marks.ink, np.ones(len(dots.x), bool), barred)
        if self._labels is None or self._labels[0] != key:
            self._labels = key, QPicture()
            with QPainter(self._labels[1]) as recorder:
                recorder.setFont(painter.font())
                draw_labels(recorder, frame, profile.fit, dots)
        painter.drawPicture(0, 0, self._labels[1])
        painter.setPen(pen(colors.accent, 2 if few else 0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for row in np.flatnonzero(marks.picked & np.isfinite(dots.x)):
            radius = dots.size[row] / 2 + (3 if few else 1)
            painter.drawEllipse(QPointF(dots.x[row], dots.y[row]), radius, radius)
        if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
            painter.setPen(QColor(colors.accent))
            painter.drawLine(QLineF(0, frame.height - 1, frame.width, frame.height - 1))

    def _row_at(self, point: QPointF) -> int | None:
        frame, point = frame_of(self.box), point - self.box.geometry().topLeft()
        dots = self._dots(frame)
        away = np.nan_to_num(np.hypot(dots.x - point.x(), dots.y - point.y()), nan=np.inf)
        return int(away.argmin()) if away.min(initial=np.inf) <= REACH else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = (event.position().x(), self.refitter.present_shift), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shapes = Qt.CursorShape
        if self.document.read_only:
            self.viewport().setCursor(shapes.ArrowCursor)
            return
        if self._pressed:
            moved = event.position().x() - self._pressed[0]
            self._dragging |= abs(moved) >= DRAG_FROM
            if self._dragging:
                self.refitter.move_to(self._pressed[1] + moved * frame_of(self.box).per_pixel)
        self.viewport().setCursor(shapes.ClosedHandCursor if self._dragging else shapes.OpenHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragging:
            self.refitter.release()
        elif self._pressed and (row := self._row_at(event.position())) is not None:
            self.document.select(Selection("call", (self._marks.calls[row].id,)))
        self._pressed, self._dragging = None, False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right) and not self.document.read_only:
            self.refitter.move_to(
                self.refitter.present_shift + (KEY_STEP if event.key() == Qt.Key.Key_Right else -KEY_STEP)
            )
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.refitter.release()
        elif event.key() == Qt.Key.Key_Escape and self.refitter.shift is not None:
            self._pressed, self._dragging = None, False
            self.refitter.abandon()
        else:
            event.ignore()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if not self._dragging:
            self.refitter.abandon()
        super().focusOutEvent(event)

    def wheelEvent(self, event: QEvent) -> None:
        event.ignore()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            row, text = self._row_at(QPointF(event.pos())), "Drag sideways to shift the ploidy"
            if row is not None:
                call = self._marks.calls[row]
                maf = "no heterozygous sites" if call.maf is None else f"minor fraction {call.maf:.2f}"
                ratio = f"log₂ ratio {call.log2_ratio:.2f} {against_copies(call.germline_copies)}"
                text = f"{call.sentence}\n{size_text(call.size)}, {ratio}, {maf}"
            QToolTip.showText(event.globalPos(), plain_tip(text), self)
            return True
        return bool(super().viewportEvent(event))
