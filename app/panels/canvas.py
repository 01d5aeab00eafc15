"""What the plots share: a pyqtgraph view whose contents are painted in pixels, and a few strokes."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QApplication

from app.style import theme
from core.base.arrays import Floats

Align = Qt.AlignmentFlag
LEFT, CENTER, RIGHT = (
    side | Align.AlignVCenter for side in (Align.AlignLeft, Align.AlignHCenter, Align.AlignRight)
)


@dataclass(frozen=True)
class Frame:
    """A plot's size in pixels and the data that it shows."""

    width: float
    height: float
    left: float
    right: float
    low: float
    high: float

    def x(self, value: Any) -> Any:
        return (value - self.left) * (self.width / (self.right - self.left))

    def y(self, value: Any) -> Any:
        return (self.high - value) * (self.height / (self.high - self.low))

    def value_x(self, pixel: float) -> float:
        return self.left + pixel * (self.right - self.left) / self.width

    def value_y(self, pixel: float) -> float:
        return self.high - pixel * (self.high - self.low) / self.height

    def pinned_x(self, value: Any, inset: float = -8.0) -> Any:
        """Far outside the plot, a coordinate would overflow the painter's fixed-point numbers."""
        return np.clip(self.x(value), inset, self.width - inset)

    def pinned_y(self, value: Any, inset: float = 3.0) -> Any:
        return np.clip(self.y(value), inset, self.height - inset)

    @property
    def per_pixel(self) -> float:
        return (self.right - self.left) / self.width

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)


def frame_of(box: pg.ViewBox) -> Frame:
    (left, right), (low, high) = box.viewRange()
    return Frame(max(box.width(), 1), max(box.height(), 1), left, right, low, high)


@contextmanager
def reporting_faults() -> Iterator[None]:
    """Around painting: PySide 6.12 crashes when two overrides raise within one paint event."""
    try:
        yield
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)


class Layer(pg.GraphicsObject):
    """Covers a view box, and has `draw` paint it in pixels.

    One item that paints what is in view costs far less a frame than an item for each segment and label.
    """

    def __init__(self, box: pg.ViewBox, draw: Callable[[QPainter, Frame], None]) -> None:
        super().__init__()
        self._draw = draw
        self.setParentItem(box)
        box.sigResized.connect(self._resized)

    def _resized(self) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return QRectF(self.parentItem().rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        frame = frame_of(self.parentItem())
        painter.setClipRect(frame.rect, Qt.ClipOperation.IntersectClip)
        painter.setFont(small_font())
        with reporting_faults():
            self._draw(painter, frame)


def new_box(layout: pg.GraphicsLayout, row: int, col: int) -> pg.ViewBox:
    """A view box that leaves the mouse to its panel."""
    box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
    box.disableAutoRange()
    layout.addItem(box, row, col)
    return box


def new_axis(side: str, box: pg.ViewBox) -> pg.AxisItem:
    axis = pg.AxisItem(side, linkView=box, maxTickLength=3)
    axis.setStyle(tickFont=small_font(), tickTextOffset=3, hideOverlappingLabels=False)
    axis.label.setFont(small_font())
    return axis


def style_axis(axis: pg.AxisItem, title: str = "") -> None:
    colors = theme.current()
    axis.setPen(colors.border)
    axis.setTextPen(colors.muted)
    if title:
        axis.enableAutoSIPrefix(False)
        axis.setLabel(title, color=colors.muted)


def small_font(bold: bool = False) -> QFont:
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() - 1)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def pen(color: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(color), width, style, Qt.PenCapStyle.FlatCap)


def polygon(x: Floats, y: Floats) -> QPolygonF:
    made = pg.functions.create_qpolygonf(len(x))
    if len(x):
        points = pg.functions.ndarray_from_qpolygonf(made)
        points[:, 0], points[:, 1] = x, y
    return made


def fill_rects(painter: QPainter, color: str | QColor, x: Any, y: Any, width: Any, height: Any) -> None:
    """Many at once, from arrays or numbers."""
    if columns := [each for each in np.broadcast_arrays(x, y, width, height) if each.size]:
        rects = PrimitiveArray(QRectF, 4)
        rects.resize(len(columns[0]))
        rects.ndarray()[:] = np.column_stack(columns)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        painter.drawRects(*rects.drawargs())


def write(
    painter: QPainter, x: float, y: float, text: str, color: str, align: Align = LEFT, backed: bool = False
) -> QRectF:
    """One line of text at a point; `backed` keeps it legible over dots. Returns where it went."""
    metrics = painter.fontMetrics()
    width, height = metrics.horizontalAdvance(text) + 6, metrics.height()
    left = x if align == LEFT else x - width if align == RIGHT else x - width / 2
    rect = QRectF(left, y - height / 2, width, height)
    if backed:
        painter.fillRect(rect, theme.faded(theme.current().surface, 0.82))
    painter.setPen(QColor(color))
    painter.drawText(rect, CENTER, text)
    return rect


def arrowhead(
    painter: QPainter, x: float, y: float, dx: float, dy: float, color: str | QColor, size: float = 4
) -> None:
    """Marks what lies off the scale, in the direction (dx, dy)."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(color))
    tip, back = QPointF(x + dx * size, y + dy * size), QPointF(x - dx * size * 0.6, y - dy * size * 0.6)
    across = QPointF(dy * size, dx * size)
    painter.drawPolygon(QPolygonF([tip, back + across, back - across]))


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20..."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= at_least)
