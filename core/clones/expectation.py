"""One pass over the events: how likely each is in each cluster, and which way the clusters should move."""

import math

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.kernel import kernel
from core.model.read_errors import CLUSTERING_MISCALL_RATE

# Judgement: overdispersion multiplies an allele fraction, so it cannot make one that is almost nil erratic. A
# beta distribution would, were its smaller shape parameter left to fall below this.
MIN_SHAPE = 0.7
# Judgement: an order that the cluster's fraction rules out, unless the copies are wrong.
RULED_OUT_ORDER = math.log(0.1)
CNA_SHARE, CNA_MARGIN = 0.75, 0.02  # judgement: how far below `cna_fraction` is still within errors
BIAS_REACH = 3.0  # judgement: standard deviations, within which the likelihood is near enough quadratic
MIN_SCATTER_VAF = 0.02  # judgement: nearer to 0 or 1, misread bases would pass for scatter
NEGLIGIBLE = 1e-5  # judgement, for speed: a smaller membership moves no centre
# Judgement, for speed: a cluster this much less likely than an event's best is not tried again.
MAX_LOG_GAP = 12.0


@kernel
def log_rising(base: float, steps: float) -> float:
    """log Γ(base + steps) - log Γ(base) for whole steps, by Stirling's series; faster than two lgammas."""
    product = 1.0
    while steps > 0 and (base < 6 or steps < 5):
        product *= base
        base += 1
        steps -= 1
    total = math.log(product) if product != 1.0 else 0.0
    if steps > 0:
        top = base + steps
        over_top, over_base = 1 / top, 1 / base
        total += (top - 0.5) * math.log(top) - (base - 0.5) * math.log(base) - steps
        total += over_top * (1 / 12 - over_top**2 / 360) - over_base * (1 / 12 - over_base**2 / 360)
    return total


@kernel
def allele_fraction(fraction: float, extra: float, cna_fraction: float, copies: float) -> tuple[float, float]:
    """The expected share of variant reads, and its slope in the cell fraction."""
    slope = 1 + extra / cna_fraction if fraction < cna_fraction else 1.0
    mutant = slope * fraction if fraction < cna_fraction else fraction + extra
    share = min(max(mutant / copies, 0.0), 1.0)
    return CLUSTERING_MISCALL_RATE + (1 - 2 * CLUSTERING_MISCALL_RATE) * share, slope / copies


@kernel
def reads_term(
    variant: Floats,
    depth: Floats,
    copies: Floats,
    cna_fraction: Floats,
    extra: Floats,
    center: Floats,
    precision: float,
    bias: float,
    scale: Floats,
) -> float:
    """The log likelihood of one SNV's reads in one cluster and order, without binomial coefficients.

    Reads are beta-binomial in each sample. A site also favours one allele in all samples alike, by a normal
    amount on the logit scale with variance `bias`, which Laplace's method integrates out.
    """
    term, bias_score, bias_information = 0.0, 0.0, 0.0
    for s in range(len(center)):
        n, a = depth[s], variant[s]
        p, _ = allele_fraction(center[s], extra[s], cna_fraction[s], copies[s])
        size = max(precision, MIN_SHAPE / min(p, 1 - p))
        term += log_rising(p * size, a) + log_rising((1 - p) * size, n - a)
        term -= scale[s] if size == precision else log_rising(size, n)
        deflation = (size + 1) / (size + n)
        bias_score += (a - n * p) * deflation
        bias_information += n * p * (1 - p) * deflation
    if bias > 0:
        reach = BIAS_REACH * math.sqrt(bias)
        shift = min(max(bias_score / (bias_information + 1 / bias), -reach), reach)
        term += (
            bias_score * shift
            - 0.5 * shift**2 * (bias_information + 1 / bias)
            - 0.5 * math.log1p(bias * bias_information)
        )
    return term


