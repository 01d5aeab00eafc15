"""The genotypes' names on the maypole: each whole, beside its ring, and clear of the rings and the others."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from app.panels.canvas import CENTER, Frame, pen, write
from app.panels.maypole.dots import Dots
from app.panels.maypole.ribbons import RING, from_pole, genotype_color, genotypes, point_of, rings
from app.style import theme
from core.base.arrays import Floats
from core.model.fit import Fit

FAINT_SHARE = 0.7  # where a ribbon is labelled if its ring is lost in the pole
GAPS = np.array([2, 9, 17, 27, 40])  # pixels between a ring and its label; all but the first get a line
TURNS = np.radians(np.arange(0, 360, 22.5))
# What a place costs, beside one for each pixel of gap.
HIDDEN_COST = 0.25  # for each square pixel of the dots that it hides
AMBIGUOUS_COST = 14  # if it lies as near another ring
CROSSING_COST = 40  # if its line runs through another ring or label


@dataclass(frozen=True)
class Label:
    genotype: tuple[int, int]
    rect: QRectF
    leader: QLineF | None  # from its ring, where it could not stand beside it


def place_labels(frame: Frame, fit: Fit, metrics: QFontMetricsF, dots: Dots) -> list[Label]:
    """The commonest genotypes choose first. One for which no room is left has no label."""
    ringed, labels = rings(frame, fit), list[Label]()
    circles = np.array([(at.x(), at.y(), radius) for at, radius in ringed.values()]).reshape(-1, 3)
    heavy = np.argsort(-dots.size, kind="stable")[:200]
    spots, weight = np.column_stack([dots.x, dots.y])[heavy], (dots.size**2 * dots.opacity)[heavy]
    half = np.array([metrics.horizontalAdvance("4+0") / 2 + 2, metrics.capHeight() / 2 + 2])
    ways = np.tile(np.column_stack([np.cos(TURNS), -np.sin(TURNS)]), (len(GAPS), 1))
    gap, taken = np.repeat(GAPS, len(TURNS)), np.zeros((0, 2))
    for genotype in genotypes(fit):
        if (anchor := _anchor(frame, fit, genotype)) is None:
            continue
        # The corner or side that faces the ring touches the point at that distance from it.
        touch = anchor + ways * (RING + gap)[:, None]
        middle = touch + half * np.clip(2 * ways, -1, 1)
        middle = np.clip(middle, half + 1, np.array([frame.width, frame.height]) - half - 1)
        away = np.linalg.norm(np.maximum(np.abs(middle[:, None] - circles[:, :2]) - half, 0), axis=2)
        away -= circles[:, 2]
        free = (away > 1).all(axis=1) & (np.abs(middle[:, None] - taken) > 2 * half + 1).any(axis=2).all(
            axis=1
        )
        if not free.any():
            continue
        others = np.linalg.norm(circles[:, :2] - anchor, axis=1) > 0.1
        line = anchor + (touch - anchor)[:, None] * np.linspace(0.3, 1, 8)[:, None]
        in_ring = np.linalg.norm(line[:, :, None] - circles[others, :2], axis=3) < circles[others, 2]
        in_label = (np.abs(line[:, :, None] - taken) < half).all(axis=3)
        hidden = (np.abs(middle[:, None] - spots) < half + 2).all(axis=2) @ weight
        inward = np.array([frame.x(0), frame.y(0.5)]) - anchor
        inward /= max(float(np.linalg.norm(inward)), 1e-9)
        cost = (
            gap
            + HIDDEN_COST * hidden
            + AMBIGUOUS_COST * (away[:, others] < 2 * GAPS[0] + 2).any(axis=1)
            + CROSSING_COST * (in_ring.any(axis=(1, 2)) | in_label.any(axis=(1, 2))) * (gap > GAPS[0])
            + np.abs(ways[:, 0] * ways[:, 1])  # beside, above or below, rather than askew
            + 2 * (ways @ inward > 0.8)  # and not on its own ribbon
        )
        best = int(np.argmin(np.where(free, cost, np.inf)))
        taken = np.vstack([taken, middle[best]])
        rect = QRectF(QPointF(*(middle[best] - half)), QPointF(*(middle[best] + half)))
        nearest = np.clip(anchor, middle[best] - half, middle[best] + half)
        reach = float(np.linalg.norm(nearest - anchor))
        leader = None
        if reach > RING + 2 * GAPS[0] + 1:
            leader = QLineF(QPointF(*(anchor + (nearest - anchor) * RING / reach)), QPointF(*nearest))
        labels.append(Label(genotype, rect, leader))
    return labels


def draw_labels(painter: QPainter, frame: Frame, fit: Fit, dots: Dots) -> None:
    colors = theme.current()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for label in place_labels(frame, fit, QFontMetricsF(painter.font(), painter.device()), dots):
        (major, minor), middle = label.genotype, label.rect.center()
        color = theme.blend(genotype_color(major, minor, fit.doubled), colors.text, 0.8)
        if label.leader:
            painter.setPen(pen(color, 0.8))
            painter.drawLine(label.leader)
        painter.fillRect(label.rect, theme.faded(colors.surface, 0.7))
        write(painter, middle.x(), middle.y(), f"{major}+{minor}", color, CENTER)


def _anchor(frame: Frame, fit: Fit, genotype: tuple[int, int]) -> Floats | None:
    """Its ring; or, where that cannot be seen, a point of its ribbon. None if it has left the plot."""
    purity = fit.purity or 1.0
    at = point_of(frame, *genotype, purity)
    if from_pole(frame, at) < 2 * RING:
        at = point_of(frame, *genotype, max(FAINT_SHARE, purity))
    if not frame.rect.contains(at) and genotype[0] != genotype[1]:
        return None
    return np.array([np.clip(at.x(), RING, frame.width - RING), at.y()])
