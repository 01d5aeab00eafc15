"""Long runs of heterozygous sites that share one state, whatever a few neighbours say."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel
from core.genome.coordinates import linear_position

# Judgement: sites within this many bases share a haplotype block or a repeat, and count as this many at most.
BLOCK, MAX_BLOCK_SITES = 200_000, 2
SITES_A_RUN = 1000  # judgement: rows are thinned in runs this long, so that neighbours stay neighbours


def block_weights(contig: Ints, position: Ints) -> Floats:
    """(sites,) what each one's log likelihood counts for."""
    block = linear_position(contig, position // BLOCK)
    _, index, count = np.unique(block, return_inverse=True, return_counts=True)
    return np.asarray(np.minimum(MAX_BLOCK_SITES / count, 1.0)[index])


def in_runs(rows: Ints, limit: int) -> Ints:
    """At most about `limit` of the rows: runs of neighbours, from all over the genome."""
    if len(rows) <= limit:
        return rows
    return np.asarray(rows[np.arange(len(rows)) // SITES_A_RUN % (1 + len(rows) // limit) == 0])


@kernel
def likeliest_states(log_likelihood: Floats, entry_cost: Floats) -> Ints:
    """Viterbi's path through (sites, states). Each run pays its state's cost, the first one too."""
    n_sites, n_states = log_likelihood.shape
    path, leader = np.zeros(n_sites, np.int64), np.zeros(n_sites, np.int64)
    entered = np.zeros((n_sites, n_states), np.bool_)
    score = -entry_cost
    for i in range(n_sites):
        leader[i] = np.argmax(score)
        best = score[leader[i]]
        for k in range(n_states):
            entered[i, k] = i > 0 and best - entry_cost[k] > score[k]
            score[k] = (best - entry_cost[k] if entered[i, k] else score[k]) + log_likelihood[i, k]
    state = np.argmax(score)
    for i in range(n_sites - 1, -1, -1):
        path[i] = state
        if entered[i, state]:
            state = leader[i]
    return path
