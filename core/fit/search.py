"""The search over purity and shift: the landscape, its peaks, and the best fit under a constraint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter

from core.base.arrays import Bools, Floats, Ints, Records
from core.base.workers import Workers
from core.fit.history import history_priors, is_doubled, purity_prior
from core.fit.likelihood import genome_shares, score_fits
from core.fit.mutations import MutationVotes
from core.fit.observed import observe, voting
from core.model.fit import Fit, Landscape
from core.model.mutation_reads import MutationReads
from core.model.segments import Segments

# Judgement: under 5% nothing shows, and each peak is refined beyond these steps.
PURITIES = np.round(np.arange(0.05, 1.001, 0.01), 2)
SHIFT_STEP = 0.01  # judgement: about the error of a whole chromosome's log2 ratio
PLOIDY_RANGE = (1.0, 8.0)  # judgement: from haploid to twice doubled
MAX_SEGMENTS = 150  # judgement, for speed: the fit rests on the best measured, and the rest are only called
ROUGH_SEGMENTS = 60  # judgement, for speed: so many find the neighbourhood of the best purity during a drag
MAX_PEAKS = 10  # judgement, for speed: the highest so many are weighed
HIGH_GROUND = 15.0  # judgement, for speed: log score below the best within which the landscape is fine
MIN_PURITY_ERROR = 0.003  # judgement: the error of a purity however deep the reads
MIN_GENOME_CONTIGS = 10  # judgement: with fewer, the data are only part of a genome
SAME_PURITY, SAME_PLOIDY = 0.06, 0.3  # judgement: two fits this close tell the same story


@dataclass(frozen=True)
class FitSearch:
    """One sample's segments and mutations, ready to be scored."""

    segments: Segments  # those that vote
    mutations: MutationVotes
    observed: Records
    best_measured: Records  # the rows that a fit is scored on, best first
    whole_genome: bool
    mean_ratio: float  # over the autosomes, before any shift

    @classmethod
    def of(cls, segments: Segments, mutations: MutationReads | None = None) -> "FitSearch":
        segments = voting(segments)
        observed = observe(segments)
        information = -observed["vote"] * np.log(observed["outlier_likelihood"])
        best_measured = observed[np.argsort(-information, kind="stable")[:MAX_SEGMENTS]]
        whole_genome = len(np.unique(segments.contig)) >= MIN_GENOME_CONTIGS
        mean_ratio = float(np.sum(observed["genome_share"] * observed["sqrt_ratio"] ** 2)) or 1.0
        return cls(
            segments, MutationVotes.of(segments, mutations), observed, best_measured, whole_genome, mean_ratio
        )

    def ploidy(self, purity: Floats, shift: Floats) -> Floats:
        return np.asarray(2 * (self.mean_ratio * 2**shift - 1 + purity) / purity)

    def shift(self, purity: Floats, ploidy: float) -> Floats:
        return np.asarray(np.log2((1 - purity + purity * ploidy / 2) / self.mean_ratio))

    def scores(self, purity: Floats, shift: Floats) -> tuple[Floats, Bools]:
        """The log score of each pair, and whether it is a doubled genome."""
        priors, by_history, doubled = self._histories(purity, shift)
        log_score = (priors + by_history).max(axis=0) + purity_prior(purity)
        return log_score + self.mutations.log_scores(purity, shift), doubled

    def by_contig(self, fits: Sequence[Fit]) -> tuple[Ints, Floats]:
        """The contigs that vote, and (contigs, fits) what each adds to each fit's log score."""
        pairs, rows = _pairs(fits), self.best_measured
        contigs = np.unique(rows["contig"])
        without = [replace(self, best_measured=rows[rows["contig"] != c]).scores(*pairs)[0] for c in contigs]
        return contigs, self.scores(*pairs)[0] - np.array(without)

    def doubling_priors(self, fits: Sequence[Fit]) -> Floats:
        """The part of each fit's log score that is its doubling's prior; 0 if it does better without one."""
        priors, by_history, _ = self._histories(*_pairs(fits))
        return np.asarray(priors[np.argmax(priors + by_history, axis=0), np.arange(len(fits))])

    def _histories(self, purity: Floats, shift: Floats) -> tuple[Floats, Floats, Bools]:
        """(2, pairs) log priors and likelihoods, without a doubling and with; and which count as doubled."""
        ploidy, shares = self.ploidy(purity, shift), genome_shares(self.observed, purity, shift)
        priors = history_priors(shares, purity, ploidy, self.whole_genome)
        by_history = np.zeros(priors.shape)
        for doublings, rows in enumerate(np.isfinite(priors)):
            by_history[doublings, rows] = score_fits(
                self.best_measured, purity[rows], shift[rows], 1 + doublings
            )
        return priors, by_history, is_doubled(shares, ploidy, self.whole_genome)

    def best_of(self, purity: Floats, shift: Floats) -> Fit:
        """The best of these pairs. Its `score` is the log score, until `relative` is applied."""
        purity, shift = (np.array(x, float).ravel() for x in np.broadcast_arrays(purity, shift))
        scores, doubled = self.scores(purity, shift)
        best = int(np.argmax(scores))
        weight = np.exp(scores - scores[best])
        near = np.abs(purity - purity[best]) <= 0.05
        variance = np.average((purity[near] - purity[best]) ** 2, weights=weight[near])
        return Fit(
            purity=round(float(purity[best]), 4),
            ploidy=float(self.ploidy(purity[best], shift[best])),
            shift=float(shift[best]),
            doubled=bool(doubled[best]),
            score=float(scores[best]),
            purity_error=float(np.sqrt(variance + MIN_PURITY_ERROR**2)),
        )

    def refined(self, purity: float, shift: float) -> Fit:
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
        fit = replace(self, best_measured=self.best_measured[:ROUGH_SEGMENTS]).best_of(
            purities, shift_at(purities)
        )
        errors = []
        for reach in (0.03, 0.006):
            assert fit.purity is not None
            purities = _near(fit.purity, np.linspace(-reach, reach, 7))
            fit = self.best_of(purities, shift_at(purities))
            errors.append(fit.purity_error)
        return replace(fit, purity_error=max(errors))

    def at_ploidy(self, ploidy: float) -> Fit:
        return replace(self.along(lambda purities: self.shift(purities, ploidy)), ploidy=ploidy)

    def at_purity(self, purity: float) -> list[Fit]:
        """The peaks over ploidy, best first."""
        fixed = np.array(purity)
        low, high = (float(self.shift(fixed, ploidy)) for ploidy in PLOIDY_RANGE)
        shifts = np.arange(low, high, SHIFT_STEP / 4)
        scores = self.scores(np.full(len(shifts), purity), shifts)[0]
        peaks = np.flatnonzero(scores == maximum_filter(scores, 21, mode="nearest"))
        fits = [self.best_of(fixed, shifts[peak]) for peak in peaks]
        return distinct([replace(fit, purity=purity) for fit in fits])[:MAX_PEAKS]


