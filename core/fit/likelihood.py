"""How well each genotype and cell fraction explains a segment, and so how well a fit explains them all.

A segment is a row of `core.fit.observed.OBSERVED`. With `base` copies of each haplotype in a tumour of
purity p, a haplotype that has k copies in a share c of all cells averages 1 + p (base - 1) + c (k - base).
`scale` is 2 ** -shift, which turns those copies into the depth ratio that was measured.
"""

import math

import numpy as np

from core.base.arrays import Floats, Ints, Records
from core.base.kernel import kernel
from core.model.read_errors import LOST_ALLELE_FRACTION

# Tuned on other seeds of the `exomes` study: how often a haplotype has 0, 1, 2... copies, without and with a
# doubling. Higher numbers fall off slowly.
HAPLOTYPE_PRIOR = np.array(
    [[0.100, 0.740, 0.110, 0.022, 0.008, 0.004, 0.003], [0.055, 0.075, 0.740, 0.050, 0.060, 0.004, 0.012]]
)
NEUTRAL_LOH_BOOST = 2.5  # judgement: one recombination changes both haplotypes
# Judgement: the weight, beside a clonal event's, of one in the sample's main subclone, and of one at a cell
# fraction of its own.
SHARED_SUBCLONE, LONE_SUBCLONE = 0.2, 0.1
# For the `subclones` study: in one tumour of ten most changes are subclonal. Each kind has a prior, then the
# weights of a clonal event, of one in the main subclone and of a lone one.
TUMOR_KINDS = ((0.9, 1.0, SHARED_SUBCLONE, LONE_SUBCLONE), (0.1, 0.5, 0.5, 1.0))
# Judgement: the odds that a call needs over the baseline, as the segment's edges were chosen to suit it.
BASELINE_ODDS = 10.0
DECISIVE_CHI_SQUARE = 100.0  # judgement: by ten errors a change beats the baseline, however badly it fits
# Judgement: of a segment's outliers, (1 - vote) to this power are artefacts: half at 4 Mb, 1% at 55 Mb.
ARTIFACT_POWER = 3
DEGREES = 8  # judgement: of Student's distribution, by which real segments stray from their genotypes
MIN_CELL_FRACTION = 0.04  # judgement: one copy in fewer cells moves the depth by under 2%, as waves do

# superFreq's maypole: the changes to the two haplotypes that a subclone may carry, each of which is a ribbon.
# The last is for a segment of one copy, which has only the ribbons that leave the second alone.
RIBBONS = ((0, -1), (1, 0), (1, -1), (-1, -1), (1, 1), (2, 0), (2, -1), (2, 1), (-1, 0))
# Judgement, for speed: a subclone's share of the tumour cells is a multiple of one over these.
FIT_STEPS, CALL_STEPS = 50, 100
# Judgement, for speed: a term is negligible beyond these chi-squares, and a ribbon beyond so many errors.
MAX_RIBBON_CHI_SQUARE, FIT_ERRORS, CALL_ERRORS = 30, 5.0, 6
# Judgement: a segment further than this from every genotype has larger errors than it claims.
USUAL_CHI_SQUARE = 4
MAX_GENOTYPES = 128  # no effect on results: room for the clonal genotypes near one segment

# Of the autosomes: the major haplotype has two copies or more; the minor has none; either is odd; not 2+2.
SHARES = np.dtype([("doubled", float), ("lost", float), ("odd", float), ("altered", float)])
# A segment's likeliest clonal genotype, the chance of that, and its likelihood over all explanations.
TRUNK_STATE = np.dtype([("major", int), ("minor", int), ("probability", float), ("likelihood", float)])
CALL = np.dtype(
    [
        ("major", int),
        ("minor", int),
        ("cell_fraction", float),
        ("cell_fraction_error", float),
        ("misfit", float),  # errors from the genotype's nearest point
        ("probability", float),
        ("baseline_distance", float),  # errors from no change at all
        ("nearest", float),  # errors from the nearest hypothesis of all
        ("evidence", float),  # the sum of all weights, over that one's likelihood
        ("rival_major", int),
        ("rival_minor", int),
        ("rival_cell_fraction", float),
        ("rival_probability", float),
    ]
)
# One explanation of a segment: a genotype in every tumour cell, or one along a ribbon.
_HYPOTHESIS = np.dtype(
    [
        ("major", int),
        ("minor", int),
        ("chi_square", float),  # at the cell fraction that suits it best
        ("weight", float),  # the sum over cell fractions c of w(c), which is prior times likelihood
        ("clonal_weight", float),  # w(purity)
        ("first_moment", float),  # the sum of c w(c)
        ("second_moment", float),  # and of c^2 w(c)
    ]
)


