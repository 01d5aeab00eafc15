"""Turns the points in view into an image of their density, in time that a pan does not notice."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel

SHADES = 256


@kernel
def count_points(firsts: Ints, values: Floats, low: float, high: float, rows: int) -> Ints:
    """Points per pixel, (columns, rows) with the top row first.

    Column c holds values[firsts[c]:firsts[c + 1]]. A value off the scale counts at the edge, NaN nowhere.
    """
    counts = np.zeros((len(firsts) - 1, rows), np.int32)
    top, scale, last = np.float32(high), np.float32(rows / (high - low)), np.float32(rows - 1)
    for column in range(len(firsts) - 1):
        here = counts[column]
        for value in values[firsts[column] : firsts[column + 1]]:
            if not np.isnan(value):
                here[np.uint32(min(max((top - value) * scale, np.float32(0)), last))] += 1
    return counts


@kernel
def shade(counts: Ints, gain: Floats, column_ink: Ints, inks: Ints) -> Ints:
    """An image of (rows, columns) premultiplied pixels.

    Each point spreads to the four pixels around it, so that a lone one is seen. `gain` (columns,) turns a
    count into an index into the column's row of `inks`, (inks, SHADES).
    """
    columns, rows = counts.shape
    image = np.zeros((rows, columns), np.uint32)
    for column in range(columns):
        here, left, right = counts[column], counts[max(column - 1, 0)], counts[min(column + 1, columns - 1)]
        for row in range(rows):
            around = left[row] + right[row] + here[max(row - 1, 0)] + here[min(row + 1, rows - 1)]
            density = here[row] + 0.35 * around
            if density > 0:
                level = min(int(density * gain[column]) + 1, SHADES - 1)
                image[row, column] = inks[column_ink[column], level]
    return image


def ink_ramp(red: int, green: int, blue: int) -> Ints:
    """One colour from clear to nearly opaque, as layers of translucent dots would build it up."""
    opacity = 0.10 + 0.76 * (1 - np.exp(-3.0 * np.arange(SHADES) / SHADES))
    channels = [np.round(opacity * value).astype(np.uint32) for value in (255, red, green, blue)]
    return channels[0] << 24 | channels[1] << 16 | channels[2] << 8 | channels[3]


def density_image(counts: Ints, per_column: Ints, column_ink: Ints, inks: Ints, density: float) -> Ints:
    """`density` is the image's pixels to one of the screen's nominal ones."""
    typical = np.median(per_column[per_column > 0]) if per_column.any() else 1.0
    # Crowded columns are held back and sparse ones brought forward, or an exome would be all streaks.
    crowd = np.sqrt(typical * np.maximum(per_column, 1))
    gain = SHADES / (2.4 / density**2 + 30 * crowd / counts.shape[1])
    return shade(counts, gain.astype(np.float32), column_ink.astype(np.int64), inks)


def warm_up() -> None:
    """Compile the kernels, which must not happen on the UI thread."""
    counts = count_points(np.arange(2), np.zeros(1, np.float32), 0.0, 1.0, 2)
    density_image(counts, np.ones(1, int), np.zeros(1, int), ink_ramp(0, 0, 0)[None], 1.0)
