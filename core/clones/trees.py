"""Every tree that obeys the sum rule: in each sample, a clone holds at least its children's cells."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import ndtr, ndtri

from core.base.arrays import Floats, Ints
from core.model.lineage import ROOT, Trees

LISTED_TREES = 100  # judgement: more than a reviewer will leaf through
WITHIN_ERRORS = 3.0  # superFreq 1.1; raised where there are so many sums that one would pass it by chance
FALSE_CONFLICTS = 0.01  # judgement: the chance that noise alone breaks some sum of the true tree
# Judgement: however many events a clone has, they share the errors of mapping and of the copy-number fit.
SHARED_ERROR, SHARED_RELATIVE_ERROR = 0.002, 0.015
UNMEASURED_ERROR = 0.5  # judgement: so wide that a sample which measures nothing forbids nothing
SECOND_ORIGIN = np.log(0.05)  # judgement: few tumours are two unrelated growths
# Judgement: children often fill their parent exactly, seldom so by chance.
SWEEP_ODDS, SWEEP_ERROR = 3.0, 0.03
PER_GENERATION = 0.1  # judgement, after superFreq 1.7.2: of two equal trees, the more linear comes first
# Judgement, for speed: partial trees kept, fewer where each is large.
BEAM_CELLS, BEAM_RANGE = 1_000_000, (200, 4000)


@dataclass(frozen=True)
class Search:
    parents: Ints  # (trees, placed) best first
    log_score: Floats
    exhaustive: bool

    @property
    def placed(self) -> int:
        """How many clones found room, counting from the first."""
        return self.parents.shape[1]


def largest_first(fraction: Floats) -> Ints:
    """The order in which a parent precedes its children. `fraction` is (clones, samples)."""
    lead = np.nansum(fraction[:, None] - fraction[None], axis=2)  # over the samples that measure both
    return np.lexsort((-np.nansum(fraction, axis=1), -np.sum(lead > 0, axis=1)))


def list_trees(fraction: Floats, error: Floats, capacity: Floats) -> Trees | None:
    """The best trees of clones given largest first, or None if none fits. Arrays are (clones, samples)."""
    found = search(fraction, error, capacity)
    clones = len(fraction)
    if found.placed < clones:
        return None
    shared = np.all(found.parents == found.parents[0], axis=0)
    if not found.exhaustive:
        for clone in np.flatnonzero(shared).tolist():
            without = search(fraction, error, capacity, forbidden=(clone, found.parents[0, clone]))
            shared[clone] = without.placed < clones
    listed = slice(LISTED_TREES)
    return Trees(
        parents=found.parents[listed],
        score=np.exp(found.log_score[listed] - found.log_score[0]),
        shared=shared,
        complete=found.exhaustive and len(found.parents) <= LISTED_TREES,
    )


def search(
    fraction: Floats, error: Floats, capacity: Floats, forbidden: tuple[int, int] | None = None
) -> Search:
    """Give each clone in turn every parent that has room for it, keeping the best partial trees.

    `forbidden` is a (clone, parent) edge to do without. Node 0 is the sample itself, node k + 1 clone k.
    """
    clones, samples = fraction.shape
    size = np.vstack([capacity, np.nan_to_num(fraction)])
    variance = np.vstack([np.full(samples, SHARED_ERROR**2), _variance(fraction, error)])
    limit = max(WITHIN_ERRORS, -ndtri(FALSE_CONFLICTS / max(fraction.size, 1)))
    width = BEAM_RANGE[0] if forbidden else int(np.clip(BEAM_CELLS / max(fraction.size, 1), *BEAM_RANGE))

    room, room_variance = size[None].copy(), variance[None].copy()  # (trees, nodes, samples)
    generation = np.zeros((1, clones + 1))
    parents, log_score, exhaustive = np.zeros((1, 0), np.int32), np.zeros(1), True
    for node in range(1, clones + 1):
        left, left_variance = room[:, :node] - size[node], room_variance[:, :node] + variance[node]
        fits = np.all(left > -limit * np.sqrt(left_variance), axis=2)
        if forbidden and forbidden[0] == node - 1:
            fits[:, forbidden[1] + 1] = False
        tree, parent = np.nonzero(fits)
        if not len(tree):
            break
        left, left_variance = left[tree, parent], left_variance[tree, parent]
        score = log_score[tree] + PER_GENERATION * generation[tree, parent]
        score += _log_fit(left, left_variance, parent) - _log_fit(
            room[tree, parent], room_variance[tree, parent], parent
        )
        score += SECOND_ORIGIN * ((parent == 0) & (node > 1))
        exhaustive &= len(tree) <= width
        best = np.argsort(-score, kind="stable")[:width]
        tree, parent, log_score, rows = tree[best], parent[best], score[best], np.arange(len(best))
        room, room_variance, generation = room[tree], room_variance[tree], generation[tree]
        room[rows, parent], room_variance[rows, parent] = left[best], left_variance[best]
        generation[:, node] = generation[rows, parent] + 1
        parents = np.column_stack([parents[tree], parent - 1]).astype(np.int32)
    return Search(parents, log_score, exhaustive)


def obey_sum_rule(fraction: Floats, error: Floats, capacity: Floats, parents: Ints) -> Floats:
    """The nearest fractions, by weighted least squares, that leave no clone a negative share of its own."""
    clones = len(parents)
    holds = np.eye(clones, clones + 1)  # a clone's cells are its own and its descendants'; last: normal cells
    for clone in reversed(range(clones)):
        if parents[clone] != ROOT:
            holds[parents[clone]] += holds[clone]
    weight = _variance(fraction, error) ** -0.5
    adjusted = np.empty_like(fraction)
    for sample, total in enumerate(capacity):
        rows = np.vstack([holds * weight[:, sample, None], np.full(clones + 1, 1e6)])
        wanted = np.append(np.nan_to_num(fraction[:, sample]) * weight[:, sample], 1e6 * total)
        own, _ = nnls(rows, wanted, maxiter=30 * (clones + 1))
        adjusted[:, sample] = np.minimum(holds @ own, total).round(9)
    return np.where(np.isnan(fraction), np.nan, adjusted)


def _variance(fraction: Floats, error: Floats) -> Floats:
    variance = error**2 + SHARED_ERROR**2 + (SHARED_RELATIVE_ERROR * fraction) ** 2
    return np.where(np.isnan(fraction), UNMEASURED_ERROR**2, variance)


def _log_fit(room: Floats, variance: Floats, node: Ints) -> Floats:
    """How well nodes with this much room left, (nodes, samples), agree with a share that is not negative."""
    error = np.sqrt(variance)
    z = room / error
    sweep = SWEEP_ODDS * np.minimum(1, SWEEP_ERROR / error) * (node[:, None] > 0)
    return np.log(ndtr(z) + sweep * np.exp(-0.5 * z**2)).sum(axis=1)