def fit_landscape(search: FitSearch, workers: Workers) -> Landscape:
    """Every third purity and shift is scored first, and the rest only on the high ground."""
    pure = np.array(1.0)
    low, high = (float(search.shift(pure, ploidy)) for ploidy in PLOIDY_RANGE)
    shifts = np.arange(round(low / SHIFT_STEP), round(high / SHIFT_STEP) + 1) * SHIFT_STEP
    ploidy = search.ploidy(PURITIES[:, None], shifts)
    inside = (ploidy >= PLOIDY_RANGE[0]) & (ploidy <= PLOIDY_RANGE[1])
    surface, doubled = np.zeros(ploidy.shape), np.zeros(ploidy.shape, bool)

    def score(wanted: Bools) -> None:
        def row(index: int) -> tuple[Floats, Bools]:
            return search.scores(np.full(wanted[index].sum(), PURITIES[index]), shifts[wanted[index]])

        rows = workers.map(row, range(len(PURITIES)))
        surface[wanted], doubled[wanted] = (np.concatenate(part) for part in zip(*rows, strict=True))

    scored = np.zeros_like(inside)
    scored[2::3, ::3] = inside[2::3, ::3]
    score(scored)
    nearest = tuple(distance_transform_edt(~scored, return_distances=False, return_indices=True))
    surface[:], doubled[:] = surface[nearest], doubled[nearest]
    nearby = maximum_filter(surface, 5)
    score(inside & ~scored & (nearby >= min(nearby.max() - HIGH_GROUND, np.quantile(nearby[inside], 0.95))))

    log_score = np.where(inside, surface - surface[inside].max(), -np.inf)
    return Landscape(PURITIES, shifts, ploidy.astype(np.float32), doubled, log_score.astype(np.float32))


def peaks(search: FitSearch, landscape: Landscape) -> list[Fit]:
    """The landscape's local modes, best first, with log scores."""
    surface = landscape.log_score
    rows, columns = np.nonzero((surface == maximum_filter(surface, 7, mode="nearest")) & np.isfinite(surface))
    highest = np.argsort(-surface[rows, columns], kind="stable")[:MAX_PEAKS]
    return distinct([search.refined(landscape.purity[rows[i]], landscape.shift[columns[i]]) for i in highest])


def distinct(fits: list[Fit]) -> list[Fit]:
    """Best first, without those that a better one all but repeats."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: -fit.score):
        if not any(alike(fit, other) for other in kept):
            kept.append(fit)
    return kept


def alike(one: Fit, other: Fit) -> bool:
    """Whether two fits tell the same story."""
    if one.purity is None or other.purity is None or one.ploidy is None or other.ploidy is None:
        return one.purity is None and other.purity is None
    return abs(one.purity - other.purity) < SAME_PURITY and abs(one.ploidy - other.ploidy) < SAME_PLOIDY


def relative(fit: Fit, best_log_score: float) -> Fit:
    """Turn a log score into a probability relative to the best fit's."""
    return replace(fit, score=float(np.exp(min(fit.score - best_log_score, 0.0))))


def _near(purity: float, offsets: Floats) -> Floats:
    return np.unique(np.clip(purity + offsets, PURITIES[0], 1.0))


def _pairs(fits: Sequence[Fit]) -> tuple[Floats, Floats]:
    return np.array([fit.purity for fit in fits], float), np.array([fit.shift for fit in fits])
