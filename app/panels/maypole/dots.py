"""The maypole's dots, the same in the window and on paper: a segment weighs as much as it is long."""

from dataclasses import dataclass

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen

from app.panels.canvas import Frame, arrowhead, pen, polygon
from app.panels.marks import inks
from app.panels.maypole.scale import PALE, Scale
from app.style import theme
from core.base.arrays import Bools, Floats, Ints
from core.model.profile import Profile

MIN_SIZE, MAX_SIZE = 3.0, 11.0  # pixels across; between them, a dot's area follows its segment's length
FULL_INK = 60  # the longest segments, which are never played down: about one for each arm, and some more
FAINT_INK, STRONG_INK = 0.4, 0.9  # opacities
INSET = 7  # pixels from the edge, where what is off the scale is pinned
NO_BAF = 0.95  # of the plot's height: where a segment without heterozygous sites is drawn, below the scale


@dataclass(frozen=True)
class Dots:
    """Each array is (segments,), in pixels."""

    x: Floats  # NaN for a segment with no depth
    y: Floats
    beyond: Floats  # -1 or 1 where it is off the scale to that side, else 0
    size: Floats
    across: Floats  # one standard error
    upright: Floats
    long: Bools
    vague: Bools  # in a close-up, which has no error bars

    @classmethod
    def of(cls, profile: Profile, scale: Scale, frame: Frame, moved: float = 0.0) -> "Dots":
        """`moved` is how far they have been dragged from the profile's fit."""
        calls, length = profile.calls, profile.segments.length
        free_x = frame.x(calls.log2_ratio + moved)
        x = np.clip(free_x, INSET, frame.width - INSET)
        across = np.nan_to_num(profile.segments.log2_error) / frame.per_pixel
        upright = np.nan_to_num(calls.maf_error) * (frame.y(0) - frame.y(1))
        return cls(
            x,
            np.nan_to_num(frame.pinned_y(calls.maf), nan=NO_BAF * frame.height),
            np.nan_to_num(np.sign(free_x - x)),
            np.round(np.maximum(MAX_SIZE * np.sqrt(length / length.max(initial=1)), MIN_SIZE)),
            across,
            upright,
            length >= np.sort(length)[-FULL_INK:].min(initial=length.max(initial=0)),
            scale.pale(across, upright),
        )

    @property
    def opacity(self) -> Floats:
        return np.where(self.vague, PALE, np.where(self.long, STRONG_INK, FAINT_INK))


def draw_dots(painter: QPainter, frame: Frame, dots: Dots, ink: Ints, shown: Bools, barred: Bools) -> None:
    """The short ones lie underneath. Those that are `barred` have error bars, where these reach past them."""
    colors = theme.current()
    palette, opacity = (colors.dots, *inks()[1:]), dots.opacity
    shown = shown & np.isfinite(dots.x)
    inside, strong = shown & (dots.beyond == 0), opacity == STRONG_INK
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for each, color in enumerate(palette):
        these = inside & (ink == each)
        _error_bars(painter, frame, dots, these & barred, color)
        for size, alpha in np.unique(np.column_stack([dots.size, opacity])[these & ~strong], axis=0).tolist():
            alike = these & (dots.size == size) & (opacity == alpha)
            painter.setPen(QPen(theme.faded(color, alpha), size, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(polygon(dots.x[alike], dots.y[alike]))
    for row in np.flatnonzero(shown & ~inside).tolist():
        tip = theme.faded(palette[ink[row]], PALE if dots.vague[row] else STRONG_INK)
        arrowhead(painter, dots.x[row], dots.y[row], dots.beyond[row], 0, tip)
    painter.setPen(pen(colors.surface, 0.6))
    for row in sorted(np.flatnonzero(inside & strong).tolist(), key=lambda row: -dots.size[row]):
        painter.setBrush(theme.faded(palette[ink[row]], STRONG_INK))
        radius = dots.size[row] / 2 + 0.5
        painter.drawEllipse(QPointF(dots.x[row], dots.y[row]), radius, radius)


def _error_bars(painter: QPainter, frame: Frame, dots: Dots, rows: Bools, color: str) -> None:
    x, y, across, upright = dots.x, dots.y, dots.across, dots.upright
    level = np.stack([x - across, y, x + across, y], 1)[rows & (2 * across > dots.size)]
    top = np.maximum(y - upright, frame.y(0.5))
    plumb = np.stack([x, top, x, y + upright], 1)[rows & (2 * upright > dots.size)]
    if len(ends := np.concatenate([level, plumb]).reshape(-1, 2)):
        painter.strokePath(arrayToQPath(ends[:, 0], ends[:, 1], "pairs"), pen(theme.faded(color, 0.45), 0.8))
