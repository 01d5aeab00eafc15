"""Every event's share of one biopsy against its share of another, on any QPainter."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from app.panels.clones.picture import CENTER, LEFT, RIGHT, Lettering, Picture
from app.panels.clones.tree import paint_node
from app.style.theme import Theme, faded
from core.base.arrays import Floats, Ints
from core.model.lineage import COPY_NUMBER, DOUBLING, SNV, SV

MAX_SNVS = 3000  # drawn; more would only darken the same clouds
GOLDEN = 0.6180339887  # its multiples fill a strip evenly
MARKS = {SNV: "Mutation", COPY_NUMBER: "Copy change", SV: "SV"}


@dataclass(frozen=True)
class Scatter:
    """Where it was drawn."""

    events: Ints
    x: Floats
    y: Floats

    def event_at(self, point: QPointF, reach: float) -> int | None:
        distance = np.hypot(self.x - point.x(), self.y - point.y())
        return int(self.events[distance.argmin()]) if len(distance) and distance.min() <= reach else None


@dataclass(frozen=True)
class _Plot:
    rect: QRectF
    limit: float
    inset: float  # so that the many events at zero are drawn whole

    def x(self, share: Floats) -> Floats:
        return (
            self.rect.left()
            + self.inset
            + np.clip(share / self.limit, 0, 1) * (self.rect.width() - 2 * self.inset)
        )

    def y(self, share: Floats) -> Floats:
        return (
            self.rect.bottom()
            - self.inset
            - np.clip(share / self.limit, 0, 1) * (self.rect.height() - 2 * self.inset)
        )


def paint_scatter(
    painter: QPainter,
    rect: QRectF,
    picture: Picture,
    colors: Theme,
    across: int,
    up: int | None,
    picked: int | None = None,
    ringed: tuple[int, ...] = (),
) -> Scatter:
    """With no sample `up`, the events are spread over the height at no scale. `ringed` are events."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    text, lineage = Lettering(painter), picture.lineage
    events, unit = lineage.events, text.unit
    first = events.cell_fraction[across]
    second = np.zeros(len(events)) if up is None else events.cell_fraction[up]
    measured = np.isfinite(first) & np.isfinite(second)
    dots = np.flatnonzero(measured & (events.kind == SNV))
    thinned = dots[np.linspace(0, len(dots) - 1, min(len(dots), MAX_SNVS)).astype(int)]
    rings = np.array([event for event in ringed[:MAX_SNVS] if measured[event]], int)
    shown = np.concatenate(
        [
            np.union1d(thinned, rings[events.kind[rings] == SNV]),
            np.flatnonzero(measured & (events.kind != SNV)),
        ]
    )

    largest = np.quantile(np.maximum(first, second)[shown], 0.99) if len(shown) else 1.0
    limit = next((limit for limit in (0.2, 0.4, 0.6, 0.8) if largest <= limit), 1.0)
    plot = _Plot(
        rect.adjusted((0.5 if up is None else 3.7) * unit, 1.3 * unit, -0.5 * unit, -2.3 * unit),
        limit,
        0.7 * unit,
    )
    if up is None:
        second = limit * (np.arange(len(events)) * GOLDEN % 1)
    room = plot.rect.width() if up is None else min(plot.rect.width(), rect.height() - unit)
    names = text.names(picture.samples, room - text.width("Cells in "))
    _axes(text, rect, plot, names[across], None if up is None else names[up], colors)
    note = f"{len(thinned):,} of {len(dots):,} mutations" if len(thinned) < len(dots) else ""
    _legend(
        text, QRectF(plot.rect.left(), rect.top(), plot.rect.width(), unit), events.kind[shown], note, colors
    )

    x, y = plot.x(first), plot.y(second)
    size = unit * float(np.interp(len(thinned), (100, MAX_SNVS), (0.19, 0.11)))
    for clone in sorted(np.unique(events.clone[shown]), key=lambda clone: clone == picked):
        color = colors.clone(lineage.clones[clone].color if clone >= 0 else None)
        opacity = 0.2 if picked not in (None, clone) else 0.7 if clone >= 0 else 0.45
        mine = shown[(events.clone[shown] == clone) & (events.kind[shown] == SNV)]
        painter.setPen(QPen(faded(color, opacity), 2 * size, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints(QPolygonF([QPointF(*point) for point in zip(x[mine], y[mine], strict=True)]))
    for index, one in enumerate(lineage.clones):
        share = one.measured[[across, across if up is None else up]]
        if np.isfinite(share).all():  # beside its events, so as not to hide them
            height = plot.rect.top() + 0.7 * unit if up is None else plot.y(share)[1] - 1.1 * unit
            at = QPointF(
                min(plot.x(share)[0] + (up is not None) * 1.1 * unit, rect.right() - 0.7 * unit), height
            )
            painter.setOpacity(1 if picked in (None, index) else 0.4)
            paint_node(text, at, one.id, colors.clone(one.color), colors)
    for event in shown[events.kind[shown] != SNV]:
        clone = events.clone[event]
        painter.setOpacity(1 if picked in (None, clone) else 0.3)
        color = colors.clone(lineage.clones[clone].color if clone >= 0 else None)
        _mark(painter, events.kind[event], QPointF(x[event], y[event]), color, colors.text, unit)
    painter.setOpacity(1)
    painter.setPen(QPen(QColor(colors.accent), 0.14 * unit))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for event in rings:
        painter.drawEllipse(QPointF(x[event], y[event]), 0.52 * unit, 0.52 * unit)
    painter.restore()
    return Scatter(shown, x[shown], y[shown])


def _axes(text: Lettering, rect: QRectF, plot: _Plot, across: str, up: str | None, colors: Theme) -> None:
    painter, unit, box = text.painter, text.unit, plot.rect
    ticks = np.linspace(0, plot.limit, 5 if box.height() > 6.5 * unit and plot.limit != 0.6 else 3)
    for tick, x, y in zip(ticks, plot.x(ticks), plot.y(ticks), strict=True):
        painter.setPen(QPen(QColor(colors.grid), 0.07 * unit))
        painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
        if up is not None:
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            text.write(
                QRectF(rect.left(), y - unit / 2, 3.5 * unit, unit), f"{tick:.0%}", colors.muted, RIGHT
            )
        text.write(
            QRectF(x - 2 * unit, box.bottom(), 4 * unit, 1.1 * unit), f"{tick:.0%}", colors.muted, CENTER
        )
    text.write(
        QRectF(box.left(), rect.bottom() - 1.1 * unit, box.width(), unit),
        f"Cells in {across}",
        colors.muted,
        CENTER,
    )
    if up is not None:
        painter.save()
        painter.translate(rect.left(), rect.bottom() - unit)
        painter.rotate(-90)
        text.write(QRectF(0, 0, rect.height() - unit, unit), f"Cells in {up}", colors.muted, CENTER)
        painter.restore()


def _legend(text: Lettering, rect: QRectF, kinds: Ints, note: str, colors: Theme) -> None:
    left, unit = rect.left() + 0.7 * text.unit, text.unit
    for kind, name in MARKS.items():
        if kind in np.where(kinds == DOUBLING, COPY_NUMBER, kinds):
            name = note if note and kind == SNV else name
            _mark(
                text.painter, kind, QPointF(left, rect.center().y()), colors.muted, colors.muted, 0.85 * unit
            )
            text.write(
                QRectF(left + 0.55 * unit, rect.top(), text.width(name), unit), name, colors.muted, LEFT
            )
            left += text.width(name) + 1.6 * unit


def _mark(painter: QPainter, kind: int, at: QPointF, color: str, outline: str, unit: float) -> None:
    size = 0.27 * unit
    painter.setPen(QPen(QColor(outline), 0.07 * unit))
    painter.setBrush(QColor(color))
    if kind == SNV:
        painter.drawEllipse(at, 0.7 * size, 0.7 * size)
    elif kind == SV:
        corners = ((0, -1.3), (1.25, 0.9), (-1.25, 0.9))
        painter.drawPolygon(QPolygonF([at + QPointF(dx * size, dy * size) for dx, dy in corners]))
    else:
        painter.drawRect(QRectF(at.x() - size, at.y() - size, 2 * size, 2 * size))
