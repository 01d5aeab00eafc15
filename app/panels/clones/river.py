"""The river, on any QPainter: each clone flows within its parent, from biopsy to biopsy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from app.panels.clones.picture import CENTER, LEFT, Lettering, Picture
from app.style.theme import Theme, blend, faded
from core.base.arrays import Floats
from core.case.shares import bound_text, is_bounded, share_text
from core.model.lineage import ROOT

STEPS = 160  # along the whole river, or four between biopsies where they are many
HEIGHTS = (0.1, 0.25, 0.5)  # shares of all cells to which the river of an impure tumour is magnified
RUN_OUT = 0.25  # past the last biopsy, as a share of the distance between two


@dataclass(frozen=True)
class River:
    """Where it was drawn."""

    bands: list[tuple[int, QPolygonF]]  # each clone's outline, a parent before its children
    sample_x: Floats

    def clone_at(self, point: QPointF) -> int | None:
        inside = (
            clone for clone, band in self.bands[::-1] if band.containsPoint(point, Qt.FillRule.OddEvenFill)
        )
        return next(inside, None)


def banks(picture: Picture, time: Floats) -> tuple[Floats, Floats]:
    """Each clone's upper bank and width, (clones, times), as shares of all cells. Biopsy k is at time k.

    Before the first biopsy, from time -1, the clones arise one generation after another.
    """
    fraction, descent = picture.fractions(), picture.descent()
    before = np.clip(np.floor(time), 0, max(len(picture.samples) - 2, 0)).astype(int)
    after, eased = np.minimum(before + 1, len(picture.samples) - 1), _ease(time - before)
    width = fraction[:, before] * (1 - eased) + fraction[:, after] * eased
    generations = max((depth for _, depth in descent), default=1)
    for clone, depth in descent:
        width[clone] *= _ease(1 + time / (1 - 0.75 * (depth - 1) / generations))
    top = np.zeros_like(width)
    for parent in (ROOT, *(clone for clone, _ in descent)):
        children = picture.children(parent)
        edge, room = (0.0, 1.0) if parent == ROOT else (top[parent], width[parent])
        gap = (room - width[children].sum(axis=0)) / (len(children) + 1)
        for child in children:
            top[child] = edge + gap
            edge = top[child] + width[child]
    return top, width


def paint_river(
    painter: QPainter,
    rect: QRectF,
    picture: Picture,
    colors: Theme,
    picked: int | None = None,
    sample: int | None = None,
) -> River:
    """The full height is all of a biopsy's cells, unless it says otherwise. What is left empty is normal."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    text, samples = Lettering(painter), len(picture.samples)
    bed = rect.adjusted(0, 0, 0, -1.4 * text.unit)
    lead, span = max(1.0, 0.12 * samples), samples - 1 + RUN_OUT * max(1.0, 0.08 * samples)
    time = np.concatenate(
        [np.linspace(-1, 0, 30, endpoint=False), np.linspace(0, span, max(STEPS, 4 * samples))]
    )
    scale = bed.width() / (lead + span)
    x = bed.left() + scale * (lead + np.where(time < 0, lead * time, time))
    sample_x = bed.left() + scale * (lead + np.arange(samples))
    filled = picture.fractions()[picture.children(ROOT)].sum(axis=0).max()
    height = next((share for share in HEIGHTS if filled <= 0.85 * share), 1.0)
    top, width = (bed.height() / height * part for part in banks(picture, time))
    top += bed.center().y() - bed.height() / height / 2

    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(blend(colors.grid, colors.surface, 0.55)))
    painter.drawRoundedRect(bed, 0.25 * text.unit, 0.25 * text.unit)
    bands = []
    for clone, _ in picture.descent():
        outline = zip(np.r_[x, x[::-1]], np.r_[top[clone], (top + width)[clone, ::-1]], strict=True)
        bands.append((clone, QPolygonF([QPointF(*point) for point in outline])))
        color = colors.clone(picture.lineage.clones[clone].color)
        painter.setBrush(QColor(color if picked in (None, clone) else blend(color, colors.surface, 0.45)))
        painter.drawPolygon(bands[-1][1])
    _biopsies(text, bed, sample_x, picture.samples, colors, sample)
    _thin_biopsies(text, bed, sample_x, picture, bed.height() / height, colors)
    caption = "Normal cells" if height == 1 else f"Full height: {height:.0%} of cells"
    beneath = x < bed.left() + text.width(caption) + 0.4 * text.unit
    if height < 1 or top[:, beneath].min(initial=bed.bottom()) > bed.top() + text.unit:
        text.write(
            QRectF(bed.left() + 0.4 * text.unit, bed.top(), bed.width(), 1.3 * text.unit),
            caption,
            colors.muted,
            LEFT,
        )
    for clone, _ in bands:
        children = picture.children(clone)
        own = top[children[0]] - top[clone] if children else width[clone]
        ink = colors.surface if picked in (None, clone) else colors.text
        _name(
            text,
            picture.lineage.clones[clone].name,
            picture.lineage.clones[clone].id,
            x,
            top[clone],
            own,
            sample_x,
            ink,
        )
    painter.restore()
    return River(bands, sample_x)


