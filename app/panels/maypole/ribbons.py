"""The maypole's ribbons: where a genotype lies as the share of cells that carry it grows."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from app.panels.canvas import CENTER, Frame, pen, polygon, write
from app.style import theme
from core.base.arrays import Floats
from core.model.fit import Fit

GENOTYPES = ((1, 0), (2, 0), (2, 1), (0, 0), (2, 2), (3, 1), (3, 0))  # the first get their labels first
AFTER_DOUBLING = ((2, 1), (3, 2), (3, 1), (2, 0), (4, 2), (3, 3))
MARKS = np.array([0.25, 0.5, 0.75])


def locus(
    major: int, minor: int, share: Floats, doubled_share: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """Log2 ratio and minor fraction, where `share` of all cells have the genotype and `doubled_share` 2+2."""
    rest = 1 - share + doubled_share
    copies = np.maximum(2 * rest + share * (major + minor), 1e-3)
    return np.log2(copies / 2), np.where(major == minor, 0.5, (rest + share * minor) / copies)


def _color(major: int, minor: int, fit: Fit) -> str:
    colors, baseline = theme.current(), 4 if fit.doubled else 2
    if major + minor == baseline:
        return colors.muted if major == minor else colors.loh
    return colors.loss if major + minor < baseline else colors.gain


def draw_ribbons(painter: QPainter, frame: Frame, fit: Fit) -> None:
    """Each is strong up to the tumour's purity, where a ring marks a change that every tumour cell has."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    purity = fit.purity or 1.0
    extra = [each for each in AFTER_DOUBLING if each not in GENOTYPES] if fit.doubled else []
    for major, minor in (*GENOTYPES, *extra):
        color = _color(major, minor, fit)
        _ribbon(painter, frame, major, minor, np.linspace(0, purity, 24), theme.faded(color, 0.24))
        _ribbon(painter, frame, major, minor, np.linspace(purity, 1, 10), theme.faded(color, 0.07))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.faded(color, 0.55))
        for x, y in zip(*locus(major, minor, MARKS), strict=True):
            painter.drawEllipse(QPointF(frame.x(x), frame.y(y)), 1.2, 1.2)
    if fit.doubled:
        share = np.linspace(0, purity, 12)
        for major, minor in AFTER_DOUBLING:
            x, y = locus(major, minor, share, purity - share)
            painter.setPen(pen(theme.faded(_color(major, minor, fit), 0.6), 1, Qt.PenStyle.DotLine))
            painter.drawPolyline(polygon(frame.x(x), frame.y(y)))
    taken: list[QRectF] = []
    for major, minor in (*GENOTYPES, *extra):
        _mark_clonal(painter, frame, major, minor, replace(fit, purity=purity), taken)


def _ribbon(painter: QPainter, frame: Frame, major: int, minor: int, share: Floats, color: QColor) -> None:
    x, y = locus(major, minor, share)
    x, y = frame.pinned_x(x, -200), frame.y(y)
    if np.ptp(x) + np.ptp(y) < 0.5:
        return
    dx, dy = np.gradient(x), np.gradient(y)
    half = (0.6 + 4.4 * share) / np.maximum(np.hypot(dx, dy), 1e-9)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(color)
    painter.drawPolygon(
        polygon(np.r_[x - dy * half, (x + dy * half)[::-1]], np.r_[y + dx * half, (y - dx * half)[::-1]])
    )


def _mark_clonal(
    painter: QPainter, frame: Frame, major: int, minor: int, fit: Fit, taken: list[QRectF]
) -> None:
    log2, maf = locus(major, minor, np.array(fit.purity))
    x, y, color = float(frame.x(log2)), float(frame.y(maf)), _color(major, minor, fit)
    if 0 < x < frame.width:
        painter.setPen(pen(color))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(x, y), 7, 7)
    elif major != minor:
        return
    for dx, dy in ((0, -14),) if major == minor else ((-20 if log2 < 0 else 20, 2), (0, 14)):
        at_x, at_y = min(max(x + dx, 13), frame.width - 13), max(y + dy, 5.5)
        room = QRectF(at_x - 11, at_y - 5, 22, 10)
        if frame.rect.contains(room) and not any(room.intersects(other) for other in taken):
            write(
                painter, at_x, at_y, f"{major}+{minor}", theme.blend(color, theme.current().text, 0.8), CENTER
            )
            taken.append(room)
            return
