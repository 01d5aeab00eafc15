"""How well each genotype and cell fraction explains a segment, and so how well a fit explains them all.

A segment is a row of `observed` (see core.fit.observed). With `base` copies of each haplotype in a tumour of
purity p, a haplotype that has k copies in a share c of all cells averages 1 + p (base - 1) + c (k - base).
"""

import math

import numpy as np

from core.arrays import Floats, Ints
from core.fit.observed import BLUR, COPIES, OUTLIER, ROOT, ROOT_ERROR, SHARE, SPREAD, SPREAD_ERROR, VIABILITY
from core.kernel import kernel

# A row of `observed` as a tuple, which a kernel hands on at no cost.
Row = tuple[float, ...]

# How often a haplotype has 0, 1, 2... copies, without and with a doubling. Higher numbers fall off slowly.
HAPLOTYPE_PRIOR = np.array(
    [[0.100, 0.740, 0.110, 0.022, 0.008, 0.004, 0.003], [0.055, 0.075, 0.740, 0.050, 0.060, 0.004, 0.012]]
)
NEUTRAL_LOH_BOOST = 2.5  # one recombination changes both haplotypes
SHARED_SUBCLONE = 0.2  # the weight of an event in the sample's main subclone, relative to a clonal one
LONE_SUBCLONE = 0.1  # and of one at a cell fraction of its own
# In some tumours most changes are subclonal. Each kind has a prior, then the weights of a clonal event, of
# one in the main subclone and of a lone one.
TUMOR_KINDS = ((0.9, 1.0, SHARED_SUBCLONE, LONE_SUBCLONE), (0.1, 0.5, 0.5, 1.0))
DOUBLING_COST = 1.0  # a quarter to a third of tumours are doubled
UNPROVEN_DOUBLING_COST = 3.0  # more for each of: no LOH, no later change, only a few chromosomes seen
CAUTION = 10.0  # the odds that a call needs over the baseline, as the segment's edges were chosen to suit it
PLAIN_CHANGE = 100.0  # the chi-square by which a change beats the baseline for good, however badly it fits
USUAL_PURITY = 0.2  # samples are chosen to be richer than this, so the prior falls off below it
MOST_BY_GAINS = 3.4  # the highest ploidy that is reached with no doubling
MAF_LIMIT = 0.003  # misread bases keep a lost allele from vanishing
MIN_CELL_FRACTION = 0.04

# The changes to the two haplotypes that a subclone may carry: the maypole's ribbons.
# The last is for a segment of one copy, which has only the ribbons that leave the second alone.
RIBBONS = ((0, -1), (1, 0), (1, -1), (-1, -1), (1, 1), (2, 0), (2, -1), (2, 1), (-1, 0))
FIT_STEPS = 50  # a subclone's share of the tumour cells is a multiple of one over this
CALL_STEPS = 100
MOST_STATES = 128
SAFE_FACTORS = 24  # likelihoods that can be multiplied with no underflow

# Columns of what `call_segments` returns.
MAJOR, MINOR, FRACTION, ERROR, MISFIT, PROBABILITY, FROM_BASELINE = range(7)
RIVAL_MAJOR, RIVAL_MINOR, RIVAL_FRACTION, RIVAL_PROBABILITY = range(7, 11)


@kernel
def row_of(observed: Floats, i: int) -> Row:
    o = observed[i]
    return o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7], o[8]


@kernel
def _applies(ribbon: tuple[int, int], segment: Row) -> bool:
    return ribbon[1] == 0 if segment[COPIES] == 1 else ribbon[0] >= ribbon[1]


@kernel
def _haplotype_prior(copies: int, base: int) -> float:
    last = HAPLOTYPE_PRIOR.shape[1] - 1
    if copies <= last:
        return float(HAPLOTYPE_PRIOR[base - 1, copies])
    return float(HAPLOTYPE_PRIOR[base - 1, last]) * (last / copies) ** 2


@kernel
def genotype_prior(segment: Row, major: int, minor: int, base: int) -> float:
    if segment[COPIES] == 1:
        return _haplotype_prior(major, base) * HAPLOTYPE_PRIOR[0, 1]
    prior = _haplotype_prior(major, base) * _haplotype_prior(minor, base)
    if major == 0:
        return prior * segment[VIABILITY]
    if major == minor:
        return prior
    return 2 * prior * (NEUTRAL_LOH_BOOST if major + minor == 2 * base else 1.0)


