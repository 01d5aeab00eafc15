"""BreakDown's model of one SV in one sample: its allele fraction, error, score and genotype.

Junction pairs are Poisson with mean a p. Normal pairs are Poisson with mean W (level - p) inside a deletion
and W (level + p) inside a duplication; a balanced event has none.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, xlogy

from core.base.arrays import Floats
from core.model.svs import NO_GENOTYPE, PRESENT_SCORE

# Judgement: junction pairs where there is no SV: so many, plus this share of a.
STRAY_PAIRS, STRAY_SHARE = 0.05, 0.003
STRAY_DEPTH = 0.03  # judgement: normal pairs left inside a homozygous deletion, as a share of W
POPULATION_FREQUENCY = 0.1  # judgement: of a candidate SV, for the normal's Hardy-Weinberg prior
MAX_DISAGREEMENT = 4.0  # judgement: errors between depth and junction from which the depth is set aside
PRIOR_PAIRS = 50  # judgement: the weight, in pairs, of the belief that the aligner shows every junction pair
MIN_EXPECTED = 6  # judgement: pairs at p = 1; with fewer, seeing none does not rule out one copy
MAX_SCORE = 9999.0  # judgement: a cap that keeps exports finite
# Judgement: a tumour's SV is integrated over these shares of the local depth.
_VAF_GRID = np.geomspace(0.01, 1, 120)


@dataclass(frozen=True)
class Observation:
    discordant: int
    clipped: int
    expected_discordant: float  # at p = 1
    expected_clipped: float
    normal: float = 0.0  # N
    expected_normal: float = 0.0  # W, at the diploid depth
    direction: int = 0  # normal copies gained with each variant copy: -1, 0 or 1
    level: float = 1.0  # the depth around the event, relative to the diploid depth
    local: bool = False  # the depth is unknown: expectations are per unit of it, and only proportions count

    @property
    def pairs(self) -> int:
        return self.discordant + self.clipped

    @property
    def expected(self) -> float:
        return self.expected_discordant + self.expected_clipped


@dataclass(frozen=True)
class Estimate:
    vaf: float
    error: float
    score: float
    genotype: int


def estimate(seen: Observation, tumor: bool) -> Estimate | None:
    """None where the reads could not have shown the SV."""
    seen = _at_known_depth(seen)
    if seen.expected <= 0:
        return None
    vaf = allele_fraction(seen)
    inside = max(seen.level + seen.direction * vaf, 1 / (seen.expected_normal + 1))
    from_junction = seen.expected / max(vaf, 1 / seen.expected)
    if not seen.local:
        error = (from_junction + seen.expected_normal / inside) ** -0.5
    elif seen.direction < 0:
        error = np.sqrt(inside / from_junction * (inside + vaf * seen.expected / seen.expected_normal))
    else:
        error = np.sqrt(1 / from_junction + vaf**2 / seen.expected_normal)
    genotypes = _log_likelihood(seen, seen.level * np.array([0, 0.5, 1]))
    if tumor:
        # Scored at three genotypes alone, a subclonal SV would be rejected. Its size is log-uniform.
        present = logsumexp(_log_likelihood(seen, _VAF_GRID * max(seen.level, vaf))) - np.log(len(_VAF_GRID))
    else:
        q = POPULATION_FREQUENCY
        genotypes += np.log([(1 - q) ** 2, 2 * q * (1 - q), q**2])
        present = logsumexp(genotypes[1:])
    score = min(float(np.logaddexp(0, present - genotypes[0])) * 10 / np.log(10), MAX_SCORE)
    genotype = 1 + genotypes[1:].argmax() if score >= PRESENT_SCORE else genotypes.argmax()
    if score < PRESENT_SCORE and seen.expected + abs(seen.direction) * seen.expected_normal < MIN_EXPECTED:
        return Estimate(vaf, float(error), score, NO_GENOTYPE)
    return Estimate(vaf, float(error), score, int(genotype))


def allele_fraction(seen: Observation) -> float:
    """The likelihood's maximum, a root of A p^2 + B p + C, in the form that stays exact at A = 0."""
    a, w, c, n = seen.expected * seen.level, seen.expected_normal * seen.level, seen.pairs, seen.normal
    if not seen.direction:
        return c / seen.expected
    if seen.direction < 0:
        quadratic, linear, constant = a - w, -(a - w + c + n), float(c)
    else:
        quadratic, linear, constant = -(a + w), -(a + w - c - n), float(c)
    root = np.sqrt(max(linear**2 - 4 * quadratic * constant, 0))
    if linear < 0:
        return float(seen.level * 2 * constant / (root - linear))
    return float(seen.level * (linear + root) / (-2 * quadratic)) if quadratic else 0.0


def calibrated(observations: Sequence[Observation]) -> list[Observation]:
    """With v_d and v_s, the shares of each kind of pair that this aligner shows, fitted to the SVs.

    Their ratio comes from every SV, and their level from those whose depth tells p independently.
    """
    present = [seen for seen in observations if seen.pairs >= 3]
    counts = np.array([(seen.discordant, seen.clipped) for seen in present]).reshape(-1, 2).sum(axis=0)
    shares = np.ones(2)
    for _ in range(8):
        means = np.zeros(2)
        for each in present:
            seen = _at_known_depth(_scaled(each, *shares))
            if seen.expected > 0:
                means += (
                    allele_fraction(seen)
                    * np.array([seen.expected_discordant, seen.expected_clipped])
                    / shares
                )
        shares = ((counts + PRIOR_PAIRS) / (means + PRIOR_PAIRS)).clip(0.02, 1)
    return [_scaled(seen, *shares) for seen in observations]


def _scaled(seen: Observation, discordant: float, clipped: float) -> Observation:
    return replace(
        seen,
        expected_discordant=seen.expected_discordant * discordant,
        expected_clipped=seen.expected_clipped * clipped,
    )


def _at_known_depth(seen: Observation) -> Observation:
    if seen.local:
        # The depth at which junction and normal pairs are likeliest together
        if seen.expected <= 0 or seen.expected_normal <= 0:
            return _scaled(seen, 0, 0)
        depth = seen.normal / seen.expected_normal + (seen.direction < 0) * seen.pairs / seen.expected
        depth = max(depth, bool(seen.pairs) / seen.expected_normal)
        return replace(_scaled(seen, depth, depth), expected_normal=seen.expected_normal * depth)
    if seen.expected > 0 and seen.expected_normal > 0:
        # A junction of a complex event looks like a deletion's, with no loss between its ends; and a hole
        # in a BAM looks like a loss, with no junction.
        by_depth = seen.direction * (seen.normal / seen.expected_normal - seen.level)
        by_junction = seen.pairs / seen.expected
        variance = max(by_junction, by_depth, 1 / seen.expected) / seen.expected
        variance += max(seen.normal, 1) / seen.expected_normal**2
        if (by_depth - by_junction) ** 2 <= MAX_DISAGREEMENT**2 * variance:
            return seen
    return replace(seen, normal=0.0, expected_normal=0.0, direction=0)


def _log_likelihood(seen: Observation, vaf: Floats) -> Floats:
    junction = seen.expected * (vaf + STRAY_SHARE) + STRAY_PAIRS
    normal = seen.expected_normal * np.maximum(seen.level + seen.direction * vaf, STRAY_DEPTH * seen.level)
    if seen.local:
        total = junction + normal
        return np.asarray(xlogy(seen.pairs, junction / total) + xlogy(seen.normal, normal / total))
    return np.asarray(xlogy(seen.pairs, junction) - junction + xlogy(seen.normal, normal) - normal)
