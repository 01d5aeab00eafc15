"""The likeliest genotype of each segment under one fit."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.doubt import is_short
from core.fit.guided import guided_calls
from core.fit.likelihood import CALL, CALL_STEPS, LONE_SUBCLONE, SHARED_SUBCLONE, call_segments
from core.fit.observed import below_normal_cells, measured, observe
from core.model.fit import AMPLIFIED_TOLERANCE, UNKNOWN, Fit
from core.model.junction_ends import JunctionEnds
from core.model.phasing import Phasing
from core.model.segments import Segments

SURE_CHANGE = 5.0  # judgement: errors from the baseline, which noise does not reach in a genome's segments


@dataclass(frozen=True)
class Genotypes:
    """Without a purity, cells are all taken to be tumour."""

    segments: Segments
    fit: Fit
    observed: Records  # (measured,) rows of OBSERVED
    fraction_prior: Floats  # (measured, CALL_STEPS) as `call_segments` takes it
    best: Records  # (segments,) rows of CALL
    too_deep: Bools  # (segments,) short, with fewer reads than any genotype gives, and left at the baseline
    guided: bool  # with a clear biopsy's copies as the prior. Its probabilities allow for artefacts already
    junctions: JunctionEnds | None

    @classmethod
    def of(
        cls,
        segments: Segments,
        fit: Fit,
        phasing: Phasing | None = None,
        junctions: JunctionEnds | None = None,
    ) -> "Genotypes":
        rows, observed, short = measured(segments), observe(segments), is_short(segments)
        best = _unmeasured(segments, fit)
        fitted, fraction_prior = _with_shared_fractions(observed, ~short[rows], fit)
        guided = guided_calls(segments, fit, phasing, junctions)
        fitted = fitted if guided is None else guided
        too_deep = short & below_normal_cells(segments, fit)
        best[rows & ~too_deep] = fitted[~too_deep[rows]]
        return cls(segments, fit, observed, fraction_prior, best, too_deep, guided is not None, junctions)


def baseline_copies(segments: Segments, fit: Fit) -> tuple[Ints, Ints]:
    """Major and minor where nothing has changed, but for a doubling."""
    return fit.baseline * (segments.germline_copies > 0), fit.baseline * (segments.germline_copies > 1)


def at_baseline(segments: Segments, fit: Fit, best: Records) -> Bools:
    major, minor = baseline_copies(segments, fit)
    return np.asarray((best["major"] == major) & (best["minor"] == minor))


def alike(total: Ints, minor: Ints, other_total: Ints, other_minor: Ints, amplified: Bools) -> Bools:
    """Whether a call is right if the other is true. An UNKNOWN minor is right whatever the split."""
    exact = (total == other_total) & ((minor == other_minor) | (minor == UNKNOWN))
    return np.asarray(exact | amplified & (np.abs(total - other_total) <= AMPLIFIED_TOLERANCE * other_total))


def _unmeasured(segments: Segments, fit: Fit) -> Records:
    """Rows of CALL for segments that nothing is known of, which stay at the baseline."""
    best = np.zeros(len(segments), CALL)
    for name in CALL.names or ():
        best[name] = np.nan if CALL[name].kind == "f" else UNKNOWN
    best["major"], best["minor"] = baseline_copies(segments, fit)
    return best


def _with_shared_fractions(observed: Records, long: Bools, fit: Fit) -> tuple[Records, Floats]:
    """The long segments are called first, and then a cell fraction that others of them have is favoured."""
    under_fit = fit.purity or 1.0, fit.baseline, 2**-fit.shift
    weight, flat = SHARED_SUBCLONE + LONE_SUBCLONE, 1 / CALL_STEPS
    calls, again = np.zeros(len(observed), CALL), ~long
    calls[long], votes = call_segments(
        observed[long], *under_fit, np.full((long.sum(), CALL_STEPS), weight * flat)
    )
    again[long] = votes.sum(axis=1) > 1e-3  # the others are clonal, whatever is favoured
    votes *= (calls["baseline_distance"][long] > SURE_CHANGE)[:, None]  # noise does not vote

    def favoring(others: Floats) -> Floats:
        return np.asarray(weight * (others + flat) / (others.sum(axis=-1, keepdims=True) + 1))

    prior = np.tile(favoring(votes.sum(axis=0)), (len(observed), 1))
    prior[long] = favoring(np.maximum(votes.sum(axis=0) - votes, 0))
    calls[again] = call_segments(observed[again], *under_fit, prior[again])[0]
    return calls, prior