@kernel
def chi_square(segment: Row, major_ratio: float, minor_ratio: float, scale: float) -> float:
    """The segment's distance from these haplotype ratios. `scale` is 2 ** -shift."""
    total = max(major_ratio + minor_ratio, 0.0)
    z = (segment[ROOT] - math.sqrt(total / segment[COPIES] * scale)) / segment[ROOT_ERROR]
    if segment[SPREAD_ERROR] == 0 or total < 0.02:
        return float(z * z)
    imbalance = 0.5 - max(minor_ratio / total, MAF_LIMIT)
    z_allelic = (segment[SPREAD] - math.sqrt(imbalance**2 + segment[BLUR])) / segment[SPREAD_ERROR]
    return float(z * z + z_allelic * z_allelic)


@kernel
def state_chi_square(
    segment: Row, major: int, minor: int, fraction: float, purity: float, base: int, scale: float
) -> float:
    background = 1 + purity * (base - 1)
    minor_ratio = background + fraction * (minor - base) if segment[COPIES] == 2 else 0.0
    return chi_square(segment, background + fraction * (major - base), minor_ratio, scale)


@kernel
def _mean_copies(segment: Row, root: float, purity: float, scale: float) -> float:
    """Total copies in the average tumour cell, were the root of the depth ratio this."""
    return float(segment[COPIES] * (max(root, 0.0) ** 2 / scale - 1 + purity) / purity)


@kernel
def _imbalance(segment: Row) -> float:
    return math.sqrt(max(segment[SPREAD] ** 2 - segment[BLUR], 0.0))


@kernel
def _clonal_states(segment: Row, purity: float, base: int, scale: float, states: Ints) -> int:
    """Fill `states` with the baseline, then the genotypes near the segment. Returns how many."""
    diploid = segment[COPIES] == 2
    states[0, 0], states[0, 1] = base, base if diploid else 0
    middle = _mean_copies(segment, segment[ROOT], purity, scale)
    reach = min(_mean_copies(segment, segment[ROOT] + 3 * segment[ROOT_ERROR], purity, scale) - middle, 5.0)
    count = 1
    for total in range(max(math.floor(middle - reach), 0), max(math.ceil(middle + reach), 0) + 1):
        most = total // 2 if diploid else 0
        low = 0
        if most > 4:  # an amplification: only the splits near the allele fraction
            seen = ((0.5 - _imbalance(segment)) * (total * purity + 2 - 2 * purity) - 1 + purity) / purity
            low = min(max(int(seen) - 2, 0), most - 4) if segment[SPREAD_ERROR] > 0 else 0
        for minor in range(low, min(low + 4, most) + 1):
            if total - minor != states[0, 0] or minor != states[0, 1]:
                states[count, 0], states[count, 1] = total - minor, minor
                count += 1
    return count


@kernel
def doubling_cost(observed: Floats, purity: float, scale: float, whole_genome: bool) -> float:
    """0 unless the major haplotype has two copies or more over half of the autosomes.

    Nearly every doubled tumour lost a haplotype somewhere first, and gained or lost a single copy later.
    Without the first, the reading is the diploid one with a copy added to everything, and without the second
    it is that one times two. The data can never rule out either.
    """
    whole = doubled = ploidy = lost = odd = 0.0
    for i in range(len(observed)):
        segment = row_of(observed, i)
        total = _mean_copies(segment, segment[ROOT], purity, scale)
        major = total / 2 + _imbalance(segment) * (total + 2 * (1 - purity) / purity)
        whole += segment[SHARE]
        doubled += segment[SHARE] * (major >= 1.5)
        lost += segment[SHARE] * (total - major < 0.5)
        odd += segment[SHARE] * (round(major) % 2 == 1 or round(total - major) % 2 == 1)
        ploidy += segment[SHARE] * total
    # On a few chromosomes, one long copy-neutral LOH would pass for a doubling.
    if doubled <= whole / 2 or (not whole_genome and ploidy < 2.7 * whole):
        return 0.0
    unproven = (lost < 0.01 * whole) + (odd < 0.01 * whole) + (not whole_genome)
    return DOUBLING_COST + UNPROVEN_DOUBLING_COST * unproven


@kernel
def _allowed_change(
    segment: Row, errors: float, purity: float, base: int, scale: float
) -> tuple[float, float]:
    """The fewest and most copies that the average tumour cell can have gained, by the depth alone."""
    unchanged, reach = segment[COPIES] * base, errors * segment[ROOT_ERROR]
    fewest = _mean_copies(segment, segment[ROOT] - reach, purity, scale)
    return fewest - unchanged, _mean_copies(segment, segment[ROOT] + reach, purity, scale) - unchanged


@kernel
def _stretch(
    ribbon: tuple[int, int], allowed: tuple[float, float], first: int, last: int, steps: int
) -> tuple[int, int]:
    """The first and last step of a ribbon that the depth allows. The rest need not be weighed."""
    change = ribbon[0] + ribbon[1]
    if change == 0:
        return (first, last) if allowed[0] <= 0 <= allowed[1] else (first, first - 1)
    one, other = allowed[0] / change * steps, allowed[1] / change * steps
    return max(first, math.ceil(min(one, other))), min(last, math.floor(max(one, other)))


