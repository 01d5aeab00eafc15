"""The default segmenter: falcon's model and modified BIC, with a search that is linear in the loci."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.workers import Workers
from core.coverage.depth_noise import with_waves
from core.coverage.loci import Loci
from core.genome.immune_loci import immune_loci
from core.model.noise import Noise
from core.segment.criterion import criterion_of
from core.segment.falcon.proposals import LOG2_GRID, best_breakpoints
from core.segment.locus_scores import NORMAL, TARGETS, TUMOR
from core.segment.prune import cut_likelihood, place, prune, running_totals
from core.segment.sample_loci import Cuts, SampleLoci
from core.segment.strays import strays, without_depth

SEARCH_PENALTY = 5.0  # judgement: lenient, as the search only proposes
MAX_BLOCKS = 400_000  # judgement, for speed: beyond this many loci the search steps over several at once
MAX_WAVE = 0.04  # judgement: a change that stands out from waves this high is no wave itself
SHARED_TOLERANCE = 6.0  # judgement: log likelihood that two biopsies may give up to agree on a place
# Judgement: pairs of runs that measure a wave. More are asked for while true changes still lie among them.
MIN_ROUGH_PAIRS, MIN_WAVE_PAIRS = 500, 80


def candidates(sample: SampleLoci, workers: Workers) -> list[Ints]:
    """For each stretch, the edges of a segmentation that is finer than the data can bear."""
    block = min(1 + sample.n_loci // MAX_BLOCKS, 4)
    odds = sample.noise.depth_scale * 2**LOG2_GRID

    def search(scores: Floats) -> Ints:
        edges = np.concatenate([[0], best_breakpoints(scores, odds, block, SEARCH_PENALTY), [len(scores)]])
        return place(running_totals(scores), edges)

    return workers.map(search, sample.scores)


def measured_waves(sample: SampleLoci, workers: Workers) -> Noise:
    """The sample's noise with its waves, measured between the changes that are beyond doubt."""

    def depth(scores: Floats) -> Floats:
        return scores[:, [TUMOR, NORMAL]][scores[:, TARGETS] > 0]

    rough = with_waves(sample.noise, [depth(scores) for scores in sample.scores], MIN_ROUGH_PAIRS)
    generous = replace(rough, wave_variance=tuple(max(v, MAX_WAVE**2) for v in rough.wave_variance))
    certain = pruned(replace(sample, noise=generous), sample.proposed, workers)
    stretches = [
        depth(scores[low:high])
        for scores, edges in zip(sample.scores, certain, strict=True)
        for low, high in pairwise(edges)
    ]
    return with_waves(sample.noise, stretches, MIN_WAVE_PAIRS)


def segment(sample: SampleLoci, workers: Workers) -> list[Cuts]:
    return [Cuts(edges) for edges in pruned(sample, sample.proposed, workers)]


def without_strays(sample: SampleLoci, workers: Workers) -> SampleLoci:
    """For a segmenter with no model of artefacts: the sample less the targets that they explain."""
    scores = [
        without_depth(own, strays(own, edges, sample.noise))
        for own, edges in zip(sample.scores, pruned(sample, sample.proposed, workers), strict=True)
    ]
    return replace(sample, scores=scores)


def pruned(
    sample: SampleLoci,
    proposed: Sequence[Ints],
    workers: Workers,
    states: Floats | None = None,
    n_breakpoints: int = 0,
    shared: Sequence[Ints] | None = None,
) -> list[Ints]:
    """The proposed edges that the modified BIC keeps.

    Two things make a breakpoint cheaper, and so let faint events borrow from plain ones: `states` (log2 ratio
    and maf) that the sample is known to hold, with the number of breakpoints found so far; and the `shared`
    edges of the patient's other biopsies.
    """
    criterion = criterion_of(
        sample.noise, states, float(np.log(max(sample.n_loci, 1) / max(n_breakpoints, 1)))
    )

    def prune_stretch(index: int) -> Ints:
        scores = sample.scores[index]
        elsewhere = np.zeros(0, np.int64) if shared is None else shared[index]
        anywhere = np.log(max(len(scores), 1000))

        def settled(running: Floats, edges: Ints) -> Ints:
            costs = np.where(np.isin(edges, elsewhere), 0.0, anywhere)
            return _snapped(running, place(running, prune(running, edges, costs, criterion)), elsewhere)

        running, offered = running_totals(scores), np.union1d(proposed[index], elsewhere)
        edges = settled(running, offered)
        if (far := strays(scores, edges, sample.noise)).any():  # they tilted the segments that took them in
            running = running_totals(without_depth(scores, far))
            edges = settled(running, np.union1d(edges, offered))
        edges = settled(running, edges)  # a breakpoint, better placed, may leave its neighbour nothing to do
        return _snapped(running, edges, _immune_edges(sample.stretches[index]))

    return workers.map(prune_stretch, range(len(sample.scores)))


def agreed_edges(samples: Sequence[SampleLoci], edges: Sequence[Sequence[Ints]], index: int) -> Ints:
    """All biopsies' edges in one stretch. Those that may be one breakpoint go to their joint best place."""
    groups: list[tuple[int, Floats]] = []  # the first locus, and the log likelihood from there on
    for sample, own in zip(samples, edges, strict=True):
        running, cuts = running_totals(sample.scores[index]), own[index]
        earlier = len(groups)
        for low, cut, high in zip(cuts[:-2], cuts[1:-1], cuts[2:], strict=True):
            likelihood = cut_likelihood(running, low, cut, high)
            likelihood -= likelihood.max()
            near = np.flatnonzero(likelihood > -SHARED_TOLERANCE)
            first, likelihood = low + 1 + near[0], likelihood[near[0] : near[-1] + 1]
            for g, (other_first, other) in enumerate(groups[:earlier]):
                start, stop = max(first, other_first), min(first + len(likelihood), other_first + len(other))
                if start < stop:
                    joint = (
                        likelihood[start - first : stop - first]
                        + other[start - other_first : stop - other_first]
                    )
                    if joint.max() > -SHARED_TOLERANCE:
                        groups[g] = (start, joint - joint.max())
                        break
            else:
                groups.append((first, likelihood))
    return np.unique(np.array([first + np.argmax(likelihood) for first, likelihood in groups], np.int64))


def _snapped(running: Floats, edges: Ints, shared: Ints) -> Ints:
    """Move each breakpoint to a shared one, where the data allow."""
    edges = edges.copy()
    for k in range(1, len(edges) - 1):
        choices = shared[(shared > edges[k - 1]) & (shared < edges[k + 1])]
        if len(choices):
            likelihood = cut_likelihood(running, edges[k - 1], edges[k], edges[k + 1])[
                choices - edges[k - 1] - 1
            ]
            if likelihood.max() > -SHARED_TOLERANCE:
                edges[k] = choices[np.argmax(likelihood)]
    return edges


def _immune_edges(loci: Loci) -> Ints:
    """A change that may end where an immune locus does is taken to, and so is known for what it is."""
    spans = [(locus.start, locus.end + 1) for locus in immune_loci(loci.genome, loci.contig)]
    return np.searchsorted(loci.start, np.array(spans, np.int64).ravel())