def _ease(progress: Floats) -> Floats:
    progress = np.clip(progress, 0, 1)
    return progress**2 * (3 - 2 * progress)


def _biopsies(
    text: Lettering, bed: QRectF, x: Floats, names: Sequence[str], colors: Theme, current: int | None
) -> None:
    """A line for each, and as many names as there is room for, the current one's first."""
    unit, spacing = text.unit, x[1] - x[0] if len(x) > 1 else bed.width()
    taken: list[QRectF] = []
    last_room = 2 * (bed.right() - x[-1]) if len(x) > 1 else spacing
    names = text.names(names, max(min(spacing, (spacing + last_room) / 2) - 0.5 * unit, 4 * unit))
    for index in sorted(range(len(names)), key=lambda index: index != current):
        width = text.width(names[index], index == current)
        box = QRectF(
            min(x[index] - width / 2, bed.right() - width), bed.bottom() + 0.2 * unit, width, 1.2 * unit
        )
        named = not any(box.adjusted(-0.4 * unit, 0, 0.4 * unit, 0).intersects(other) for other in taken)
        if named:
            taken.append(box)
            text.write(
                box, names[index], colors.text if index == current else colors.muted, CENTER, index == current
            )
        if named or spacing > unit:
            text.painter.setPen(QPen(faded(colors.text, 0.45), 0.06 * unit))
            text.painter.drawLine(QLineF(x[index], bed.top(), x[index], bed.bottom() + 0.2 * unit))


def _thin_biopsies(
    text: Lettering, bed: QRectF, x: Floats, picture: Picture, scale: float, colors: Theme
) -> None:
    """Where the river is too thin to read, its share of cells is written, or the most that could hide."""
    roots = [picture.lineage.clones[clone] for clone in picture.children(ROOT)]
    fractions, spacing = picture.fractions()[picture.children(ROOT)], np.diff(x).min(initial=bed.width())
    for sample, filled in enumerate(fractions.sum(axis=0) if roots else ()):
        bounds = [clone.upper_bound[sample] for clone in roots]
        if all(map(is_bounded, fractions[:, sample], bounds)):
            label = f"under {bound_text(sum(bounds))}"
        elif 0 < filled * scale < 0.6 * text.unit:
            label = share_text(filled)
        else:
            continue
        if (width := text.width(label) + 0.3 * text.unit) < spacing:
            box = QRectF(min(x[sample] - width / 2, bed.right() - width), 0, width, 1.1 * text.unit)
            box.moveBottom(bed.center().y() - filled * scale / 2 - 0.3 * text.unit)
            behind = QRectF(x[sample] - 0.1 * text.unit, box.top(), 0.2 * text.unit, box.height())
            text.painter.fillRect(behind, QColor(blend(colors.grid, colors.surface, 0.55)))
            text.write(box, label, colors.text, CENTER)


def _name(
    text: Lettering, name: str, letter: str, x: Floats, top: Floats, own: Floats, lines: Floats, color: str
) -> None:
    """Write the name, or failing that the letter, where the clone's own cells leave most room."""
    for label in (name, letter):
        half = text.width(label, True) / 2 + 0.15 * text.unit
        under = np.abs(x[:, None] - x) <= half
        high, low = np.where(under, top, -np.inf).max(axis=1), np.where(under, top + own, np.inf).min(axis=1)
        room = np.where((x - half >= x[0]) & (x + half <= x[-1]), low - high, 0)
        clear = np.abs(x[:, None] - lines).min(axis=1) > half
        at = int(np.argmax(room * np.where(clear, 1, 0.6)))
        if room[at] >= 0.8 * text.unit:
            text.write(QRectF(x[at] - half, high[at], 2 * half, room[at]), label, color, CENTER, bold=True)
            return
