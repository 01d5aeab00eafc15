"""The Viterbi algorithm for two coupled chains, genotype and prevalence, whose penalties add up.

Because they add, the best way into a state is one of four: stay, change the genotype, change the prevalence,
or change both. Each needs one maximum over a row, a column or the whole, so a step is linear in the states.
"""

import math

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel

STUDENT_DEGREES = 4.0  # OncoSNP-SEQ2's default
NEW_GENOTYPE, NEW_PREVALENCE = 1, 2  # by definition: bits of a way into a state


@kernel
def viterbi(emission: Floats, genotype_cost: Floats, prevalence_cost: float) -> tuple[float, Ints]:
    """The best path's log score, and its (steps, 2) genotype and prevalence.

    `emission` is (steps, genotypes, prevalences), priors included. `genotype_cost` is (steps,): the penalty
    for changing on the way into each step. No penalty is negative.
    """
    n, n_genotypes, n_prevalences = emission.shape
    value = np.zeros((n_genotypes, n_prevalences))
    way = np.empty((n, n_genotypes, n_prevalences), np.uint8)
    best_genotype, best_prevalence = (
        np.zeros((n, n_prevalences), np.int16),
        np.zeros((n, n_genotypes), np.int16),
    )
    overall = np.zeros(n + 1, np.int64)
    row_top, column_top = np.empty(n_genotypes), np.empty(n_prevalences)
    for i in range(n):
        column_top[:] = -math.inf
        for z in range(n_genotypes):
            top, at = -math.inf, 0
            for u in range(n_prevalences):
                if value[z, u] > top:
                    top, at = value[z, u], u
                if value[z, u] > column_top[u]:
                    column_top[u], best_genotype[i, u] = value[z, u], z
            row_top[z], best_prevalence[i, z] = top, at
        overall[i] = np.argmax(row_top)
        both = row_top[overall[i]] - genotype_cost[i] - prevalence_cost
        for z in range(n_genotypes):
            in_row = row_top[z] - prevalence_cost
            other, other_way = (
                (in_row, NEW_PREVALENCE) if in_row >= both else (both, NEW_GENOTYPE | NEW_PREVALENCE)
            )
            for u in range(n_prevalences):
                best, chosen = value[z, u], 0
                if column_top[u] - genotype_cost[i] > best:
                    best, chosen = column_top[u] - genotype_cost[i], NEW_GENOTYPE
                if other > best:
                    best, chosen = other, other_way
                value[z, u], way[i, z, u] = best + emission[i, z, u], chosen
    last = int(np.argmax(value))
    z, u = last // n_prevalences, last % n_prevalences
    score, path = value[z, u], np.empty((n, 2), np.int64)
    for i in range(n - 1, -1, -1):
        path[i, 0], path[i, 1] = z, u
        chosen = way[i, z, u]
        if chosen == NEW_GENOTYPE:
            z = best_genotype[i, u]
        elif chosen:
            z = z if chosen == NEW_PREVALENCE else overall[i]
            u = best_prevalence[i, z]
    return score, path


@kernel
def emissions(
    sqrt_ratio: Floats,
    error: Floats,
    allelic: Floats,
    share: Floats,
    expected: Floats,
    at: Floats,
    prior: Floats,
) -> Floats:
    """(steps, states) float32 log likelihood.

    Depth: Student's t of each step's `sqrt_ratio` of depths about the state's `expected` one; an infinite
    `error` says nothing. Alleles: `allelic` is (steps, grid), read at the state's fractional index `at`.
    `prior` is each state's over a whole genome, of which a step pays its `share`.
    """
    out = np.empty((len(sqrt_ratio), len(expected)), np.float32)
    low = np.minimum(at.astype(np.int64), allelic.shape[1] - 2)
    for i in range(len(sqrt_ratio)):
        precision = 1 / (STUDENT_DEGREES * error[i] ** 2)
        for s in range(len(expected)):
            depth = -(STUDENT_DEGREES + 1) / 2 * math.log(1 + precision * (sqrt_ratio[i] - expected[s]) ** 2)
            below, above = allelic[i, low[s]], allelic[i, low[s] + 1]
            out[i, s] = depth + below + (at[s] - low[s]) * (above - below) + share[i] * prior[s]
    return out
