"""Which clusters of a mixture might be one."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from core.base.arrays import Floats, Ints
from core.clones.mixture import Clusters, Mixture, Start

# Judgement: mapping bias alone moves groups of sites by a tenth of their allele fraction. Clusters this close
# in every sample are two clones only if single events can tell them apart.
ALIKE_SHARE, ALIKE_MARGIN = 0.15, 0.003
MIN_SEPARATION = 3.0  # judgement: standard deviations of one event, at which two clusters barely overlap
# Judgement: the error at a fraction of zero says little about how far from zero it could be.
ZERO_ERROR = 0.005


class Merge(NamedTuple):
    first: int
    second: int
    center: Floats
    gain: float  # in log evidence, as far as it can be foreseen


def merged(clusters: Clusters, merges: list[Merge]) -> Start:
    """Where to start fitting after merges that share no cluster."""
    centers, sizes, active = clusters.centers.copy(), clusters.sizes.copy(), clusters.active.copy()
    keep = np.ones(len(sizes), bool)
    for first, second, center, _ in merges:
        centers[first], keep[second] = center, False
        sizes[first] += sizes[second]
        active[:, first] |= active[:, second]
    return Start(centers[keep], sizes[keep], clusters.scatter, active[:, keep])


def alike(mixture: Mixture, clusters: Clusters) -> list[Merge]:
    """The closest pair among those that systematic error could have parted; empty if there is none."""
    first, second = _pairs(mixture, clusters)
    variance = _variance(mixture, clusters)
    one, other = clusters.centers[first], clusters.centers[second]
    near = np.all(np.abs(one - other) <= ALIKE_SHARE * np.maximum(one, other) + ALIKE_MARGIN, axis=1)
    scatter = variance * np.maximum(clusters.sizes, 1)[:, None]
    separation = np.sqrt(np.sum(2 * (one - other) ** 2 / (scatter[first] + scatter[second]), axis=1))
    pairs = np.flatnonzero(near & (separation < MIN_SEPARATION))
    if not len(pairs):
        return []
    pair = pairs[separation[pairs].argmin()]
    center, _ = _joint(clusters.centers, variance, first[pair], second[pair])
    return [Merge(int(first[pair]), int(second[pair]), center, 0.0)]


def promising(mixture: Mixture, clusters: Clusters) -> list[Merge]:
    """The best merges first, by a quadratic approximation of the likelihood."""
    first, second = _pairs(mixture, clusters)
    centers, variance = clusters.centers, _variance(mixture, clusters)
    center, joint_variance = _joint(centers, variance, first, second)
    occam = mixture.log_occam(centers, np.sqrt(variance))
    gain = mixture.log_occam(center, np.sqrt(joint_variance)) - occam[first] - occam[second]
    gain -= 0.5 * np.sum(
        (centers[first] - centers[second]) ** 2 / (variance[first] + variance[second]), axis=1
    )

    # Choosing between the two no longer costs anything, but it cost little where they overlapped.
    gain += _entropy(clusters.sizes[first], clusters.sizes[second])
    pairs = np.argsort(-gain, kind="stable")[: 2 * len(centers)]
    membership = np.ascontiguousarray(clusters.membership.T)
    for pair in pairs:
        one, other = membership[first[pair]], membership[second[pair]]
        torn = (one > 1e-3) & (other > 1e-3)
        gain[pair] -= _entropy(one[torn], other[torn]).sum()
    pairs = pairs[np.argsort(-gain[pairs], kind="stable")]
    return [Merge(int(first[pair]), int(second[pair]), center[pair], float(gain[pair])) for pair in pairs]


def _pairs(mixture: Mixture, clusters: Clusters) -> tuple[Ints, Ints]:
    """Every pair, but that the germline cannot absorb a cluster with a change of copy number."""
    first, second = np.triu_indices(len(clusters.sizes), 1)
    somatic = clusters.membership[~mixture.events.counted].sum(axis=0) > 0.5
    allowed = (first >= mixture.fixed) | ~somatic[second]
    return first[allowed], second[allowed]


def _variance(mixture: Mixture, clusters: Clusters) -> Floats:
    variance = np.minimum(clusters.error, 10) ** 2 + ZERO_ERROR**2 / np.maximum(clusters.sizes, 1)[:, None]
    variance[: mixture.fixed] = 1e-12
    return variance


def _joint(centers: Floats, variance: Floats, first: Ints, second: Ints) -> tuple[Floats, Floats]:
    share = variance[first] / (variance[first] + variance[second])
    return centers[first] + share * (centers[second] - centers[first]), share * variance[second]


def _entropy(one: Floats, other: Floats) -> Floats:
    return xlogy(one + other, one + other) - xlogy(one, one) - xlogy(other, other)
