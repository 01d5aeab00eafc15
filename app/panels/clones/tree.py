"""The tree, on any QPainter: a row for each clone, with its share of each biopsy beside it."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from app.panels.clones.picture import CENTER, LEFT, RIGHT, Lettering, Picture
from app.panels.clones.words import bound_if_unseen, contents
from app.style.theme import Theme, blend
from core.base.arrays import Floats
from core.case.shares import bound_text, is_bounded, share_text
from core.case.wording import counted
from core.model.lineage import GERMLINE, REMOVED, ROOT

# In lines of text.
HEADER, ROW, INDENT, RADIUS = 1.5, 2.55, 1.25, 0.66
NUMBERED_COLUMN, USUAL_COLUMN = 2.7, 5.0
SAMPLES_SHARE = (0.3, 0.45)  # of the width
INDENT_SHARE = 0.22  # at most


@dataclass(frozen=True)
class Row:
    clone: int  # as in Events.clone: an index, GERMLINE or a removed cluster
    rect: QRectF
    shares: QRectF  # the part of it that holds the samples' columns


def tree_height(picture: Picture, line_height: float) -> float:
    return line_height * (HEADER + ROW * (len(picture.lineage.clones) + len(_outside(picture))))


def paint_tree(
    painter: QPainter,
    rect: QRectF,
    picture: Picture,
    colors: Theme,
    picked: int | None = None,
    sample: int | None = None,
) -> list[Row]:
    """Draws from the top of `rect`, for `tree_height`. A dashed edge is one that some rival tree lacks."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    text, lineage, descent = Lettering(painter), picture.lineage, picture.descent()
    unit, samples = text.unit, len(picture.samples)
    table = float(np.clip(USUAL_COLUMN * unit * samples / rect.width(), *SAMPLES_SHARE)) * rect.width()
    indent = min(INDENT * unit, INDENT_SHARE * rect.width() / max((depth for _, depth in descent), default=1))
    origin = QPointF(rect.left() + 0.7 * unit, rect.top() + HEADER * unit / 2)
    header = QRectF(rect.right() - table, rect.top(), table, HEADER * unit)
    _header(text, header, origin, picture.samples, colors, sample)

    rows, nodes = [], {ROOT: origin}
    for place, (clone, depth) in enumerate([*descent, *((code, 0) for code in _outside(picture))]):
        band = QRectF(rect.left(), header.bottom() + place * ROW * unit, rect.width(), ROW * unit)
        rows.append(Row(clone, band, QRectF(header.left(), band.top(), table, band.height())))
        nodes[clone] = QPointF(origin.x() + depth * indent, band.center().y())
        if clone == picked:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(blend(colors.accent, colors.surface, 0.16)))
            painter.drawRoundedRect(band, 0.3 * unit, 0.3 * unit)
    for clone, _ in sorted(descent, key=lambda each: lineage.trees.shared[each[0]]):  # solid over dashed
        _edge(
            painter,
            nodes[lineage.parents[clone]],
            nodes[clone],
            bool(lineage.trees.shared[clone]),
            colors,
            unit,
        )
    _ring(painter, origin, colors, unit, Qt.PenStyle.SolidLine)
    for row in rows:
        draw = _clone_row if row.clone >= 0 else _outside_row
        draw(text, row, nodes[row.clone], picture, colors)
    painter.restore()
    return rows


def _outside(picture: Picture) -> list[int]:
    """The clusters that are shown below the tree."""
    inherited = [GERMLINE] if np.any(picture.lineage.events.clone == GERMLINE) else []
    return [REMOVED - index for index in range(len(picture.lineage.removed))] + inherited


def _header(
    text: Lettering,
    rect: QRectF,
    origin: QPointF,
    samples: tuple[str, ...],
    colors: Theme,
    current: int | None,
) -> None:
    left = origin.x() + 0.7 * text.unit
    text.write(QRectF(left, rect.top(), rect.left() - left, rect.height()), "Normal cells", colors.muted)
    width = rect.width() / len(samples)
    if width < NUMBERED_COLUMN * text.unit:
        text.write(rect, f"Cells in {counted(len(samples), 'sample')}", colors.muted, LEFT)
        return
    for index, name in enumerate(samples):
        cell = QRectF(rect.left() + index * width, rect.top(), width - 0.4 * text.unit, rect.height())
        text.write(cell, name, colors.text if index == current else colors.muted, RIGHT, index == current)


def _edge(
    painter: QPainter, parent: QPointF, child: QPointF, shared: bool, colors: Theme, unit: float
) -> None:
    bend = min(0.5 * unit, child.x() - parent.x())
    path = QPainterPath(child)
    path.lineTo(parent.x() + bend, child.y())
    path.quadTo(parent.x(), child.y(), parent.x(), child.y() - bend)
    path.lineTo(parent)
    stroke = QPen(QColor(colors.muted if shared else colors.warn), 0.11 * unit, c=Qt.PenCapStyle.FlatCap)
    if not shared:
        stroke.setDashPattern([1.6, 1.4])
    painter.strokePath(path, stroke)


