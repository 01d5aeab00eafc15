"""How many clusters there are: start with too many, and merge for as long as the evidence grows.

superFreq merges events pair by pair under a fixed threshold, which takes quadratic time and splits large
clusters. Here each step is linear in the events, and the scatter within clusters is fitted along the way.
"""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from core.base.arrays import Floats, Ints
from core.base.progress import Progress
from core.clones.merges import Merge, alike, merged, promising
from core.clones.mixture import EVERY_ORDER, STRAY_SHARE, Clusters, Mixture, Scatter, Start
from core.clones.observations import Observations

# Judgement, for speed: past either, a sample of the SNVs finds the clusters.
SEARCHED_EVENTS, SEARCHED_CELLS = 4000, 100_000
SEEDED_EVENTS = 1500  # judgement, for speed: Ward's method is quadratic
MAX_SEEDS = 60  # judgement: far more clusters than a patient's samples can show
RIVAL_MERGES = 3  # judgement: tried before the evidence is taken to have stopped growing
MAX_EVIDENCE_DROP = 12.0  # judgement: a fall in log evidence from which further merges do not recover
ROUNDS_AFTER_MERGE = 10  # judgement: the centres have stopped moving by then
MIN_CLUSTER_SIZE = 0.5  # judgement: a cluster expected to hold under half an event is empty


def find_clusters(anchors: Observations, capacity: Floats, germline: bool, progress: Progress) -> Clusters:
    """Cluster at least one event. `capacity` bounds the fractions in each sample."""
    limit = min(SEARCHED_EVENTS, SEARCHED_CELLS // len(capacity))
    searched = anchors[_sample(anchors, limit)]
    mixture = Mixture(searched, capacity, germline, (STRAY_SHARE, 0), progress)
    best = current = _distinct(mixture, mixture.fit(_seeds(mixture), rounds=5, tolerance=0.5))
    while (
        len(current.centers) > mixture.fixed + 1
        and current.log_evidence > best.log_evidence - MAX_EVIDENCE_DROP
    ):
        current = _distinct(mixture, _with_fewer(mixture, current))
        best = max(best, current, key=lambda clusters: clusters.log_evidence)
    mixture = Mixture(anchors, capacity, germline, (STRAY_SHARE, 0), progress)
    start = mixture.everywhere(best.centers, best.sizes, best.scatter)
    return _distinct(mixture, mixture.fit(start, rounds=20, tolerance=max(0.01, 2e-5 * len(anchors))))


def _sample(events: Observations, limit: int) -> Ints:
    """Every estimate, and SNVs drawn at random up to the limit."""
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
        wanted = min(6 + 6 * samples, MAX_SEEDS)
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


def _without_empty(mixture: Mixture, clusters: Clusters) -> Clusters:
    """Drop the clusters that their events have left."""
    keep = clusters.sizes >= min(MIN_CLUSTER_SIZE, clusters.sizes.max())
    keep[: mixture.fixed] = True
    if keep.all():
        return clusters
    start = Start(clusters.centers[keep], clusters.sizes[keep], clusters.scatter, clusters.active[:, keep])
    start.active[~start.active.any(axis=1), mixture.fixed :] = EVERY_ORDER
    return mixture.fit(start, rounds=2)


def _distinct(mixture: Mixture, clusters: Clusters) -> Clusters:
    """Merge the clusters that differ by no more than systematic errors do, whatever the evidence."""
    while merges := alike(mixture, clusters := _without_empty(mixture, clusters)):
        clusters = mixture.fit(merged(clusters, merges), rounds=ROUNDS_AFTER_MERGE, tolerance=0.5)
    return clusters


def _with_fewer(mixture: Mixture, clusters: Clusters) -> Clusters:
    """Make the merges that are sure to add to the evidence, or else the least harmful of a few."""
    merges = promising(mixture, clusters)
    sure: list[Merge] = []
    for merge in merges:
        if merge.gain > 0 and not any({merge.first, merge.second} & {s.first, s.second} for s in sure):
            sure.append(merge)
    if sure:  # the better half, as each merge changes the worth of the others
        fewer = mixture.fit(merged(clusters, sure[: (len(sure) + 1) // 2]), rounds=3, tolerance=0.5)
        if fewer.log_evidence > clusters.log_evidence:
            return fewer
    tried = []
    for merge in merges[:RIVAL_MERGES]:
        tried.append(mixture.fit(merged(clusters, [merge]), rounds=3, tolerance=0.5))
        if tried[-1].log_evidence > clusters.log_evidence:
            return tried[-1]
    least_harmful = max(tried, key=lambda fewer: fewer.log_evidence)
    return mixture.fit(least_harmful, rounds=ROUNDS_AFTER_MERGE, tolerance=0.1)
