"""The gene lane. It names as many as there is room for, cancer genes that a call bears on first."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from app import theme
from app.panels.canvas import CENTER, Frame, small_font, write
from app.panels.marks import UNCHANGED, inks
from app.panels.tracks.lane import REACH, Lane
from core.arrays import Bools, Ints
from core.case.gene_list import ROLE_NAMES, listed_genes

MOST_BARS = 500  # with more genes than this in view, only cancer genes are drawn
MOST_TRIED = 120  # names, for each frame
ROWS, ROW_HEIGHT, BAR_HEIGHT = 2, 12, 4


class GenesLane(Lane):
    height = BAR_HEIGHT + 2 + ROWS * ROW_HEIGHT + 1
    _ranked: tuple[object, object, Ints, Ints, Bools] | None = None

    def _ranking(self) -> tuple[Ints, Ints, Bools]:
        """Every gene, the most telling first; then each one's ink, and whether it is a cancer gene."""
        genes, marks = self.scene.points.genes, self.scene.marks(self.sample)
        if self._ranked is None or self._ranked[0] is not genes or self._ranked[1] is not marks:
            rank, ink = np.full(len(genes.symbol), np.inf), np.zeros(len(genes.symbol), int)
            rows = {
                symbol: genes.rows[symbol]
                for symbol in listed_genes(self.document.result)
                if symbol in genes.rows
            }
            rank[list(rows.values())] = 1e15
            for call, its_ink, picked in zip(marks.calls, marks.ink, marks.picked, strict=True):
                for place, symbol in enumerate(call.cancer_genes if its_ink != UNCHANGED else ()):
                    if symbol in rows:
                        rank[rows[symbol]], ink[rows[symbol]] = (
                            place * 1e10 + (0 if picked else call.size),
                            its_ink,
                        )
            self._ranked = genes, marks, np.lexsort((genes.left - genes.right, rank)), ink, np.isfinite(rank)
        return self._ranked[2:]

    def draw(self, painter: QPainter, frame: Frame) -> None:
        genes, colors = self.scene.points.genes, theme.current()
        order, ink, listed = self._ranking()
        order = order[((genes.right > frame.left) & (genes.left < frame.right))[order]]
        crowded = len(order) > MOST_BARS
        if crowded:
            wide = self.document.axis.only_contig((frame.left, frame.right)) is None
            order = order[ink[order] != UNCHANGED if wide else listed[order]]
        left, right = (
            frame.pinned_x(genes.left[order], 0).tolist(),
            frame.pinned_x(genes.right[order], 0).tolist(),
        )
        if not crowded:
            plain = theme.faded(colors.dots, 0.45)
            for start, end in zip(left, right, strict=True):
                painter.fillRect(QRectF(start, 1, max(end - start, 1), BAR_HEIGHT), plain)
        taken, fonts = np.zeros((ROWS, int(frame.width) + 1), bool), (small_font(), small_font(bold=True))
        for gene, start, end in zip(order[:MOST_TRIED].tolist(), left, right, strict=False):
            symbol, middle = genes.symbol[gene], (start + end) / 2
            if taken[:, int(middle)].all():
                continue
            painter.setFont(fonts[int(listed[gene])])
            half = painter.fontMetrics().horizontalAdvance(symbol) / 2 + 3
            middle = min(max(middle, half), frame.width - half)
            room = slice(max(int(middle - half), 0), int(middle + half))
            row = next((row for row in range(ROWS) if not taken[row, room].any()), None)
            if row is not None:
                taken[row, room] = True
                color = theme.blend(inks()[ink[gene]], colors.text, 0.8) if listed[gene] else colors.muted
                if listed[gene]:
                    painter.fillRect(QRectF(start, 1, max(end - start, 1.5), BAR_HEIGHT), QColor(color))
                write(painter, middle, BAR_HEIGHT + 2 + (row + 0.5) * ROW_HEIGHT, symbol, color, CENTER)

    def describe(self, frame: Frame, x: float, y: float) -> str:
        genes, roles = self.scene.points.genes, listed_genes(self.document.result)
        along, reach, order = frame.value_x(x), REACH * frame.per_pixel, self._ranking()[0]
        near = [
            genes.symbol[gene]
            for gene in order[((genes.right > along - reach) & (genes.left < along + reach))[order]][:6]
        ]
        return "\n".join(
            f"{symbol} ({ROLE_NAMES.get(roles[symbol], roles[symbol])})" if symbol in roles else symbol
            for symbol in near
        )
