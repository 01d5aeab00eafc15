"""Places where one library lost most of its reads, though its cells have the DNA.

They look like homozygous deletions and amplifications, but for what is physically possible. A deletion leaves
the reads of the normal cells, and an amplification adds to the tumour's without taking from the normal's.
One odd place may mean that the fit is wrong, so it stays a segment. Many mean that probes failed.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.base.arrays import Bools, Floats
from core.base.workers import Workers
from core.copy_number.methods import first_fit
from core.fit.calls import call
from core.fit.doubt import is_short
from core.fit.observed import below_normal_cells
from core.model.segments import Segments
from core.model.settings import Settings
from core.segment.falcon import segmenter as falcon
from core.segment.prune import DRASTIC
from core.segment.sample_loci import Cuts, SampleLoci
from core.segment.strays import without_depth

# Judgement: so many odd places, and such a share of the drastic changes, are more than a tumour has.
MIN_DROPOUTS, MIN_ODD_SHARE = 4, 0.25
MAX_DELETIONS, EMPTY = 30, -4.0  # judgement: nor has even a pure one more places under this log2 ratio
MAX_PARTIAL_TARGETS = 16  # judgement: a longer loss between two states is likelier a subclone's
ON_STATE = 2.5  # judgement: errors within which a loss is that of whole copies, in every tumour cell
NORMAL_SHARE = 0.7  # judgement: a rise is the normal's doing if its own depth falls by so much of it
ALIKE, MIN_ALIKE = 2.0, 2  # judgement: so many odd places, with steps within this factor, explain another
AROUND = 50  # judgement: loci on each side that show the usual depth


def without_dropouts(sample: SampleLoci, workers: Workers) -> SampleLoci:
    """The sample as it is, unless it has many. Its artefacts need not have been measured."""
    cuts = falcon.segment(sample, workers)
    segments = sample.segments(cuts, workers)
    dropped = _dropouts(segments, _normal_dips(sample, cuts), workers)
    if not dropped.any():
        return sample
    by_stretch = np.split(dropped, np.cumsum([len(own.edges) - 1 for own in cuts])[:-1])
    scores = [
        without_depth(before, np.repeat(gone, np.diff(own.edges)))
        for before, own, gone in zip(sample.scores, cuts, by_stretch, strict=True)
    ]
    longest = int(np.quantile(segments.n_targets[dropped], 0.9, method="higher"))
    noise = replace(sample.noise, dropouts=int(dropped.sum()), dropout_targets=longest)
    return replace(sample, scores=scores, noise=noise)


def _dropouts(segments: Segments, normal_dip: Floats, workers: Workers) -> Bools:
    step, short = _steps(segments), is_short(segments)
    falls, rises = short & (step < -DRASTIC), short & (step > DRASTIC)
    odd, dropped = rises & (normal_dip > NORMAL_SHARE * step), np.zeros(len(segments), bool)
    if odd.sum() + falls.sum() < MIN_DROPOUTS:
        return dropped
    fit = first_fit(segments.take(~falls & ~rises), Settings(), workers)
    calls, purity = call(segments, fit), fit.purity or 1.0
    on_state = (calls.cell_fraction == purity) & (calls.misfit < ON_STATE) | (
        2**calls.log2_ratio < 1 - purity
    )
    odd |= falls & ~on_state & (segments.n_targets <= MAX_PARTIAL_TARGETS)
    odd |= falls & below_normal_cells(segments, fit)
    if (empty := falls & (segments.log2_ratio < EMPTY)).sum() > MAX_DELETIONS:
        odd |= empty
    odd &= ~segments.immune
    if odd.sum() < max(MIN_DROPOUTS, MIN_ODD_SHARE * (falls | rises).sum()):
        return dropped
    # Some that failed will have chanced on a possible level: those among odd ones of their size and length.
    for row in np.flatnonzero(falls | rises & (normal_dip > (1 - NORMAL_SHARE) * step)):
        times = step[odd] / step[row]
        alike = (
            (times > 1 / ALIKE) & (times < ALIKE) & (2 * segments.n_targets[odd] >= segments.n_targets[row])
        )
        dropped[row] = alike.sum() >= MIN_ALIKE
    return dropped | odd


def _steps(segments: Segments) -> Floats:
    """The natural-log ratio of each segment over the level of the long ones around it; 0 without depth."""
    long = np.flatnonzero(~is_short(segments) & (segments.n_targets > 0))
    if not len(long):
        return np.zeros(len(segments))
    after = np.searchsorted(long, np.arange(len(segments)))
    sides = long[np.clip([after - 1, after], 0, len(long) - 1)]
    levels = segments.log2_ratio[np.where(segments.contig[sides] == segments.contig, sides, sides[::-1])]
    return np.asarray(
        np.nan_to_num(segments.log2_ratio - segments.log2_ratio.clip(*np.sort(levels, axis=0))) * np.log(2)
    )


def _normal_dips(sample: SampleLoci, cuts: list[Cuts]) -> Floats:
    """(segments,) how far the normal's own log depth lies under that around, for the short ones."""
    dips = []
    for loci, own in zip(sample.stretches, cuts, strict=True):
        for low, high in pairwise(own.edges):
            inside, around = (
                loci.normal_depth[low:high][:AROUND],
                loci.normal_depth[max(low - AROUND, 0) : high + AROUND],
            )
            known = np.isfinite(inside).any()
            dips.append(np.nanmedian(around[: 3 * AROUND]) - np.nanmean(inside) if known else 0.0)
    return np.array(dips, float)
