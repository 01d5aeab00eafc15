"""superFreq's hierarchical segmentation (section 1.6.1): join the likeliest neighbours, while any are."""

import math

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel
from core.segment.superfreq.balance import (
    ALTERNATIVE_MEAN,
    ALTERNATIVE_VARIANCE,
    KEPT,
    LIKELIHOOD,
    NULL_MEAN,
    NULL_VARIANCE,
    RATIO,
)

BREAKPOINT_SPACING = 1e8  # superFreq 1.6.1's prior: one in so many bases
MIN_POSTERIOR = 0.05  # superFreq 1.6.1: joining stops when no pair is likelier than this
T_STEP = 0.05  # judgement: between the entries of a table of p-values, close enough to interpolate

# A region's columns, which all add up. The ratio is weighted by the precision, 1 / error^2.
PRECISION, WEIGHTED_RATIO, READS, MINOR_READS = range(4)


@kernel
def summed_terms(terms: Floats, coverage: Ints, minor: Ints, weight: Floats, first: Ints) -> Floats:
    """(regions, 7, alternatives) from `snp_terms`. Region i has the SNPs first[i]:first[i + 1]."""
    sums = np.zeros((len(first) - 1, terms.shape[2], terms.shape[3]))
    for region in range(len(sums)):
        for snp in range(first[region], first[region + 1]):
            own = terms[coverage[snp], minor[snp]]
            for row in range(own.shape[0]):
                for column in range(own.shape[1]):
                    sums[region, row, column] += weight[snp] * own[row, column]
    return sums


@kernel
def _tail(deviation: float, variance: float) -> float:
    """Twice the normal tail beyond a deviation; one for a deviation the other way."""
    return math.erfc(deviation / math.sqrt(2 * variance)) if deviation > 0 and variance > 0 else 1.0


@kernel
def balance_posterior(sums: Floats) -> float:
    """The probability that a region's SNPs are at 50%, against its likeliest other frequency."""
    best = sums[:, np.argmax(sums[LIKELIHOOD])]
    if best[KEPT] <= 0:
        return 0.5
    null = _tail(best[NULL_MEAN] - best[RATIO], best[NULL_VARIANCE])
    alternative = _tail(best[RATIO] - best[ALTERNATIVE_MEAN], best[ALTERNATIVE_VARIANCE])
    if best[RATIO] < 0:  # so that a slight imbalance in a great many SNPs does not reject the null
        null = max(null, 10.0 ** (10 * best[RATIO] / best[KEPT]))
    return float((null + 1e-300) / (null + alternative + 2e-300))


@kernel
def _simes(one: float, other: float) -> float:
    return min(2 * min(one, other), max(one, other))


@kernel
def _same_frequency(left: Floats, right: Floats) -> float:
    """Each region's mirrored reads against the frequency of both, by the binomial's normal limit."""
    frequency = (left[MINOR_READS] + right[MINOR_READS]) / (left[READS] + right[READS])
    variance = frequency * (1 - frequency)
    return _simes(
        _tail(abs(left[MINOR_READS] - frequency * left[READS]) - 0.5, variance * left[READS]),
        _tail(abs(right[MINOR_READS] - frequency * right[READS]) - 0.5, variance * right[READS]),
    )


@kernel
def joining_odds(
    left: Floats, right: Floats, balanced: float, distance: float, systematic: float, t_table: Floats
) -> float:
    """Log posterior odds that no breakpoint lies between two regions.

    `balanced` is the probability that both are at 50%, `systematic` the variance of a log ratio that more
    genes do not remove, and `t_table` the log of Student's two-sided p-value at multiples of T_STEP.
    """
    log_p, n_tests = 0.0, 0
    if left[PRECISION] > 0 and right[PRECISION] > 0:
        gap = left[WEIGHTED_RATIO] / left[PRECISION] - right[WEIGHTED_RATIO] / right[PRECISION]
        t = abs(gap) / math.sqrt(1 / left[PRECISION] + 1 / right[PRECISION] + 2 * systematic) / T_STEP
        at = min(int(t), len(t_table) - 2)
        log_p += t_table[at] + (t - at) * (t_table[at + 1] - t_table[at])
        n_tests += 1
    if left[READS] > 0 and right[READS] > 0:
        log_p += math.log(max(_same_frequency(left, right), balanced, 1e-300))
        n_tests += 1
    if n_tests == 2:
        log_p += math.log(1 - log_p)  # Fisher's combination, in closed form
    return log_p - math.log(math.expm1(max(distance, 1.0) / BREAKPOINT_SPACING))


@kernel
def merge(regions: Floats, sums: Floats, distance: Floats, systematic: float, t_table: Floats) -> Ints:
    """The regions that begin a segment. `distance[i]` is from region i - 1. The other arrays are used up."""
    n = len(regions)
    before, after = np.arange(n + 1) - 1, np.arange(n + 1) + 1
    balanced, odds = np.empty(n), np.full(n, -math.inf)  # of joining a region to the one before it
    begins = np.ones(n, np.bool_)
    for i in range(n):
        balanced[i] = balance_posterior(sums[i])
    first, last = 1, n - 1
    while True:
        i = first
        while i <= last:
            both = _simes(balanced[before[i]], balanced[i])
            odds[i] = joining_odds(regions[before[i]], regions[i], both, distance[i], systematic, t_table)
            i = after[i]
        right = int(np.argmax(odds))
        if odds[right] <= math.log(MIN_POSTERIOR / (1 - MIN_POSTERIOR)):
            return np.flatnonzero(begins)
        left = before[right]
        regions[left] += regions[right]
        sums[left] += sums[right]
        balanced[left] = balance_posterior(sums[left])
        begins[right], odds[right] = False, -math.inf
        after[left], before[after[right]] = after[right], left
        first, last = left if left else after[left], min(after[left], n - 1)
