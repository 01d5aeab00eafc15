"""The tracks and the maypole on paper. The dots and the ribbons are the window's own."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from app.panels.canvas import CENTER, LEFT, RIGHT, Frame, arrowhead, pen, round_step, write
from app.panels.marks import INK, UNCHANGED, inks
from app.panels.maypole.dots import Dots, draw_dots
from app.panels.maypole.labels import draw_labels
from app.panels.maypole.ribbons import draw_ribbons
from app.panels.maypole.scale import COVERAGE_TITLE, Scale
from app.panels.tracks.cloud import Cloud, Tints, rescaled
from app.panels.tracks.points import SamplePoints, sample_points
from app.state.selection import GenomeAxis, Span
from app.style import theme
from app.style.theme import LIGHT
from core.base.arrays import Floats
from core.case.call_rows import baseline_log2
from core.case.exclusion import sample_labels
from core.export.reviewed import Reviewed
from core.genome import find_gene

LANES = {
    "coverage": ("Coverage", "log₂ ratio", "to 2 copies"),
    "baf": ("B allele", "fraction"),
    "ratios": ("Allelic", "ratios"),
}
GUTTER, AXIS, LANE_GAP = 76, 15, 5
MAX_CLOSE_DOTS = 200  # of each colour
LEGEND = ("Unchanged", "Loss", "Gain", "Copy-neutral LOH or imbalance")


@contextmanager
def _inside(painter: QPainter, rect: QRectF) -> Iterator[None]:
    painter.save()
    painter.translate(rect.topLeft())
    painter.setClipRect(QRectF(0, 0, rect.width(), rect.height()))
    yield
    painter.restore()


def _number(value: float) -> str:
    return f"{value + 0:g}".replace("-", "−")


def paint_legend(painter: QPainter, rect: QRectF, phased: bool = False) -> None:
    x, y = rect.left() + GUTTER, rect.center().y()
    for color, name in zip(inks(), LEGEND, strict=True):
        painter.fillRect(QRectF(x, y - 1.5, 12, 3), QColor(color))
        x = write(painter, x + 13, y, name, LIGHT.muted).right() + 10
    if phased:
        painter.setPen(Qt.PenStyle.NoPen)
        for place, color in enumerate(LIGHT.haplotypes):
            painter.setBrush(QColor(color))
            painter.drawEllipse(QPointF(x + 3 + 6 * place, y), 2.2, 2.2)
        write(painter, x + 13, y, "Each parent’s alleles", LIGHT.muted)


class SampleFigures:
    """One sample's. A rejected call keeps its dots, in grey, and has no line."""

    def __init__(self, reviewed: Reviewed, sample: int) -> None:
        self._reviewed, self.profile = reviewed, reviewed.result.profiles[sample]
        self.name, self.axis = sample_labels(reviewed.result)[sample], GenomeAxis(reviewed.result.genome)
        self.plain_name = reviewed.result.samples[sample]
        calls, segments = reviewed.segments[sample], self.profile.segments
        self._kept = np.array([call.status != "rejected" for call in calls], bool)
        self._ink = np.array([INK.get(call.drawn_effect, UNCHANGED) for call in calls], int) * self._kept
        self._left, self._right = self.axis.spans(segments.contig, segments.start, segments.end)

    @cached_property
    def _points(self) -> SamplePoints:
        return sample_points(
            self._reviewed.case.evidence, self.profile, self.axis, self._reviewed.result.profiles
        )

    @property
    def phased(self) -> bool:
        return len(self._points.baf.layers) > 1

    def paint_tracks(
        self,
        painter: QPainter,
        rect: QRectF,
        lanes: Sequence[str],
        span: Span | None = None,
        genes: Sequence[str] = (),
        name: str = "",
        with_axis: bool = True,
    ) -> None:
        """The whole genome, or a span of one chromosome with some of its genes. `name` replaces a lane's."""
        height = (rect.height() - AXIS - LANE_GAP * (len(lanes) - 1)) / len(lanes)
        left, width = rect.left() + GUTTER, rect.width() - GUTTER
        for place, lane in enumerate(lanes):
            top = rect.top() + place * (height + LANE_GAP)
            frame = Frame(width, height, *(span or self.axis.whole), *self._scale(lane, span))
            title = [name] if name else LANES[lane]
            for line, words in enumerate(title):
                y = top + height / 2 + 12 * line - 6 * (len(title) - 1)
                write(painter, rect.left() - 3, y, words, LIGHT.muted)
            for value in _ticks(lane, frame):
                write(
                    painter, left, top + float(frame.pinned_y(value, 5)), _number(value), LIGHT.muted, RIGHT
                )
            with _inside(painter, QRectF(left, top, width, height)):
                self._paint_lane(painter, frame, lane)
                self._paint_genes(painter, frame, genes, named=place == 0)
        if with_axis:
            with _inside(painter, QRectF(left, rect.bottom() - AXIS, width, AXIS)):
                self._paint_axis(painter, frame)

    def _scale(self, lane: str, span: Span | None) -> tuple[float, float]:
        if lane == "baf":
            return -0.04, 1.04
        if lane == "ratios":
            return -0.15, 3.9 if self.profile.fit.doubled else 3.2
        levels, middle = self.profile.calls.log2_ratio, baseline_log2(self.profile.fit)
        shown = (
            levels[(self._right > span[0]) & (self._left < span[1]) & np.isfinite(levels)]
            if span
            else levels[:0]
        )
        return max(shown.min(initial=min(middle - 1, -0.7)), -4) - 0.5, shown.max(initial=middle + 1) + 0.5

    def _paint_lane(self, painter: QPainter, frame: Frame, lane: str) -> None:
        edges = frame.pinned_x(self.axis.edges).tolist()
        if self.axis.only_contig((frame.left, frame.right)) is None:
            for left, right in zip(edges[1::2], edges[2::2], strict=False):
                painter.fillRect(QRectF(left, 0, right - left, frame.height), QColor(LIGHT.window))
        painter.setPen(pen(LIGHT.border, 0.6))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(frame.rect)
        painter.drawLines(
            [QLineF(0, frame.y(each), frame.width, frame.y(each)) for each in _ticks(lane, frame)]
        )
        calls, shift, points = self.profile.calls, self.profile.fit.shift, self._points
        cloud, its_frame, levels = {
            "coverage": (points.depth, rescaled(frame, offset=shift), [calls.log2_ratio]),
            "baf": (points.baf, frame, [calls.maf, 1 - calls.maf]),
            "ratios": (
                points.ratios,
                rescaled(frame, factor=2**shift),
                [calls.major_ratio, calls.minor_ratio],
            ),
        }[lane]
        tinted = (theme.blend(ink, LIGHT.surface, 0.75) for ink in (LIGHT.dots, *inks()[1:]))
        tints = Tints(self._left, self._right, self._ink, tuple(tinted))
        if lane == "baf":
            tints = Tints.unplaced(
                tints.colors[0], *(theme.blend(ink, LIGHT.surface, 0.9) for ink in LIGHT.haplotypes)
            )
        if (frame.left, frame.right) == self.axis.whole:
            cloud.draw(painter, its_frame, tints)
        else:
            _paint_dots(painter, cloud, its_frame, tints)
        for values in levels:
            self._paint_levels(painter, frame, values)

    def _paint_levels(self, painter: QPainter, frame: Frame, values: Floats) -> None:
        shown = (self._right > frame.left) & (self._left < frame.right) & np.isfinite(values) & self._kept
        for row in sorted(np.flatnonzero(shown).tolist(), key=lambda row: self._ink[row] > 0):
            left, right = frame.pinned_x(np.array([self._left[row], self._right[row]])).tolist()
            y, color = (
                float(frame.pinned_y(values[row])),
                theme.blend(inks()[self._ink[row]], LIGHT.text, 0.8),
            )
            if frame.low <= values[row] <= frame.high:
                spare = max(0.0, (2.5 if self._ink[row] else 0.5) - (right - left)) / 2
                painter.setPen(pen(color, 2 if self._ink[row] else 1))
                painter.drawLine(QLineF(left - spare, y, right + spare, y))
            else:
                arrowhead(
                    painter, (left + right) / 2, y, 0, -1 if values[row] > frame.high else 1, color, 3.5
                )

    def _paint_genes(self, painter: QPainter, frame: Frame, symbols: Sequence[str], named: bool) -> None:
        offset, taken = self.axis.edges[self.axis.contig_at((frame.left + frame.right) / 2)], list[float]()
        for gene in filter(None, (find_gene(self.axis.genome, symbol) for symbol in symbols)):
            x = float(frame.x(offset + (gene.start + gene.end) / 2))
            if all(abs(x - other) > 55 for other in taken):
                taken.append(x)
                painter.setPen(pen(LIGHT.text, 0.6, Qt.PenStyle.DotLine))
                painter.drawLine(QLineF(x, 0, x, frame.height))
                if named:
                    write(painter, x + 1, frame.height / 2, gene.symbol, LIGHT.text, LEFT, backed=True)

    def _paint_axis(self, painter: QPainter, frame: Frame) -> None:
        axis, free = self.axis, -math.inf
        contig = axis.only_contig((frame.left, frame.right))
        if contig is None:
            middles = frame.x((axis.edges[:-1] + axis.edges[1:]) / 2).tolist()
            labels = list(zip(middles, (each.key for each in axis.genome.contigs), strict=True))
        else:
            step, offset = round_step(max(60 * frame.per_pixel, 1)), axis.edges[contig]
            marks = np.arange(math.ceil((frame.left - offset) / step), (frame.right - offset) / step) * step
            unit: Callable[[float], str] = (
                (lambda at: f"{at / 1e6:.7g} Mb") if step >= 1e4 else "{:,.0f}".format
            )
            labels = [(frame.x(offset + at), unit(at)) for at in marks.tolist()]
        for x, text in labels:
            half = painter.fontMetrics().horizontalAdvance(text) / 2
            if x - half > max(free, 0) and x + half <= frame.width + 1:
                write(painter, x, AXIS / 2 + 1, text, LIGHT.muted, CENTER)
                free = x + half + 2

    def paint_maypole(self, painter: QPainter, rect: QRectF) -> None:
        fit = self.profile.fit
        plot = rect.adjusted(44, 0, -6, -30)
        scale = Scale.of(self.profile)
        frame = Frame(plot.width(), plot.height(), scale.left, scale.right, scale.low, scale.high)
        for value, text in scale.y_ticks:
            write(painter, plot.left(), plot.top() + frame.y(value), text, LIGHT.muted, RIGHT)
        for value, text in scale.x_ticks:
            write(painter, plot.left() + frame.x(value), plot.bottom() + 8, text, LIGHT.muted, CENTER)
        write(painter, plot.center().x(), plot.bottom() + 22, COVERAGE_TITLE, LIGHT.muted, CENTER)
        painter.save()
        painter.translate(rect.left() + 6, plot.center().y())
        painter.rotate(-90)
        write(painter, 0, 0, "Minor allele fraction", LIGHT.muted, CENTER)
        painter.restore()
        with _inside(painter, plot):
            painter.setPen(pen(LIGHT.border, 0.6))
            painter.drawRect(frame.rect)
            draw_ribbons(painter, frame, fit)
            dots = Dots.of(self.profile, scale, frame)
            draw_dots(painter, frame, dots, self._ink, self._kept, dots.long & (not scale.close_up))
            draw_labels(painter, frame, fit, dots)


