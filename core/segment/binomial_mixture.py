"""falcon's mixture of binomials (Chen et al. 2015, equation 1): its likelihood on a grid, and its EM.

`counts` is (sites, 4): reads of alleles A and B in the tumour, then in the normal. Given an allele's reads
in both samples, the tumour's share is binomial with a rate that belongs to the allele's haplotype. Which
haplotype carries A is the site's phase, and is not known.
"""

import math

import numpy as np

from core.base.arrays import Floats
from core.base.kernel import kernel

# Judgement: the minor allele fractions at which each site is weighed, closer where the curve bends.
MAF_GRID = np.array(
    [0.5, 0.475, 0.45, 0.42, 0.39, 0.36, 0.33, 0.29, 0.25, 0.21, 0.17, 0.13, 0.09, 0.06, 0.03, 0.012, 0.003]
)
NEGLIGIBLE = 12.0  # judgement: a term this far below another, in log likelihood, is not worked out
# Judgement: sites that are not heterozygous after all, or that gather another place's reads.
OUTLIER_SITES = 0.02


@kernel
def _saturated(tumor: float, normal: float) -> float:
    """The log likelihood of one allele's reads at the rate that suits them best."""
    total = tumor + normal
    best = tumor * math.log(tumor / total) if tumor > 0 else 0.0
    return best + (normal * math.log(normal / total) if normal > 0 else 0.0)


@kernel
def _outlier_likelihood(tumor_reads: float, share: float) -> float:
    """An outlier may show any fraction. Relative to the saturated model, and to one phase of the rest."""
    return 2 * share / (1 - share) / math.sqrt(1 + 0.64 * tumor_reads)


@kernel
def grid_log_likelihood(counts: Floats, depth_ratio: float, mafs: Floats, outlier_share: float) -> Floats:
    """(sites, mafs): each site's log likelihood at haplotype ratios 2 maf and 2 (1 - maf)."""
    odds_minor, odds_major = 2 * mafs * depth_ratio, 2 * (1 - mafs) * depth_ratio
    theta_minor, theta_major = np.log(odds_minor), np.log(odds_major)
    h_minor, h_major = np.log1p(odds_minor), np.log1p(odds_major)
    out = np.empty((len(counts), len(mafs)), np.float32)
    for i in range(len(counts)):
        xa, xb, ya, yb = counts[i, 0], counts[i, 1], counts[i, 2], counts[i, 3]
        best = _saturated(xa, ya) + _saturated(xb, yb)
        outlier = _outlier_likelihood(xa + xb, outlier_share)
        floor = math.log(outlier) if outlier > 0 else -math.inf
        for j in range(len(mafs)):
            f1 = xa * theta_minor[j] - (xa + ya) * h_minor[j] + xb * theta_major[j] - (xb + yb) * h_major[j]
            f2 = xb * theta_minor[j] - (xb + yb) * h_minor[j] + xa * theta_major[j] - (xa + ya) * h_major[j]
            top, gap = max(f1, f2) - best, abs(f1 - f2)
            if top < floor - NEGLIGIBLE:
                out[i, j] = floor
            else:
                both = math.exp(top) * (1 + math.exp(-gap) if gap < NEGLIGIBLE else 1.0)
                out[i, j] = math.log(both + outlier)
    return out


@kernel
def fit_ratios(
    counts: Floats,
    weight: Floats,
    depth_ratio: float,
    minor: float,
    major: float,
    outlier_share: float,
    rounds: int,
) -> tuple[float, float, Floats]:
    """Algorithm A1, from the given ratios. Returns both, and each site's chance that A is on the minor."""
    phase = np.full(len(counts), 0.5)
    best = np.empty(len(counts))
    for i in range(len(counts)):
        best[i] = _saturated(counts[i, 0], counts[i, 2]) + _saturated(counts[i, 1], counts[i, 3])
    for _ in range(rounds):
        theta_minor, theta_major = math.log(minor * depth_ratio), math.log(major * depth_ratio)
        h_minor, h_major = math.log1p(minor * depth_ratio), math.log1p(major * depth_ratio)
        x_minor = y_minor = x_major = y_major = 0.0
        for i in range(len(counts)):
            xa, xb, ya, yb = counts[i, 0], counts[i, 1], counts[i, 2], counts[i, 3]
            f1 = xa * theta_minor - (xa + ya) * h_minor + xb * theta_major - (xb + yb) * h_major - best[i]
            f2 = xb * theta_minor - (xb + yb) * h_minor + xa * theta_major - (xa + ya) * h_major - best[i]
            top = max(f1, f2)
            odds = math.exp(-abs(f1 - f2))
            gamma = 1 / (1 + odds) if f1 >= f2 else odds / (1 + odds)
            inlier = math.exp(max(top, -60.0)) * (1 + odds)
            w = weight[i] * inlier / (inlier + _outlier_likelihood(xa + xb, outlier_share))
            phase[i] = gamma
            x_minor += w * (gamma * xa + (1 - gamma) * xb)
            y_minor += w * (gamma * ya + (1 - gamma) * yb)
            x_major += w * (gamma * xb + (1 - gamma) * xa)
            y_major += w * (gamma * yb + (1 - gamma) * ya)
        if y_minor <= 0 or y_major <= 0:
            break
        new_minor = max(x_minor / y_minor / depth_ratio, 1e-4)
        new_major = max(x_major / y_major / depth_ratio, 1e-4)
        change = abs(new_minor - minor) + abs(new_major - major)
        minor, major = new_minor, new_major
        if change < 1e-6:
            break
    return minor, major, phase
