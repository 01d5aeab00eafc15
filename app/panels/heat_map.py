"""A plot that is one shaded field, with its axes: what the landscape and the recall view share."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from app.panels.canvas import CENTER, RIGHT, Frame, pen, small_font, write
from app.style import theme
from app.style.widgets import plain_tip
from core.base.arrays import Floats

Ticks = Sequence[tuple[float, str]]
LEFT_MARGIN, TOP_MARGIN, RIGHT_MARGIN, BOTTOM_MARGIN = 54, 8, 12, 32
KEY_WIDTH = 44


def shaded(levels: Floats) -> QImage:
    """(rows, columns) from 0, the background, to 1, the accent. The first row is the lowest."""
    colors = theme.current()
    pale, deep = (np.array(QColor(color).getRgb(), float) for color in (colors.stripe, colors.accent))
    pixels = np.ascontiguousarray((pale + levels[::-1, :, None] * (deep - pale)).round(), np.uint8)
    return QImage(pixels.tobytes(), levels.shape[1], levels.shape[0], QImage.Format.Format_RGBA8888).copy()


class HeatMap(QWidget):
    """A subclass sets `limits`, draws in pixels from the field's corner, and words a tooltip."""

    limits = 0.0, 1.0, 0.0, 1.0  # left, right, low and high

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(240, 100)
        theme.scheme().changed.connect(self.update)

    def draw(self, painter: QPainter, frame: Frame) -> None:
        raise NotImplementedError

    def tip(self, x: float, y: float) -> str:
        """For a point of the field, in pixels."""
        raise NotImplementedError

    @property
    def frame(self) -> Frame:
        width, height = self.width() - LEFT_MARGIN - RIGHT_MARGIN, self.height() - TOP_MARGIN - BOTTOM_MARGIN
        return Frame(width, height, *self.limits)

    def in_field(self, point: QPointF) -> QPointF:
        return point - QPointF(LEFT_MARGIN, TOP_MARGIN)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().surface))
            painter.setFont(small_font())
            painter.translate(LEFT_MARGIN, TOP_MARGIN)
            self.draw(painter, self.frame)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            point = self.in_field(QPointF(event.pos()))
            text = self.tip(point.x(), point.y()) if self.frame.rect.contains(point) else ""
            QToolTip.showText(event.globalPos(), text and plain_tip(text), self)
            return True
        return super().event(event)


def draw_axes(painter: QPainter, frame: Frame, x: tuple[str, Ticks], y: tuple[str, Ticks]) -> None:
    """Each axis is its title and its ticks."""
    colors = theme.current()
    painter.setPen(pen(colors.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(frame.rect)
    for value, text in x[1]:
        write(painter, frame.x(value), frame.height + 9, text, colors.muted, CENTER)
    for value, text in y[1]:
        write(painter, -1, frame.y(value), text, colors.muted, RIGHT)
    write(painter, -3, frame.height + 23, x[0], colors.muted)
    painter.save()
    painter.rotate(-90)
    write(painter, -frame.height / 2, 9 - LEFT_MARGIN, y[0], colors.muted, CENTER)
    painter.restore()


def draw_key(painter: QPainter, frame: Frame, pale: str, deep: str) -> None:
    """What the two ends of the shading mean, under the field on the right."""
    colors, y = theme.current(), frame.height + 23
    right = write(painter, frame.width + 3, y, deep, colors.muted, RIGHT).left()
    bar = QRectF(right - KEY_WIDTH, y - 4, KEY_WIDTH, 8)
    painter.drawImage(bar, shaded(np.linspace(0, 1, KEY_WIDTH)[None]))
    write(painter, bar.left(), y, pale, colors.muted, RIGHT)


def say(painter: QPainter, frame: Frame, text: str) -> None:
    """In place of a field that there is nothing to fill with."""
    painter.setPen(QColor(theme.current().muted))
    painter.drawText(frame.rect.adjusted(-LEFT_MARGIN + 12, 0, 0, 0), CENTER | Qt.TextFlag.TextWordWrap, text)
