"""How well a fit explains the SNVs: a mixture of clonal, subclonal and stray ones.

A voter is a row of `core.fit.mutation_levels.VOTER`, and `unit` is the level of one copy in every tumour
cell. A clonal SNV on a haplotype of one copy is SINGLE. On a gained haplotype it is EARLY, and so on two
copies or more, or LATE, on one. Subclones of every size are free, so that a fit gains nothing by having more
peaks: it loses by SNVs above its peaks, and by peaks that it needs and that are empty.
"""

import math

import numpy as np

from core.base.arrays import Floats, Records
from core.base.kernel import kernel

LEVEL_STEP = 0.025  # judgement: of the log level; a third of the scatter
LEVELS = np.exp(np.arange(math.log(0.001), math.log(8.0), LEVEL_STEP))  # judgement: beyond them none is found
# Judgement: shares of the tumour's cells. A larger subclone cannot be told from the trunk.
SUBCLONES = np.array([0.1, 0.14, 0.19, 0.25, 0.32, 0.4, 0.5, 0.62, 0.77])
# Judgement: the priors on the shares, as so many SNVs known to be clonal, and to be each of early and late.
CLONAL_PRIOR, TIMING_PRIOR = 2.0, 1.5
# Judgement: with no normal, the log odds against a trunk hidden among the inherited variants, which would
# leave every peak in view to the subclones.
HIDDEN_TRUNK_COST = 3.0
GAINED_WEIGHT = 1.5  # judgement: a haplotype that is gained halfway collects so many times the SNVs
BETWEEN_SHARE = 0.3  # judgement: of the early SNVs on three copies or more, those from between two gains
MAX_BETWEEN = 6  # judgement, for speed: the most copies of such an SNV
GAINED_COPIES, KEPT_COPIES = (1.6, 1.9), (0.1, 0.3)  # judgement: mean copies over which each becomes true
WHOLE_WITHIN = 0.1  # judgement: copies this near a whole number, besides their error, are drawn to it
STEPS = 16  # judgement, for speed: of expectation and maximization; more add under half a unit of score

SINGLE, EARLY, LATE, NOISE, FIRST_SUBCLONE = range(5)


@kernel
def _place(level: float) -> tuple[int, float]:
    """The level below in LEVELS, and how far it is to the next."""
    place = min(math.log(max(level / LEVELS[0], 1.0)) / LEVEL_STEP, len(LEVELS) - 1.001)
    return int(place), place - int(place)


@kernel
def _at(values: Floats, place: tuple[int, float]) -> float:
    return float(values[place[0]] * (1 - place[1]) + values[place[0] + 1] * place[1])


@kernel
def _ramp(value: float, ends: tuple[float, float]) -> float:
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)


@kernel
def _haplotype_copies(voter: Records, share: float, purity: float, unit: float) -> float:
    """Copies in the average tumour cell of the haplotype that has this share of the reads."""
    copies = share * voter.ratio / unit - (1 - purity) / purity
    whole = math.floor(copies + 0.5)
    apart = (copies - whole) ** 2
    return float(
        whole + (copies - whole) * apart / (apart + (voter.level_error / unit) ** 2 + WHOLE_WITHIN**2)
    )


@kernel
def major_copies(found: Records, purity: float, unit: float) -> Floats:
    return np.array([_haplotype_copies(voter, 1 - voter.maf, purity, unit) for voter in found])


@kernel
def _fill_clonal(
    parts: Floats, found: Records, at_level: Floats, seen: Floats, purity: float, unit: float
) -> tuple[float, float]:
    """Write the SINGLE, EARLY and LATE rows. Returns the chances that an early and a late SNV are found."""
    whole = [_place(unit * copies) for copies in range(MAX_BETWEEN + 1)]
    early_seen, late_seen = _at(seen, whole[2]), _at(seen, whole[1])
    for i in range(len(found)):
        voter, reads = found[i], at_level[:, i]
        single = early = late = total = 0.0
        for share in (voter.maf, 1 - voter.maf):
            copies = _haplotype_copies(voter, share, purity, unit)
            if copies <= KEPT_COPIES[0]:
                continue
            place, gained = _place(unit * copies), _ramp(copies, GAINED_COPIES)
            on_all = _at(reads, place)
            weight = (1 - gained) * _ramp(copies, KEPT_COPIES) * _at(seen, place)
            single += weight * on_all
            total += weight
            between = min(int(copies - 0.5), MAX_BETWEEN)
            if between >= 2:
                on_all *= 1 - BETWEEN_SHARE
                for some in range(2, between + 1):
                    on_all += BETWEEN_SHARE / (between - 1) * _at(reads, whole[some])
            weight = gained * GAINED_WEIGHT * (early_seen + late_seen) / 2
            early += weight * on_all
            late += weight * _at(reads, whole[1])
            total += weight
        total += 1e-12
        parts[SINGLE, i], parts[EARLY, i], parts[LATE, i] = single / total, early / total, late / total
    return early_seen, late_seen


