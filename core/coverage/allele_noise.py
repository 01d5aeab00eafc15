"""The noise of allele fractions: reference bias, each site's own bias, scatter, and tumour in the normal."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from core.base.arrays import Floats, Ints
from core.model.noise import Noise

WINDOW = 100  # judgement: neighbouring sites that are taken to share one copy number
# Judgement: scatter beyond this, and beyond the normal's, is taken as true imbalance. A tumour nearly always
# has a balanced stretch, and the `patients` study's exomes scatter by up to 0.056 there.
MAX_DISPERSION = 0.06**2
MIN_TUMOR_IN_NORMAL = 0.025  # judgement: a smaller estimate is within what shared biases give
MAX_TUMOR_IN_NORMAL = 0.6  # judgement: beyond it the samples are likelier swapped, or one and the same
MIN_SITES, MIN_IMBALANCED_SITES = 30, 50  # judgement: to measure any noise, and tumour in the normal
LOCAL_SITES = 25  # judgement: the run over which imbalance is averaged, which a small event still fills
PLAIN_IMBALANCE = 0.12  # judgement: well beyond any site's own bias
# Judgement: mean squared deviates of the normal that chance seldom gives, for a run of sites and for one.
SKEWED_RUN, MAX_RUN_SKEW, MAX_SITE_SKEW = 9, 2.6, 9
SKEWED_BIAS = 0.15  # judgement: a site's bias there, about as in a germline duplication


@dataclass(frozen=True)
class AlleleFractions:
    """One sample's reads at heterozygous sites."""

    depth: Floats
    fraction: Floats  # of the first allele; one half without reads

    @classmethod
    def of(cls, counts: Ints | Floats) -> "AlleleFractions":
        depth = (counts[:, 0] + counts[:, 1]).astype(float)
        return cls(depth, np.divide(counts[:, 0], depth, out=np.full(len(depth), 0.5), where=depth > 0))

    @cached_property
    def variance(self) -> Floats:
        """From counting alone, at a balanced site."""
        return 0.25 / np.maximum(self.depth, 1e-6)


