"""How each of the three methods goes back and forth between segments and a fit."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.workers import Workers
from core.fit.calls import call
from core.fit.known_states import known_states
from core.fit.observed import measured
from core.fit.rivals import own_fits
from core.fit.search import FitSearch, fit_landscape
from core.model.evidence import Evidence
from core.model.fit import Fit
from core.model.segments import Segments
from core.model.settings import Method, Settings
from core.segment.falcon import segmenter as falcon
from core.segment.hmm import segmenter as hmm
from core.segment.sample_loci import Cuts, SampleLoci
from core.segment.superfreq import segmenter as superfreq
from core.segment.superfreq.postprocess import join_neighbors


def segment(
    method: Method, evidence: Evidence, index: int, sample: SampleLoci, workers: Workers
) -> list[Cuts]:
    """`sample` holds the loci of the evidence's tumour `index`."""
    if method == "falcon":
        return falcon.segment(sample, workers)
    sample = falcon.without_strays(sample, workers)
    if method == "superfreq":  # it works by gene, and from the raw allele counts
        return postprocessed(evidence, sample, superfreq.segment(evidence, index, sample, workers), workers)
    return _hmm_segments(sample, workers)


def first_fit(segments: Segments, settings: Settings, workers: Workers) -> Fit:
    """The best fit of these segments alone, for a segmenter to lean on."""
    search = FitSearch.of(segments)
    return own_fits(search, fit_landscape(search, workers), settings.purity, settings.ploidy)[0]


def with_borrowed_strength(
    samples: Sequence[SampleLoci], cuts: Sequence[Sequence[Cuts]], settings: Settings, workers: Workers
) -> list[list[Cuts]]:
    """Prune again, now that a first fit shows which states occur, and the other biopsies where they break."""

    def again(i: int, states: Floats, shared: Sequence[Ints] | None) -> list[Ints]:
        n_breakpoints = sum(len(piece.edges) - 2 for piece in cuts[i])
        return falcon.pruned(samples[i], samples[i].proposed, workers, states, n_breakpoints, shared)

    states = []
    for sample, own in zip(samples, cuts, strict=True):
        segments = sample.segments(own, workers)
        states.append(known_states(segments, first_fit(segments, settings, workers)))
    edges = [again(i, states[i], None) for i in range(len(samples))]
    if len(samples) > 1:
        stretches = range(len(samples[0].stretches))
        shared = workers.map(lambda index: falcon.agreed_edges(samples, edges, index), stretches)
        edges = [again(i, states[i], shared) for i in range(len(samples))]
    return [[Cuts(piece) for piece in own] for own in edges]


def postprocessed(evidence: Evidence, sample: SampleLoci, cuts: list[Cuts], workers: Workers) -> list[Cuts]:
    """superFreq 1.6.2: fit, join until nothing more joins, and fit again, until a fit changes nothing."""
    segments, changed = sample.segments(cuts, workers), True
    while changed and len(segments):
        best, changed = first_fit(segments, Settings(), workers), False
        while fewer := join_neighbors(evidence, sample, cuts, segments, call(segments, best)):
            cuts, segments, changed = fewer, sample.segments(fewer, workers), True
    return cuts


def _hmm_segments(sample: SampleLoci, workers: Workers) -> list[Cuts]:
    """The finest segmentation under the best fit of a first, rough one."""
    uncut = [Cuts(np.array([0, len(loci)])) for loci in sample.stretches]
    if not measured(sample.segments(uncut, workers)).any():
        return uncut
    # In a pure diploid tumour the states lie all over the maypole, so they can follow any fit's steps.
    first = hmm.segment(sample, 1.0, 0.0, [hmm.FIRST_PENALTY], workers)
    best = first_fit(sample.segments(first, workers), Settings(), workers)
    return hmm.segment(sample, best.purity or 1.0, best.shift, hmm.PENALTIES, workers)