@kernel
def _mix(mixed: Floats, parts: Floats, shares: Floats, stray: Floats) -> None:
    for i in range(len(mixed)):
        mixed[i] = stray[i]
    for part in range(len(parts)):
        share, row = shares[part], parts[part]
        for i in range(len(mixed)):
            mixed[i] += share * row[i]


@kernel
def best_mixture(
    parts: Floats, stray: Floats, stray_share: float, weight: float, priors: tuple[float, float, float]
) -> float:
    """The log likelihood of (parts, voters), each counting as `weight`, and log prior, at the best shares.

    With a clonal share c, of which t is early, the prior is c^a (2t)^b (2 - 2t)^d for `priors` of a, b and d.
    """
    n_parts, n_voters = parts.shape
    by_voter = np.ascontiguousarray(parts.T)
    shares, counts, mixed = np.empty(n_parts), np.empty(n_parts), np.empty(n_voters)
    clonal, early, free = 0.5, 0.5, 1 - stray_share
    shares[NOISE:] = free * (1 - clonal) / (n_parts - NOISE)
    for step in range(STEPS + 1):
        shares[SINGLE] = free * clonal
        shares[EARLY], shares[LATE] = free * clonal * early, free * clonal * (1 - early)
        _mix(mixed, parts, shares, stray)
        if step == STEPS:
            break
        counts[:] = 0.0
        for i in range(n_voters):
            inverse = weight / mixed[i]
            for part in range(n_parts):
                counts[part] += inverse * by_voter[i, part]
        counts *= shares
        total = counts.sum() + priors[0]
        clonal = (counts[:NOISE].sum() + priors[0]) / total
        early = (counts[EARLY] + priors[1]) / (counts[EARLY] + counts[LATE] + priors[1] + priors[2])
        for part in range(NOISE, n_parts):
            shares[part] = free * counts[part] / total
    prior = (
        priors[0] * math.log(clonal) + priors[1] * math.log(2 * early) + priors[2] * math.log(2 - 2 * early)
    )
    return float(weight * np.log(mixed).sum() + prior)


@kernel
def score_mixtures(
    found: Records,
    at_level: Floats,
    seen: Floats,
    noise: Floats,
    stray: Floats,
    stray_share: float,
    weight: float,
    purity: Floats,
    shift: Floats,
) -> Floats:
    """For each pair of purity and shift. A peak that could not be found is not missed."""
    scores, parts = np.empty(len(purity)), np.empty((FIRST_SUBCLONE + len(SUBCLONES), len(found)))
    parts[NOISE] = noise
    for pair in range(len(purity)):
        unit = purity[pair] / 2 ** (1 + shift[pair])
        early_seen, late_seen = _fill_clonal(parts, found, at_level, seen, purity[pair], unit)
        most_seen = late_seen
        for size in range(len(SUBCLONES)):
            below, further = _place(unit * SUBCLONES[size])
            row, low, high = parts[FIRST_SUBCLONE + size], at_level[below], at_level[below + 1]
            for i in range(len(found)):
                row[i] = low[i] * (1 - further) + high[i] * further
            most_seen = max(most_seen, seen[below])
        timing, in_view = TIMING_PRIOR / max(early_seen, late_seen), late_seen / most_seen
        priors = CLONAL_PRIOR * in_view, timing * early_seen, timing * late_seen
        scores[pair] = best_mixture(parts, stray, stray_share, weight, priors)
        scores[pair] -= HIDDEN_TRUNK_COST * (1 - in_view)
    return scores