@kernel
def _applies(ribbon: tuple[int, int], segment: Records) -> bool:
    return ribbon[1] == 0 if segment.germline_copies == 1 else ribbon[0] >= ribbon[1]


@kernel
def _baseline_minor(segment: Records, base: int) -> int:
    return base if segment.germline_copies == 2 else 0


@kernel
def _haplotype_prior(copies: int, base: int) -> float:
    last = HAPLOTYPE_PRIOR.shape[1] - 1
    if copies <= last:
        return float(HAPLOTYPE_PRIOR[base - 1, copies])
    return float(HAPLOTYPE_PRIOR[base - 1, last]) * (last / copies) ** 2


@kernel
def genotype_prior(segment: Records, major: int, minor: int, base: int) -> float:
    if segment.germline_copies == 1:
        return _haplotype_prior(major, base) * HAPLOTYPE_PRIOR[0, 1]
    prior = _haplotype_prior(major, base) * _haplotype_prior(minor, base)
    if major == 0:
        return prior * segment.deletion_prior
    if major == minor:
        return prior
    return 2 * prior * (NEUTRAL_LOH_BOOST if major + minor == 2 * base else 1.0)


@kernel
def chi_square(segment: Records, major_ratio: float, minor_ratio: float, scale: float) -> float:
    """The segment's distance from these haplotype ratios."""
    total = max(major_ratio + minor_ratio, 0.0)
    z = (segment.sqrt_ratio - math.sqrt(total / segment.germline_copies * scale)) / segment.sqrt_ratio_error
    if segment.rms_imbalance_error == 0 or total < 0.02:
        return float(z * z)
    imbalance = 0.5 - max(minor_ratio / total, LOST_ALLELE_FRACTION)
    z_allelic = (
        segment.rms_imbalance - math.sqrt(imbalance**2 + segment.site_variance)
    ) / segment.rms_imbalance_error
    return float(z * z + z_allelic * z_allelic)


@kernel
def genotype_chi_square(
    segment: Records, major: int, minor: int, fraction: float, purity: float, base: int, scale: float
) -> float:
    background = 1 + purity * (base - 1)
    minor_ratio = background + fraction * (minor - base) if segment.germline_copies == 2 else 0.0
    return chi_square(segment, background + fraction * (major - base), minor_ratio, scale)


@kernel
def _mean_copies(segment: Records, sqrt_ratio: float, purity: float, scale: float) -> float:
    """Total copies in the average tumour cell, were the square root of the depth ratio this."""
    return float(segment.germline_copies * (max(sqrt_ratio, 0.0) ** 2 / scale - 1 + purity) / purity)


@kernel
def _imbalance(segment: Records) -> float:
    return math.sqrt(max(segment.rms_imbalance**2 - segment.site_variance, 0.0))


@kernel
def _clonal_genotypes(segment: Records, purity: float, base: int, scale: float, genotypes: Ints) -> int:
    """Fill `genotypes` with the baseline, then the genotypes near the segment. Returns how many."""
    diploid = segment.germline_copies == 2
    genotypes[0, 0], genotypes[0, 1] = base, _baseline_minor(segment, base)
    middle = _mean_copies(segment, segment.sqrt_ratio, purity, scale)
    reach = min(
        _mean_copies(segment, segment.sqrt_ratio + 3 * segment.sqrt_ratio_error, purity, scale) - middle, 5.0
    )
    count = 1
    for total in range(max(math.floor(middle - reach), 0), max(math.ceil(middle + reach), 0) + 1):
        most = total // 2 if diploid else 0
        low = 0
        if most > 4:  # an amplification: only the splits near the allele fraction
            seen = ((0.5 - _imbalance(segment)) * (total * purity + 2 - 2 * purity) - 1 + purity) / purity
            low = min(max(int(seen) - 2, 0), most - 4) if segment.rms_imbalance_error > 0 else 0
        for minor in range(low, min(low + 4, most) + 1):
            if total - minor != genotypes[0, 0] or minor != genotypes[0, 1]:
                genotypes[count, 0], genotypes[count, 1] = total - minor, minor
                count += 1
    return count


