"""The chance that each call's copies are right, and which doubts took the rest away."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.causes import BASELINE, Causes, causes_of, mean_copies, student
from core.fit.doubt import is_short
from core.fit.genotypes import Genotypes, alike, at_baseline, baseline_copies
from core.fit.observed import enough_evidence
from core.model.fit import (
    AMPLIFIED_TOLERANCE,
    CONFIDENCE_DIGITS,
    IF_EXCLUDED,
    MAX_CONFIDENCE,
    SURE,
    UNKNOWN,
    Calls,
    Doubt,
    Fit,
    amplified_from,
    doubt_level,
)

MIXED_RIGHT = 0.6  # judgement: where two changes overlap, how often the nearest genotype is one of them
# Judgement: how often a true change's copies are right when no purity is known, and when too little was
# measured to look for one.
WITHOUT_PURITY, WITHOUT_EVIDENCE = 0.7, 0.4
AT_IMMUNE_LOCUS = 0.2  # judgement: the share of plain changes there that are the tumour's
REVIEWER_WRONG = 0.001  # judgement: the odds against copies set by hand, before the data are heard
MIN_RIVAL = 0.005  # judgement, for speed: a less probable fit is taken to give other copies everywhere
MIN_REASON = 0.2  # judgement: a doubt is named if it took this share of what was lost
MIN_MISFIT = 2.5  # judgement: errors from its ribbon at which a segment is said to fit poorly
PLAIN_CHANGE = 10.0  # judgement: errors from the baseline beyond which none is said to be faint
MAX_NESTING = 4  # judgement: of ever larger segments with the same copies

Kept = dict[Doubt, Floats]  # for each doubt, (segments,) the share of the confidence that it leaves


def confidence_of(
    fitted: Genotypes, best: Records, by_hand: Bools, rivals: Sequence[Fit]
) -> tuple[Floats, Floats, Ints]:
    """Each segment's confidence and presence, which are NaN at the baseline, and its bits of Doubt.

    `best` is `fitted.best` with the reviewer's copies put in.
    """
    segments, fit = fitted.segments, fitted.fit
    total = fitted.best["major"] + fitted.best["minor"]
    called = (
        total,
        np.where(segments.n_hets > 0, fitted.best["minor"], UNKNOWN),
        total >= amplified_from(fit.doubled),
        _direction(fitted),
    )
    if fitted.guided:
        given_fit = np.nan_to_num(fitted.best["probability"], nan=1.0)
        lost = {Doubt.FAINT: 1 - given_fit, Doubt.POOR_FIT: np.zeros(len(total))}
        present = given_fit
    else:
        given_fit, lost, present = _chance(fitted, *called)
    kept = {doubt: given_fit ** (part / np.maximum(1 - given_fit, 1e-12)) for doubt, part in lost.items()}
    if len(rivals) > 1 and not fitted.guided:  # the guide's confidence has the doubt about its fit
        # An older case's fits have only scores.
        weights = np.array([each.score if each.probability is None else each.probability for each in rivals])
        weights /= weights.sum()
        summed, present = weights[0] * given_fit, weights[0] * present
        for rival, weight in zip(rivals[1:], weights[1:], strict=True):
            if weight >= MIN_RIVAL and rival.purity is not None:
                right, _, there = _chance(Genotypes.of(segments, rival, None, fitted.junctions), *called)
                summed, present = summed + weight * right, present + weight * there
        kept[Doubt.OTHER_FIT] = summed / np.maximum(given_fit, 1e-12)
    if fit.purity is None:
        kept[Doubt.NO_PURITY] = np.full(
            len(total), WITHOUT_PURITY if enough_evidence(segments) else WITHOUT_EVIDENCE
        )
    kept[Doubt.IMMUNE_LOCUS] = np.where(segments.immune, AT_IMMUNE_LOCUS, 1.0)
    if by_hand.any():
        kept = {doubt: np.where(by_hand, 1.0, share) for doubt, share in kept.items()}
        kept[Doubt.POOR_FIT][by_hand] = _reviewer_right(fitted, best)[by_hand]

    changed = ~at_baseline(segments, fit, best)
    confidence = np.round(MAX_CONFIDENCE * np.prod(list(kept.values()), axis=0), CONFIDENCE_DIGITS)
    taken = -np.log(np.clip(list(kept.values()), 1e-12, 1))
    named = taken >= np.minimum(MIN_REASON * taken.sum(axis=0), taken.max(axis=0))
    # What is so of the sample or the place is always said.
    named |= np.isin(list(kept), (Doubt.NO_PURITY, Doubt.IMMUNE_LOCUS))[:, None] & (taken > 0)
    reasons = np.array(list(kept), np.int32) @ (named & changed & (confidence < SURE))
    reasons |= (fitted.too_deep & ~by_hand) * np.int32(Doubt.TOO_FEW_READS)
    present = MAX_CONFIDENCE * present * kept[Doubt.IMMUNE_LOCUS] * kept.get(Doubt.NO_PURITY, 1.0)
    presence = np.maximum(np.round(present, CONFIDENCE_DIGITS) * ~by_hand, confidence)
    return np.where(changed, confidence, np.nan), np.where(changed, presence, np.nan), reasons


def with_exclusion(calls: Calls) -> Calls:
    """A sample that failed an identity check has no sure call."""
    changed, confidence = ~calls.at_baseline, np.round(calls.confidence * IF_EXCLUDED, CONFIDENCE_DIGITS)
    return replace(
        calls,
        confidence=confidence,
        presence=np.round(calls.presence * IF_EXCLUDED, CONFIDENCE_DIGITS),
        doubt=np.where(changed, doubt_level(confidence), calls.doubt),
        doubt_reasons=calls.doubt_reasons | changed * np.int32(Doubt.EXCLUDED),
    )


def _direction(fitted: Genotypes) -> Floats:
    """1 for a gain, -1 for a loss, 0 for an imbalance with neither, and NaN at the baseline."""
    segments, fit, best = fitted.segments, fitted.fit, fitted.best
    excess = best["major"] + best["minor"] - segments.germline_copies * fit.baseline
    return np.where(at_baseline(segments, fit, best), np.nan, np.sign(excess))


def _chance(
    fitted: Genotypes, total: Ints, minor: Ints, amplified: Bools, direction: Floats
) -> tuple[Floats, Kept, Floats]:
    """Given this fit: the chance of these copies, of each way to be wrong, and of the direction."""
    segments, fit, causes = fitted.segments, fitted.fit, causes_of(fitted)
    rows, own = causes.rows, fitted.best

    def right(at: Ints | slice, major: Ints, other_minor: Ints) -> Bools:
        return alike(total[at], minor[at], major + other_minor, other_minor, amplified[at])

    def of_genotypes(at: Ints | slice, best: Records) -> Floats:
        first = right(at, best["major"], best["minor"]) * best["probability"]
        second = right(at, best["rival_major"], best["rival_minor"]) * best["rival_probability"]
        return np.asarray(np.nan_to_num(first + second))

    # An amplification is right over many genotypes, so its depth alone decides.
    within = amplified[rows] * _within_tolerance(total[rows], *mean_copies(fitted, causes.observed))
    if_genotype = of_genotypes(rows, causes.best)
    by_genotype = causes.genotype * (1 - np.maximum(if_genotype, within))
    by_mixture = causes.mixed * (1 - np.maximum(MIXED_RIGHT * if_genotype, within))
    off_ribbon = own["misfit"][rows] > MIN_MISFIT

    # One that is truly like its surroundings is right if they have the same copies, and shares their doubts.
    beside = causes.around != BASELINE
    there = [
        np.where(beside, own[name][causes.around], copies[rows])
        for name, copies in zip(("major", "minor"), baseline_copies(segments, fit), strict=True)
    ]
    same, in_change = right(rows, *there), beside & ~at_baseline(segments, fit, own)[causes.around]
    # Within a high gain, an artefact would only have miscounted an amplification.
    short = is_short(segments)[rows] & ~(amplified[rows] & (there[0] + there[1] > 2 * fit.baseline + 2))
    by_noise = (causes.noise + causes.artifact * ~short) * ~same
    # Under a bad fit noise may be the best that is left, though the change is plain.
    as_unchanged, plain = (by_noise * ~in_change).sum(axis=0), own["baseline_distance"][rows] > PLAIN_CHANGE
    ways = {
        Doubt.RIVAL_GENOTYPE: by_genotype + by_mixture * ~off_ribbon + (by_noise * in_change).sum(axis=0),
        Doubt.POOR_FIT: by_mixture * off_ribbon + as_unchanged * plain,
        Doubt.FAINT: as_unchanged * ~plain,
        Doubt.SHORT: (causes.artifact * short * ~same).sum(axis=0),
    }
    lost, own_loss = np.zeros((len(ways), len(total))), np.array(list(ways.values()))
    lost[0] = 1 - of_genotypes(slice(None), own)  # for those that are at the baseline under this fit
    lost[:, rows], inherited = own_loss, (causes.noise + causes.artifact) * (same & beside)
    for _ in range(MAX_NESTING):
        lost[:, rows] = own_loss + (inherited * lost[:, causes.around]).sum(axis=1)
    present = _presence(fitted, causes, direction, causes.genotype * if_genotype + causes.mixed - by_mixture)
    return np.clip(1 - lost.sum(axis=0), 1e-12, 1), dict(zip(ways, lost, strict=True)), present


def _presence(fitted: Genotypes, causes: Causes, direction: Floats, own_copies_right: Floats) -> Floats:
    """A true change is a gain or a loss as its depth says. One with neither must have its copies right."""
    rows, around = causes.rows, causes.around
    copies, error = mean_copies(fitted, causes.observed)
    excess = copies - fitted.segments.germline_copies[rows] * fitted.fit.baseline
    by_depth = (causes.genotype + causes.mixed) * ndtr(np.nan_to_num(direction[rows]) * excess / error)
    own = np.where(direction[rows] == 0, own_copies_right, by_depth)
    same_way = (around != BASELINE) & (_direction(fitted)[around] == direction[rows])
    present = np.zeros(len(direction))
    for _ in range(MAX_NESTING + 1):
        present[rows] = own + ((causes.noise + causes.artifact) * same_way * present[around]).sum(axis=0)
    return np.clip(present, 0, 1)


def _within_tolerance(total: Ints, copies: Floats, error: Floats) -> Floats:
    """The chance that so many measured copies are truly a number for which this total is right."""
    low, high = np.ceil(total / (1 + AMPLIFIED_TOLERANCE)), np.floor(total / (1 - AMPLIFIED_TOLERANCE))
    return np.asarray(ndtr((high + 0.5 - copies) / error) - ndtr((low - 0.5 - copies) / error))


def _reviewer_right(fitted: Genotypes, best: Records) -> Floats:
    """Copies set by hand rest on what the reviewer knows, so they stand unless the data are against them."""
    if fitted.fit.purity is None:
        return np.ones(len(best))
    excess = np.nan_to_num(best["misfit"] ** 2 - fitted.best["nearest"] ** 2)
    return np.asarray(1 / (1 + REVIEWER_WRONG / student(np.maximum(excess, 0))))
