"""The one estimator of bias in depth, whatever the sample is compared with.

    log ratio = the level of the target's block + a smooth curve in each covariate + noise

Each block of neighbours has a level of its own, so copy number cannot pass for a trend. The curves are
penalised splines (Eilers and Marx), fitted together by least squares under Student's weights.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from core.base.arrays import Floats, Ints
from core.coverage.depth_noise import excess_variance, log_ratio
from core.model.noise import Covariate, Trend

BLOCK = 200  # judgement: targets that mostly share one copy number, and still span a range of GC content
MIN_TARGETS, MAX_TARGETS = 100, 40_000  # judgement: fewer give no curve, and more do not sharpen it
KNOTS = 16  # judgement: enough to follow a curve that bends at both ends
EXTREMES = 10  # judgement: the curve is flat over so many targets at each end, so that no gene draws it
# Judgement: the prior standard deviations of a curve's step from knot to knot, and of the change in its step.
STEP, BEND = 0.3, 0.05
DEGREES, ROUNDS = 4, 5  # judgement: of Student's t, and of reweighting, which has settled by then
# Judgement: the depths of targets must differ so many times more, in variance, than two samples do at one.
MIN_DEPTH_SPREAD = 2.0


def fit_trends(
    tumor: Floats, normal: Floats, covariates: Mapping[Covariate, Floats], contig: Ints
) -> tuple[Trend, ...]:
    """From targets in the genome's order. Each curve is zero at its median."""
    if len(tumor) < MIN_TARGETS:
        return ()
    rows, firsts = _blocks(contig)
    tumor, normal = tumor[rows], normal[rows]
    values = {name: each[rows] for name, each in covariates.items()}
    if "depth" in values and not depth_varies(tumor, normal, values["depth"]):
        del values["depth"]
    knots = {name: found for name, each in values.items() if (found := _knots(each)) is not None}
    if not knots:
        return ()
    basis = np.hstack([_hats(values[name], knots[name]) for name in knots])
    effects = _solve(tumor, normal, basis, firsts).reshape(len(knots), KNOTS)
    trends = []
    for (name, at), effect in zip(knots.items(), effects, strict=True):
        middle = np.nanmedian(np.interp(values[name], at, effect))
        trends.append(Trend(name, tuple(at.tolist()), tuple((effect - middle).tolist())))
    return tuple(trends)


def summed(trends: Sequence[Trend], covariates: Mapping[Covariate, Floats], size: int) -> Floats:
    """The natural-log ratio that the trends alone give each of `size` targets."""
    return sum((trend.at(covariates[trend.covariate]) for trend in trends), np.zeros(size))


def depth_varies(tumor: Floats, normal: Floats, log_depth: Floats) -> bool:
    """Whether the normal's depth tells of the target, as in a capture, and not only of its own luck.

    Else a curve in it would undo the division by the normal, and inherited changes would be called.
    """
    steps = np.diff(log_depth), np.diff(log_ratio(tumor, normal)[0])
    return bool(np.median(steps[0] ** 2) > MIN_DEPTH_SPREAD * np.median(steps[1] ** 2) / 2)


def _blocks(contig: Ints) -> tuple[Ints, Ints]:
    """The targets that are used, in whole blocks from all over the genome, and where each block begins."""
    index = np.arange(len(contig))
    opens = (index - np.searchsorted(contig, contig)) % BLOCK == 0
    rows = index[np.cumsum(opens) % -(-len(contig) // MAX_TARGETS) == 0]
    return rows, np.flatnonzero(opens[rows])


def _knots(values: Floats) -> Floats | None:
    known = np.sort(values[np.isfinite(values)])
    if len(known) < MIN_TARGETS or known[-EXTREMES] - known[EXTREMES - 1] < 1e-3:
        return None
    return np.linspace(known[EXTREMES - 1], known[-EXTREMES], KNOTS, dtype=float)


def _hats(values: Floats, knots: Floats) -> Floats:
    """(targets, knots) the weights with which `np.interp` reads a curve."""
    at = np.interp(np.nan_to_num(values, nan=float(np.nanmedian(values))), knots, np.arange(KNOTS))
    return np.asarray(np.maximum(1 - np.abs(at[:, None] - np.arange(KNOTS)), 0))


def _solve(tumor: Floats, normal: Floats, basis: Floats, firsts: Ints) -> Floats:
    ratio, size = log_ratio(tumor, normal)[0], np.diff(firsts, append=len(tumor))
    steps, bends = (np.diff(np.eye(KNOTS), order, axis=0) for order in (1, 2))
    prior = steps.T @ steps / STEP**2 + bends.T @ bends / BEND**2 + np.eye(KNOTS) / (STEP * KNOTS) ** 2
    penalty = np.kron(np.eye(basis.shape[1] // KNOTS), prior)
    expected = np.repeat([np.median(block) for block in np.split(ratio, firsts[1:])], size)
    for _ in range(ROUNDS):
        residual, variance = ratio - expected, log_ratio(normal * np.exp(expected), normal)[1]
        variance += 2 * excess_variance(residual, variance)
        weight = (DEGREES + 1) / (DEGREES * variance + residual**2)
        weighted, total = basis * weight[:, None], np.add.reduceat(weight, firsts)
        means = np.add.reduceat(weighted, firsts) / total[:, None]
        levels = np.add.reduceat(weight * ratio, firsts) / total
        between = means.T * total
        effect = np.linalg.solve(
            weighted.T @ basis - between @ means + penalty, ratio @ weighted - between @ levels
        )
        expected = basis @ effect + np.repeat(levels - means @ effect, size)
    return np.asarray(effect)
