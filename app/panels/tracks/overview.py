"""The top lane: the whole genome, or one chromosome's ideogram, with the part in view; and the ruler."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from app.panels.canvas import CENTER, Frame, fill_rects, pen, round_step, write
from app.panels.marks import GAIN, LOH, LOSS, inks
from app.panels.tracks.lane import Lane
from app.style import theme
from core.genome import Contig, bands, bands_in, centromere

BAR_TOP, BAR_HEIGHT = 4, 14
STAINS = {
    "gneg": 0.04,
    "gpos25": 0.2,
    "gpos50": 0.38,
    "gpos75": 0.56,
    "gpos100": 0.74,
    "gvar": 0.14,
    "stalk": 0.14,
    "acen": 0.3,
}


def _contig_title(contig: Contig) -> str:
    return f"chr{contig.name}" if contig.name.isdigit() or contig.name in ("X", "Y") else contig.name


class OverviewLane(Lane):
    height = 38

    @property
    def contig(self) -> int | None:
        return self.document.axis.only_contig(self.document.view.span)

    def bar_frame(self, frame: Frame) -> Frame:
        """The bar's own scale, which is not that of the lanes below."""
        axis = self.document.axis
        left, right = axis.whole if self.contig is None else axis.contig_span(self.contig)
        return replace(frame, left=left, right=right)

    def paint_gutter(self, painter: QPainter, gutter: QRectF, frame: Frame) -> None:
        genome = self.document.axis.genome
        self.title = "Genome" if self.contig is None else _contig_title(genome.contigs[self.contig])
        self.unit = genome.assembly or "no assembly"
        if not genome.positioned:
            self.title, self.unit = "Loci", "no positions"
        super().paint_gutter(painter, gutter, frame)

    def paint(self, painter: QPainter, frame: Frame) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        bar = self.bar_frame(frame)
        if (contig := self.contig) is None:
            self._draw_genome(painter, bar)
            self._draw_names(painter, frame)
        else:
            self._draw_ideogram(painter, bar, contig)
            self._draw_ruler(painter, frame, contig)
        if frame.right - frame.left < 0.999 * (bar.right - bar.left):
            left, right = bar.pinned_x(np.array([frame.left, frame.right]), 1)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(theme.current().accent, 2))
            painter.setBrush(theme.faded(theme.current().accent, 0.12))
            painter.drawRoundedRect(QRectF(left, 1, max(right - left, 2), BAR_HEIGHT + 6), 2, 2)

    def describe(self, frame: Frame, x: float, y: float) -> str:
        axis = self.document.axis
        along = (self.bar_frame(frame) if y < BAR_TOP + BAR_HEIGHT else frame).value_x(x)
        contig = axis.contig_at(along)
        position = axis.position_at(along, contig)
        names = [
            axis.genome.contigs[contig].key + band.name
            for band in bands_in(axis.genome, contig, position, position)
        ]
        return "  ".join([axis.point_name(along), *names])

    def _draw_genome(self, painter: QPainter, bar: Frame) -> None:
        colors, marks = theme.current(), self.scene.marks(self.sample)
        edges = bar.x(self.document.axis.edges)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colors.grid))
        for contig in np.flatnonzero(np.diff(edges) > 2).tolist():
            painter.drawRoundedRect(
                QRectF(
                    edges[contig] + 0.7, BAR_TOP + 3, edges[contig + 1] - edges[contig] - 1.4, BAR_HEIGHT - 6
                ),
                3,
                3,
            )
        left, right = bar.x(marks.left), bar.x(marks.right)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for ink in (LOH, GAIN, LOSS):
            at, color = marks.ink == ink, theme.faded(inks()[ink], 0.7)
            fill_rects(
                painter, color, left[at], BAR_TOP + 5, np.maximum(right - left, 1.5)[at], BAR_HEIGHT - 10
            )

    def _draw_names(self, painter: QPainter, frame: Frame) -> None:
        axis, free_from = self.document.axis, -5.0
        edges = frame.pinned_x(axis.edges, 0)
        for contig in np.flatnonzero(np.diff(edges) > 5).tolist():
            name, middle = axis.genome.contigs[contig].key, (edges[contig] + edges[contig + 1]) / 2
            half = painter.fontMetrics().horizontalAdvance(name) / 2
            if middle - half > free_from + 3 and middle + half < frame.width:
                write(painter, middle, frame.height - 8, name, theme.current().muted, CENTER)
                free_from = middle + half

    def _draw_ideogram(self, painter: QPainter, bar: Frame, contig: int) -> None:
        colors, genome = theme.current(), self.document.axis.genome
        middle = centromere(genome, contig)
        cuts = [0.5, *([bar.x(bar.left + sum(middle) / 2)] if middle else []), bar.width - 0.5]
        outline = QPainterPath()
        for left, right in pairwise(cuts):
            outline.addRoundedRect(QRectF(left, BAR_TOP + 0.5, right - left, BAR_HEIGHT - 1), 6, 6)
        painter.fillPath(outline, QColor(colors.stripe))
        painter.save()
        painter.setClipPath(outline, Qt.ClipOperation.IntersectClip)
        for band in bands(genome, contig):
            left, right, depth = bar.x(bar.left + band.start), bar.x(bar.left + band.end), STAINS[band.stain]
            painter.fillRect(
                QRectF(left, BAR_TOP, right - left + 0.5, BAR_HEIGHT),
                QColor(theme.blend(colors.text, colors.surface, depth)),
            )
            if right - left > painter.fontMetrics().horizontalAdvance(band.name) + 4 and band.stain != "acen":
                write(
                    painter,
                    (left + right) / 2,
                    BAR_TOP + BAR_HEIGHT / 2,
                    band.name,
                    colors.surface if depth > 0.5 else colors.text,
                    CENTER,
                )
        painter.restore()
        painter.strokePath(outline, pen(colors.dots, 0.8))

    def _draw_ruler(self, painter: QPainter, frame: Frame, contig: int) -> None:
        colors, axis = theme.current(), self.document.axis
        offset, end = axis.contig_span(contig)
        step = max(round_step(95 * frame.per_pixel), 1)
        size, unit = (1e6, " Mb") if step >= 1e4 and axis.genome.positioned else (1, "")
        decimals = max(0, -math.floor(math.log10(step / size)))
        for tick in range(
            max(1, math.ceil((frame.left - offset) / step)), int((min(frame.right, end) - offset) // step) + 1
        ):
            x = frame.x(offset + tick * step - 0.5)
            painter.setPen(pen(colors.border))
            painter.drawLine(QLineF(x, frame.height - 2, x, frame.height))
            if 32 < x < frame.width - 32:
                write(
                    painter,
                    x,
                    frame.height - 9,
                    f"{tick * step / size:,.{decimals}f}{unit}",
                    colors.muted,
                    CENTER,
                )
