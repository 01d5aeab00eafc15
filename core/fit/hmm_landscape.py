"""The HMM's likelihood over purity and haploid coverage, and its modes as rival fits.

The paper runs Viterbi over every SNP at every point of the grid. Here the steps are segments, which carry the
systematic errors that no number of SNPs removes.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter

from core.base.arrays import Floats, Ints, Records
from core.base.workers import Workers
from core.fit.likelihood import doubling_cost
from core.fit.observed import measured, rms_imbalance, voting
from core.fit.search import MAX_RIVALS, PLOIDY_RANGE, TEMPERATURE, FitSearch, distinct, relative
from core.model.fit import Fit, Landscape
from core.model.segments import Segments
from core.segment.hmm.states import DIPLOID_PRIOR, GENOTYPES, PREVALENCES, States
from core.segment.hmm.viterbi import genome_scores

# Judgement, for speed: coarser than the default grid, as each mode is then refined.
PURITIES = np.round(np.arange(0.06, 1.001, 0.02), 2)
SHIFT_STEP = 0.015  # judgement, for speed: likewise
MAX_SEGMENTS = 120  # judgement, for speed: the best measured segments decide
MAX_RANK = 5  # judgement: finer segments are often waves, which a higher ploidy's closer states would follow
USUAL_PLOIDY = 4.5  # judgement: beyond it the prior steepens: enough copies make any subclone look clonal
# Judgement: lighter tails than depth's: too low a purity must not pass LOH off as an outlier.
ALLELIC_DEGREES = 12.0
CHANGE_COST = 1.0  # judgement: the breakpoints are given, so a change of state costs little
SUBCLONAL_COST = 2.5  # judgement: a prevalence is a free parameter: each segment that uses one pays for it
# Judgement: times the share of the genome: no cell survives a large homozygous deletion.
DELETION_COST = 100.0


@dataclass(frozen=True)
class _Chain:
    observed: Records
    opens: Ints
    search: FitSearch

    @classmethod
    def of(cls, segments: Segments, search: FitSearch) -> "_Chain":
        rows = np.argsort(search.observed["outlier_likelihood"], kind="stable")
        coarse = segments.rank[measured(segments)][rows] <= MAX_RANK
        rows = np.sort((rows[coarse] if coarse.any() else rows)[:MAX_SEGMENTS])
        opens = np.diff(segments.contig[measured(segments)][rows], prepend=-1) != 0
        return cls(search.observed[rows], opens.astype(np.int64), search)

    def scores(self, purity: float, shifts: Floats) -> Floats:
        observed = self.observed[:, None, None]
        one, two = States.at(purity, 1), States.at(purity, 2)
        haploid = observed["germline_copies"] == 1
        offset = observed["rms_imbalance"] - rms_imbalance(two.maf, observed["site_variance"])
        deviate = offset / np.where(
            observed["rms_imbalance_error"] > 0, observed["rms_imbalance_error"], np.inf
        )
        misfit = -(ALLELIC_DEGREES + 1) / 2 * np.log1p(deviate**2 / ALLELIC_DEGREES)
        totals = GENOTYPES.sum(axis=1)[:, None]
        misfit += observed["genome_share"] * (
            np.where(haploid, one.prior, two.prior) - DELETION_COST * (totals == 0)
        )
        misfit -= SUBCLONAL_COST * (PREVALENCES < 1)
        expected = np.sqrt(np.where(haploid, one.ratio, two.ratio))
        sqrt_ratio, error = (
            np.ascontiguousarray(self.observed[name]) for name in ("sqrt_ratio", "sqrt_ratio_error")
        )
        scores = genome_scores(
            misfit, sqrt_ratio, error, expected, self.opens, 2 ** (-shifts / 2), CHANGE_COST
        )
        excess = np.maximum(self.search.ploidy(np.array(purity), shifts) - USUAL_PLOIDY, 0)
        return np.asarray(scores - DIPLOID_PRIOR * excess**2)


def landscape_and_modes(segments: Segments, workers: Workers) -> tuple[Landscape, list[Fit]]:
    """The landscape and its modes, best first. Some segment must have been measured."""
    segments = voting(segments)
    search = FitSearch.of(segments)
    chain = _Chain.of(segments, search)
    low, high = (float(search.shift(np.array(1.0), ploidy)) for ploidy in PLOIDY_RANGE)
    shifts = np.arange(round(low / SHIFT_STEP), round(high / SHIFT_STEP) + 1) * SHIFT_STEP
    ploidy = search.ploidy(PURITIES[:, None], shifts)
    inside = (ploidy >= PLOIDY_RANGE[0]) & (ploidy <= PLOIDY_RANGE[1])
    surface = np.full(ploidy.shape, -np.inf)
    rows = workers.map(lambda i: chain.scores(PURITIES[i], shifts[inside[i]]), range(len(PURITIES)))
    surface[inside] = np.concatenate(rows)

    at_purity, at_shift = np.nonzero((surface == maximum_filter(surface, 5, mode="nearest")) & inside)
    highest = np.argsort(-surface[at_purity, at_shift], kind="stable")[: 2 * MAX_RIVALS]
    modes = distinct([_refined_mode(chain, PURITIES[at_purity[i]], shifts[at_shift[i]]) for i in highest])

    doubled = np.zeros(ploidy.shape, bool)
    purity, shift = np.broadcast_arrays(PURITIES[:, None], shifts)
    doubled[inside] = [
        doubling_cost(search.observed, *pair, search.whole_genome) > 0
        for pair in zip(purity[inside], 2 ** -shift[inside], strict=True)
    ]
    log_score = ((surface - surface.max()) / TEMPERATURE).astype(np.float32)
    landscape = Landscape(PURITIES, shifts, ploidy.astype(np.float32), doubled, log_score)
    return landscape, [relative(mode, modes[0].score) for mode in modes]


def _refined_mode(chain: _Chain, purity: float, shift: float) -> Fit:
    """A mode, found more finely than the grid can, with its log score."""
    purities = np.unique(np.minimum(purity + np.linspace(-0.02, 0.02, 9), 1.0))
    shifts = shift + np.linspace(-1, 1, 9) * SHIFT_STEP
    scores = np.array([chain.scores(each, shifts) for each in purities])
    i, j = np.unravel_index(np.argmax(scores), scores.shape)
    return replace(chain.search.best_of(purities[i], shifts[j]), score=float(scores[i, j]))