@kernel
def expectation_step(
    counted: Bools,
    value: Floats,
    weight: Floats,
    copies: Floats,
    cna_fraction: Floats,
    ceiling: Floats,
    extra: Floats,
    log_prior: Floats,
    stray: Floats,
    centers: Floats,
    log_share: Floats,
    freedom: Floats,
    dispersion: float,
    bias: float,
    active: Ints,
) -> tuple[float, Floats, Ints, Floats, Floats, Floats]:
    """The expectation step over the arrays of `Observations`.

    `stray` is each event's log probability of belonging to no cluster, and `centers` is (clusters, samples).
    `active`, (events, clusters), has a bit for each order to try, and loses those that prove out of reach.
    `freedom` is the share of a cluster's scatter that is left after fitting its centre.

    Returns the log likelihood; each event's membership and likeliest order, (events, clusters); each
    centre's score and information, for Fisher's method; and for the dispersion and then the bias, the
    numerator and denominator of a moment estimate.
    """
    events, orders, samples = extra.shape
    clusters = len(centers)
    membership, best_order = np.zeros((events, clusters)), np.zeros((events, clusters), np.int8)
    score, information = np.zeros((clusters, samples)), np.zeros((clusters, samples))
    terms, scale, moments = np.empty((clusters, orders)), np.empty(samples), np.zeros(4)
    precision, total = 1 / dispersion - 1, 0.0
    for e in range(events):
        variant, depth, held, cna = value[e], weight[e], copies[e], cna_fraction[e]
        for s in range(samples if counted[e] else 0):
            scale[s] = log_rising(precision, depth[s])
        best = -np.inf
        for k in range(clusters):
            top = -np.inf
            for m in range(orders):
                terms[k, m] = log_share[k] + log_prior[e, m] if active[e, k] >> m & 1 else -np.inf
                if terms[k, m] == -np.inf:
                    continue
                against = False
                for s in range(samples):
                    f = centers[k, s]
                    if not counted[e]:
                        terms[k, m] -= 0.5 * depth[s] * (variant[s] - f) ** 2
                    elif m == 0:
                        against |= f > ceiling[e, s]
                    elif extra[e, m, s] != 0:
                        against |= f < CNA_SHARE * cna[s] - CNA_MARGIN
                if counted[e]:
                    terms[k, m] += RULED_OUT_ORDER * against
                    terms[k, m] += reads_term(
                        variant, depth, held, cna, extra[e, m], centers[k], precision, bias, scale
                    )
                if terms[k, m] > top:
                    top, best_order[e, k] = terms[k, m], m
            best = max(best, top)
        for k in range(clusters):
            active[e, k] = 0
            for m in range(orders):
                if terms[k, m] > best - MAX_LOG_GAP:
                    active[e, k] |= 1 << m
        best = max(best, stray[e])
        if best == -np.inf:
            continue
        evidence = math.exp(stray[e] - best)
        for k in range(clusters):
            for m in range(orders):
                terms[k, m] = math.exp(terms[k, m] - best) if terms[k, m] > best - MAX_LOG_GAP else 0.0
                evidence += terms[k, m]
        total += best + math.log(evidence)

        for k in range(clusters):
            for m in range(orders):
                r = terms[k, m] / evidence
                if r < NEGLIGIBLE:
                    continue
                membership[e, k] += r
                bias_score, score_squares, bias_information, information_squares = 0.0, 0.0, 0.0, 0.0
                for s in range(samples):
                    f, n, a = centers[k, s], depth[s], variant[s]
                    if not counted[e]:
                        score[k, s] += r * n * (a - f)
                        information[k, s] += r * n
                    elif n > 0:
                        p, slope = allele_fraction(f, extra[e, m, s], cna[s], held[s])
                        binomial, residual = n * p * (1 - p), a - n * p
                        inflation = (
                            1 + (n - 1) / (max(precision, MIN_SHAPE / min(p, 1 - p)) + 1) + bias * binomial
                        )
                        gain = r * n * slope / (binomial * inflation)
                        score[k, s] += gain * residual
                        information[k, s] += gain * n * slope
                        if min(p, 1 - p) > MIN_SCATTER_VAF:
                            leverage = r * (n - 1) / inflation**2
                            moments[0] += leverage * (
                                residual**2 / binomial - freedom[k] * (1 + bias * binomial)
                            )
                            moments[1] += leverage * (n - 1) * freedom[k]
                            bias_score += residual / inflation
                            score_squares += (residual / inflation) ** 2
                            bias_information += binomial / inflation
                            information_squares += (binomial / inflation) ** 2
                moments[2] += r * (bias_score**2 - score_squares)
                moments[3] += r * (bias_information**2 - information_squares) * freedom[k]
    return total, membership, best_order, score, information, moments
