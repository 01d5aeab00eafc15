"""The small plots of bias and noise: dots and lines in a frame, with a title above and a key below."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.panels.canvas import (
    CENTER,
    RIGHT,
    Frame,
    fill_rects,
    pen,
    polygon,
    reporting_faults,
    round_step,
    small_font,
    write,
)
from app.style import theme
from app.style.widgets import plain_tip
from core.base.arrays import Floats

LEFT_MARGIN, TOP_MARGIN, RIGHT_MARGIN = 42, 24, 10
LINE, KEY_LINES, SWATCH = 15, 3, 16  # a line of text in pixels; those of the key; its strokes' width
FEW_DOTS = 300
_DASHES = {"dashed": Qt.PenStyle.DashLine, "dotted": Qt.PenStyle.DotLine}


@dataclass(frozen=True)
class Axis:
    """On a logarithmic one, the limits and the values drawn are natural logarithms."""

    low: float
    high: float
    label: Callable[[float], str]
    logarithmic: bool = False

    def ticks(self, most: float) -> list[tuple[float, str]]:
        if self.logarithmic:
            for factors in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
                values = [factor * 10.0**power for power in range(-6, 9) for factor in factors]
                inside = [value for value in values if self.low <= math.log(value) <= self.high]
                if len(inside) <= most:
                    break
            return [(math.log(value), self.label(value)) for value in inside]
        step = round_step((self.high - self.low) / max(most, 1))
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(each * step, self.label(each * step)) for each in steps]


class RatioAxis(Axis):
    """Logarithmic, and even about 1."""

    def ticks(self, most: float) -> list[tuple[float, str]]:
        step = next((each for each in (1.02, 1.05, 1.1, 1.25, 1.5) if each**2 > math.exp(self.high)), 2)
        reach = min(int(self.high / math.log(step)), max(int(most / 2), 1))
        return [(power * math.log(step), self.label(step**power)) for power in range(-reach, reach + 1)]


class LengthAxis(Axis):
    """Logarithmic, with ticks at powers of two."""

    def ticks(self, most: float) -> list[tuple[float, str]]:
        powers = range(int(self.high / math.log(2)) + 1)
        return [(math.log(2**each), self.label(2**each)) for each in powers[:: math.ceil(len(powers) / most)]]


@dataclass(frozen=True)
class Series:
    name: str  # in the key
    x: Floats
    y: Floats
    color: str  # a field of Theme
    style: Literal["dots", "marked", "solid", "dashed", "dotted"] = "solid"


@dataclass(frozen=True)
class Chart:
    title: str
    explanation: str
    x_title: str
    x: Axis
    y: Axis
    series: Sequence[Series]


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.setMinimumSize(130, 110)
        theme.scheme().changed.connect(self.update)

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        self.setVisible(chart is not None)
        self.setToolTip(plain_tip(chart.explanation) if chart else "")
        self.setAccessibleName(chart.title if chart else "")
        self.setAccessibleDescription(chart.explanation if chart else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (chart := self.chart) is None:
            return
        size = (
            self.width() - LEFT_MARGIN - RIGHT_MARGIN,
            self.height() - TOP_MARGIN - LINE * (2 + KEY_LINES) - 6,
        )
        frame = Frame(size[0], max(size[1], 30), chart.x.low, chart.x.high, chart.y.low, chart.y.high)
        with QPainter(self) as painter, reporting_faults():
            painter.setFont(small_font(bold=True))
            write(painter, 3, TOP_MARGIN / 2, self._fitted(painter, chart.title, 9), theme.current().text)
            painter.setFont(small_font())
            painter.translate(LEFT_MARGIN, TOP_MARGIN)
            self._draw_axes(painter, frame, chart)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_key(painter, frame.height + 2.5 * LINE + 5, chart)
            painter.setClipRect(frame.rect)
            for series in chart.series:
                _draw(painter, series, frame.x(series.x), frame.pinned_y(series.y, 1))

    def _fitted(self, painter: QPainter, text: str, margins: int) -> str:
        return painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - margins)

    def _draw_axes(self, painter: QPainter, frame: Frame, chart: Chart) -> None:
        colors = theme.current()
        for value, text in chart.y.ticks(frame.height / 22):
            painter.setPen(pen(colors.grid))
            painter.drawLine(QLineF(0, frame.y(value), frame.width, frame.y(value)))
            write(painter, -1, frame.y(value), text, colors.muted, RIGHT)
        for value, text in chart.x.ticks(frame.width / 38):
            painter.setPen(pen(colors.border))
            painter.drawLine(QLineF(frame.x(value), frame.height, frame.x(value), frame.height + 3))
            write(painter, frame.x(value), frame.height + 10, text, colors.muted, CENTER)
        title = self._fitted(painter, chart.x_title, LEFT_MARGIN)
        write(painter, frame.width / 2, frame.height + 9 + LINE, title, colors.muted, CENTER)
        painter.setPen(pen(colors.border))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame.rect)

    def _draw_key(self, painter: QPainter, y: float, chart: Chart) -> None:
        x = first = 8.0 - LEFT_MARGIN
        for series in (each for each in chart.series if len(each.x)):
            width = SWATCH + painter.fontMetrics().horizontalAdvance(series.name) + 6
            if x > first and x + width > self.width() - LEFT_MARGIN:
                x, y = first, y + LINE
            along = np.array([SWATCH / 2] if series.style == "dots" else [0, SWATCH], float)
            _draw(painter, series, x + along, np.full(len(along), y), marks=slice(0))
            x = write(painter, x + SWATCH, y, series.name, theme.current().muted).right() + 6


def _draw(painter: QPainter, series: Series, x: Floats, y: Floats, marks: slice = slice(None)) -> None:
    color = getattr(theme.current(), series.color)
    if series.style == "dots":
        size, opacity = (3.5, 0.9) if len(x) < FEW_DOTS else (2.0, 0.4)
        fill_rects(painter, theme.faded(color, opacity), x - size / 2, y - size / 2, size, size)
        return
    painter.setPen(
        pen(color, 2 if series.style == "solid" else 1.5, _DASHES.get(series.style, Qt.PenStyle.SolidLine))
    )
    painter.drawPolyline(polygon(x, y))
    if len(x) == 1:
        painter.drawLine(QLineF(x[0] - SWATCH, y[0], x[0] + SWATCH, y[0]))
    if series.style == "marked":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        for at_x, at_y in zip(x[marks].tolist(), y[marks].tolist(), strict=True):
            painter.drawEllipse(QRectF(at_x - 2.5, at_y - 2.5, 5, 5))
