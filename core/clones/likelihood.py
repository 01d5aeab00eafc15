"""One pass over the events: how likely each is in each cluster, and which way the clusters should move."""

import math

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.kernel import kernel

READ_ERROR = 3e-4  # the chance that a read shows the variant by mistake
# Overdispersion multiplies an allele fraction, so it cannot make one that is almost nil erratic. A beta
# distribution would, were its smaller shape parameter left to fall below this.
LEAST_SHAPE = 0.7
AGAINST_ORDER = math.log(0.1)  # an order that the cluster's fraction rules out, unless the copies are wrong
NEEDS_SHARE, NEEDS_MARGIN = 0.75, 0.02  # how far below `needs` is still within errors
BIAS_REACH = 3.0  # standard deviations, within which the likelihood is near enough quadratic
SCATTERED = 0.02  # the allele fraction above which scatter is measured
NEGLIGIBLE = 1e-5
OUT_OF_REACH = 12.0  # a cluster this much less likely than an event's best is not tried again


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
def allele_fraction(fraction: float, extra: float, needs: float, copies: float) -> tuple[float, float]:
    """The expected share of variant reads, and its slope in the cell fraction."""
    slope = 1 + extra / needs if fraction < needs else 1.0
    mutant = slope * fraction if fraction < needs else fraction + extra
    share = min(max(mutant / copies, 0.0), 1.0)
    return READ_ERROR + (1 - 2 * READ_ERROR) * share, slope / copies


@kernel
def reads_term(
    variant: Floats,
    depth: Floats,
    copies: Floats,
    needs: Floats,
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
    term, lean, firmness = 0.0, 0.0, 0.0
    for s in range(len(center)):
        n, a = depth[s], variant[s]
        p, _ = allele_fraction(center[s], extra[s], needs[s], copies[s])
        size = max(precision, LEAST_SHAPE / min(p, 1 - p))
        term += log_rising(p * size, a) + log_rising((1 - p) * size, n - a)
        term -= scale[s] if size == precision else log_rising(size, n)
        deflation = (size + 1) / (size + n)
        lean += (a - n * p) * deflation
        firmness += n * p * (1 - p) * deflation
    if bias > 0:
        reach = BIAS_REACH * math.sqrt(bias)
        shift = min(max(lean / (firmness + 1 / bias), -reach), reach)
        term += lean * shift - 0.5 * shift**2 * (firmness + 1 / bias) - 0.5 * math.log1p(bias * firmness)
    return term


@kernel
def sweep(
    counted: Bools,
    value: Floats,
    weight: Floats,
    copies: Floats,
    needs: Floats,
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
        variant, depth, held, least = value[e], weight[e], copies[e], needs[e]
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
                        against |= f < NEEDS_SHARE * least[s] - NEEDS_MARGIN
                if counted[e]:
                    terms[k, m] += AGAINST_ORDER * against
                    terms[k, m] += reads_term(
                        variant, depth, held, least, extra[e, m], centers[k], precision, bias, scale
                    )
                if terms[k, m] > top:
                    top, best_order[e, k] = terms[k, m], m
            best = max(best, top)
        for k in range(clusters):
            active[e, k] = 0
            for m in range(orders):
                if terms[k, m] > best - OUT_OF_REACH:
                    active[e, k] |= 1 << m
        best = max(best, stray[e])
        if best == -np.inf:
            continue
        evidence = math.exp(stray[e] - best)
        for k in range(clusters):
            for m in range(orders):
                terms[k, m] = math.exp(terms[k, m] - best) if terms[k, m] > best - OUT_OF_REACH else 0.0
                evidence += terms[k, m]
        total += best + math.log(evidence)

        for k in range(clusters):
            for m in range(orders):
                r = terms[k, m] / evidence
                if r < NEGLIGIBLE:
                    continue
                membership[e, k] += r
                lean, lean_squares, firmness, firmness_squares = 0.0, 0.0, 0.0, 0.0
                for s in range(samples):
                    f, n, a = centers[k, s], depth[s], variant[s]
                    if not counted[e]:
                        score[k, s] += r * n * (a - f)
                        information[k, s] += r * n
                    elif n > 0:
                        p, slope = allele_fraction(f, extra[e, m, s], least[s], held[s])
                        binomial, residual = n * p * (1 - p), a - n * p
                        inflation = (
                            1 + (n - 1) / (max(precision, LEAST_SHAPE / min(p, 1 - p)) + 1) + bias * binomial
                        )
                        gain = r * n * slope / (binomial * inflation)
                        score[k, s] += gain * residual
                        information[k, s] += gain * n * slope
                        if min(p, 1 - p) > SCATTERED:
                            leverage = r * (n - 1) / inflation**2
                            moments[0] += leverage * (
                                residual**2 / binomial - freedom[k] * (1 + bias * binomial)
                            )
                            moments[1] += leverage * (n - 1) * freedom[k]
                            lean += residual / inflation
                            lean_squares += (residual / inflation) ** 2
                            firmness += binomial / inflation
                            firmness_squares += (binomial / inflation) ** 2
                moments[2] += r * (lean**2 - lean_squares)
                moments[3] += r * (firmness**2 - firmness_squares) * freedom[k]
    return total, membership, best_order, score, information, moments