def window_means(values: Floats, weight: Floats, size: int) -> Floats:
    """Weighted means over consecutive runs of about `size` values."""
    edges = np.linspace(0, len(values), max(1, len(values) // size), endpoint=False).astype(int)
    return np.asarray(np.add.reduceat(values * weight, edges) / np.add.reduceat(weight, edges))


def with_allele_noise(
    noise: Noise, tumor_counts: Floats, normal_counts: Floats, reference_first: bool
) -> Noise:
    """Fill in the allelic terms from (sites, 2) counts at autosomal heterozygous sites."""
    paired = bool(normal_counts.any())
    usable = (tumor_counts.sum(axis=1) > 1) & ((normal_counts.sum(axis=1) > 1) | (not paired))
    if usable.sum() < MIN_SITES:
        return noise
    tumor, normal = AlleleFractions.of(tumor_counts[usable]), AlleleFractions.of(normal_counts[usable])
    pure_normal = paired and not noise.foreign_in_normal  # a second person leans to the reference
    center = float(np.mean((normal if pure_normal else tumor).fraction)) if reference_first else 0.5
    noise = replace(noise, reference_fraction=center)
    cap = MAX_DISPERSION
    if paired:
        normal_excess = max(_least_excess(normal.fraction - center, normal.variance), 0.0)
        cap = max(cap, 2 * normal_excess)
        noise = replace(noise, bias_variance=_shared_variance(tumor, normal, center, normal_excess))
    if pure_normal:
        noise = replace(noise, tumor_in_normal=_tumor_in_normal(tumor, normal, noise))
    expected, expected_variance = expected_fraction(noise, normal)
    excess = _least_excess(tumor.fraction - expected, tumor.variance + expected_variance)
    if excess > 2 * cap:  # no balanced stretch to measure it on
        excess = normal_excess if paired else 0.0
    return replace(noise, allele_dispersion=float(np.clip(excess, 0.0, cap)))


def expected_fraction(
    noise: Noise, normal: AlleleFractions, inherited: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The fraction that each site would show in a balanced tumour, and the variance of that guess.

    The normal's own fraction is shrunk towards the sample's mean, as far as sites are unbiased. Where a run
    of sites is skewed in the normal (a germline duplication, a collapsed repeat) it is trusted in full,
    which is what falcon does everywhere. So it is where an imbalance is known to be `inherited`.
    """
    offset = normal.fraction - noise.reference_fraction
    scatter = normal.variance + noise.allele_dispersion
    skew = offset**2 / (scatter + noise.bias_variance)
    suspect = (uniform_filter1d(skew, SKEWED_RUN, mode="reflect") > MAX_RUN_SKEW) | (skew > MAX_SITE_SKEW)
    prior = np.where(suspect, max(noise.bias_variance, SKEWED_BIAS**2), noise.bias_variance + inherited**2)
    trust = prior / (prior + scatter)
    return noise.reference_fraction + trust * offset, prior * (1 - trust)


def _least_excess(deviation: Floats, variance: Floats) -> float:
    """The excess variance of the most balanced stretches: imbalance only ever adds to it."""
    weight = 1 / (variance + 0.02**2) ** 2
    squares = np.minimum(deviation**2, 12 * (variance + MAX_DISPERSION))
    excess = window_means(squares - variance, weight, WINDOW)
    counting = window_means(variance, weight, WINDOW)
    level = float(np.quantile(excess, 0.05))
    for _ in range(20):
        error = (counting + max(level, 0.0)) * np.sqrt(2 / min(WINDOW, len(deviation)))
        quiet = excess <= max(level, excess.min()) + error
        level = float(np.mean(excess[quiet] + 0.288 * error[quiet]))  # what cutting at one error took away
    return level


def _shared_variance(
    tumor: AlleleFractions, normal: AlleleFractions, center: float, normal_excess: float
) -> float:
    """How much of the normal's scatter returns in the tumour.

    A regression on the normal, since choosing sites by the normal's fraction does not bias its slope.
    """
    x, y = normal.fraction - center, tumor.fraction - center
    local = uniform_filter1d(y**2 - tumor.variance, LOCAL_SITES, mode="reflect")
    balanced = local < max(0.1**2 + normal_excess, float(np.quantile(local, 0.3)))
    weight = balanced / (normal.variance + normal_excess) / (tumor.variance + normal_excess + 0.02**2)
    slope = float(np.clip(np.sum(weight * x * y) / max(np.sum(weight * x * x), 1e-12), 0.0, 0.9))
    counting = float(np.average(normal.variance, weights=weight))
    return max(slope * (counting + normal_excess), slope * counting / (1 - slope))


def _tumor_in_normal(tumor: AlleleFractions, normal: AlleleFractions, noise: Noise) -> float:
    """Where the tumour plainly favours one haplotype, tumour cells in the normal favour the same one."""
    center = noise.reference_fraction
    imbalance, scatter = tumor.fraction - center, tumor.variance + noise.bias_variance
    # Only where the haplotypes lie well apart: else a site's own bias decides its side in both samples.
    imbalanced = uniform_filter1d(imbalance**2 - scatter, LOCAL_SITES, mode="reflect") > max(
        PLAIN_IMBALANCE**2, 5 * float(np.median(scatter))
    )
    # A run of false sites is skewed in both samples too, but is too short to move a median.
    imbalanced &= median_filter(np.abs(imbalance), 2 * LOCAL_SITES + 1, mode="reflect") > PLAIN_IMBALANCE
    if imbalanced.sum() < MIN_IMBALANCED_SITES:
        return 0.0
    side = np.sign(imbalance[imbalanced])
    in_normal = side * (normal.fraction[imbalanced] - center) * normal.depth[imbalanced]
    in_tumor = side * imbalance[imbalanced] * tumor.depth[imbalanced] / noise.depth_scale
    ones = np.ones(len(side))
    shares = window_means(in_normal, ones, LOCAL_SITES) / window_means(in_tumor, ones, LOCAL_SITES)
    share = float(np.median(shares))
    error = 1.25 * float(np.std(in_normal) / np.mean(in_tumor) / np.sqrt(len(side)))
    return share if MIN_TUMOR_IN_NORMAL + 2 * error < share < MAX_TUMOR_IN_NORMAL else 0.0
