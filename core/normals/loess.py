"""Cleveland's robust locally weighted regression, evaluated on a grid."""

import numpy as np

from core.base.arrays import Floats

KNOTS = 60  # judgement: between so many, straight lines follow the curve
ROBUST_ROUNDS = 3  # judgement: the weights have settled by then


def loess(x: Floats, y: Floats, span: float, weight: Floats | None = None) -> tuple[Floats, Floats]:
    """Knots for `np.interp`, and at each the height of a line through the nearest `span` of the points."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    weight = np.ones(len(x)) if weight is None else weight[order]
    knots = np.unique([np.linspace(x[0], x[-1], KNOTS), np.quantile(x, np.linspace(0, 1, KNOTS))])
    size = min(max(int(span * len(x)), 2), len(x))
    # The window moves on for as long as the point it gains is nearer than the one it loses.
    firsts = np.searchsorted((x[:-size] + x[size:]) / 2, knots)
    windows = []
    for knot, first in zip(knots, firsts, strict=True):
        offset = x[first : first + size] - knot
        distance = np.abs(offset) / max(-offset[0], offset[-1], 1e-12) / (1 + 1e-9)
        closeness = 1 - distance * distance * distance
        windows.append((slice(first, first + size), offset, closeness * closeness * closeness))
    trust = weight
    for _ in range(ROBUST_ROUNDS + 1):
        curve = np.array([_intercept(offset, y[rows], near * trust[rows]) for rows, offset, near in windows])
        residual = np.abs(y - np.interp(x, knots, curve))
        trust = weight * np.maximum(1 - (residual / max(6 * np.median(residual), 1e-12)) ** 2, 0) ** 2
    return knots, curve


def _intercept(x: Floats, y: Floats, weight: Floats) -> float:
    total = weight.sum()
    if total <= 0:
        return float(np.median(y))
    mean_x, mean_y = (weight * x).sum() / total, (weight * y).sum() / total
    weighted_offset = weight * (x - mean_x)
    spread = (weighted_offset * x).sum()
    return float(mean_y - mean_x * (weighted_offset * y).sum() / spread if spread > 1e-9 * total else mean_y)
