"""OncoSNP-SEQ2 (Yau): a hidden Markov model over genotype and prevalence, segmenting from coarse to fine."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Floats, Ints
from core.fit.search import Problem
from core.segment.hmm_landscape import survey
from core.segment.hmm_states import GENOTYPES, PREVALENCES, States
from core.segment.hmm_viterbi import emissions, viterbi
from core.segment.mixture import MAF_GRID
from core.segment.prune import place, running_totals
from core.segment.sample import Cuts, SampleLoci
from core.segment.scores import CURVE, NORMAL, TUMOR
from core.workers import Workers

PENALTIES = tuple(np.geomspace(1000, 10, 7))  # of a change in either chain, for ranks 1 to 7
FIRST_PENALTY = 30.0  # the paper's default, for the segmentation that the first landscape is made from
RANK_COUPLING = (
    1.0  # by this much a breakpoint is cheaper where the rank before had one, and dearer elsewhere
)
MOST_STEPS = 100_000  # beyond this many loci a step takes several
_IMBALANCE_GRID = (0.5 - MAF_GRID) ** 2  # the sites' log likelihood is nearly straight in this


def segment(sample: SampleLoci, workers: Workers) -> list[Cuts]:
    """The finest segmentation under the best mode, with the rank at which each segment first arose."""
    whole = sample.segments([Cuts(np.array([0, len(loci)])) for loci in sample.stretches], workers)
    if not len(Problem.of(whole).observed):
        return [Cuts(np.array([0, len(loci)])) for loci in sample.stretches]
    # In a pure diploid tumour the states lie all over the maypole, so they can follow any reading's steps.
    first = _segmented(sample, 1.0, 0.0, [FIRST_PENALTY], workers)
    fit = survey(sample.segments(first, workers), workers)[1][0]
    return _segmented(sample, fit.purity or 1.0, fit.shift, PENALTIES, workers)


def _segmented(
    sample: SampleLoci, purity: float, shift: float, penalties: Sequence[float], workers: Workers
) -> list[Cuts]:
    block = 1 + sample.n_loci // MOST_STEPS

    def cuts(index: int) -> Cuts:
        scores, copies = sample.scores[index], sample.stretches[index].germline_copies
        if not copies:
            return Cuts(np.array([0, len(scores)]))
        steps = np.add.reduceat(scores, np.arange(0, len(scores), block), dtype=float)
        share = np.full(len(steps), block / sample.n_loci)
        emission = _emission(steps, share, States.at(purity, copies), sample.noise.depth_scale, shift)
        edges, rank = ranked(paths(emission, penalties, copies))
        edges = np.minimum(edges * block, len(scores))
        return Cuts(place(running_totals(scores), edges), rank)

    return workers.map(cuts, range(len(sample.stretches)))


def _emission(steps: Floats, share: Floats, states: States, depth_scale: float, shift: float) -> Floats:
    """Depth enters as its root, whose scatter is nearly the same in every state."""
    tumor, normal = steps[:, TUMOR], np.maximum(steps[:, NORMAL], 1e-9)
    root = np.sqrt(tumor / normal / depth_scale)
    error = np.where(steps[:, NORMAL] > 0, np.sqrt((tumor + normal) / depth_scale) / (2 * normal), np.inf)
    expected = np.sqrt(states.ratio * 2**-shift).ravel()
    at = np.interp((0.5 - states.maf.ravel()) ** 2, _IMBALANCE_GRID, np.arange(len(MAF_GRID)))
    allelic = np.ascontiguousarray(steps[:, CURVE:])
    flat = emissions(root, error, allelic, share, expected, at, states.prior.ravel())
    return flat.reshape(len(steps), len(GENOTYPES), len(PREVALENCES))


def paths(emission: Floats, penalties: Sequence[float], germline_copies: int) -> Ints:
    """(ranks, steps, 2) genotype and prevalence. An unchanged stretch has the first of each."""
    totals = GENOTYPES.sum(axis=1)
    # With one germline copy only the total shows, and the first genotype that has it stands for all.
    shown = np.arange(len(totals)) if germline_copies == 2 else np.argmax(totals[:, None] == totals, axis=1)
    unchanged = np.argmax(totals == germline_copies)
    found, coupling = [], np.zeros(len(emission))
    for penalty in penalties:
        path = viterbi(emission, penalty + coupling, float(penalty))[1]
        path[:, 0] = shown[path[:, 0]]
        path[path[:, 0] == unchanged, 1] = 0
        coupling = np.where(np.diff(path[:, 0], prepend=path[0, 0]) != 0, -RANK_COUPLING, RANK_COUPLING)
        found.append(path)
    return np.array(found)


def ranked(by_rank: Ints) -> tuple[Ints, Ints]:
    """The finest path's edges, and for each segment the first rank at which most of it had its state."""
    finest = by_rank[-1]
    edges = np.concatenate([[0], np.flatnonzero(np.diff(finest, axis=0).any(axis=1)) + 1, [len(finest)]])
    alike = (by_rank[..., 0] == finest[:, 0]) & (np.abs(by_rank[..., 1] - finest[:, 1]) <= 1)
    mostly = 2 * np.add.reduceat(alike, edges[:-1], axis=1, dtype=np.int64) > np.diff(edges)
    return edges, 1 + np.argmax(mostly, axis=0)