@kernel
def fit_log_score(observed: Floats, purity: float, scale: float, base: int) -> float:
    """Each segment is clonal, or in one subclone that all share, or subclonal alone, or an outlier.

    The kind of tumour and the shared subclone's size are integrated out, so that subclone pays only when
    several segments agree on it. A segment is read as unchanged or as changed, never both: else every flat
    chromosome would vote for a purity so low that changes hide in it.
    """
    states = np.empty((MOST_STATES, 2), np.int64)
    subclonal, scores = np.zeros(FIT_STEPS), np.zeros((len(TUMOR_KINDS), FIT_STEPS))
    product = np.ones_like(scores)  # of the latest segments' likelihoods, as logarithms are slow
    first = max(math.ceil(MIN_CELL_FRACTION / purity * FIT_STEPS), FIT_STEPS // 10)
    last = FIT_STEPS - FIT_STEPS // 10
    for i in range(len(observed)):
        segment = row_of(observed, i)
        unchanged = clonal = mass = 0.0
        for s in range(_clonal_states(segment, purity, base, scale, states)):
            chi = state_chi_square(segment, states[s, 0], states[s, 1], purity, purity, base, scale)
            if chi < 50:
                term = genotype_prior(segment, states[s, 0], states[s, 1], base) * math.exp(-chi / 2)
                unchanged += term * (s == 0)
                clonal += term * (s > 0)
        allowed = _allowed_change(segment, 5.0, purity, base, scale)
        for ribbon in RIBBONS:
            if not _applies(ribbon, segment):
                continue
            low, high = _stretch(ribbon, allowed, first, last, FIT_STEPS)
            if low > high:
                continue
            prior = genotype_prior(segment, 1 + ribbon[0], 1 + ribbon[1], 1)
            for step in range(low, high + 1):
                fraction = purity * step / FIT_STEPS
                chi = state_chi_square(
                    segment, base + ribbon[0], base + ribbon[1], fraction, purity, base, scale
                )
                if chi < 30:
                    term = prior * math.exp(-chi / 2)
                    subclonal[step] += term
                    mass += term
        for kind in range(len(TUMOR_KINDS)):
            _, in_all, in_shared, alone = TUMOR_KINDS[kind]
            changed = in_all * clonal + alone * mass / FIT_STEPS
            for step in range(FIT_STEPS):
                product[kind, step] *= segment[OUTLIER] + max(
                    unchanged, changed + in_shared * subclonal[step]
                )
        subclonal[:] = 0.0
        if i % SAFE_FACTORS == SAFE_FACTORS - 1:
            scores += np.log(product)
            product[:] = 1.0
    for kind in range(len(TUMOR_KINDS)):
        product[kind] *= TUMOR_KINDS[kind][0] / FIT_STEPS
    scores += np.log(product)
    top = scores.max()
    return float(top + math.log(np.exp(scores - top).sum()))


@kernel
def score_fits(
    observed: Floats, weightiest: Floats, purity: Floats, shift: Floats, ploidy: Floats, whole_genome: bool
) -> Floats:
    """(fits, 2): the log score of each pair of purity and shift, and 1 where it is a doubled genome."""
    out = np.empty((len(purity), 2))
    for i in range(len(purity)):
        scale = 2.0 ** -shift[i]
        cost = doubling_cost(observed, purity[i], scale, whole_genome)
        # Gains one by one can meet the convention for a doubling too, so that history is weighed as well.
        plausible = cost == 0 or ploidy[i] < MOST_BY_GAINS
        score = fit_log_score(weightiest, purity[i], scale, 1) if plausible else -math.inf
        if cost > 0:
            score = max(score, fit_log_score(weightiest, purity[i], scale, 2) - cost)
        out[i, 0], out[i, 1] = score + 2 * min(math.log(purity[i] / USUAL_PURITY), 0.0), cost > 0
    return out


@kernel
def call_segments(
    observed: Floats, purity: float, base: int, scale: float, level_prior: Floats
) -> tuple[Floats, Floats]:
    """The likeliest genotype of each segment, and the runner-up.

    `level_prior` is (segments, CALL_STEPS): the weight of each subclonal share, relative to a clonal event.
    Returns (segments, 11) in the columns above, and each segment's posterior over the subclonal shares.
    """
    calls, levels = np.zeros((len(observed), 11)), np.zeros((len(observed), CALL_STEPS))
    states = np.empty((MOST_STATES, 2), np.int64)
    first = max(math.ceil(MIN_CELL_FRACTION / purity * CALL_STEPS), 2)
    fractions = purity * np.arange(CALL_STEPS) / CALL_STEPS
    ribbon_chi = np.empty((len(RIBBONS), CALL_STEPS))
    for i in range(len(observed)):
        segment = row_of(observed, i)
        n_clonal = _clonal_states(segment, purity, base, scale, states)
        ribbons = [ribbon for ribbon in RIBBONS if _applies(ribbon, segment)]
        n = n_clonal + len(ribbons)
        clonal_chi, nearest = np.empty(n_clonal), np.full(len(ribbons), np.inf)
        for s in range(n_clonal):
            clonal_chi[s] = state_chi_square(segment, states[s, 0], states[s, 1], purity, purity, base, scale)
        allowed = _allowed_change(segment, math.sqrt(clonal_chi.min()) + 6, purity, base, scale)
        for r in range(len(ribbons)):
            low, high = _stretch(ribbons[r], allowed, first, CALL_STEPS - 1, CALL_STEPS)
            major, minor = states[0, 0] + ribbons[r][0], states[0, 1] + ribbons[r][1]
            states[n_clonal + r, 0], states[n_clonal + r, 1] = major, minor
            for step in range(low, high + 1):
                chi = state_chi_square(segment, major, minor, fractions[step], purity, base, scale)
                ribbon_chi[r, step], nearest[r] = chi, min(nearest[r], chi)
        least = min(clonal_chi.min(), nearest.min())
        twice = 2 * max(1.0, least / 4)  # a segment that nothing fits has larger errors than it claims
        caution = CAUTION if clonal_chi[0] - least < PLAIN_CHANGE else 0.0

        # Per hypothesis: its mass, the clonal part of it, two moments of the fraction, and its misfit.
        table = np.zeros((n, 5))
        for s in range(n_clonal):
            mass = genotype_prior(segment, states[s, 0], states[s, 1], base)
            mass *= math.exp((least - clonal_chi[s]) / twice) * (caution if s == 0 else 1.0)
            table[s] = mass, mass, mass * purity, mass * purity**2, clonal_chi[s]
        for r in range(len(ribbons)):
            prior = genotype_prior(segment, 1 + ribbons[r][0], 1 + ribbons[r][1], 1)
            row = table[n_clonal + r]
            row[4] = nearest[r]
            low, high = _stretch(ribbons[r], allowed, first, CALL_STEPS - 1, CALL_STEPS)
            for step in range(low, high + 1):
                if ribbon_chi[r, step] - least < 15 * twice:
                    mass = prior * level_prior[i, step] * math.exp((least - ribbon_chi[r, step]) / twice)
                    levels[i, step] += mass
                    row[0] += mass
                    row[2] += mass * fractions[step]
                    row[3] += mass * fractions[step] ** 2
        whole = table[:, 0].sum()
        levels[i] /= whole
        _pool_alike(table, states, segment[SPREAD_ERROR] > 0)
        order = np.argsort(-table[:, 0], kind="mergesort")
        best, rival = order[0], order[1]
        fraction, error = _fraction(table[best], purity)
        calls[i, :7] = (
            float(states[best, 0]),
            float(states[best, 1]),
            fraction,
            error,
            math.sqrt(table[best, 4]),
            table[best, 0] / whole,
            math.sqrt(clonal_chi[0]),
        )
        if table[rival, 0] == 0:  # every other is vanishingly unlikely: name the nearest
            table[best, 4] = np.inf
            rival = np.argmin(table[:, 4])
        rival_fraction = _fraction(table[rival], purity)[0]
        calls[i, 7:] = (
            float(states[rival, 0]),
            float(states[rival, 1]),
            rival_fraction,
            table[rival, 0] / whole,
        )
    return calls, levels


@kernel
def _pool_alike(table: Floats, states: Ints, has_hets: bool) -> None:
    """Add up the hypotheses that give the same call: one genotype or, without sites, one total."""
    for s in range(len(table)):
        for other in range(s):
            same_total = states[s, 0] + states[s, 1] == states[other, 0] + states[other, 1]
            if same_total and (states[s, 0] == states[other, 0] or not has_hets):
                table[other, :4] += table[s, :4]
                table[other, 4] = min(table[other, 4], table[s, 4])
                table[s, :4], table[s, 4] = 0.0, np.inf
                break


@kernel
def _fraction(row: Floats, purity: float) -> tuple[float, float]:
    """An event that is more likely clonal than not is in every tumour cell. The error allows for the rest."""
    mass, clonal, first, second = row[0], row[1], row[2], row[3]
    if mass == 0:
        return purity, 0.0
    fraction = purity if clonal >= mass / 2 else (first - clonal * purity) / (mass - clonal)
    return fraction, math.sqrt(max((second - 2 * fraction * first) / mass + fraction**2, 0.0))
