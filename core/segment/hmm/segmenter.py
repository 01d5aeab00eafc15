"""OncoSNP-SEQ2 (Yau): a hidden Markov model over genotype and prevalence, segmenting from coarse to fine."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.workers import Workers
from core.segment.binomial_mixture import MAF_GRID
from core.segment.hmm.states import GENOTYPES, PREVALENCES, States
from core.segment.hmm.viterbi import emissions, viterbi
from core.segment.locus_scores import CURVE, NORMAL, TUMOR
from core.segment.prune import place, running_totals
from core.segment.sample_loci import Cuts, SampleLoci

# OncoSNP-SEQ2's range and ranks: the cost of a change in either chain, for ranks 1 to 7.
PENALTIES = tuple(np.geomspace(1000, 10, 7))
FIRST_PENALTY = 30.0  # OncoSNP-SEQ2's default, for the segmentation that the first landscape is made from
# OncoSNP-SEQ2's lambda 2: a breakpoint is this much cheaper where the rank before had one, else dearer.
RANK_COUPLING = 1.0
MAX_STEPS = 100_000  # judgement, for speed: beyond this many loci a step takes several
# By definition: the squared imbalance, in which the sites' log likelihood is nearly straight.
_IMBALANCE_GRID = (0.5 - MAF_GRID) ** 2


def segment(
    sample: SampleLoci, purity: float, shift: float, penalties: Sequence[float], workers: Workers
) -> list[Cuts]:
    """The path at the last of the penalties, with the rank at which each of its segments first arose."""
    block = 1 + sample.n_loci // MAX_STEPS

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
    sqrt_ratio = np.sqrt(tumor / normal / depth_scale)
    error = np.where(steps[:, NORMAL] > 0, np.sqrt((tumor + normal) / depth_scale) / (2 * normal), np.inf)
    expected = np.sqrt(states.ratio * 2**-shift).ravel()
    at = np.interp((0.5 - states.maf.ravel()) ** 2, _IMBALANCE_GRID, np.arange(len(MAF_GRID)))
    allelic = np.ascontiguousarray(steps[:, CURVE:])
    flat = emissions(sqrt_ratio, error, allelic, share, expected, at, states.prior.ravel())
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
