"""The HMM's likelihood over purity and haploid coverage, and its modes as rival fits.

The paper runs Viterbi over every SNP at every point of the grid. Here the steps are segments, which carry the
systematic errors that no number of SNPs removes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter

from core.arrays import Floats, Ints
from core.fit.likelihood import doubling_cost
from core.fit.model import Fit, Landscape
from core.fit.observed import BLUR, COPIES, OUTLIER, ROOT, ROOT_ERROR, SHARE, SPREAD, SPREAD_ERROR, measured
from core.fit.search import MOST_RIVALS, PLOIDY_RANGE, TEMPERATURE, Problem, distinct, relative
from core.segment.hmm_states import DIPLOID_PRIOR, GENOTYPES, PREVALENCES, States
from core.segment.hmm_viterbi import genome_scores
from core.segment.segments import Segments
from core.workers import Workers

PURITIES = np.round(np.arange(0.06, 1.001, 0.02), 2)
SHIFT_STEP = 0.015
MOST_STEPS = 120  # the best-measured segments
FINEST_RANK = 5  # finer segments are often waves, which a higher ploidy's closer states would follow
USUAL_PLOIDY = 4.5  # beyond it the prior steepens: enough copies make any subclone look clonal
ALLELIC_DEGREES = 12.0  # lighter tails than depth's: too low a purity must not pass LOH off as an outlier
CHANGE_COST = 1.0  # the breakpoints are given, so a change of state costs little
SUBCLONAL_COST = 2.5  # a prevalence is a free parameter: each segment that uses one pays for it
DELETION_COST = 100.0  # times the share of the genome: no cell survives a large homozygous deletion


@dataclass(frozen=True)
class _Chain:
    observed: Floats
    opens: Ints
    problem: Problem

    @classmethod
    def of(cls, segments: Segments, problem: Problem) -> "_Chain":
        rows = np.argsort(problem.observed[:, OUTLIER], kind="stable")
        coarse = segments.rank[measured(segments)][rows] <= FINEST_RANK
        rows = np.sort((rows[coarse] if coarse.any() else rows)[:MOST_STEPS])
        opens = np.diff(segments.contig[measured(segments)][rows], prepend=-1) != 0
        return cls(problem.observed[rows], opens.astype(np.int64), problem)

    def scores(self, purity: float, shifts: Floats) -> Floats:
        observed = self.observed[:, :, None, None]
        one, two = States.at(purity, 1), States.at(purity, 2)
        haploid = observed[:, COPIES] == 1
        offset = observed[:, SPREAD] - np.sqrt((0.5 - two.maf) ** 2 + observed[:, BLUR])
        deviate = offset / np.where(observed[:, SPREAD_ERROR] > 0, observed[:, SPREAD_ERROR], np.inf)
        misfit = -(ALLELIC_DEGREES + 1) / 2 * np.log1p(deviate**2 / ALLELIC_DEGREES)
        totals = GENOTYPES.sum(axis=1)[:, None]
        misfit += observed[:, SHARE] * (
            np.where(haploid, one.prior, two.prior) - DELETION_COST * (totals == 0)
        )
        misfit -= SUBCLONAL_COST * (PREVALENCES < 1)
        expected = np.sqrt(np.where(haploid, one.ratio, two.ratio))
        root, error = (np.ascontiguousarray(self.observed[:, column]) for column in (ROOT, ROOT_ERROR))
        scores = genome_scores(misfit, root, error, expected, self.opens, 2 ** (-shifts / 2), CHANGE_COST)
        excess = np.maximum(self.problem.ploidy(np.array(purity), shifts) - USUAL_PLOIDY, 0)
        return np.asarray(scores - DIPLOID_PRIOR * excess**2)


def survey(segments: Segments, workers: Workers) -> tuple[Landscape, list[Fit]]:
    """The landscape and its modes, best first. Some segment must have been measured."""
    problem = Problem.of(segments)
    chain = _Chain.of(segments, problem)
    low, high = (float(problem.shift(np.array(1.0), ploidy)) for ploidy in PLOIDY_RANGE)
    shifts = np.arange(round(low / SHIFT_STEP), round(high / SHIFT_STEP) + 1) * SHIFT_STEP
    ploidy = problem.ploidy(PURITIES[:, None], shifts)
    inside = (ploidy >= PLOIDY_RANGE[0]) & (ploidy <= PLOIDY_RANGE[1])
    surface = np.full(ploidy.shape, -np.inf)
    rows = workers.map(lambda i: chain.scores(PURITIES[i], shifts[inside[i]]), range(len(PURITIES)))
    surface[inside] = np.concatenate(rows)

    at_purity, at_shift = np.nonzero((surface == maximum_filter(surface, 5, mode="nearest")) & inside)
    highest = np.argsort(-surface[at_purity, at_shift], kind="stable")[: 2 * MOST_RIVALS]
    modes = distinct([_summit(chain, PURITIES[at_purity[i]], shifts[at_shift[i]]) for i in highest])

    doubled = np.zeros(ploidy.shape, bool)
    purity, shift = np.broadcast_arrays(PURITIES[:, None], shifts)
    doubled[inside] = [
        doubling_cost(problem.observed, *pair, problem.whole_genome) > 0
        for pair in zip(purity[inside], 2 ** -shift[inside], strict=True)
    ]
    log_score = ((surface - surface.max()) / TEMPERATURE).astype(np.float32)
    landscape = Landscape(PURITIES, shifts, ploidy.astype(np.float32), doubled, log_score)
    return landscape, [relative(mode, modes[0].score) for mode in modes]


def _summit(chain: _Chain, purity: float, shift: float) -> Fit:
    """A mode, found more finely than the grid can, with its log score."""
    purities = np.unique(np.minimum(purity + np.linspace(-0.02, 0.02, 9), 1.0))
    shifts = shift + np.linspace(-1, 1, 9) * SHIFT_STEP
    scores = np.array([chain.scores(each, shifts) for each in purities])
    i, j = np.unravel_index(np.argmax(scores), scores.shape)
    return replace(chain.problem.best_of(purities[i], shifts[j]), score=float(scores[i, j]))