def _ticks(lane: str, frame: Frame) -> list[float]:
    if lane == "baf":
        return [0, 0.5, 1]
    step = max(1.0, round_step(12 * (frame.high - frame.low) / frame.height))
    return [each * step for each in range(math.ceil(frame.low / step), math.floor(frame.high / step) + 1)]


def _paint_dots(painter: QPainter, cloud: Cloud, frame: Frame, tints: Tints) -> None:
    """A close view's dots, evenly thinned and one path to a colour: a report may hold hundreds of these."""
    shown = cloud.in_view(frame)
    x, y, ink = frame.x(cloud.x[shown]), frame.pinned_y(cloud.y[shown, 0], 1.5), cloud.inks(tints, shown)
    size = float(np.interp(len(x), (30, 300), (3.6, 2.0)))
    for each in np.unique(ink):
        rows = np.flatnonzero((ink == each) & np.isfinite(y))
        if len(rows := rows[:: len(rows) // MAX_CLOSE_DOTS + 1]):
            ends = np.column_stack([x[rows], x[rows] + 0.1]).round(1).ravel()
            path = arrayToQPath(ends, np.repeat(y[rows].astype(float).round(1), 2), "pairs")
            painter.strokePath(path, QPen(QColor(tints.colors[each]), size, c=Qt.PenCapStyle.RoundCap))
