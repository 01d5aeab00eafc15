"""Placing each breakpoint exactly, and removing those that the modified BIC does not pay for.

`running` is the cumulative sum of a stretch's locus scores, with a first row of zeros, so that any
segment's totals are one subtraction. `edges` are 0, the breakpoints, and the number of loci.
"""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel
from core.model.noise import DEPTH_FLOOR, MAF_FLOOR
from core.segment.binomial_mixture import MAF_GRID
from core.segment.locus_scores import CURVE, HET_READS, HETS, NORMAL, PLACES, TARGETS, TUMOR

# Judgement: neighbours share most of DEPTH_FLOOR, so their difference is surer than either.
STEP_FLOOR = 0.004
DEPTH_RANGE = 1.0  # judgement: the width of the prior on a segment's natural-log ratio
MAF_RANGE = 0.5  # by definition: the width of the prior on its minor allele fraction
# Judgement: all that an edge of another biopsy's event costs: only its cell fraction is new.
SHARED_COST = 3.5
SAME_STATE = 7.0  # judgement: chi-square within which a segment is taken to be in a known state
# Judgement: a natural-log ratio beyond what one copy gives, as in amplifications and homozygous deletions.
DRASTIC = 0.8
# Judgement: those are short by nature, so the second edge costs only the log of the length, and this.
LENGTH_COST = 5.0
FALSE_PLACE_COST = 6.0  # judgement: the sites of one place in four hundred are false together
BOTH_HAPLOTYPES = 0.05  # judgement: the share of true changes in depth that leave the alleles as they were
MAX_ARTIFACTS = 0.1  # judgement: a short segment stays if fewer artefacts as large are expected in the genome
# Judgement: however clean a sample looks, one run in a genome may lie so many errors out, with this exponent.
UNSEEN_ERRORS, UNSEEN_EXPONENT = 4.0, 6.0
LAST = 1e-6  # no effect on results but their order: artefacts go once no weak breakpoint is left


class Criterion(NamedTuple):
    """What a breakpoint must outweigh."""

    log_wave_bins: Floats
    wave_variance: Floats
    states: Floats  # (states, 2) ratio of tumour to normal reads, and maf, of states known to occur
    known_cost: float  # of a breakpoint between two known states, wherever it lies
    artifacts: Floats  # (octaves of length, down and up, 4) the numbers of Artifacts; zeros for none


@kernel
def running_totals(scores: Floats) -> Floats:
    running = np.zeros((len(scores) + 1, scores.shape[1]))
    for i in range(len(scores)):
        for c in range(scores.shape[1]):
            running[i + 1, c] = running[i, c] + scores[i, c]
    return running


@kernel
def curve_peak(total: Floats) -> tuple[float, float]:
    """The best maf of a segment and its log likelihood, by a parabola in the squared imbalance."""
    curve = total[CURVE:]
    best = int(np.argmax(curve))
    j = min(max(best, 1), len(curve) - 2)
    u0, u1, u2 = (0.5 - MAF_GRID[j - 1]) ** 2, (0.5 - MAF_GRID[j]) ** 2, (0.5 - MAF_GRID[j + 1]) ** 2
    slope = (curve[j] - curve[j - 1]) / (u1 - u0)
    bend = ((curve[j + 1] - curve[j]) / (u2 - u1) - slope) / (u2 - u0)
    if bend >= 0:
        return MAF_GRID[best], curve[best]
    u = min(max((u0 + u1) / 2 - slope / (2 * bend), u0), u2)
    return 0.5 - math.sqrt(u), curve[j - 1] + (u - u0) * (slope + bend * (u - u1))


@kernel
def _depth_peak(total: Floats) -> float:
    reads = total[TUMOR] + total[NORMAL]
    peak = total[TUMOR] * math.log(total[TUMOR] / reads) if total[TUMOR] > 1e-9 else 0.0
    return peak + (total[NORMAL] * math.log(total[NORMAL] / reads) if total[NORMAL] > 1e-9 else 0.0)


@kernel
def _depth(total: Floats, criterion: Criterion) -> tuple[float, float, float]:
    """Natural-log ratio, its variance from counting, and its systematic variance."""
    tumor, normal = total[TUMOR] + 0.5, total[NORMAL] + 0.5
    waves = np.interp(math.log(max(total[TARGETS], 1.0)), criterion.log_wave_bins, criterion.wave_variance)
    return math.log(tumor / normal), 1 / tumor + 1 / normal, float(waves) + STEP_FLOOR**2


@kernel
def _rms_imbalance(maf: float, site_variance: float) -> float:
    """Imbalance on a scale where its error is the same at balance as far from it."""
    return math.sqrt((0.5 - maf) ** 2 + site_variance / 2)


