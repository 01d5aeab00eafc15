"""Segments as the fit sees them: two measurements each, on scales where their errors are near to normal.

Depth is the root of the ratio, which stays well behaved at zero. Allelic imbalance d = 0.5 - maf cannot be
told from the sites' own scatter s when it is small, so it enters as the spread sqrt(d^2 + s^2 / 2), whose
error is the same at balance as far from it.
"""

import numpy as np

from core.arrays import Bools, Floats
from core.segment.segments import Segments

ROOT, ROOT_ERROR, SPREAD, SPREAD_ERROR, BLUR, COPIES, SHARE, OUTLIER, VIABILITY = range(9)

MIN_BINS = 100  # with fewer bins, and fewer sites than this, nothing is fitted
MIN_HETS = 40
STRAY_DEPTH = 0.01  # mismapped reads give even a deleted place about this ratio
OUTLIER_SHARE = 0.02  # of long segments that no ribbon explains: two events in one place, or an artefact
# No cell survives the loss of both copies of much: the prior falls by e for each such length or share.
LETHAL_LENGTH = 15e6
LETHAL_SHARE = 0.025
SHORT_SEGMENT = 30  # bins; a segment this short is twice as often an outlier


def enough_evidence(segments: Segments) -> bool:
    return bool(segments.n_bins.sum() >= MIN_BINS or segments.n_hets.sum() >= MIN_HETS)


def measured(segments: Segments) -> Bools:
    """The segments that have reads, and a germline to compare with."""
    return np.asarray((segments.germline_copies > 0) & ((segments.n_bins > 0) | (segments.n_hets > 0)))


def observe(segments: Segments) -> Floats:
    """(measured segments, 9) in the columns above."""
    rows = measured(segments)
    has_depth, has_hets = segments.n_bins[rows] > 0, segments.n_hets[rows] > 0
    ratio = np.where(has_depth, 2 ** segments.log2_ratio[rows], 1.0)
    relative_error = np.where(has_depth, segments.log2_error[rows] * np.log(2), 2.0)
    observed = np.zeros((rows.sum(), 9))
    observed[:, ROOT] = np.sqrt(ratio)
    observed[:, ROOT_ERROR] = np.sqrt(ratio * relative_error**2 + STRAY_DEPTH**2 / (ratio + STRAY_DEPTH)) / 2
    observed[:, BLUR] = np.where(has_hets, segments.site_noise[rows] ** 2 / 2, 0.0)
    observed[:, SPREAD] = np.where(
        has_hets, np.sqrt((0.5 - segments.maf[rows]) ** 2 + observed[:, BLUR]), 0.0
    )
    observed[:, SPREAD_ERROR] = np.where(has_hets, segments.maf_error[rows], 0.0)
    observed[:, COPIES] = segments.germline_copies[rows]
    territory = segments.length[rows] * segments.autosomal[rows]
    territory = territory if territory.any() else segments.length[rows]
    observed[:, SHARE] = territory / max(territory.sum(), 1)
    # An outlier may lie anywhere on the maypole, of which the segment's errors cover this much.
    covered = np.minimum(5 * observed[:, ROOT_ERROR] / np.maximum(observed[:, ROOT], 0.5), 1.0)
    covered *= np.where(has_hets, np.minimum(5 * observed[:, SPREAD_ERROR], 1.0), 1.0)
    observed[:, OUTLIER] = covered * OUTLIER_SHARE * (1 + SHORT_SEGMENT / (segments.n_bins[rows] + 2))
    lethality = np.maximum(segments.length[rows] / LETHAL_LENGTH, observed[:, SHARE] / LETHAL_SHARE)
    observed[:, VIABILITY] = np.exp(-lethality)
    return observed
