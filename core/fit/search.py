"""The search over purity and shift: the landscape, its peaks, and the best fit under a constraint."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter

from core.arrays import Bools, Floats
from core.fit.likelihood import score_fits
from core.fit.model import Fit, Landscape
from core.fit.observed import BLUR, COPIES, OUTLIER, ROOT, ROOT_ERROR, SHARE, SPREAD, SPREAD_ERROR, observe
from core.segment.segments import Segments
from core.workers import Workers

PURITIES = np.round(np.arange(0.05, 1.001, 0.01), 2)
SHIFT_STEP = 0.01
PLOIDY_RANGE = (1.0, 8.0)
MOST_SEGMENTS = 150  # the fit rests on the best measured; the rest are called but add little
SCOUTS = 60
MOST_RIVALS = 5
RIVAL_REACH = 30.0  # log score below the best at which a peak is no longer listed
TEMPERATURE = 1.5  # segments are not quite independent, so scores are flattened by this
PLAIN_DEPARTURE = 6.0  # errors from the commonest level at which one segment shows that something changed
JOINT_DEPARTURE = 10.0  # or the log score by which all together must beat an unchanged genome
PURITY_FLOOR = 0.003  # the error of a purity however deep the reads


@dataclass(frozen=True)
class Problem:
    """One sample's segments, ready to be scored."""

    observed: Floats
    weightiest: Floats  # the best measured rows, best first
    whole_genome: bool
    mean_ratio: float  # over the autosomes, before any shift

    @classmethod
    def of(cls, segments: Segments) -> "Problem":
        observed = observe(segments)
        weightiest = observed[np.argsort(observed[:, OUTLIER], kind="stable")[:MOST_SEGMENTS]]
        whole_genome = len(np.unique(segments.contig)) >= 10
        mean_ratio = float(np.sum(observed[:, SHARE] * observed[:, ROOT] ** 2)) or 1.0
        return cls(observed, weightiest, whole_genome, mean_ratio)

    def ploidy(self, purity: Floats, shift: Floats) -> Floats:
        return np.asarray(2 * (self.mean_ratio * 2**shift - 1 + purity) / purity)

    def shift(self, purity: Floats, ploidy: float) -> Floats:
        return np.asarray(np.log2((1 - purity + purity * ploidy / 2) / self.mean_ratio))

    def scores(self, purity: Floats, shift: Floats) -> Floats:
        ploidy = self.ploidy(purity, shift)
        return score_fits(self.observed, self.weightiest, purity, shift, ploidy, self.whole_genome)

    def best_of(self, purity: Floats, shift: Floats) -> Fit:
        """The best of these pairs. Its `score` is the log score, until `relative` is applied."""
        purity, shift = (np.array(x, float).ravel() for x in np.broadcast_arrays(purity, shift))
        scores = self.scores(purity, shift)
        best = int(np.argmax(scores[:, 0]))
        weight = np.exp((scores[:, 0] - scores[best, 0]) / TEMPERATURE)
        near = np.abs(purity - purity[best]) <= 0.05
        variance = np.average((purity[near] - purity[best]) ** 2, weights=weight[near])
        return Fit(
            purity=round(float(purity[best]), 4),
            ploidy=float(self.ploidy(purity[best], shift[best])),
            shift=float(shift[best]),
            doubled=bool(scores[best, 1]),
            score=float(scores[best, 0]),
            purity_error=float(np.sqrt(variance + PURITY_FLOOR**2)),
        )

    def polished(self, purity: float, shift: float) -> Fit:
        """The top of the peak that a point of the landscape stands on."""
        offsets = np.linspace(-1, 1, 7)
        rough = self.best_of(_near(purity, 0.03 * offsets)[:, None], shift + 0.015 * offsets)
        assert rough.purity is not None
        fine = self.best_of(_near(rough.purity, 0.006 * offsets)[:, None], rough.shift + 0.003 * offsets)
        return replace(fine, purity_error=max(rough.purity_error, fine.purity_error))

    def along(self, shift_at: Callable[[Floats], Floats]) -> Fit:
        """The best fit where the shift follows from the purity. A few segments find the neighbourhood."""
        purities = PURITIES[2::3]
        ploidy = self.ploidy(purities, shift_at(purities))
        excess = np.abs(ploidy - np.clip(ploidy, *PLOIDY_RANGE))
        purities = purities[excess <= excess.min()]
        fit = replace(self, weightiest=self.weightiest[:SCOUTS]).best_of(purities, shift_at(purities))
        errors = []
        for reach in (0.03, 0.006):
            assert fit.purity is not None
            purities = _near(fit.purity, np.linspace(-reach, reach, 7))
            fit = self.best_of(purities, shift_at(purities))
            errors.append(fit.purity_error)
        return replace(fit, purity_error=max(errors))

    def at_purity(self, purity: float) -> list[Fit]:
        """The peaks over ploidy, best first."""
        fixed = np.array(purity)
        low, high = (float(self.shift(fixed, ploidy)) for ploidy in PLOIDY_RANGE)
        shifts = np.arange(low, high, SHIFT_STEP / 4)
        scores = self.scores(np.full(len(shifts), purity), shifts)[:, 0]
        peaks = np.flatnonzero(scores == maximum_filter(scores, 21, mode="nearest"))
        fits = [self.best_of(fixed, shifts[peak]) for peak in peaks]
        return distinct([replace(fit, purity=purity) for fit in fits])

    def unchanged(self) -> Fit:
        """The reading in which the commonest level is the germline, and nothing shows the purity."""
        if not len(self.observed):
            return Fit(None, None, 0.0, False, 1.0)
        order = np.argsort(self.observed[:, ROOT])
        root, weight = self.observed[order, ROOT], self.observed[order, ROOT_ERROR] ** -2.0
        weight *= root**2 + 1e-9
        middle = root[np.searchsorted(np.cumsum(weight), weight.sum() / 2)]
        near = np.abs(root - middle) <= 2 * self.observed[order, ROOT_ERROR]
        return Fit(None, None, -2 * float(np.log2(np.average(root[near], weights=weight[near]))), False, 1.0)

    def shows_change(self, best: Fit) -> bool:
        """Whether an unchanged genome is ruled out. `best.score` is a log score."""
        rows = self.weightiest
        chi = ((rows[:, ROOT] - 2 ** (-self.unchanged().shift / 2)) / rows[:, ROOT_ERROR]) ** 2
        sited = (rows[:, SPREAD_ERROR] > 0) & (rows[:, COPIES] == 2)
        chi[sited] += ((rows[sited, SPREAD] - np.sqrt(rows[sited, BLUR])) / rows[sited, SPREAD_ERROR]) ** 2
        unchanged = np.log(np.exp(-chi / 2) + rows[:, OUTLIER]).sum()
        return bool(chi.max() > PLAIN_DEPARTURE**2 or best.score - unchanged > JOINT_DEPARTURE)