@kernel
def _known_state(total: Floats, criterion: Criterion) -> int:
    """The known state that fits this segment best, or -1."""
    ratio, counting, systematic = _depth(total, criterion)
    maf = curve_peak(total)[0]
    site_variance = 0.25 * total[HETS] / max(total[HET_READS], 1e-9)
    best, least = -1, SAME_STATE
    for s in range(len(criterion.states)):
        misfit = (ratio - math.log(criterion.states[s, 0])) ** 2 / (counting + systematic + DEPTH_FLOOR**2)
        if total[HET_READS] > 0:
            gap = _rms_imbalance(maf, site_variance) - _rms_imbalance(criterion.states[s, 1], site_variance)
            misfit += gap**2 / (0.25 / total[HET_READS] + MAF_FLOOR**2)
        if misfit < least:
            best, least = s, misfit
    return best


@kernel
def _discounted(gain: float, gap: float, systematic: float) -> float:
    """A log likelihood ratio, as if the systematic variance of the gap were added to its counting error."""
    limit = gap * gap / (2 * systematic)
    return gain * limit / (gain + limit) if gain > 0 and limit > 0 else 0.0


@kernel
def contrast(left: Floats, right: Floats, criterion: Criterion) -> tuple[float, float, float]:
    """What telling two segments apart gains by depth and by alleles, and what the two further ratios cost."""
    both = left + right
    depth_gain = allelic_gain = cost = 0.0
    if left[TARGETS] > 0 and right[TARGETS] > 0:
        x1, counting1, systematic1 = _depth(left, criterion)
        x2, counting2, systematic2 = _depth(right, criterion)
        raw = _depth_peak(left) + _depth_peak(right) - _depth_peak(both)
        depth_gain = _discounted(raw, x1 - x2, systematic1 + systematic2)
        variance = counting1 + counting2 + systematic1 + systematic2
        cost += 0.5 * math.log1p(DEPTH_RANGE**2 / (2 * math.pi * variance))
    if left[HET_READS] > 1e-6 and right[HET_READS] > 1e-6:
        (maf1, peak1), (maf2, peak2) = curve_peak(left), curve_peak(right)
        site_variance = 0.25 * both[HETS] / both[HET_READS]
        gap = _rms_imbalance(maf1, site_variance) - _rms_imbalance(maf2, site_variance)
        allelic_gain = _discounted(peak1 + peak2 - curve_peak(both)[1], gap, 2 * MAF_FLOOR**2)
        # However many sites one place has, they may be false together.
        allelic_gain = min(allelic_gain, FALSE_PLACE_COST * max(min(left[PLACES], right[PLACES]), 1.0))
        variance = 0.25 / left[HET_READS] + 0.25 / right[HET_READS] + 2 * MAF_FLOOR**2
        cost += 0.5 * math.log1p(MAF_RANGE**2 / (2 * math.pi * variance))
    return depth_gain, allelic_gain, cost


@kernel
def _curve_at(total: Floats, maf: float) -> float:
    return float(np.interp((0.5 - maf) ** 2, (0.5 - MAF_GRID) ** 2, total[CURVE:]))


@kernel
def allelic_support(short: Floats, flank: Floats, ratio: float) -> float:
    """The log odds that a short segment's sites give a true change of depth, over an artefact.

    An artefact leaves the alleles as they are beside it. A true change is nearly always of one haplotype.
    """
    if short[HET_READS] <= 1e-6 or flank[HET_READS] <= 1e-6:
        return 0.0
    maf = curve_peak(flank)[0]
    unchanged, odds = _curve_at(short, maf), BOTH_HAPLOTYPES
    for kept in (maf, 1 - maf):
        fit = _curve_at(short, min(kept / ratio, 1.0))  # noise may leave less depth than one haplotype has
        if kept >= ratio and ratio < math.exp(
            -DRASTIC
        ):  # or both are gone, and normal cells are what is left
            fit = max(fit, _curve_at(short, 0.5))
        odds += (1 - BOTH_HAPLOTYPES) / 2 * math.exp(min(fit - unchanged, 100.0))
    return min(math.log(odds), FALSE_PLACE_COST * max(short[PLACES], 1.0))


@kernel
def expected_artifacts(short: Floats, flank: Floats, criterion: Criterion) -> tuple[float, float]:
    """How many artefacts in the genome would look as much like a change as this segment does.

    First by the tail that was measured at its length, which is 0 for none; then by one too rare to be seen.
    """
    depth_gain, allelic_gain, _ = contrast(short, flank, criterion)
    gap = _depth(short, criterion)[0] - _depth(flank, criterion)[0] if depth_gain > 0 else 0.0
    # Sites that differ count, even if not as the depth would have it.
    alleles = allelic_support(short, flank, math.exp(gap))
    if allelic_gain > FALSE_PLACE_COST:
        alleles = max(alleles, allelic_gain - FALSE_PLACE_COST)
    errors, octave = math.sqrt(2 * depth_gain), int(math.log2(max(short[TARGETS], 1.0)))
    unseen = (
        UNSEEN_ERRORS / max(math.sqrt(2 * (depth_gain + allelic_gain)), UNSEEN_ERRORS)
    ) ** UNSEEN_EXPONENT
    measured = 0.0
    if octave < len(criterion.artifacts) and criterion.artifacts[octave, int(gap > 0), 0] > 0:
        count, beyond, exponent, drastic_share = criterion.artifacts[octave, int(gap > 0)]
        measured = count * (beyond / max(errors, beyond)) ** exponent
        measured *= drastic_share if abs(gap) > DRASTIC else 1.0
    return measured * math.exp(-alleles), unseen