@kernel
def genome_shares(observed: Records, purity: Floats, shift: Floats) -> Records:
    """A row of SHARES for each pair, from each segment's nearest whole copies."""
    shares = np.zeros(len(purity), SHARES)
    for k in range(len(purity)):
        scale, row = 2.0 ** -shift[k], shares[k]
        for i in range(len(observed)):
            segment = observed[i]
            total = _mean_copies(segment, segment.sqrt_ratio, purity[k], scale)
            major = total / 2 + _imbalance(segment) * (total + 2 * (1 - purity[k]) / purity[k])
            row.doubled += segment.genome_share * (major >= 1.5)
            row.lost += segment.genome_share * (total - major < 0.5)
            row.odd += segment.genome_share * (round(major) % 2 == 1 or round(total - major) % 2 == 1)
            row.altered += segment.genome_share * (round(major) != 2 or round(total - major) != 2)
    return shares


@kernel
def _allowed_change(
    segment: Records, errors: float, purity: float, base: int, scale: float
) -> tuple[float, float]:
    """The fewest and most copies that the average tumour cell can have gained, by the depth alone."""
    unchanged, reach = segment.germline_copies * base, errors * segment.sqrt_ratio_error
    fewest = _mean_copies(segment, segment.sqrt_ratio - reach, purity, scale)
    return fewest - unchanged, _mean_copies(segment, segment.sqrt_ratio + reach, purity, scale) - unchanged


@kernel
def _allowed_steps(
    ribbon: tuple[int, int], allowed: tuple[float, float], first: int, last: int, steps: int
) -> tuple[int, int]:
    """The first and last step of a ribbon that the depth allows. The rest need not be weighed."""
    change = ribbon[0] + ribbon[1]
    if change == 0:
        return (first, last) if allowed[0] <= 0 <= allowed[1] else (first, first - 1)
    one, other = allowed[0] / change * steps, allowed[1] / change * steps
    return max(first, math.ceil(min(one, other))), min(last, math.floor(max(one, other)))


