"""Which calls get a "?" or a "??", and why."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.observed import enough_evidence
from core.model.fit import DOUBT_MARKS, Calls, Doubt, Fit
from core.model.segments import Segments

DOUBTFUL_MISFIT = 4.0  # errors; superFreq's program marks "?" from here, and "??" from twice this
SURE_GENOTYPE = 0.8  # judgement: a genotype less probable than this is doubtful
HIGH_COPIES = 7  # judgement: from here, one copy more or less is not a different finding
SURE_CHANGE = 5.0  # judgement: errors from the baseline, which noise does not reach in a genome's segments
# Judgement: a short call is sure if fewer artefacts like it are expected in the genome.
SURE_ARTIFACTS = 0.004
# Judgement: a repeat or a badly captured gene has less of the genome (6 Mb of a human's), and fewer sites.
SHORT_SHARE, SHORT_HETS = 0.002, 200


def is_short(segments: Segments) -> Bools:
    """Short enough to be one repeat or one badly captured gene."""
    few_bases = segments.length < SHORT_SHARE * segments.length.sum()
    few_bins = segments.n_bins < SHORT_SHARE * segments.n_bins.sum()
    return np.asarray((few_bases | few_bins) & (segments.n_hets < SHORT_HETS))


def doubts(
    segments: Segments,
    too_deep: Bools,
    fit: Fit,
    best: Records,
    fraction: Floats,
    error: Floats,
    at_baseline: Bools,
    by_hand: Bools,
) -> tuple[Ints, Ints]:
    """Each segment's index into DOUBT_MARKS, and its bits of Doubt. `best` has a row of CALL for each."""
    fitted_change = ~at_baseline & ~by_hand
    totals = best["major"] + best["minor"], best["rival_major"] + best["rival_minor"]
    contested = (best["probability"] < SURE_GENOTYPE) & (np.minimum(*totals) < HIGH_COPIES)
    faint = best["baseline_distance"] < SURE_CHANGE

    # Reads of a repeat's other copies dilute a change, which then looks like a subclone of its own.
    short, subclonal = is_short(segments), ~at_baseline & (fraction < (fit.purity or 1.0))
    sure = subclonal & ~short & ~faint
    gap = np.abs(fraction[:, None] - fraction[sure])
    alone = subclonal & ~(gap <= 2 * np.hypot(error[:, None], error[sure])).any(axis=1)
    like_artifact = short & (alone | (segments.expected_artifacts > SURE_ARTIFACTS))

    # From 1 a reason gives "?", and from 2 "??".
    severity = {
        Doubt.NO_PURITY: ~at_baseline * (fit.purity is None) * (1 if enough_evidence(segments) else 2),
        Doubt.POOR_FIT: np.nan_to_num(best["misfit"]) / DOUBTFUL_MISFIT,
        Doubt.VAGUE_FRACTION: np.where(at_baseline, 0, 2 * error / fraction),
        Doubt.RIVAL_GENOTYPE: fitted_change & contested,
        Doubt.FAINT: fitted_change & faint,
        Doubt.SHORT: fitted_change & like_artifact,
        Doubt.IMMUNE_LOCUS: 2 * (fitted_change & segments.immune),
        Doubt.TOO_FEW_READS: 2 * (too_deep & ~by_hand),
    }
    marks = np.minimum(list(severity.values()), 2).astype(np.int64)
    return marks.max(axis=0), np.array(list(severity), np.int32) @ (marks > 0)


def with_exclusion(calls: Calls) -> Calls:
    """A sample that failed an identity check has no sure call."""
    changed = ~calls.at_baseline
    return replace(
        calls,
        doubt=np.where(changed, len(DOUBT_MARKS) - 1, calls.doubt),
        doubt_reasons=calls.doubt_reasons | changed * np.int32(Doubt.EXCLUDED),
    )
