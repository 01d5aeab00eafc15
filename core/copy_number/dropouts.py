"""Places where the tumour's library has next to no reads, though its cells have the DNA.

A deletion leaves the reads of the sample's normal cells. One place with fewer may mean that the purity is
higher than fitted, so it stays a segment. Many mean that the capture differs, and are taken as missing.
"""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.base.workers import Workers
from core.fit.doubt import is_short
from core.fit.observed import below_normal_cells
from core.fit.rivals import rival_fits
from core.fit.search import FitSearch, fit_landscape
from core.model.segments import Segments
from core.segment.falcon import segmenter as falcon
from core.segment.sample_loci import SampleLoci
from core.segment.strays import without_depth

MIN_DROPOUTS = 5  # judgement: places below the normal cells' depth; a tumour seldom has so many deletions
MAX_DELETIONS = 30  # judgement: with more places that have no reads, even a pure sample's are not deletions
LOW, EMPTY = -1.0, -4.0  # judgement: log2 ratios of a place that may be a dropout, and of one with no reads


def without_dropouts(sample: SampleLoci, workers: Workers) -> SampleLoci:
    """The sample as it is, unless it has many. Its artefacts need not have been measured."""
    cuts = falcon.segment(sample, workers)
    segments = sample.segments(cuts, workers)
    dropped = _dropouts(segments, workers)
    if not dropped.any():
        return sample
    by_stretch = np.split(dropped, np.cumsum([len(own.edges) - 1 for own in cuts])[:-1])
    scores = [
        without_depth(before, np.repeat(gone, np.diff(own.edges)))
        for before, own, gone in zip(sample.scores, cuts, by_stretch, strict=True)
    ]
    return replace(sample, scores=scores, noise=replace(sample.noise, dropouts=int(dropped.sum())))


def _dropouts(segments: Segments, workers: Workers) -> Bools:
    dropped = np.zeros(len(segments), bool)
    low = is_short(segments) & (segments.log2_ratio < LOW) & (segments.germline_copies > 0)
    if low.sum() < MIN_DROPOUTS:
        return dropped
    if (empty := low & (segments.log2_ratio < EMPTY)).sum() > MAX_DELETIONS:
        dropped = empty
    rest = segments.take(~low)
    landscape = fit_landscape(FitSearch.of(rest), workers)
    below = low & below_normal_cells(segments, rival_fits(rest, landscape, None, None)[0])
    return dropped | below if dropped.any() or below.sum() >= MIN_DROPOUTS else dropped
