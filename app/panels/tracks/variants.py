"""The lane of point mutations, each at the height of its allele fraction, and of the SVs' arcs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen

from app.panels.canvas import Frame, pen, polygon
from app.panels.tracks.cloud import MAX_DOTS
from app.panels.tracks.lane import REACH, Lane
from app.state.document import Document
from app.state.selection import Selection
from app.style import theme
from core.base.arrays import Bools, Floats, Ints
from core.case.ids import id_of
from core.case.review import ACCEPTED, REJECTED
from core.case.variant_rows import snv_row, sv_row
from core.model.lineage import Item
from core.model.svs import PRESENT_SCORE
from core.variants.sv_links import doubted

MAX_ARCS = 300


@dataclass(frozen=True)
class _Drawn:
    """The variants of one kind that count in a sample, and the picked ones whether they count or not."""

    row: Ints
    left: Floats
    right: Floats
    clone: Ints  # index into the lineage's clones; negative for grey
    picked: Bools


def _drawn(document: Document, kind: str, shown: Bools, clone: Ints, left: Floats, right: Floats) -> _Drawn:
    picked = np.zeros(len(shown), bool)
    picked[[item.row for item in document.selected_items() if item.kind == kind]] = True
    if chosen := document.selection.clone:
        index = [each.id for each in document.result.lineage.clones].index(chosen)
        clone = np.where(clone == index, clone, -1)
    row = np.flatnonzero((shown | picked) & np.isfinite(left + right))
    return _Drawn(row, left[row], right[row], clone[row], picked[row])


class VariantsLane(Lane):
    height = 38
    _made: tuple[object, _Drawn, Floats, _Drawn] | None = None

    def scale(self) -> tuple[float, float]:
        return -0.1, 1.1

    def ticks(self, frame: Frame) -> Sequence[tuple[float, str]]:
        return [(0, "0"), (1, "1")] if len(self.document.result.variants.snvs) else []

    def _variants(self) -> tuple[_Drawn, Floats, _Drawn]:
        """The SNVs, their allele fractions, and the SVs."""
        marks, document, result = self.scene.marks(self.sample), self.document, self.document.result
        if self._made is None or self._made[0] is not marks:
            snvs, svs, review, lineage = (
                result.variants.snvs,
                result.variants.svs,
                result.review,
                result.lineage,
            )

            def along(contig: Ints, position: Ints) -> Floats:
                return np.where(contig >= 0, document.axis.middles(contig, position), np.nan)

            alt, x = snvs.alt_count[self.sample], along(snvs.contig, snvs.position)
            counts = (review.snv_status == ACCEPTED) | ((snvs.flags == 0) & (review.snv_status != REJECTED))
            points = _drawn(
                document, "snv", counts & (alt > 0), lineage.clones_of(lineage.events.of_snv), x, x
            )
            fraction = (alt / np.maximum(alt + snvs.ref_count[self.sample], 1))[points.row]
            present = (
                (svs.tumors.score[self.sample] >= PRESENT_SCORE)
                & ~doubted(svs)
                & (review.sv_status != REJECTED)
            )
            ends = np.sort([along(svs.contig, svs.position), along(svs.contig2, svs.position2)], axis=0)
            self._made = (
                marks,
                points,
                fraction,
                _drawn(document, "sv", present, lineage.clones_of(lineage.events.of_sv), *ends),
            )
        return self._made[1:]

    def _color(self, clone: int) -> str:
        return theme.current().clone(self.document.result.lineage.clones[clone].color if clone >= 0 else None)

    def draw(self, painter: QPainter, frame: Frame) -> None:
        snvs, fraction, svs = self._variants()
        painter.setPen(pen(theme.current().border))
        painter.drawLine(QLineF(0, round(frame.y(0)), frame.width, round(frame.y(0))))
        shown = (snvs.left > frame.left) & (snvs.left < frame.right)
        few = shown.sum() <= MAX_DOTS
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(few))
        size = float(np.interp(shown.sum(), (20, 300, MAX_DOTS), (6, 3.5, 2.5))) if few else 1
        for clone in np.unique(snvs.clone[shown]).tolist():
            these = shown & (snvs.clone == clone)
            cap = Qt.PenCapStyle.RoundCap if few else Qt.PenCapStyle.SquareCap
            painter.setPen(QPen(theme.faded(self._color(clone), 0.85 if clone >= 0 else 0.4), size, c=cap))
            painter.drawPoints(polygon(frame.x(snvs.left[these]), frame.y(fraction[these])))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(theme.current().text, 1.5))
        for at in np.flatnonzero(shown & snvs.picked)[:MAX_ARCS]:
            painter.drawEllipse(QPointF(frame.x(snvs.left[at]), frame.y(fraction[at])), 5, 5)
        # An arc that only passes over the view would look like a line at the top of the scale.
        ends = np.array([svs.left, svs.right])
        arcs = np.flatnonzero(((ends > frame.left) & (ends < frame.right)).any(axis=0))
        for at in arcs[np.argsort(~svs.picked[arcs], kind="stable")][:MAX_ARCS][::-1]:
            painter.setPen(pen(self._color(svs.clone[at]), 2.5 if svs.picked[at] else 1.2))
            painter.drawPath(_arc(frame, svs.left[at], svs.right[at]))

    def _item_at(self, frame: Frame, x: float, y: float) -> Item | None:
        snvs, fraction, svs = self._variants()
        to_snv = np.hypot(frame.x(snvs.left) - x, frame.y(fraction) - y)
        to_sv = np.minimum(abs(frame.x(svs.left) - x), abs(frame.x(svs.right) - x))
        if np.min(to_snv, initial=np.inf) <= REACH + 1:
            return Item("snv", int(snvs.row[to_snv.argmin()]))
        return (
            Item("sv", int(svs.row[to_sv.argmin()])) if np.min(to_sv, initial=np.inf) <= 2 * REACH else None
        )

    def pick(self, frame: Frame, x: float, y: float) -> Selection:
        item = self._item_at(frame, x, y)
        if item is None:
            return Selection()
        return Selection("snv" if item.kind == "snv" else "sv", (id_of(self.document.result, item),))

    def describe(self, frame: Frame, x: float, y: float) -> str:
        item, result = self._item_at(frame, x, y), self.document.result
        if item is None:
            return ""
        return (snv_row(result, item.row) if item.kind == "snv" else sv_row(result, item.row)).sentence(
            self.sample
        )


def _arc(frame: Frame, first: float, second: float) -> QPainterPath:
    left, right = frame.pinned_x(np.array([first, second]), -frame.width).tolist()
    base, top = frame.y(0), frame.y(1.3 * min(1.0, 0.6 + (right - left) / frame.width))
    spread = max(0.0, 6 - (right - left))  # a short one is drawn as a loop, so that it can be seen
    path = QPainterPath(QPointF(left, base))
    path.cubicTo(left - spread, top, right + spread, top, right, base)
    return path
