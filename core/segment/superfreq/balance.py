"""superFreq's test of allelic balance (Flensburg et al. 2020, section 1.5.2).

Every term of the test is a sum over SNPs once the alternative frequency is fixed. So each region keeps its
sums at every candidate frequency, and joining two regions is one addition.
"""

from functools import cache

import numpy as np
from scipy.special import gammaln

from core.base.arrays import Floats

MAX_COVERAGE = 150  # superFreq 1.5.4: the effective coverage of a site however deep
# superFreq 1.5.2's minor allele frequencies, in steps ten times as wide for speed.
ALTERNATIVES = np.concatenate([[0.004], np.arange(1, 49) / 100])
MIN_SNP_P = 0.05  # superFreq 1.5.2: a SNP with a smaller p-value under both hypotheses is left out

# What is summed: the log likelihood of the alternative; then, of the SNPs kept, their number, their log
# likelihood ratio, and its expectation and variance under the null and under the alternative.
LIKELIHOOD, KEPT, RATIO, NULL_MEAN, NULL_VARIANCE, ALTERNATIVE_MEAN, ALTERNATIVE_VARIANCE = range(7)


def effective_coverage(coverage: Floats) -> Floats:
    """Equation 1.5: the coverage itself while it is low, and never over MAX_COVERAGE."""
    x = coverage / MAX_COVERAGE
    return np.asarray(coverage * (1 + x) / (1 + x + x * x))


@cache
def snp_terms() -> Floats:
    """(coverage, minor count, 7, alternatives) float32: one SNP's part of each sum."""
    terms = np.zeros((MAX_COVERAGE + 1, MAX_COVERAGE // 2 + 1, 7, len(ALTERNATIVES)), np.float32)
    frequency = np.append(ALTERNATIVES, 0.5)
    for coverage in range(1, MAX_COVERAGE + 1):
        count = np.arange(coverage + 1)[:, None]
        ways = gammaln(coverage + 1) - gammaln(count + 1) - gammaln(coverage - count + 1)
        binomial = np.exp(ways + count * np.log(frequency) + (coverage - count) * np.log1p(-frequency))
        half = coverage // 2 + 1
        mirrored = (binomial + binomial[::-1])[:half] * np.where(2 * count[:half] == coverage, 0.5, 1.0)
        below = np.cumsum(mirrored, axis=0)
        plausible = 2 * np.minimum(below, 1 - below + mirrored) >= MIN_SNP_P
        plausible[:, -1] = below[:, -1] >= MIN_SNP_P  # no count is too even for the null
        kept = plausible[:, :-1] | plausible[:, -1:]
        log_chance = np.log(mirrored + 1e-300)
        ratio = log_chance[:, -1:] - log_chance[:, :-1]
        # A false SNP must not choose the alternative, so no count is taken as impossible.
        terms[coverage, :half, LIKELIHOOD] = np.log(mirrored[:, :-1] + 0.01 / half)
        terms[coverage, :half, KEPT], terms[coverage, :half, RATIO] = kept, kept * ratio
        for column, chance in ((NULL_MEAN, mirrored[:, -1:]), (ALTERNATIVE_MEAN, mirrored[:, :-1])):
            weight = chance * kept / (chance * kept).sum(axis=0)
            mean = (weight * ratio).sum(axis=0)
            terms[coverage, :half, column] = kept * mean
            terms[coverage, :half, column + 1] = kept * (weight * (ratio - mean) ** 2).sum(axis=0)
    return terms
