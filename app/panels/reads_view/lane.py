"""Draws one sample's reads at one place: its depth, then the reads in rows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from app.panels.reads_view.stacking import stacked
from app.style import theme
from core.model.read_views import Closeup, Read

CAPTION, DEPTH = 20, 20  # heights in pixels
_MIN_ROW, _MAX_ROW = 3, 12  # of a row
LEGIBLE = 7  # pixels that a letter needs


def base_colors() -> dict[int, str]:
    """The hues that genome browsers give the four bases."""
    colors = theme.current()
    return dict(zip(b"ACGT", (colors.good, colors.loss, colors.loh, colors.gain), strict=True))


def read_colors() -> dict[str, str]:
    colors = theme.current()
    return {
        "ordinary": theme.blend(colors.dots, colors.surface, 0.45 if colors.dark else 0.34),
        "poorly mapped": theme.blend(colors.dots, colors.surface, 0.18 if colors.dark else 0.13),
        "discordant pair": theme.blend(colors.clones[0], colors.surface, 0.7),
        "clipped": colors.clones[2],
    }


@dataclass
class Lane:
    """Base p lies from p - 1 to p on the axis, which runs from `left` to `right` across the box."""

    closeup: Closeup
    first: int  # the position of the closeup's first depth
    box: QRectF
    left: float
    right: float

    def __post_init__(self) -> None:
        room = self.box.height() - CAPTION - DEPTH - 6
        in_view = [read for read in self.closeup.reads if read.right > self.left and read.left <= self.right]
        self.rows = stacked(in_view, int(room // _MIN_ROW))
        self.row_height = min(int(room // max(len(self.rows), 1)), _MAX_ROW)
        self.n_shown = sum(map(len, self.rows))
        self.share = (
            self.n_shown / len(in_view) * len(self.closeup.reads) / self.closeup.n_reads if in_view else 1
        )
        self.scale = self.box.width() / (self.right - self.left)
        self._origin = self.box.left() - self.left * self.scale
        self.rows_top = self.box.top() + CAPTION + DEPTH + 3
        self.depth = self.closeup.depth[
            int(self.left) + 1 - self.first : int(np.ceil(self.right)) + 1 - self.first
        ]

    def x(self, place: float) -> float:
        return self._origin + place * self.scale

    def read_at(self, point: QPointF) -> Read | None:
        row = int((point.y() - self.rows_top) // max(self.row_height, 1))
        reads = self.rows[row] if 0 <= row < len(self.rows) else []
        return next(
            (read for read in reads if self.x(read.left - 1) <= point.x() <= self.x(read.right)), None
        )

    def paint(self, painter: QPainter, caption: str) -> None:
        colors, line = theme.current(), QRectF(self.box.left(), self.box.top(), self.box.width(), CAPTION)
        deepest = int(self.depth.max(initial=0))
        thinned = f"{max(self.share, 0.01):.0%} shown · " if self.share < 0.995 else ""
        remark = f"{thinned}depth ≤ {deepest:,}" if deepest else ""
        room = int(line.width()) - painter.fontMetrics().horizontalAdvance(remark) - 12
        painter.setPen(QColor(colors.text))
        painter.drawText(
            line,
            Qt.AlignmentFlag.AlignVCenter,
            painter.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideRight, room),
        )
        painter.setPen(QColor(colors.muted))
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, remark)
        if not self.rows:
            painter.drawText(self.box, Qt.AlignmentFlag.AlignCenter, "No reads here")
            return
        painter.save()
        painter.setClipRect(self.box)
        self._paint_depth(painter, deepest)
        painter.setPen(Qt.PenStyle.NoPen)
        self._paint_reads(painter)
        self._paint_differences(painter)
        painter.restore()

    def _paint_depth(self, painter: QPainter, deepest: int) -> None:
        floor, colors = self.box.top() + CAPTION + DEPTH, theme.current()
        step = max(int(2 / self.scale), 1)
        points = [QPointF(self.x(int(self.left)), floor)]
        for offset, depth in enumerate(self.depth[::step].tolist()):
            y, place = floor - DEPTH * depth / max(deepest, 1), int(self.left) + offset * step
            points += [QPointF(self.x(place), y), QPointF(self.x(place + step), y)]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.blend(colors.dots, colors.surface, 0.6)))
        painter.drawPolygon(QPolygonF([*points, QPointF(points[-1].x(), floor)]))

    def _placed(self) -> Iterator[tuple[Read, float]]:
        for number, row in enumerate(self.rows):
            for read in row:
                yield read, self.rows_top + number * self.row_height

    def _bar(self, first: int, last: int, top: float, least: float = 0) -> QRectF:
        left, right = max(first - 1, self.left - 5), min(last, self.right + 5)
        return QRectF(self.x(left), top, max((right - left) * self.scale, least), self.row_height - 1)

    def _paint_reads(self, painter: QPainter) -> None:
        """Colour by colour, since a call to Qt for each of thousands of reads would be felt."""
        bars, points = defaultdict(list), defaultdict(list)
        height = self.row_height - 1
        for read, top in self._placed():
            kind = (
                "poorly mapped" if read.poorly_mapped else "discordant pair" if read.odd_mate else "ordinary"
            )
            bars[kind].append(self._bar(read.start, read.end, top))
            if read.left < read.start:
                bars["clipped"].append(self._bar(read.left, read.start - 1, top))
            if read.right > read.end:
                bars["clipped"].append(self._bar(read.end + 1, read.right, top))
            if height >= 5:  # its direction
                x, tip = (self.x(read.start - 1), -3) if read.reverse else (self.x(read.end), 3)
                points[kind].append(
                    [QPointF(x, top), QPointF(x + tip, top + height / 2), QPointF(x, top + height)]
                )
        for kind, color in read_colors().items():
            painter.setBrush(QColor(color))
            painter.drawRects(bars[kind])
            for point in points[kind]:
                painter.drawPolygon(point)

    def _paint_differences(self, painter: QPainter) -> None:
        colors, bases = theme.current(), base_colors()
        cells: dict[int, list[QRectF]] = defaultdict(list)
        holes, strokes = [], []
        wedge = min(max(0.7 * self.scale, 2), 8)  # an insertion, wide enough to show behind the line on it
        for read, top in self._placed():
            for first, last in read.gaps:
                if last > self.left and first <= self.right:
                    holes.append(hole := self._bar(first, last, top, 2))
                    strokes.append(QRectF(hole.left(), top + (self.row_height - 1) // 2, hole.width(), 1))
            strokes += [
                QRectF(self.x(position) - wedge / 2, top, wedge, self.row_height - 1)
                for position in read.insertions
                if self.left <= position <= self.right
            ]
            for position, letter in zip(read.positions.tolist(), read.letters.tolist(), strict=True):
                if self.left < position < self.right + 1:
                    cells[letter].append(self._bar(position, position, top, 1.5))
        layers = [(colors.surface, holes), *((bases[letter], cells[letter]) for letter in cells)]
        for color, rectangles in [*layers, (colors.text, strokes)]:
            painter.setBrush(QColor(color))
            painter.drawRects(rectangles)
        if self.row_height == _MAX_ROW and self.scale >= LEGIBLE:
            painter.setPen(QColor(colors.surface))
            for letter, rectangles in cells.items():
                for cell in rectangles:
                    painter.drawText(cell.adjusted(-2, -3, 2, 3), Qt.AlignmentFlag.AlignCenter, chr(letter))