def _ring(painter: QPainter, center: QPointF, colors: Theme, unit: float, style: Qt.PenStyle) -> None:
    painter.setPen(QPen(QColor(colors.muted), 0.1 * unit, style))
    painter.setBrush(QColor(colors.surface))
    painter.drawEllipse(center, 0.33 * unit, 0.33 * unit)


def paint_node(text: Lettering, center: QPointF, letter: str, color: str, colors: Theme) -> None:
    """A clone's letter on its colour."""
    radius = RADIUS * text.unit
    text.painter.setPen(QPen(QColor(colors.surface), 0.08 * text.unit))
    text.painter.setBrush(QColor(color))
    text.painter.drawEllipse(center, max(radius, 0.62 * text.width(letter, True)), radius)
    box = QRectF(center.x() - 2 * radius, center.y() - radius, 4 * radius, 2 * radius)
    text.write(box, letter, colors.surface, CENTER, bold=True)


def _clone_row(text: Lettering, row: Row, node: QPointF, picture: Picture, colors: Theme) -> None:
    clone = picture.lineage.clones[row.clone]
    color, headline = colors.clone(clone.color), picture.headlines[row.clone]
    paint_node(text, node, clone.id, color, colors)
    if clone.name != clone.id:
        headline = f"{clone.name}: {headline}" if headline else clone.name
    _captions(
        text, row, node, headline or f"Clone {clone.id}", picture.contents[row.clone], colors.text, colors
    )
    _shares(text, row.shares, clone.cell_fraction, clone.upper_bound, color, colors.text, colors)


def _outside_row(text: Lettering, row: Row, node: QPointF, picture: Picture, colors: Theme) -> None:
    fraction: Floats
    bound = np.full(len(picture.samples), np.nan)
    if row.clone == GERMLINE:
        title, held, fraction = (
            "Probably inherited",
            contents(picture.lineage, GERMLINE),
            np.ones(len(picture.samples)),
        )
    else:
        cluster = picture.lineage.removed[REMOVED - row.clone]
        title, held, fraction = "Fits no tree", counted(cluster.size, "event"), cluster.cell_fraction
        bound = bound_if_unseen(fraction, cluster.error)
    _ring(text.painter, node, colors, text.unit, Qt.PenStyle.DotLine)
    _captions(text, row, node, title, held, colors.muted, colors)
    _shares(text, row.shares, fraction, bound, blend(colors.muted, colors.surface, 0.6), colors.muted, colors)


def _captions(
    text: Lettering, row: Row, node: QPointF, title: str, held: str, color: str, colors: Theme
) -> None:
    unit = text.unit
    left = node.x() + (RADIUS + 0.4) * unit
    line = QRectF(left, node.y() - 1.03 * unit, row.shares.left() - left - 0.4 * unit, unit)
    text.write(line, title, color, bold=True)
    line.setRight(line.right() + 0.3 * unit)
    while text.width(held) > line.width() and " · " in held:  # a count is whole or absent
        held = held.rpartition(" · ")[0] + "…"
    text.write(line.translated(0, 1.06 * unit), held, colors.muted)


def _shares(
    text: Lettering, rect: QRectF, fraction: Floats, bound: Floats, color: str, ink: str, colors: Theme
) -> None:
    """A number over a bar for each sample or, where they are many, a bar chart."""
    painter, unit, width = text.painter, text.unit, rect.width() / len(fraction)
    for index, value in enumerate(fraction):
        left, share = rect.left() + index * width, float(np.nan_to_num(value))
        if width >= NUMBERED_COLUMN * unit:
            track = QRectF(left, rect.center().y() + 0.35 * unit, width - 0.4 * unit, 0.35 * unit)
            bar = QRectF(track.left(), track.top(), share * track.width(), track.height())
            number = QRectF(left, rect.center().y() - 0.9 * unit, track.width(), unit)
            unseen = is_bounded(value, bound[index])
            label = (
                f"<{bound_text(bound[index])}" if unseen else "?" if np.isnan(value) else share_text(value)
            )
            text.write(number, label, ink if share >= 0.005 and not unseen else colors.muted, RIGHT)
        else:
            gap = 0.15 * width if width > 0.25 * unit else 0
            track = QRectF(left, rect.top() + 0.35 * unit, width - gap, rect.height() - 0.7 * unit)
            bar = track.adjusted(0, (1 - share) * track.height(), 0, 0)
        if not np.isnan(value):
            painter.fillRect(track, QColor(colors.grid))
            painter.fillRect(bar, QColor(color))
