"""The probability of each biopsy's fits, given all of the patient's biopsies.

They descend from one cell. One of them stands for the trunk, and each other has its copies over some share of
the genome, or twice its copies, or is a tumour of its own. Which one stands for it is integrated out.

No model of real noise is exact, and a score from many segments overstates its case. So the chromosomes are
weighted anew at random, many times, and the probabilities are averaged (a bagged posterior: Bühlmann 2014).
A fit that all chromosomes favour stays sure; one that wins by a few of them does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from core.base.arrays import Floats, Ints, Records
from core.fit.likelihood import clonal_likelihoods, trunk_states
from core.fit.search import FitSearch
from core.model.fit import Fit

# Judgement: how a biopsy may stand to the trunk. Its prior, the share of the trunk's states that it has, and
# the factor on their copies.
KINSHIPS = ((0.485, 0.9, 1), (0.485, 0.6, 1), (0.01, 0.6, 2), (0.02, 0.0, 1))
WEIGHT_VARIANCE = 0.15  # tuned on other seeds of the `fits` study: of a chromosome's weight, whose mean is 1
N_WEIGHTINGS, SEED = 400, 1  # judgement: they give a probability to about 0.01; any seed would do


@dataclass(frozen=True)
class Candidates:
    """One biopsy's fits, with their own log scores. Each has a purity."""

    search: FitSearch
    fits: Sequence[Fit]


def fit_probabilities(biopsies: Sequence[Candidates]) -> list[Floats]:
    """For each biopsy, (fits,)."""
    if all(len(each.fits) == 1 for each in biopsies):
        return [np.ones(1) for _ in biopsies]
    weights = _weightings(np.concatenate([each.search.best_measured["contig"] for each in biopsies]))
    own = [_own_scores(each, weights) for each in biopsies]
    states = [[_states(each.search, fit) for fit in each.fits] for each in biopsies]
    marginals: list[list[Floats]] = [[] for _ in biopsies]
    for t, trunk in enumerate(biopsies):
        # (weightings, the trunk's fits, the other's fits)
        pairs = {
            i: own[i][:, None, :] + _kinship(trunk, states[t], other, states[i], weights)
            for i, other in enumerate(biopsies)
            if i != t
        }
        sums = {i: logsumexp(pair, axis=2) for i, pair in pairs.items()}
        whole = own[t] + sum(sums.values())
        marginals[t].append(whole)
        for i, pair in pairs.items():
            marginals[i].append(logsumexp(pair + (whole - sums[i])[:, :, None], axis=1))
    return [softmax(logsumexp(each, axis=0), axis=1).mean(axis=0) for each in marginals]


def _weightings(contigs: Ints) -> Floats:
    """(weightings, contigs), with a mean of 1 over the contigs that vote."""
    voting, weights = np.unique(contigs), np.ones((N_WEIGHTINGS, contigs.max() + 1))
    drawn = np.random.default_rng(SEED).gamma(1 / WEIGHT_VARIANCE, size=(N_WEIGHTINGS, len(voting)))
    weights[:, voting] = drawn / drawn.mean(axis=1, keepdims=True)
    return weights


def _own_scores(biopsy: Candidates, weights: Floats) -> Floats:
    """(weightings, fits)."""
    contigs, parts = biopsy.search.by_contig(biopsy.fits)
    return np.asarray([fit.score for fit in biopsy.fits] + (weights[:, contigs] - 1) @ parts)


def _states(search: FitSearch, fit: Fit) -> Records:
    return trunk_states(search.best_measured, fit.purity or 1.0, 2**-fit.shift, fit.baseline)


def _kinship(
    trunk: Candidates,
    trunk_by_fit: Sequence[Records],
    other: Candidates,
    other_by_fit: Sequence[Records],
    weights: Floats,
) -> Floats:
    """(weightings, the trunk's fits, the other's): how much better than a prior the trunk predicts."""
    rows, in_trunk = other.search.best_measured, trunk.search.best_measured
    row_of = np.full(len(trunk.search.segments) + 1, -1)  # the last stands for no segment
    row_of[trunk.search.segments.at(in_trunk["contig"], in_trunk["middle"])] = np.arange(len(in_trunk))
    there = row_of[trunk.search.segments.at(rows["contig"], rows["middle"])]
    votes = weights[:, rows["contig"]] * rows["vote"] * (there >= 0)
    paid = [each.search.doubling_priors(each.fits) for each in (trunk, other)]
    kinship = np.empty((len(weights), len(trunk.fits), len(other.fits)))
    for k, by_row in enumerate(trunk_by_fit):
        state = by_row[there]
        for m, (fit, own) in enumerate(zip(other.fits, other_by_fit, strict=True)):
            # A shared doubling is paid for once, at the higher of the two prices. One of the biopsy's own is
            # paid for again, as the changes that it has from the trunk are no sign of it.
            terms, by_factor = [], {1: -max(paid[0][k], paid[1][m]), 2: paid[1][m]}
            for prior, share, factor in KINSHIPS:
                copies = factor * state["major"], factor * state["minor"]
                as_trunk = clonal_likelihoods(rows, *copies, fit.purity or 1.0, 2**-fit.shift)
                gain = np.log1p(share * (state["probability"] * as_trunk / own["likelihood"] - 1))
                terms.append(np.log(prior) + votes @ gain + (share > 0) * by_factor[factor])
            kinship[:, k, m] = np.logaddexp.reduce(terms)
    return kinship
