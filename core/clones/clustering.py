"""How many clusters there are: start with too many, and merge for as long as the evidence grows.

superFreq merges events pair by pair under a fixed threshold, which takes quadratic time and splits large
clusters. Here each step is linear in the events, and the scatter within clusters is fitted along the way.
"""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.special import xlogy

from core.arrays import Floats
from core.clones.mixture import STRAY_SHARE, Clusters, Mixture, Scatter, Start
from core.clones.observations import Observations

SEARCHED_EVENTS, SEARCHED_CELLS = 4000, 100_000  # past either, a sample of the SNVs finds the clusters
SEEDED_EVENTS = 1500  # Ward's method is quadratic
MOST_SEEDS = 60
RIVAL_MERGES = 3  # tried before the evidence is taken to have stopped growing
HOPELESS = 12.0  # a fall in log evidence from which further merges do not recover
LEAST_SIZE = 0.5


def find_clusters(anchors: Observations, capacity: Floats, germline: bool) -> Clusters:
    """Cluster at least one event. `capacity` bounds the fractions in each sample."""
    limit = min(SEARCHED_EVENTS, SEARCHED_CELLS // len(capacity))
    searched = anchors[_sample(anchors, limit)]
    mixture = Mixture(searched, capacity, germline, (STRAY_SHARE, 0))
    best = current = _tidy(mixture, mixture.fit(_seeds(mixture), rounds=6, tolerance=0.5))
    while len(current.centers) > mixture.fixed + 1 and current.log_evidence > best.log_evidence - HOPELESS:
        current = _tidy(mixture, _best_merge(mixture, current))
        best = max(best, current, key=lambda clusters: clusters.log_evidence)
    mixture = Mixture(anchors, capacity, germline, (STRAY_SHARE, 0))
    start = mixture.everywhere(best.centers, best.sizes, best.scatter)
    return _tidy(mixture, mixture.fit(start, rounds=20, tolerance=max(0.01, 2e-5 * len(anchors))))


def _sample(events: Observations, limit: int) -> np.ndarray:
    """Every estimate, and SNVs at even steps up to the limit."""
    snvs = np.flatnonzero(events.counted)
    if len(snvs) > limit:
        snvs = snvs[np.random.default_rng(0).choice(len(snvs), limit, replace=False)]
    return np.sort(np.concatenate([np.flatnonzero(~events.counted), snvs]))


def _seeds(mixture: Mixture) -> Start:
    """Ward's clusters of the events' own fractions. The few precise estimates are not lost among the SNVs."""
    events = mixture.events[_sample(mixture.events, SEEDED_EVENTS)]
    samples = len(mixture.capacity)
    fraction = np.clip(events.estimates()[0], 0, mixture.capacity)
    centers, sizes = [np.ones(samples)] * mixture.fixed, [1.0] * mixture.fixed
    for counted in (True, False):
        points = _filled(fraction[events.counted == counted])
        wanted = min(6 + 6 * samples, MOST_SEEDS)
        group = np.arange(len(points))
        if len(points) > wanted:
            scaled = np.sqrt(points + 0.005) if counted else points  # which evens out the noise of counts
            group = fcluster(linkage(scaled, "ward"), wanted, "maxclust")
        for label in np.unique(group):
            centers.append(points[group == label].mean(axis=0))
            sizes.append(float(np.mean(group == label) * np.sum(mixture.events.counted == counted)))
    return mixture.everywhere(np.array(centers), np.array(sizes), Scatter())


def _filled(points: Floats) -> Floats:
    """Each gap takes the value of the nearest event that has one."""
    filled, known = np.nan_to_num(points), np.isfinite(points)
    if known.all():
        return filled
    both = known.astype(float)
    squares = filled**2 @ both.T
    distance = (squares + squares.T - 2 * filled @ filled.T + 0.01) / (both @ both.T + 1e-9)
    for sample in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        gaps, donors = np.flatnonzero(~known[:, sample]), np.flatnonzero(known[:, sample])
        filled[gaps, sample] = points[donors[distance[np.ix_(gaps, donors)].argmin(axis=1)], sample]
    return filled


def _tidy(mixture: Mixture, clusters: Clusters) -> Clusters:
    """Drop the clusters that their events have left."""
    keep = clusters.sizes >= min(LEAST_SIZE, clusters.sizes.max())
    keep[: mixture.fixed] = True
    if keep.all():
        return clusters
    start = Start(clusters.centers[keep], clusters.sizes[keep], clusters.scatter, clusters.active[:, keep])
    start.active[~start.active.any(axis=1), mixture.fixed :] = True
    return mixture.fit(start, rounds=2)


def _best_merge(mixture: Mixture, clusters: Clusters) -> Clusters:
    """The first of the most promising merges that adds to the evidence, or else the least harmful."""
    tried = []
    for first, second, center in _promising_merges(mixture, clusters):
        centers, sizes, active = clusters.centers.copy(), clusters.sizes.copy(), clusters.active.copy()
        centers[first] = center
        sizes[first] += sizes[second]
        active[:, first] |= active[:, second]
        keep = np.arange(len(sizes)) != second
        start = Start(centers[keep], sizes[keep], clusters.scatter, active[:, keep])
        merged = mixture.fit(start, rounds=2)
        if clusters.log_evidence > merged.log_evidence > clusters.log_evidence - 20 * HOPELESS:
            merged = mixture.fit(merged, rounds=12, tolerance=0.2)  # its neighbours need time to settle
        if merged.log_evidence > clusters.log_evidence:
            return merged
        tried.append(merged)
    return max(tried, key=lambda merged: merged.log_evidence)


def _promising_merges(mixture: Mixture, clusters: Clusters) -> list[tuple[int, int, Floats]]:
    """Pairs and their joint centres, by the gain in evidence that a quadratic approximation foresees."""
    first, second = np.triu_indices(len(clusters.sizes), 1)
    if mixture.fixed:  # the germline absorbs a cluster of SNVs that is no different from it
        estimates = clusters.membership[~mixture.events.counted].sum(axis=0)
        allowed = (first > 0) | (estimates[second] < LEAST_SIZE)
        first, second = first[allowed], second[allowed]
    # The error at a fraction of zero says little about how far from zero the cluster could be.
    variance = np.minimum(clusters.error, 10) ** 2 + 0.005**2 / np.maximum(clusters.sizes, 1)[:, None]
    variance[: mixture.fixed] = 1e-12
    apart, both = clusters.centers[second] - clusters.centers[first], variance[first] + variance[second]
    center = clusters.centers[first] + apart * variance[first] / both
    error = np.sqrt(variance[first] * variance[second] / both)
    occam = mixture.log_occam(clusters.centers, np.sqrt(variance))
    gain = mixture.log_occam(center, error) - occam[first] - occam[second]
    gain -= 0.5 * np.sum(apart**2 / both, axis=1)

    # Choosing between the two no longer costs anything, but it cost little where they overlapped.
    ceiling = gain + _entropy(clusters.sizes[first], clusters.sizes[second])
    rivals = np.argsort(-ceiling, kind="stable")[: 2 * len(clusters.sizes)]
    membership = np.ascontiguousarray(clusters.membership.T)
    for pair in rivals:
        one, other = membership[first[pair]], membership[second[pair]]
        torn = (one > 1e-3) & (other > 1e-3)
        ceiling[pair] -= _entropy(one[torn], other[torn]).sum()
    best = rivals[np.argsort(-ceiling[rivals], kind="stable")[:RIVAL_MERGES]]
    return [(int(first[pair]), int(second[pair]), center[pair]) for pair in best]


def _entropy(one: Floats, other: Floats) -> Floats:
    return xlogy(one + other, one + other) - xlogy(one, one) - xlogy(other, other)