def survey(problem: Problem, workers: Workers) -> Landscape:
    """Every third purity and shift is scored first, and the rest only on the high ground."""
    pure = np.array(1.0)
    low, high = (float(problem.shift(pure, ploidy)) for ploidy in PLOIDY_RANGE)
    shifts = np.arange(round(low / SHIFT_STEP), round(high / SHIFT_STEP) + 1) * SHIFT_STEP
    ploidy = problem.ploidy(PURITIES[:, None], shifts)
    inside = (ploidy >= PLOIDY_RANGE[0]) & (ploidy <= PLOIDY_RANGE[1])
    grid = np.zeros((*ploidy.shape, 2))

    def score(wanted: Bools) -> None:
        def row(index: int) -> Floats:
            return problem.scores(np.full(wanted[index].sum(), PURITIES[index]), shifts[wanted[index]])

        grid[wanted] = np.concatenate(workers.map(row, range(len(PURITIES))))

    scored = np.zeros_like(inside)
    scored[2::3, ::3] = inside[2::3, ::3]
    score(scored)
    grid[:] = grid[tuple(distance_transform_edt(~scored, return_distances=False, return_indices=True))]
    nearby = maximum_filter(grid[..., 0], 5)
    score(inside & ~scored & (nearby >= min(nearby.max() - RIVAL_REACH, np.quantile(nearby[inside], 0.95))))
    log_score = np.where(inside, grid[..., 0] - grid[inside, 0].max(), -np.inf) / TEMPERATURE
    return Landscape(
        PURITIES, shifts, ploidy.astype(np.float32), grid[..., 1] > 0, log_score.astype(np.float32)
    )


def peaks(problem: Problem, landscape: Landscape) -> list[Fit]:
    """The landscape's local modes, best first, with log scores."""
    surface = landscape.log_score
    rows, columns = np.nonzero((surface == maximum_filter(surface, 7, mode="nearest")) & np.isfinite(surface))
    highest = np.argsort(-surface[rows, columns], kind="stable")[: 2 * MOST_RIVALS]
    return distinct(
        [problem.polished(landscape.purity[rows[i]], landscape.shift[columns[i]]) for i in highest]
    )


def distinct(fits: list[Fit]) -> list[Fit]:
    """Best first, without those that a better one all but repeats."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: -fit.score):
        if not any(alike(fit, other) for other in kept):
            kept.append(fit)
    near_best = [fit for fit in kept if fit.score > kept[0].score - RIVAL_REACH * TEMPERATURE]
    return kept[: min(max(len(near_best), 3), MOST_RIVALS)]


def alike(one: Fit, other: Fit) -> bool:
    """Whether two fits tell the same story."""
    if one.purity is None or other.purity is None or one.ploidy is None or other.ploidy is None:
        return one.purity is None and other.purity is None
    return abs(one.purity - other.purity) < 0.06 and abs(one.ploidy - other.ploidy) < 0.3


def relative(fit: Fit, best_log_score: float) -> Fit:
    """Turn a log score into a probability relative to the best fit's."""
    return replace(fit, score=float(np.exp(min(fit.score - best_log_score, 0.0) / TEMPERATURE)))


def _near(purity: float, offsets: Floats) -> Floats:
    return np.unique(np.clip(purity + offsets, PURITIES[0], 1.0))