@kernel
def heavy_tailed(chi: float) -> float:
    """The likelihood of a chi-square in two dimensions, relative to that of none."""
    return float((1 / (1 + chi / DEGREES)) ** (DEGREES // 2 + 1))


@kernel
def outlier_likelihood(segment: Records, purity: float, scale: float) -> float:
    """Overlapping events may put a segment anywhere, but leave each haplotype what the normal cells have.

    Only an artefact leaves less, and the longer the segment, the rarer that is.
    """
    total, floor = segment.germline_copies * segment.sqrt_ratio**2 / scale, 1 - purity
    diploid = segment.germline_copies == 2
    minor = total * (0.5 - _imbalance(segment)) if diploid else total
    possible = 1.0
    if minor < floor:
        nearest = (max(total - floor, floor), floor) if diploid else (floor, 0.0)
        possible = heavy_tailed(chi_square(segment, nearest[0], nearest[1], scale))
    return float(segment.outlier_likelihood * max(possible, (1 - segment.vote) ** ARTIFACT_POWER))


@kernel
def fit_log_score(observed: Records, purity: float, scale: float, base: int) -> float:
    """Each segment is clonal, or in one subclone that all share, or subclonal alone, or an outlier.

    The kind of tumour and the shared subclone's size are integrated out, so that subclone pays only when
    several segments agree on it. A segment is read as unchanged or as changed, never both: else every flat
    chromosome would vote for a purity so low that changes hide in it.
    """
    genotypes = np.empty((MAX_GENOTYPES, 2), np.int64)
    subclonal, scores = np.zeros(FIT_STEPS), np.zeros((len(TUMOR_KINDS), FIT_STEPS))
    first = max(math.ceil(MIN_CELL_FRACTION / purity * FIT_STEPS), FIT_STEPS // 10)
    last = FIT_STEPS - FIT_STEPS // 10
    for i in range(len(observed)):
        segment = observed[i]
        unchanged = clonal = mass = 0.0
        for s in range(_clonal_genotypes(segment, purity, base, scale, genotypes)):
            chi = genotype_chi_square(segment, genotypes[s, 0], genotypes[s, 1], purity, purity, base, scale)
            term = genotype_prior(segment, genotypes[s, 0], genotypes[s, 1], base) * heavy_tailed(chi)
            unchanged += term * (s == 0)
            clonal += term * (s > 0)
        allowed = _allowed_change(segment, FIT_ERRORS, purity, base, scale)
        for ribbon in RIBBONS:
            if not _applies(ribbon, segment):
                continue
            low, high = _allowed_steps(ribbon, allowed, first, last, FIT_STEPS)
            if low > high:
                continue
            prior = genotype_prior(segment, 1 + ribbon[0], 1 + ribbon[1], 1)
            for step in range(low, high + 1):
                fraction = purity * step / FIT_STEPS
                chi = genotype_chi_square(
                    segment, base + ribbon[0], base + ribbon[1], fraction, purity, base, scale
                )
                if chi < MAX_RIBBON_CHI_SQUARE:
                    term = prior * heavy_tailed(chi)
                    subclonal[step] += term
                    mass += term
        outlier = outlier_likelihood(segment, purity, scale)
        for kind in range(len(TUMOR_KINDS)):
            _, clonal_weight, shared_weight, lone_weight = TUMOR_KINDS[kind]
            changed = clonal_weight * clonal + lone_weight * mass / FIT_STEPS
            usual = max(unchanged, changed)
            usual_score = segment.vote * math.log(outlier + usual)
            for step in range(FIT_STEPS):
                shared = changed + shared_weight * subclonal[step]
                if shared > usual:  # logarithms are slow, and most steps are as usual
                    scores[kind, step] += segment.vote * math.log(outlier + shared)
                else:
                    scores[kind, step] += usual_score
        subclonal[:] = 0.0
    for kind in range(len(TUMOR_KINDS)):
        scores[kind] += math.log(TUMOR_KINDS[kind][0] / FIT_STEPS)
    top = scores.max()
    return float(top + math.log(np.exp(scores - top).sum()))


@kernel
def score_fits(observed: Records, purity: Floats, shift: Floats, base: int) -> Floats:
    """`fit_log_score` of each pair."""
    log_score = np.empty(len(purity))
    for i in range(len(purity)):
        log_score[i] = fit_log_score(observed, purity[i], 2.0 ** -shift[i], base)
    return log_score


@kernel
def trunk_states(observed: Records, purity: float, scale: float, base: int) -> Records:
    """A row of TRUNK_STATE for each segment."""
    states, genotypes = np.zeros(len(observed), TRUNK_STATE), np.empty((MAX_GENOTYPES, 2), np.int64)
    for i in range(len(observed)):
        segment, state = observed[i], states[i]
        state.likelihood = math.exp(fit_log_score(observed[i : i + 1], purity, scale, base) / segment.vote)
        for s in range(_clonal_genotypes(segment, purity, base, scale, genotypes)):
            major, minor = genotypes[s, 0], genotypes[s, 1]
            chi = genotype_chi_square(segment, major, minor, purity, purity, base, scale)
            probability = genotype_prior(segment, major, minor, base) * heavy_tailed(chi) / state.likelihood
            if probability > state.probability:
                state.major, state.minor, state.probability = major, minor, min(probability, 1.0)
    return states


@kernel
def clonal_likelihoods(observed: Records, major: Ints, minor: Ints, purity: float, scale: float) -> Floats:
    """Of each segment, had every tumour cell these copies there."""
    likelihoods = np.empty(len(observed))
    for i in range(len(observed)):
        chi = genotype_chi_square(observed[i], major[i], minor[i], purity, purity, 1, scale)
        likelihoods[i] = heavy_tailed(chi)
    return likelihoods


@kernel
def call_segments(
    observed: Records, purity: float, base: int, scale: float, fraction_prior: Floats
) -> tuple[Records, Floats]:
    """The likeliest genotype of each segment and the runner-up, as rows of CALL.

    A genotype g in a share c of all cells has the weight

        w(g, c) = prior(g) prior(c) exp(-chi_square(g, c) / 2v)

    where v is 1, or more for a segment that nothing fits. The call is the g with the largest sum over c.
    `fraction_prior` is prior(c) for each subclonal step, (segments, CALL_STEPS), beside a clonal event's 1.
    Also returns each segment's posterior over those steps.
    """
    calls, posterior = np.zeros(len(observed), CALL), np.zeros((len(observed), CALL_STEPS))
    for i in range(len(observed)):
        segment = observed[i]
        clonal = _clonal_hypotheses(segment, purity, base, scale)
        best_clonal = clonal.chi_square.min()
        subclonal, steps, chi = _ribbon_hypotheses(segment, best_clonal, purity, base, scale)

        least = min(best_clonal, subclonal.chi_square.min())
        variance = max(1.0, least / USUAL_CHI_SQUARE)
        _weigh_clonal(clonal, segment, purity, base, least, variance)
        for r in range(len(subclonal)):
            along = (subclonal[r], steps[r], chi[r])
            _weigh_ribbon(*along, segment, purity, base, least, variance, fraction_prior[i], posterior[i])

        hypotheses: Records = np.concatenate((clonal, subclonal))
        total = hypotheses.weight.sum()
        posterior[i] /= total
        _pool_alike(hypotheses, segment.rms_imbalance_error > 0)
        _choose(calls[i], hypotheses, total, purity)
        calls[i].baseline_distance = math.sqrt(clonal[0].chi_square)
        calls[i].nearest, calls[i].evidence = math.sqrt(least), total
    return calls, posterior


@kernel
def _clonal_hypotheses(segment: Records, purity: float, base: int, scale: float) -> Records:
    """The baseline, then the genotypes near the segment, each with its chi-square in every tumour cell."""
    genotypes = np.empty((MAX_GENOTYPES, 2), np.int64)
    clonal = np.zeros(_clonal_genotypes(segment, purity, base, scale, genotypes), _HYPOTHESIS)
    for g in range(len(clonal)):
        major, minor = genotypes[g, 0], genotypes[g, 1]
        clonal[g].major, clonal[g].minor = major, minor
        clonal[g].chi_square = genotype_chi_square(segment, major, minor, purity, purity, base, scale)
    return clonal


@kernel
def _ribbon_hypotheses(
    segment: Records, best_clonal: float, purity: float, base: int, scale: float
) -> tuple[Records, Ints, Floats]:
    """Each ribbon's genotype, its first and last step worth weighing, and its chi-square at those steps."""
    ribbons = [ribbon for ribbon in RIBBONS if _applies(ribbon, segment)]
    subclonal, steps = np.zeros(len(ribbons), _HYPOTHESIS), np.empty((len(ribbons), 2), np.int64)
    chi = np.empty((len(ribbons), CALL_STEPS))
    first = max(math.ceil(MIN_CELL_FRACTION / purity * CALL_STEPS), 2)
    allowed = _allowed_change(segment, math.sqrt(best_clonal) + CALL_ERRORS, purity, base, scale)
    for r, ribbon in enumerate(ribbons):
        major, minor = base + ribbon[0], _baseline_minor(segment, base) + ribbon[1]
        low, high = _allowed_steps(ribbon, allowed, first, CALL_STEPS - 1, CALL_STEPS)
        least = math.inf
        for step in range(low, high + 1):
            fraction = purity * step / CALL_STEPS
            chi[r, step] = genotype_chi_square(segment, major, minor, fraction, purity, base, scale)
            least = min(least, chi[r, step])
        subclonal[r].major, subclonal[r].minor, subclonal[r].chi_square = major, minor, least
        steps[r, 0], steps[r, 1] = low, high
    return subclonal, steps, chi


@kernel
def _weigh_clonal(
    clonal: Records, segment: Records, purity: float, base: int, least: float, variance: float
) -> None:
    """Likelihoods are relative to the `least` chi-square's. The baseline comes first, and is favoured."""
    baseline_odds = BASELINE_ODDS if clonal[0].chi_square - least < DECISIVE_CHI_SQUARE else 0.0
    for g in range(len(clonal)):
        hypothesis = clonal[g]
        weight = genotype_prior(segment, hypothesis.major, hypothesis.minor, base)
        weight *= math.exp((least - hypothesis.chi_square) / (2 * variance)) * (1.0 if g else baseline_odds)
        hypothesis.weight, hypothesis.clonal_weight = weight, weight
        hypothesis.first_moment, hypothesis.second_moment = weight * purity, weight * purity**2


@kernel
def _weigh_ribbon(
    hypothesis: Records,
    steps: Ints,
    chi: Floats,
    segment: Records,
    purity: float,
    base: int,
    least: float,
    variance: float,
    fraction_prior: Floats,
    by_step: Floats,
) -> None:
    """Sum w(c) along one ribbon, and add it to `by_step`. A change has one prior, doubled or not."""
    major, minor = 1 + hypothesis.major - base, 1 + hypothesis.minor - _baseline_minor(segment, base)
    prior = genotype_prior(segment, major, minor, 1)
    for step in range(steps[0], steps[1] + 1):
        if chi[step] - least < MAX_RIBBON_CHI_SQUARE * variance:
            weight = prior * fraction_prior[step] * math.exp((least - chi[step]) / (2 * variance))
            fraction = purity * step / CALL_STEPS
            by_step[step] += weight
            hypothesis.weight += weight
            hypothesis.first_moment += weight * fraction
            hypothesis.second_moment += weight * fraction**2


@kernel
def _pool_alike(hypotheses: Records, has_hets: bool) -> None:
    """Add up the hypotheses that give the same call: one genotype or, without sites, one total."""
    for h in range(len(hypotheses)):
        later = hypotheses[h]
        for earlier in hypotheses[:h]:
            same_total = later.major + later.minor == earlier.major + earlier.minor
            if same_total and (later.major == earlier.major or not has_hets):
                earlier.weight += later.weight
                earlier.clonal_weight += later.clonal_weight
                earlier.first_moment += later.first_moment
                earlier.second_moment += later.second_moment
                earlier.chi_square = min(earlier.chi_square, later.chi_square)
                later.weight, later.chi_square = 0.0, math.inf
                break


@kernel
def _choose(call: Records, hypotheses: Records, total: float, purity: float) -> None:
    """Write the heaviest hypothesis into `call`, and the next as its rival."""
    order = np.argsort(-hypotheses.weight, kind="mergesort")
    best, rival = hypotheses[order[0]], hypotheses[order[1]]
    call.major, call.minor = best.major, best.minor
    call.cell_fraction, call.cell_fraction_error = _cell_fraction(best, purity)
    call.misfit, call.probability = math.sqrt(best.chi_square), best.weight / total
    if rival.weight == 0:  # every other is vanishingly unlikely: name the nearest
        best.chi_square = math.inf
        rival = hypotheses[np.argmin(hypotheses.chi_square)]
    call.rival_major, call.rival_minor = rival.major, rival.minor
    call.rival_cell_fraction, call.rival_probability = _cell_fraction(rival, purity)[0], rival.weight / total


@kernel
def _cell_fraction(hypothesis: Records, purity: float) -> tuple[float, float]:
    """An event that is more likely clonal than not is in every tumour cell. The error allows for the rest."""
    weight, clonal = hypothesis.weight, hypothesis.clonal_weight
    first, second = hypothesis.first_moment, hypothesis.second_moment
    if weight == 0:
        return purity, 0.0
    fraction = purity if clonal >= weight / 2 else (first - clonal * purity) / (weight - clonal)
    return fraction, math.sqrt(max((second - 2 * fraction * first) / weight + fraction**2, 0.0))
