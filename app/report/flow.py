"""Lays text, tables and figures down pages. Everything is measured first, so each page knows the total.

Lengths are in pixels of 1/96 inch. Text is only ever drawn as plain text, so markup in it shows as typed.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextLayout, QTextOption

from app.style.appearance import load_font
from app.style.theme import LIGHT
from core.export.fields import one_line

Paint = Callable[[QPainter, QRectF], object]
LEADING = 1.36
KEPT_WITH_HEADING = 70


@dataclass(frozen=True)
class Style:
    size: int = 12
    color: str = LIGHT.text
    bold: bool = False

    @property
    def line(self) -> float:
        return round(LEADING * self.size)


BODY, SMALL, CAPTION = Style(), Style(11), Style(10, LIGHT.muted)
BOLD = Style(11, bold=True)
STRONG, HEADING, TITLE = Style(12, bold=True), Style(15, bold=True), Style(22, bold=True)


class Typesetter:
    def __init__(self) -> None:
        self._base = load_font()
        self._base.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # widths must scale exactly
        self._base.setFeature(QFont.Tag("liga"), 0)  # so that a search of the PDF finds every word
        self._fonts: dict[tuple[int, bool], tuple[QFont, QFontMetricsF]] = {}
        self.written: list[str] = []

    def _font(self, style: Style) -> tuple[QFont, QFontMetricsF]:
        if (key := (style.size, style.bold)) not in self._fonts:
            font = QFont(self._base)
            font.setPixelSize(style.size)
            font.setWeight(QFont.Weight.DemiBold if style.bold else QFont.Weight.Normal)
            self._fonts[key] = font, QFontMetricsF(font)
        return self._fonts[key]

    def font(self, style: Style) -> QFont:
        return self._font(style)[0]

    def width(self, text: str, style: Style) -> float:
        return self._font(style)[1].horizontalAdvance(text)

    def elided(self, text: str, style: Style, width: float) -> str:
        return self._font(style)[1].elidedText(one_line(text), Qt.TextElideMode.ElideRight, width)

    def wrapped(self, text: str, style: Style, width: float) -> list[str]:
        return [line for part in text.splitlines() for line in self._lines(one_line(part), style, width)]

    def _lines(self, text: str, style: Style, width: float) -> Iterator[str]:
        if self.width(text, style) <= width:
            yield text
            return
        layout, option = QTextLayout(text, self.font(style)), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        option.setUseDesignMetrics(True)
        layout.setTextOption(option)
        layout.beginLayout()
        units = text.encode("utf-16-le", "replace")  # what Qt counts in
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start = 2 * line.textStart()
            yield units[start : start + 2 * line.textLength()].decode("utf-16-le", "replace").rstrip()
        layout.endLayout()

    def write(self, painter: QPainter, x: float, top: float, text: str, style: Style) -> None:
        self.written.append(text)
        painter.setFont(self.font(style))
        painter.setPen(QColor(style.color))
        painter.drawText(QPointF(x, top + style.line / 2 + 0.36 * style.size), text)


class Flow:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.type = Typesetter()
        self.pages: list[list[tuple[QRectF, Paint]]] = [[]]
        self.used = 0.0

    @property
    def room(self) -> float:
        return self.height - self.used

    def measure(self, add: Callable[["Flow"], object]) -> float:
        """The height that something would take, part of the way down an endless page."""
        trial = copy(self)
        trial.height, trial.pages, trial.used = math.inf, [[]], 1.0
        add(trial)
        return trial.used - 1.0

    def new_page(self) -> None:
        if self.pages[-1]:
            self.pages.append([])
        self.used = 0.0

    def need(self, height: float) -> None:
        if height > self.room + 1e-6:
            self.new_page()

    def space(self, height: float) -> None:
        self.used += height if self.used else 0

    def block(self, height: float, paint: Paint) -> None:
        self.need(height)
        self.pages[-1].append((QRectF(0, self.used, self.width, height), paint))
        self.used += height

    def side_by_side(self, height: float, paints: Sequence[Paint], columns: int, gap: float = 22) -> None:
        width = (self.width - gap * (columns - 1)) / columns
        for first in range(0, len(paints), columns):
            self.need(height)
            for place, paint in enumerate(paints[first : first + columns]):
                self.pages[-1].append((QRectF(place * (width + gap), self.used, width, height), paint))
            self.used += height

    def text(self, text: str, style: Style = BODY, after: float = 5) -> None:
        lines = self.type.wrapped(text, style, self.width)
        self.need(min(len(lines), 3) * style.line)
        for line in lines:
            self.line([(0, line, style)])
        self.space(after)

    def phrases(self, pieces: Sequence[tuple[str, Style]], most: int | None = None) -> bool:
        """Lines break only between pieces, not after a bold one. Returns whether it needed over `most`."""
        lines: list[list[tuple[float, str, Style]]] = []
        x = math.inf
        for place, (text, style) in enumerate(pieces):
            kept = pieces[place : place + 1 + style.bold]
            if x + sum(self.type.width(f"{words} ", its_style) for words, its_style in kept) > self.width:
                lines.append([])
                x = 0
            if lines[-1] and lines[-1][-1][2] == style:
                lines[-1][-1] = lines[-1][-1][0], f"{lines[-1][-1][1]} {text}", style
            else:
                lines[-1].append((x, text, style))
            x = lines[-1][-1][0] + self.type.width(f"{lines[-1][-1][1]} ", style)
        for line in lines[:most]:
            self.line(line)
        return len(lines[:most]) < len(lines)

    def line(self, pieces: Sequence[tuple[float, str, Style]]) -> None:
        """Each piece is its x, its text and its style."""

        def paint(painter: QPainter, rect: QRectF) -> None:
            for x, text, style in pieces:
                self.type.write(painter, rect.left() + x, rect.center().y() - style.line / 2, text, style)

        self.block(max(style.line for *_, style in pieces), paint)

    def heading(self, text: str, caption: str = "", keep: float = KEPT_WITH_HEADING) -> None:
        """It stays on one page with its caption and the first `keep` of what follows."""
        self.space(18)
        lines = len(self.type.wrapped(caption, CAPTION, self.width))
        self.need(HEADING.line + 8 + lines * CAPTION.line + keep)
        self.text(text, HEADING, after=2)
        self.text(caption, CAPTION)

    def subheading(self, text: str, keep: float = KEPT_WITH_HEADING, aside: str = "") -> None:
        """`aside` is a short remark on the same line."""
        self.space(6)
        self.need(STRONG.line + 2 + keep)
        pieces = [(0.0, self.type.elided(text, STRONG, self.width), STRONG)]
        pieces += [(self.type.width(text, STRONG) + 10, aside, CAPTION)] * bool(aside)
        self.line(pieces)
        self.space(2)

    def paint_page(self, painter: QPainter, page: int, check: Callable[[], Any]) -> None:
        for rect, paint in self.pages[page]:
            check()
            painter.save()
            painter.setFont(self.type.font(CAPTION))
            paint(painter, rect)
            painter.restore()
