"""The maypole's ribbons: where a genotype lies as the share of cells that carry it grows."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from app.panels.canvas import Frame, pen, polygon
from app.style import theme
from core.base.arrays import Floats
from core.model.fit import Fit

GENOTYPES = ((1, 0), (2, 0), (2, 1), (0, 0), (2, 2), (3, 1), (3, 0))  # the first get their labels first
AFTER_DOUBLING = ((2, 1), (3, 2), (3, 1), (2, 0), (4, 2), (4, 0), (3, 3))
MARKS = np.array([0.25, 0.5, 0.75])
RING = 7  # pixels


def locus(
    major: int, minor: int, share: Floats, doubled_share: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Log2 ratio and minor fraction, where `share` of all cells have the genotype and `doubled_share` 2+2."""
    rest = 1 - share + doubled_share
    copies = np.maximum(2 * rest + share * (major + minor), 1e-3)
    return np.log2(copies / 2), np.where(major == minor, 0.5, (rest + share * minor) / copies)


def genotype_color(major: int, minor: int, doubled: bool) -> str:
    colors, baseline = theme.current(), 4 if doubled else 2
    if major + minor == baseline:
        return colors.muted if major == minor else colors.loh
    return colors.loss if major + minor < baseline else colors.gain


def draw_ribbons(painter: QPainter, frame: Frame, fit: Fit) -> None:
    """Each is strong up to the tumour's purity, where a ring marks a change that every tumour cell has."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    purity = fit.purity or 1.0
    furthest = min(1.0, frame.right - frame.left)  # in a close view, the share at which ribbons have left it
    for major, minor in genotypes(fit):
        color = genotype_color(major, minor, fit.doubled)
        _ribbon(painter, frame, major, minor, np.linspace(0, purity, 24), theme.faded(color, 0.24))
        _ribbon(painter, frame, major, minor, np.linspace(purity, furthest, 10), theme.faded(color, 0.07))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.faded(color, 0.55))
        for x, y in zip(*locus(major, minor, MARKS), strict=True):
            painter.drawEllipse(QPointF(frame.x(x), frame.y(y)), 1.2, 1.2)
    if fit.doubled:
        share = np.linspace(0, purity, 12)
        for major, minor in AFTER_DOUBLING:
            x, y = locus(major, minor, share, purity - share)
            painter.setPen(
                pen(theme.faded(genotype_color(major, minor, fit.doubled), 0.6), 1, Qt.PenStyle.DotLine)
            )
            painter.drawPolyline(polygon(frame.x(x), frame.y(y)))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for (major, minor), (ring, radius) in rings(frame, fit).items():
        painter.setPen(pen(genotype_color(major, minor, fit.doubled)))
        painter.drawEllipse(ring, radius, radius)


def rings(frame: Frame, fit: Fit) -> dict[tuple[int, int], tuple[QPointF, float]]:
    """The middle and the radius of each that lies wholly within the plot."""
    found = {}
    for genotype in genotypes(fit) if fit.purity else ():
        at = point_of(frame, *genotype, fit.purity or 1.0)
        radius = min(RING, from_pole(frame, at) / 2)
        if frame.rect.adjusted(radius, radius, -radius, -radius).contains(at):
            found[genotype] = at, radius
    return found


def genotypes(fit: Fit) -> list[tuple[int, int]]:
    return list(dict.fromkeys(GENOTYPES + AFTER_DOUBLING if fit.doubled else GENOTYPES))


def point_of(frame: Frame, major: int, minor: int, share: float) -> QPointF:
    log2, maf = locus(major, minor, np.array(share))
    return QPointF(float(frame.x(log2)), float(frame.y(maf)))


def from_pole(frame: Frame, point: QPointF) -> float:
    return QLineF(point, QPointF(frame.x(0), frame.y(0.5))).length()


def _ribbon(painter: QPainter, frame: Frame, major: int, minor: int, share: Floats, color: QColor) -> None:
    x, y = locus(major, minor, share)
    x, y = frame.pinned_x(x, -200), frame.y(y)
    if np.ptp(x) + np.ptp(y) < 0.5:
        return
    dx, dy = np.gradient(x), np.gradient(y)
    half = (0.6 + 4.4 * share / min(1.0, frame.right - frame.left)) / np.maximum(np.hypot(dx, dy), 1e-9)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(color)
    painter.drawPolygon(
        polygon(np.r_[x - dy * half, (x + dy * half)[::-1]], np.r_[y + dx * half, (y - dx * half)[::-1]])
    )
