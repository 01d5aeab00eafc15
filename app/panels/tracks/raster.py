"""Turns the points in view into an image of their density, in time that a pan does not notice."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel

SHADES = 256
# From clear to nearly opaque, as layers of translucent dots would build a colour up
OPACITY = 0.10 + 0.76 * (1 - np.exp(-3.0 * np.arange(SHADES) / SHADES))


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
def shade(counts: Ints, gain: Floats, colors: Floats, opacity: Floats) -> Ints:
    """An image of (rows, columns) premultiplied pixels, from (layers, columns, rows) counts.

    Each point spreads to the four pixels around it, so that a lone one is seen. `gain` (columns,) turns a
    count into an index into `opacity`. `colors` is (layers, columns, 3), and a pixel's is the mean of its
    points', so that no layer hides another.
    """
    layers, columns, rows = counts.shape
    image = np.zeros((rows, columns), np.uint32)
    for column in range(columns):
        left, right = max(column - 1, 0), min(column + 1, columns - 1)
        for row in range(rows):
            above, below = max(row - 1, 0), min(row + 1, rows - 1)
            total = red = green = blue = 0.0
            for layer in range(layers):
                around = counts[layer, left, row] + counts[layer, right, row]
                around += counts[layer, column, above] + counts[layer, column, below]
                density = counts[layer, column, row] + 0.35 * around
                total += density
                red += density * colors[layer, column, 0]
                green += density * colors[layer, column, 1]
                blue += density * colors[layer, column, 2]
            if total > 0:
                alpha = opacity[min(int(total * gain[column]) + 1, SHADES - 1)]
                part = alpha / total
                image[row, column] = (
                    int(255 * alpha + 0.5) << 24
                    | int(red * part + 0.5) << 16
                    | int(green * part + 0.5) << 8
                    | int(blue * part + 0.5)
                )
    return image


def density_image(counts: Ints, per_column: Ints, colors: Floats, density: float) -> Ints:
    """`density` is the image's pixels to one of the screen's nominal ones."""
    typical = np.median(per_column[per_column > 0]) if per_column.any() else 1.0
    # Crowded columns are held back and sparse ones brought forward, or an exome would be all streaks.
    crowd = np.sqrt(typical * np.maximum(per_column, 1))
    gain = SHADES / (2.4 / density**2 + 30 * crowd / counts.shape[2])
    return shade(counts, gain.astype(np.float32), np.ascontiguousarray(colors, np.float32), OPACITY)


def warm_up() -> None:
    """Compile the kernels, which must not happen on the UI thread."""
    counts = count_points(np.arange(2), np.zeros(1, np.float32), 0.0, 1.0, 2)
    density_image(counts[None], np.ones(1, int), np.zeros((1, 1, 3)), 1.0)
