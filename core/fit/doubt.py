"""Which calls get a "?" or a "??"."""

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.fit import likelihood as lk
from core.fit.observed import BLUR, ROOT, ROOT_ERROR, SPREAD, SPREAD_ERROR, measured
from core.segment.segments import Segments

DOUBTFUL_MISFIT = 4.0  # superFreq's marks: "?" from here, "??" from twice this
SURE_GENOTYPE = 0.8  # a genotype less probable than this is doubtful
AMPLIFIED = 7  # copies from which one more or less is not a different finding
SURE_CHANGE = 5.0  # errors from the baseline
SURE_STEP = 10.0  # errors between a short segment and its neighbours: local artefacts have long tails
SHORT_SHARE = 0.002  # of the genome: 6 Mb of a human's
SHORT_HETS = 200


def is_short(segments: Segments) -> Bools:
    """Short enough to be one repeat or one badly captured gene."""
    few_bases = segments.length < SHORT_SHARE * segments.length.sum()
    few_bins = segments.n_bins < SHORT_SHARE * segments.n_bins.sum()
    return np.asarray((few_bases | few_bins) & (segments.n_hets < SHORT_HETS))


def doubt_marks(
    segments: Segments,
    observed: Floats,
    table: Floats,
    fraction: Floats,
    error: Floats,
    purity: float,
    at_baseline: Bools,
    by_hand: Bools,
) -> Ints:
    """Indices into DOUBT_MARKS. `table` is in the columns of `likelihood.call_segments`."""
    misfit = np.nan_to_num(table[:, lk.MISFIT]) / DOUBTFUL_MISFIT
    vagueness = np.where(at_baseline, 0, 2 * error / fraction)
    marks = np.minimum(np.maximum(misfit, vagueness), 2).astype(np.int64)

    totals = table[:, lk.MAJOR] + table[:, lk.MINOR], table[:, lk.RIVAL_MAJOR] + table[:, lk.RIVAL_MINOR]
    contested = (table[:, lk.PROBABILITY] < SURE_GENOTYPE) & (np.minimum(*totals) < AMPLIFIED)
    faint = table[:, lk.FROM_BASELINE] < SURE_CHANGE

    # Reads of a repeat's other copies dilute a change, which then looks like a subclone of its own.
    short, subclonal = is_short(segments), ~at_baseline & (fraction < purity)
    witnesses = subclonal & ~short & ~faint
    gap = np.abs(fraction[:, None] - fraction[witnesses])
    alone = subclonal & ~(gap <= 2 * np.hypot(error[:, None], error[witnesses])).any(axis=1)
    artefact = short & (alone | (_step(segments, observed) < SURE_STEP))
    return np.maximum(marks, ~at_baseline & ~by_hand & (contested | faint | artefact))


def _step(segments: Segments, observed: Floats) -> Floats:
    """How many errors each segment stands from the more similar of its neighbours."""
    rows = measured(segments)
    one, other = observed[:-1], observed[1:]
    chi = (one[:, ROOT] - other[:, ROOT]) ** 2 / (one[:, ROOT_ERROR] ** 2 + other[:, ROOT_ERROR] ** 2)
    sited = (one[:, SPREAD_ERROR] > 0) & (other[:, SPREAD_ERROR] > 0)
    imbalance = np.sqrt(np.maximum(observed[:, SPREAD] ** 2 - observed[:, BLUR], 0))
    chi[sited] += np.diff(imbalance)[sited] ** 2 / (
        one[sited, SPREAD_ERROR] ** 2 + other[sited, SPREAD_ERROR] ** 2
    )
    chi[np.diff(segments.contig[rows]) != 0] = np.inf
    step = np.full(len(segments), np.inf)
    if len(observed):
        step[rows] = np.sqrt(np.minimum(np.append(chi, np.inf), np.insert(chi, 0, np.inf)))
    return step