@kernel
def _margin(left: Floats, right: Floats, place_cost: float, n_cuts: int, criterion: Criterion) -> float:
    """By how much keeping two segments apart beats joining them, when that takes `n_cuts` breakpoints."""
    depth_gain, allelic_gain, ratio_cost = contrast(left, right, criterion)
    gain = depth_gain + allelic_gain
    cost = ratio_cost + place_cost if place_cost > 0 else SHARED_COST
    if len(criterion.states) and gain > 0:
        one, other = _known_state(left, criterion), _known_state(right, criterion)
        if one >= 0 and other >= 0 and one != other:
            # No ratio is left to estimate, and a faint change could as well lie at many a locus nearby.
            leeway = math.log1p(min(left[TARGETS], right[TARGETS]) / gain / 2)
            places = min(place_cost, n_cuts * max(criterion.known_cost - leeway, 2.0))
            cost = min(cost, places + math.log(len(criterion.states)))
    if gain >= cost and place_cost > 0:
        short, flank = (left, right) if n_cuts == 1 and left[TARGETS] < right[TARGETS] else (right, left)
        expected = expected_artifacts(short, flank, criterion)[0]
        if expected > MAX_ARTIFACTS:
            return -LAST * (1 + expected / (1 + expected)) / max(short[TARGETS], 1.0)  # the shortest first
    return gain - cost


@kernel
def _margins(
    running: Floats, edges: Ints, costs: Floats, k: int, criterion: Criterion
) -> tuple[float, float]:
    """The margin of breakpoint k alone, and of k and k + 1 together."""
    left, middle = running[edges[k]] - running[edges[k - 1]], running[edges[k + 1]] - running[edges[k]]
    alone = _margin(left, middle, costs[k], 1, criterion)
    if k + 2 >= len(edges):
        return alone, math.inf
    right = running[edges[k + 2]] - running[edges[k + 1]]
    by_depth, by_alleles, _ = contrast(left, right, criterion)
    places = costs[k] + costs[k + 1]
    if abs(_depth(middle, criterion)[0] - _depth(left + right, criterion)[0]) > DRASTIC:
        places = min(places, max(costs[k], costs[k + 1]) + math.log(edges[k + 1] - edges[k]) + LENGTH_COST)
    return alone, _margin(left + right, middle, places, 2, criterion) + max(by_depth + by_alleles - 1, 0.0)


@kernel
def prune(running: Floats, edges: Ints, place_costs: Floats, criterion: Criterion) -> Ints:
    """Remove the worst breakpoint, or the worst pair, until each is worth its cost.

    `place_costs` is (edges,): the log of the number of places where each breakpoint was looked for,
    which is 0 where another biopsy has placed it.
    """
    edges, costs, n = edges.copy(), place_costs.copy(), len(edges)
    alone, paired = np.full(n, math.inf), np.full(n, math.inf)
    low, high = 1, n - 1
    while n > 2:
        for k in range(max(low, 1), min(high, n - 1)):
            alone[k], paired[k] = _margins(running, edges[:n], costs, k, criterion)
        worst, worst_pair = int(np.argmin(alone[: n - 1])), int(np.argmin(paired[: n - 1]))
        if min(alone[worst], paired[worst_pair]) >= 0:
            break
        # A pair costs twice, so it is compared by half its margin.
        at, gone = (worst, 1) if alone[worst] <= paired[worst_pair] / 2 else (worst_pair, 2)
        for k in range(at, n - gone):
            edges[k], costs[k] = edges[k + gone], costs[k + gone]
            alone[k], paired[k] = alone[k + gone], paired[k + gone]
        n -= gone
        low, high = at - 2, at + 1
    return edges[:n]


@kernel
def cut_likelihood(running: Floats, low: int, cut: int, high: int) -> Floats:
    """For each locus after `low`, the log likelihood of moving the cut there. Both states are kept."""
    slope = np.zeros(running.shape[1])
    for sign, total in ((1.0, running[cut] - running[low]), (-1.0, running[high] - running[cut])):
        reads = total[TUMOR] + total[NORMAL] + 1
        slope[TUMOR] += sign * math.log((total[TUMOR] + 0.5) / reads)
        slope[NORMAL] += sign * math.log((total[NORMAL] + 0.5) / reads)
        slope[CURVE + np.argmax(total[CURVE:])] += sign
    columns = np.flatnonzero(slope)
    likelihood = np.zeros(high - low - 1)
    for i in range(len(likelihood)):
        for c in columns:
            likelihood[i] += slope[c] * (running[low + 1 + i, c] - running[cut, c])
    return likelihood


@kernel
def place(running: Floats, edges: Ints) -> Ints:
    """Move each breakpoint to its likeliest locus between its neighbours."""
    edges = edges.copy()
    for k in range(1, len(edges) - 1):
        likelihood = cut_likelihood(running, edges[k - 1], edges[k], edges[k + 1])
        if likelihood.max() > 1e-9:
            edges[k] = edges[k - 1] + 1 + np.argmax(likelihood)
    return edges
