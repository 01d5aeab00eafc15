"""A faint sample's share of tumour cells, from its imbalance where a clear biopsy has long clonal changes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from core.base.arrays import Bools, Floats, Ints

SHARES = np.append(0.0, np.geomspace(0.001, 1.0, 280))  # no effect on results: steps of 2.5%
FLAT_BELOW = 0.02  # judgement: the prior is even below this share, and even in its logarithm above
# Judgement: the share of the guide's changes that this sample has too. Each value comes with its prior.
KEPT = ((0.97, 0.55), (0.85, 0.25), (0.7, 0.13), (0.5, 0.07))
# Judgement: the factor by which regions disagree more than their errors say.
SPREADS = ((1.0, 0.7), (1.4, 0.2), (2.0, 0.06), (3.0, 0.03), (5.0, 0.01))
LEAKS = ((-0.4, 0.25), (0.0, 0.5), (0.4, 0.25))  # judgement: the part of the leak that is still there
LEAK_ERROR = 0.3  # judgement: and by which a single region's is off
ALTERED = 0.25  # judgement: of the changes that it lacks, those where it has another, or this in fewer cells
COPIES_ERROR = 0.05  # judgement: the relative error of an imbalance that follows from the guide's copies
STRAY_REGIONS, STRAY_IMBALANCE = 0.005, 0.05  # judgement: such as a clone in the blood that went unnoticed
# Judgement: the chance that every region is out of balance alike, as in counts that were phased beforehand.
IN_PHASE_NOISE = 0.001
MAX_REGIONS = 150  # judgement, for speed: the best measured


@dataclass(frozen=True)
class Regions:
    """Each array is (regions,)."""

    major: Ints  # the guide's copies
    minor: Ints
    shared: Floats  # the share of the clear biopsies that have the change
    imbalance: Floats  # the faint sample's
    error: Floats
    leak: Floats

    def take(self, rows: Ints | Bools) -> "Regions":
        return Regions(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Share:
    """The posterior, were there any tumour."""

    log_odds: float  # for some tumour against none
    spread: float  # the factor by which the regions' errors were too small
    offset: float  # the imbalance that they all show alike, which is no tumour's
    cumulative: Floats  # at SHARES

    def quantile(self, level: float) -> float:
        return float(np.interp(level, self.cumulative, SHARES))


def expected_imbalance(purity: Floats | float, major: Ints, minor: Ints) -> Floats:
    return np.asarray(
        purity * (major - minor) / np.maximum(4 * (1 - purity) + 2 * purity * (major + minor), 1e-9)
    )


def tumor_share(regions: Regions) -> Share:
    """Each region is as in the guide, or unchanged, or changed otherwise; one at least is as in the guide."""
    regions = regions.take(np.argsort(regions.error, kind="stable")[:MAX_REGIONS])
    expected = expected_imbalance(SHARES[:, None], regions.major, regions.minor)
    weight = regions.error**-2.0
    offset = np.maximum((regions.imbalance - expected) @ weight / weight.sum(), 0)
    terms = np.empty((len(SPREADS), len(LEAKS) + 1, len(SHARES)))
    for i, (spread, of_spread) in enumerate(SPREADS):
        for j, (left, of_leak) in enumerate(LEAKS):
            seen = regions.imbalance - left * regions.leak
            terms[i, j] = _log_likelihood(regions, seen, expected, spread) + np.log(of_spread * of_leak)
        # Laplace's method: the offset is fitted, and pays for the share of its range that it rules out.
        of_offset = IN_PHASE_NOISE * min(spread * np.sqrt(2 * np.pi / weight.sum()) / STRAY_IMBALANCE, 1)
        terms[i, -1] = _log_likelihood(regions, regions.imbalance - offset[:, None], expected, spread)
        terms[i, -1] += np.log(of_spread * of_offset) - (offset / STRAY_IMBALANCE) ** 2 / 2
    prior = np.gradient(SHARES) / (SHARES + FLAT_BELOW)
    terms -= terms.max()
    joint = np.exp(terms) * prior / prior.sum()
    log_odds = np.log(joint.sum()) - logsumexp(terms[:, :, 0])
    joint /= joint.sum()
    posterior = joint.sum(axis=(0, 1))
    return Share(
        log_odds=float(log_odds),
        spread=float(joint.sum(axis=(1, 2)) @ [spread for spread, _ in SPREADS]),
        offset=float(joint[:, -1].sum(axis=0) @ offset),
        cumulative=np.cumsum(posterior) - posterior / 2,
    )


def _log_likelihood(regions: Regions, seen: Floats, expected: Floats, spread: float) -> Floats:
    """At each of SHARES, summed over how many of its changes the sample shares with the guide."""
    variance = (spread * regions.error) ** 2 + (LEAK_ERROR * regions.leak) ** 2
    stray = STRAY_REGIONS * _density(seen, variance + STRAY_IMBALANCE**2) + 1e-12
    same = _density(seen - expected, variance + (COPIES_ERROR * expected) ** 2) + stray
    altered = _density(seen, variance + (SHARES[:, None] / 3) ** 2)
    other = (1 - ALTERED) * _density(seen, variance) + ALTERED * altered + stray
    terms = []
    for kept, prior in KEPT:
        chance = kept * regions.shared
        whole = np.log(chance * same + (1 - chance) * other).sum(axis=1)
        some_kept = -np.expm1(np.log((1 - chance) * other).sum(axis=1) - whole)
        terms.append(whole + np.log(prior * np.maximum(some_kept, 1e-300) / (1 - np.prod(1 - chance))))
    return np.asarray(np.logaddexp.reduce(terms))


def _density(residual: Floats, variance: Floats) -> Floats:
    return np.asarray(np.exp(-(residual**2) / (2 * variance)) / np.sqrt(variance))
