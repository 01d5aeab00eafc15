"""The tree, on any QPainter: a row for each clone, with its share of each biopsy beside it."""

import math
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
INDENT, RADIUS = 1.25, 0.66
# The header and a row, each at its least and its most: with two lines of text to a clone, and with one.
ROOMY, TIGHT = ((1.3, 2.2), (1.5, 2.55)), ((1.05, 0.95), (1.4, 1.6))
NUMBERED_COLUMN, USUAL_COLUMN = 2.5, 5.0
SAMPLES_SHARE = (0.3, 0.42)  # of the width
INDENT_SHARE = 0.22  # at most


@dataclass(frozen=True)
class Row:
    clone: int  # as in Events.clone: an index, GERMLINE or a removed cluster
    rect: QRectF
    shares: QRectF  # the part of it that holds the samples' columns


def tree_height(picture: Picture, line_height: float, room: float = math.inf) -> float:
    """As much of the room as it can use, or the least that it needs."""
    header, row = _heights(picture, room / line_height)
    return line_height * (header + row * row_count(picture))


def row_count(picture: Picture) -> int:
    return len(picture.lineage.clones) + len(_outside(picture))


def _heights(picture: Picture, room: float) -> tuple[float, float]:
    """Of the header and of a row. Rather than hide a clone, each gets one line."""
    rows = np.array([1, row_count(picture)])
    forms = np.array(ROOMY if room >= rows @ ROOMY[0] else TIGHT)
    header, row = (float(np.interp(room, forms @ rows, part)) for part in forms.T)
    return header, row


def paint_tree(
    painter: QPainter,
    rect: QRectF,
    picture: Picture,
    colors: Theme,
    picked: int | None = None,
    sample: int | None = None,
) -> list[Row]:
    """Draws from the top of `rect`, in its `tree_height`. A dashed edge is one that some rival tree lacks."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    text, lineage, descent = Lettering(painter), picture.lineage, picture.descent()
    unit, samples = text.unit, len(picture.samples)
    table = float(np.clip(USUAL_COLUMN * unit * samples / rect.width(), *SAMPLES_SHARE)) * rect.width()
    indent = min(INDENT * unit, INDENT_SHARE * rect.width() / max((depth for _, depth in descent), default=1))
    header_height, row_height = (unit * each for each in _heights(picture, rect.height() / unit + 1e-6))
    origin = QPointF(rect.left() + 0.7 * unit, rect.top() + header_height / 2)
    header = QRectF(rect.right() - table, rect.top(), table, header_height)
    _header(text, header, origin, picture.samples, colors, sample)

    rows, nodes = [], {ROOT: origin}
    for place, (clone, depth) in enumerate([*descent, *((code, 0) for code in _outside(picture))]):
        band = QRectF(rect.left(), header.bottom() + place * row_height, rect.width(), row_height)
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
    for index, name in enumerate(text.names(samples, width - 0.4 * text.unit)):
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


def paint_node(
    text: Lettering, center: QPointF, letter: str, color: str, colors: Theme, room: float = math.inf
) -> None:
    """A clone's letter on its colour."""
    radius = min(RADIUS * text.unit, 0.56 * room)
    text.painter.setPen(QPen(QColor(colors.surface), 0.08 * text.unit))
    text.painter.setBrush(QColor(color))
    text.painter.drawEllipse(center, max(radius, 0.62 * text.width(letter, True)), radius)
    box = QRectF(center.x() - 2 * radius, center.y() - radius, 4 * radius, 2 * radius)
    text.write(box, letter, colors.surface, CENTER, bold=True)


def _clone_row(text: Lettering, row: Row, node: QPointF, picture: Picture, colors: Theme) -> None:
    clone = picture.lineage.clones[row.clone]
    color, headline = colors.clone(clone.color), picture.headlines[row.clone]
    paint_node(text, node, clone.id, color, colors, row.rect.height())
    if clone.name != clone.id:
        headline = f"{clone.name}: {headline}" if headline else clone.name
    _captions(text, row, node, headline, picture.contents[row.clone], colors.text, colors)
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
    line = QRectF(left, node.y() - unit / 2, row.shares.left() - left - 0.3 * unit, unit)
    if title and _is_roomy(row.rect, unit):
        text.write(line.translated(0, -0.53 * unit), title, color, bold=True)
        line.translate(0, 0.53 * unit)
    elif title:
        text.write(line, title, color, bold=True)
        line.setLeft(left + text.width(title, bold=True) + 0.5 * unit)
    while text.width(held) > line.width() and " · " in held:  # a count is whole or absent
        held = held.rpartition(" · ")[0] + "…"
    if text.width(held) <= line.width() or line.left() == left:
        text.write(line, held, colors.muted)


def _is_roomy(row: QRectF, unit: float) -> bool:
    return row.height() > TIGHT[1][1] * unit + 1


def _shares(
    text: Lettering, rect: QRectF, fraction: Floats, bound: Floats, color: str, ink: str, colors: Theme
) -> None:
    """For each sample a number over a bar, or on it in a tight row. Many samples get a bar chart."""
    painter, unit, width = text.painter, text.unit, rect.width() / len(fraction)
    for index, value in enumerate(fraction):
        left, share = rect.left() + index * width, float(np.nan_to_num(value))
        number, fill = None, color
        if width >= NUMBERED_COLUMN * unit:
            track = QRectF(left, rect.center().y() + 0.35 * unit, width - 0.4 * unit, 0.35 * unit)
            bar = QRectF(track.left(), track.top(), share * track.width(), track.height())
            number = QRectF(left, rect.center().y() - 0.9 * unit, track.width(), unit)
            if not _is_roomy(rect, unit):
                track = number = QRectF(left, rect.top() + 1, track.width(), rect.height() - 2)
                bar = track.adjusted(0, 0, (share - 1) * track.width(), 0)
                fill = blend(color, colors.surface, 0.4)
        else:
            gap, margin = 0.15 * width if width > 0.25 * unit else 0, 0.14 * rect.height()
            track = QRectF(left, rect.top() + margin, width - gap, rect.height() - 2 * margin)
            bar = track.adjusted(0, (1 - share) * track.height(), 0, 0)
        if not np.isnan(value):
            painter.fillRect(track, QColor(colors.grid))
            painter.fillRect(bar, QColor(fill))
        if number is not None:
            unseen = is_bounded(value, bound[index])
            label = (
                f"<{bound_text(bound[index])}" if unseen else "?" if np.isnan(value) else share_text(value)
            )
            text.write(number, label, ink if share >= 0.005 and not unseen else colors.muted, RIGHT)
