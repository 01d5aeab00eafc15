"""The gene lane. It names as many as there is room for, cancer genes that a call bears on first.

A gene that is wide enough on the screen shows its exons, with the coding parts taller.
"""

from functools import cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from app.panels.canvas import CENTER, Frame, fill_rects, small_font, write
from app.panels.marks import UNCHANGED, inks
from app.panels.tracks.lane import REACH, Lane
from app.style import theme
from core.base.arrays import Bools, Ints
from core.genome.cancer_genes import ROLE_NAMES
from core.genome.transcripts import Transcript, transcript_of

MAX_BARS = 500  # with more genes than this in view, only cancer genes are drawn
MAX_TRIED = 120  # names, for each frame
ROWS, ROW_HEIGHT, BAR_HEIGHT = 2, 12, 4
EXONS_FROM, CODING_HEIGHT = 60, 8  # pixels: a gene's width, and the height of a coding exon
BAR_TOP, MIDDLE = 1 + (CODING_HEIGHT - BAR_HEIGHT) / 2, 1 + CODING_HEIGHT / 2


@cache
def _name_width(symbol: str, bold: bool) -> int:
    return QFontMetrics(small_font(bold)).horizontalAdvance(symbol)


def _draw_exons(painter: QPainter, frame: Frame, offset: float, transcript: Transcript, color: str) -> None:
    whole = ((transcript.start, transcript.end),)
    for spans, height in (
        (whole, 1),
        (transcript.exons, BAR_HEIGHT),
        (transcript.coding_pieces, CODING_HEIGHT),
    ):
        left, right = frame.pinned_x(offset + np.array(spans) - (1, 0)).T
        fill_rects(painter, color, left, MIDDLE - height / 2, np.maximum(right - left, 1), height)


def _exons_in_view(frame: Frame, offset: float, transcript: Transcript) -> str:
    """ " exon 21", when the view lies within the gene; else ""."""
    first, last = int(frame.left - offset) + 1, int(frame.right - offset)
    seen = transcript.exons_in(first, last) if transcript.start <= first and last <= transcript.end else ()
    if len(seen) > 1:
        return f" exons {min(seen)}–{max(seen)}"
    return f" exon {seen[0]}" if seen else ""


class GenesLane(Lane):
    height = CODING_HEIGHT + 2 + ROWS * ROW_HEIGHT + 1
    _ranked: tuple[object, object, Ints, Ints, Bools] | None = None

    def _ranking(self) -> tuple[Ints, Ints, Bools]:
        """Every gene, the most telling first; then each one's ink, and whether it is a cancer gene."""
        genes, marks = self.scene.points.genes, self.scene.marks(self.sample)
        if self._ranked is None or self._ranked[0] is not genes or self._ranked[1] is not marks:
            rank, ink = np.full(len(genes.symbol), np.inf), np.zeros(len(genes.symbol), int)
            rows = {
                symbol: genes.rows[symbol] for symbol in self.document.result.roles if symbol in genes.rows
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

    def _transcript(self, gene: int) -> tuple[float, Transcript] | None:
        """With where its chromosome begins on the axis."""
        genes, axis = self.scene.points.genes, self.document.axis
        contig = axis.contig_at(float(genes.left[gene]))
        found = transcript_of(axis.genome, contig, genes.symbol[gene])
        return (float(axis.edges[contig]), found) if found else None

    def draw(self, painter: QPainter, frame: Frame) -> None:
        genes, colors = self.scene.points.genes, theme.current()
        order, ink, listed = self._ranking()
        order = order[((genes.right > frame.left) & (genes.left < frame.right))[order]]
        crowded = len(order) > MAX_BARS
        if crowded:
            wide = self.document.axis.only_contig((frame.left, frame.right)) is None
            order = order[ink[order] != UNCHANGED if wide else listed[order]]
        left, right = frame.pinned_x(genes.left[order], 0), frame.pinned_x(genes.right[order], 0)
        wide_ones = order[genes.right[order] - genes.left[order] >= EXONS_FROM * frame.per_pixel].tolist()
        opened = {gene: found for gene in wide_ones if (found := self._transcript(gene))}
        if not crowded:
            plain, width = ~np.isin(order, list(opened)), np.maximum(right - left, 1)
            fill_rects(
                painter, theme.faded(colors.dots, 0.45), left[plain], BAR_TOP, width[plain], BAR_HEIGHT
            )
        for gene, (offset, transcript) in reversed(opened.items()):
            color = theme.blend(inks()[ink[gene]], colors.text, 0.8) if listed[gene] else colors.muted
            # Other transcripts may reach further than the one that is drawn.
            start, end = frame.pinned_x(np.array([genes.left[gene], genes.right[gene]]), 0).tolist()
            painter.fillRect(QRectF(start, MIDDLE - 0.5, end - start, 1), theme.faded(color, 0.3))
            _draw_exons(painter, frame, offset, transcript, color)
        taken = [bytearray(int(frame.width) + 1) for _ in range(ROWS)]  # a byte for each pixel
        fonts = small_font(), small_font(bold=True)
        for gene, start, end in zip(order[:MAX_TRIED].tolist(), left.tolist(), right.tolist(), strict=False):
            symbol, bold = genes.symbol[gene], bool(listed[gene])
            if gene in opened:
                offset, transcript = opened[gene]
                symbol += _exons_in_view(frame, offset, transcript)
                symbol = f"{symbol} ›" if transcript.forward else f"‹ {symbol}"
                ends = frame.pinned_x(offset + np.array([transcript.start, transcript.end]), 0).tolist()
                start, end = ends if ends[0] < ends[1] else (start, end)
            half = _name_width(symbol, bold) / 2 + 3
            middle = min(max((start + end) / 2, half), frame.width - half)
            first, last = max(int(middle - half), 0), int(middle + half)
            row = next((row for row in range(ROWS) if 1 not in taken[row][first:last]), None)
            if row is not None:
                taken[row][first:last] = b"\1" * (last - first)
                color = theme.blend(inks()[ink[gene]], colors.text, 0.8) if bold else colors.muted
                if bold and gene not in opened:
                    painter.fillRect(QRectF(start, BAR_TOP, max(end - start, 1.5), BAR_HEIGHT), QColor(color))
                painter.setFont(fonts[bold])
                write(painter, middle, CODING_HEIGHT + 2 + (row + 0.5) * ROW_HEIGHT, symbol, color, CENTER)

    def describe(self, frame: Frame, x: float, y: float) -> str:
        genes, roles = self.scene.points.genes, self.document.result.roles
        along, reach, order = frame.value_x(x), REACH * frame.per_pixel, self._ranking()[0]
        lines = []
        for gene in order[((genes.right > along - reach) & (genes.left < along + reach))[order]][:6].tolist():
            symbol = genes.symbol[gene]
            role = f" ({ROLE_NAMES.get(roles[symbol], roles[symbol])})" if symbol in roles else ""
            lines.append(symbol + role + self._exon_at(frame, gene, along))
        return "\n".join(lines)

    def _exon_at(self, frame: Frame, gene: int, along: float) -> str:
        """The nearest within reach, where exons are drawn."""
        genes = self.scene.points.genes
        wide = genes.right[gene] - genes.left[gene] >= EXONS_FROM * frame.per_pixel
        if not (found := self._transcript(gene) if wide else None):
            return ""
        position, transcript = along - found[0], found[1]
        distance, exon = min((max(a - 1 - position, position - b), (a, b)) for a, b in transcript.exons)
        if distance > REACH * frame.per_pixel:
            return ""
        return f", exon {transcript.exons_in(*exon)[0]} of {len(transcript.exons)} in {transcript.name}"
