"""Which fits are offered for a sample, and which of them the patient's biopsies agree on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from core.fit.calls import call
from core.fit.doubt import SURE_ARTIFACTS, is_short
from core.fit.observed import enough_evidence
from core.fit.search import TEMPERATURE, FitSearch, peaks, relative
from core.model.fit import Fit, Landscape
from core.model.segments import Segments

MIN_CONCENTRATION = 0.3  # judgement: share of the landscape's probability that must lie near the best purity
MIN_SHORT_CHANGES = 3  # judgement: short changes that show the purity as well as one long one does
CLOSE_SCORE = 0.1  # judgement: a rival at least this probable, and OTHER_PLOIDY away, leaves the ploidy open
OTHER_PLOIDY = 0.5  # judgement: a smaller difference in ploidy changes few calls
AGREEMENT_WEIGHT = 8.0  # judgement: log score for two biopsies having the same copies over the whole genome
PURITY_REACH = 0.1  # judgement: what counts as near, for MIN_CONCENTRATION


def rival_fits(
    segments: Segments, landscape: Landscape, purity: float | None, ploidy: float | None
) -> list[Fit]:
    """Best first, among those that have the pinned purity and ploidy."""
    search = FitSearch.of(segments)
    if not len(search.observed):
        return [search.unchanged()]
    if purity is not None and ploidy is not None:
        fixed = np.array(purity)
        fits = [replace(search.best_of(fixed, search.shift(fixed, ploidy)), purity=purity, ploidy=ploidy)]
    elif purity is not None:
        fits = search.at_purity(purity)
    else:
        fits = peaks(search, landscape)
        if not (enough_evidence(segments) and search.shows_change(fits[0])):
            return [search.unchanged()]
        if ploidy is not None:
            fits = [replace(search.along(lambda purities: search.shift(purities, ploidy)), ploidy=ploidy)]
        elif not (_shows_purity(landscape, fits[0]) and _has_enough_changes(segments, fits[0])):
            return [search.unchanged()]
    return [relative(fit, fits[0].score) for fit in fits]


def rescored_together(segments: Sequence[Segments], rivals: Sequence[Sequence[Fit]]) -> list[list[Fit]]:
    """Score each biopsy's fits again, adding how far they agree with the fits chosen for the others."""
    fitted = [i for i, fits in enumerate(rivals) if fits[0].purity is not None]
    if len(fitted) < 2:
        return [list(fits) for fits in rivals]
    totals = {i: [call(segments[i], fit).clonal_total for fit in rivals[i]] for i in fitted}
    bonus = {}
    for i, j in combinations(fitted, 2):
        middle = (segments[i].start + segments[i].end) // 2
        other = segments[j].at(segments[i].contig, middle)
        weight = segments[i].length * (other >= 0) / segments[i].length.sum()
        same = [[weight @ (mine == theirs[other]) for theirs in totals[j]] for mine in totals[i]]
        bonus[i, j] = np.array(same) * AGREEMENT_WEIGHT / TEMPERATURE / (len(fitted) - 1)
        bonus[j, i] = bonus[i, j].T
    own = {i: np.log(np.maximum([fit.score for fit in rivals[i]], 1e-300)) for i in fitted}

    def given(i: int, chosen: dict[int, int]) -> np.ndarray:
        return np.asarray(own[i] + sum(bonus[i, j][:, chosen[j]] for j in fitted if j != i))

    def settled(leader: int, lead: int) -> dict[int, int]:
        chosen = {
            i: lead if i == leader else int(np.argmax(own[i] + bonus[i, leader][:, lead])) for i in fitted
        }
        for i in fitted * 3:
            chosen[i] = int(np.argmax(given(i, chosen)))
        return chosen

    def joint(chosen: dict[int, int]) -> float:
        return float(sum((own[i][chosen[i]] + given(i, chosen)[chosen[i]]) / 2 for i in fitted))

    options = [settled(i, lead) for i in fitted for lead in range(len(rivals[i]))]
    best = max(options, key=joint)
    rescored = [list(fits) for fits in rivals]
    for i in fitted:
        # Each fit is scored at the best that the other biopsies can do beside it.
        scores = np.array(
            [max(joint({**option, i: k}) for option in options) for k in range(len(rivals[i]))]
        ) - joint(best)
        order = sorted(range(len(scores)), key=lambda k: (k != best[i], -scores[k]))
        rescored[i] = [replace(rivals[i][k], score=float(np.exp(min(scores[k], 0)))) for k in order]
    return rescored


def close_rival(fit: Fit, rivals: Sequence[Fit]) -> Fit | None:
    """Another ploidy that the data cannot rule out."""
    for rival in rivals:
        apart = fit.ploidy and rival.ploidy and abs(rival.ploidy - fit.ploidy) >= OTHER_PLOIDY
        if apart and rival.score >= CLOSE_SCORE * fit.score:
            return rival
    return None


def _shows_purity(landscape: Landscape, best: Fit) -> bool:
    """A lone amplification, say, fits nearly as well at any purity."""
    by_purity = np.exp(landscape.log_score * TEMPERATURE, dtype=float).sum(axis=1)
    near = np.abs(landscape.purity - (best.purity or 0)) <= PURITY_REACH
    return bool(by_purity[near].sum() >= MIN_CONCENTRATION * by_purity.sum())


def _has_enough_changes(segments: Segments, best: Fit) -> bool:
    """A focal change or two may have any number of copies, or be artefacts."""
    changed = ~call(segments, best).at_baseline & ~segments.immune
    plain = changed & (segments.expected_artifacts < SURE_ARTIFACTS)
    return bool(best.doubled or (changed & ~is_short(segments)).any() or plain.sum() >= MIN_SHORT_CHANGES)
