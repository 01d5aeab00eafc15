"""A track's points: an image of their density where there are many in view, and real dots where few."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from app.panels.canvas import Frame, arrowhead, polygon
from app.style import theme
from core.base.arrays import Floats, Ints

MAX_DOTS = 1200  # beyond this, dots are slower than a frame allows
CROWDED, THINNING = 600, 4  # with more points than this to a column of pixels, one in four shades alike
MARK_SPACING = 10  # pixels between the marks of what lies off the scale


@dataclass(frozen=True)
class Tints:
    """The colour of the points along the axis: colors[ink[i]] from left[i] to right[i], else colors[0]."""

    left: Floats
    right: Floats
    ink: Ints
    colors: tuple[str, ...]

    def at(self, x: Floats) -> Ints:
        index = np.searchsorted(self.left, x, "right") - 1
        return np.where(x <= np.append(self.right, -1)[index], np.append(self.ink, 0)[index], 0)

    @classmethod
    def unplaced(cls, *colors: str) -> "Tints":
        """One colour for every point, or one for each kind of point."""
        return cls(np.zeros(0), np.zeros(0), np.zeros(0, int), colors)


@dataclass
class Cloud:
    x: Floats  # (points,) on the genome axis, ascending
    y: Floats  # (points, values) float32, contiguous
    bounded: bool = False  # no value can lie off the scale
    kind: Ints | None = None  # (points,) each one's index into the tints' colours; None: by its place
    _image: tuple[object, Ints, Ints] | None = field(default=None, repr=False)

    @cached_property
    def thinned(self) -> "Cloud":
        kind = None if self.kind is None else self.kind[::THINNING].copy()
        return Cloud(self.x[::THINNING].copy(), self.y[::THINNING].copy(), self.bounded, kind)

    @cached_property
    def layers(self) -> list[tuple[Floats, Floats]]:
        """The x and y of each kind of point."""
        if self.kind is None:
            return [(self.x, self.y)]
        return [
            (self.x[self.kind == each], self.y[self.kind == each])
            for each in range(self.kind.max(initial=0) + 1)
        ]

    def inks(self, tints: Tints, shown: slice) -> Ints:
        return tints.at(self.x[shown]) if self.kind is None else self.kind[shown]

    def in_view(self, frame: Frame) -> slice:
        return slice(*np.searchsorted(self.x, (frame.left, frame.right)))

    def nearest(self, frame: Frame, x: float, y: float, reach: float = 6) -> int | None:
        """The dot under the pointer, if single dots are being drawn."""
        shown = self.in_view(frame)
        if not 0 < self.y[shown].size <= MAX_DOTS:
            return None
        away = np.hypot(frame.x(self.x[shown])[:, None] - x, frame.pinned_y(self.y[shown]) - y)
        away = np.nan_to_num(away, nan=np.inf).min(axis=1)
        return int(shown.start + away.argmin()) if away.min() <= reach else None

    def draw(self, painter: QPainter, frame: Frame, tints: Tints) -> None:
        shown = self.in_view(frame)
        if shown.stop - shown.start > CROWDED * frame.width:
            self.thinned.draw(painter, frame, tints)
        elif self.y[shown].size > MAX_DOTS:
            self._draw_density(painter, frame, tints)
        else:
            self._draw_dots(painter, frame, tints, shown)

    def _draw_dots(self, painter: QPainter, frame: Frame, tints: Tints, shown: slice) -> None:
        values = self.y[shown].ravel()
        along = np.repeat(self.x[shown], self.y.shape[1])
        x, y = frame.x(along), frame.pinned_y(values)
        ink = np.repeat(self.inks(tints, shown), self.y.shape[1])
        inside = (values >= frame.low) & (values <= frame.high)
        size = float(np.interp(len(values), (30, 300, MAX_DOTS), (6.0, 4.2, 3.0)))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for each in np.unique(ink):
            color = theme.faded(tints.colors[each], 0.62)
            painter.setPen(QPen(color, size, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(polygon(x[inside & (ink == each)], y[inside & (ink == each)]))
            for index in np.flatnonzero(~inside & np.isfinite(values) & (ink == each)):
                arrowhead(painter, x[index], y[index], 0, -1 if values[index] > frame.high else 1, color, 3)

    def _draw_density(self, painter: QPainter, frame: Frame, tints: Tints) -> None:
        from app.panels.tracks import raster  # loads Numba, which the window does not wait for

        density = min(max(abs(painter.deviceTransform().m11()), 1.0), 2.0)
        columns, rows = max(round(frame.width * density), 1), max(round(frame.height * density), 2)
        edges = np.linspace(frame.left, frame.right, columns + 1)
        ink = tints.at((edges[:-1] + edges[1:]) / 2)
        key = (frame, density, tints.colors, ink.tobytes())
        if self._image is None or self._image[0] != key:
            firsts = [np.searchsorted(x, edges) * y.shape[1] for x, y in self.layers]
            scale = float(frame.low), float(frame.high), rows
            counts = np.stack(
                [
                    raster.count_points(at, y.ravel(), *scale)
                    for at, (_, y) in zip(firsts, self.layers, strict=True)
                ]
            )
            per_column = np.diff(np.sum(firsts, axis=0))
            colors = _channels(tints.colors)[ink + np.arange(len(counts))[:, None]]
            pixels = raster.density_image(counts, per_column, colors, density)
            self._image = key, pixels, np.column_stack([counts[:, :, [0, -1]].sum(axis=0), per_column])
        _, pixels, at_edges = self._image
        image = QImage(pixels.data, columns, rows, QImage.Format.Format_ARGB32_Premultiplied)
        painter.drawImage(frame.rect, image)
        if not self.bounded:
            _mark_crowded_edges(painter, frame, at_edges, round(MARK_SPACING * density))


def rescaled(frame: Frame, offset: float = 0.0, factor: float = 1.0) -> Frame:
    """The frame in which unchanged values land where value * factor + offset would."""
    return replace(frame, low=(frame.low - offset) / factor, high=(frame.high - offset) / factor)


def _mark_crowded_edges(painter: QPainter, frame: Frame, at_edges: Ints, step: int) -> None:
    starts = np.arange(0, len(at_edges), step)
    above, below, total = np.add.reduceat(at_edges, starts).T
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for pinned, y, direction in ((above, 3.0, -1), (below, frame.height - 3, 1)):
        for start in starts[pinned > 0.05 * np.maximum(total, 1)]:
            x = (start + step / 2) * frame.width / len(at_edges)
            arrowhead(painter, x, y, 0, direction, theme.current().muted, 2.5)


@cache
def _channels(colors: tuple[str, ...]) -> Ints:
    return np.array([(each.red(), each.green(), each.blue()) for each in map(QColor, colors)])
