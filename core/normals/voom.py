"""One sample against many normals, as a test of differential coverage.

Precision weights from the mean-variance trend (Law et al. 2014), a weight for each sample (Ritchie et al.
2006) and moderated variances (Smyth 2004). The sample under test has a coefficient of its own, so it leaves
no residual: all variances come from the normals, and the linear model is their weighted mean.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from core.base.arrays import Floats
from core.normals.loess import loess

TREND_SPAN = 0.5  # limma's default, which the `limma` study holds us to
PRIOR_GENES = 10  # limma's default: the sample weights are drawn towards one as by this many ordinary genes
MIN_GENES = 10  # judgement: fewer show no trend of variance with depth
MIN_DEVIATION = 1e-4  # judgement: of a log2 count, so that identical normals still get finite weights


@dataclass(frozen=True)
class Differential:
    log2_ratio: Floats  # (genes,)
    error: Floats  # (genes,) moderated
    degrees_of_freedom: float  # residual and prior together
    unsteadiness: Floats  # (genes,) the moderated variance over that of a typical gene at the same depth


def differential(normals: Floats, sample: Floats) -> Differential:
    """`normals` is (normals, genes), with two normals or more and MIN_GENES genes."""
    log_share, precision, weights = _weighted(np.vstack([normals, sample]), len(normals))
    of_normals = precision[:-1] * weights[:, None]
    mean, variance = _mean_and_variance(log_share[:-1], of_normals)
    prior_degrees, prior_variance = _variance_prior(variance, len(normals) - 1)
    own_share = (len(normals) - 1) / (len(normals) - 1 + prior_degrees)
    moderated = own_share * variance + (1 - own_share) * prior_variance
    # Nothing measures the sample's own weight: it gets the normals' mean.
    unscaled = 1 / of_normals.sum(axis=0) + 1 / (precision[-1] * weights.mean())
    degrees = min(len(normals) - 1 + prior_degrees, (len(normals) - 1) * len(sample))
    return Differential(
        log_share[-1] - mean, np.sqrt(moderated * unscaled), degrees, moderated / prior_variance
    )


def sample_weights(normals: Floats) -> Floats:
    """(normals,) each one's precision beside the others', once its depth is allowed for."""
    if len(normals) < 3 or normals.shape[1] < MIN_GENES:
        return np.ones(len(normals))
    return _weighted(normals, len(normals))[2]


def _weighted(counts: Floats, n_normals: int) -> tuple[Floats, Floats, Floats]:
    """Each count's log2 share of its library, its precision by the trend, and the normals' weights."""
    log_library = np.log2(counts.sum(axis=1, dtype=float) + 1)[:, None]
    log_share = np.log2(counts + 0.5, dtype=float) - log_library
    level = log_share.mean(axis=0) + log_library.mean()
    weights: Floats = np.ones(n_normals)
    for _ in range(2):  # a poor normal distorts the first trend
        mean, variance = _mean_and_variance(log_share[:n_normals], weights[:, None])
        expected = np.vstack([np.tile(mean, (n_normals, 1)), log_share[n_normals:]]) + log_library
        root_deviation = np.interp(expected, *loess(level, variance**0.25, TREND_SPAN))
        precision = np.maximum(root_deviation, np.sqrt(MIN_DEVIATION)) ** -4
        if n_normals > 2:
            weights = _residual_weights(log_share[:n_normals], precision[:n_normals])
    return log_share, precision, weights


def _mean_and_variance(values: Floats, weight: Floats) -> tuple[Floats, Floats]:
    mean = (weight * values).sum(axis=0) / weight.sum(axis=0)
    return mean, (weight * (values - mean) ** 2).sum(axis=0) / (len(values) - 1)


def _residual_weights(values: Floats, precision: Floats) -> Floats:
    """Restricted maximum likelihood: each normal's squared residuals add up to its degrees of freedom."""
    weights = np.ones(len(values))
    for _ in range(100):
        weight = precision * weights[:, None]
        mean, variance = _mean_and_variance(values, weight)
        varies = variance > 1e-12
        squares = (weight * (values - mean) ** 2)[:, varies] / variance[varies]
        freedom = (1 - weight / weight.sum(axis=0))[:, varies]
        step = (freedom.sum(axis=1) + PRIOR_GENES) / (squares.sum(axis=1) + PRIOR_GENES * weights)
        step /= np.exp(np.log(step).mean())
        weights = weights * step
        if np.abs(step - 1).max() < 1e-4:
            break
    return weights


def _variance_prior(variance: Floats, degrees: int) -> tuple[float, float]:
    """The scaled inverse chi-square that the genes' true variances follow, by the moments of their logs."""
    logs = np.log(np.maximum(variance, 1e-5 * (np.median(variance) or 1.0)))
    center = logs.mean() - digamma(degrees / 2) + np.log(degrees / 2)
    excess = logs.var(ddof=1) - polygamma(1, degrees / 2)
    if excess < 1e-6:
        return np.inf, max(float(variance.mean()), 1e-12)
    half = brentq(lambda x: polygamma(1, x) - excess, 1e-6, 1e7)
    return 2 * half, float(np.exp(center + digamma(half) - np.log(half)))
