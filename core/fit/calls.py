"""The call on each segment under one fit."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.fit import likelihood as lk
from core.fit.doubt import DOUBTFUL_MISFIT, SURE_CHANGE, doubt_marks, is_short
from core.fit.model import EVENT_TYPES, UNKNOWN, Calls, Fit, ManualCopies
from core.fit.observed import BLUR, SPREAD, SPREAD_ERROR, enough_evidence, measured, observe
from core.segment.segments import Segments

IMBALANCED = 3.0  # errors from balance at which a segment called balanced is still drawn as measured


def call(segments: Segments, fit: Fit, manual: Sequence[ManualCopies] = ()) -> Calls:
    """Without a purity, cells are all taken to be tumour, and every call is doubtful."""
    purity, base = fit.purity or 1.0, 1 + fit.doubled
    rows, observed = measured(segments), observe(segments)
    germline = segments.germline_copies
    table = np.full((len(segments), 11), np.nan)
    table[:, lk.MAJOR], table[:, lk.MINOR] = base * (germline > 0), base * (germline > 1)
    table[:, [lk.RIVAL_MAJOR, lk.RIVAL_MINOR]] = UNKNOWN
    table[rows] = _with_shared_levels(observed, ~is_short(segments)[rows], purity, base, 2**-fit.shift)
    by_hand = _set_by_hand(table, segments, fit, manual)

    major, minor = table[:, lk.MAJOR].astype(np.int64), table[:, lk.MINOR].astype(np.int64)
    total = major + minor
    kind = event_types(major, minor, germline)
    at_baseline = (major == base * (germline > 0)) & (minor == base * (germline > 1))
    fraction = np.where(at_baseline, purity, table[:, lk.FRACTION])
    witnesses = rows & ~at_baseline & ~by_hand & (fraction == purity) & ~is_short(segments)
    purity_error = fit.purity_error * _scatter(table[witnesses, lk.MISFIT])
    error = np.hypot(np.nan_to_num(table[:, lk.ERROR]), purity_error * fraction / purity)

    log2_ratio = segments.log2_ratio + fit.shift
    lean = np.zeros(len(segments))
    lean[rows] = (observed[:, SPREAD] - np.sqrt(observed[:, BLUR])) / np.maximum(
        observed[:, SPREAD_ERROR], 1e-9
    )
    maf = np.where((major == minor) & (lean < IMBALANCED) & (segments.n_hets > 0), 0.5, segments.maf)
    maf_error = _maf_error(segments, maf)
    ratios = _haplotype_ratios(2**log2_ratio, segments.log2_error * np.log(2), maf, maf_error, germline)

    # Where no ribbon fits, two events overlap, and the nearest whole copies are the better guess.
    carried = fraction > purity / 2
    clonal = [
        np.where(carried, major, base * (germline > 0)),
        np.where(carried, minor, base * (germline > 1)),
    ]
    unfitted = (table[:, lk.MISFIT] > DOUBTFUL_MISFIT) & np.isfinite(ratios[0]) & ~by_hand
    for copies, ratio in zip(clonal, ratios[:2], strict=True):
        copies[unfitted] = np.maximum(np.round((ratio[unfitted] - 1 + purity) / purity), 0)

    unsplit = (segments.n_hets == 0) & (germline == 2) & ~by_hand

    def split(copies: Ints, of_total: Ints) -> Ints:
        return np.where(unsplit & (of_total > 1), UNKNOWN, copies)

    rival = [table[:, column].astype(np.int64) for column in (lk.RIVAL_MAJOR, lk.RIVAL_MINOR)]
    doubt = doubt_marks(segments, observed, table, fraction, error, purity, at_baseline, by_hand)
    unknown_fraction = kind == 0
    if fit.purity is None:
        doubt = np.maximum(doubt, ~at_baseline * (1 if enough_evidence(segments) else 2))
        unknown_fraction |= fraction == purity  # that was assumed, not measured
    return Calls(
        type=kind,
        at_baseline=at_baseline,
        major=split(major, total),
        minor=split(minor, total),
        total=total,
        clonal_major=split(clonal[0], clonal[0] + clonal[1]),
        clonal_minor=split(clonal[1], clonal[0] + clonal[1]),
        clonal_total=clonal[0] + clonal[1],
        cell_fraction=np.where(unknown_fraction, np.nan, fraction),
        cell_fraction_error=np.where(unknown_fraction, np.nan, error),
        doubt=doubt,
        misfit=table[:, lk.MISFIT],
        log2_ratio=log2_ratio,
        maf=maf,
        maf_error=maf_error,
        major_ratio=ratios[0],
        minor_ratio=ratios[1],
        major_ratio_error=ratios[2],
        minor_ratio_error=ratios[3],
        rival_major=rival[0],
        rival_minor=rival[1],
        rival_cell_fraction=table[:, lk.RIVAL_FRACTION],
        rival_probability=table[:, lk.RIVAL_PROBABILITY],
        recall=np.full(len(segments), np.nan),
        manual=by_hand,
    )


def event_types(major: Ints, minor: Ints, germline: Ints) -> Ints:
    """falcon's six types, and normal, as indices into EVENT_TYPES."""
    single = germline < 2
    rules = {
        "normal": np.where(single, major == germline, (major == 1) & (minor == 1)),
        "gain/normal": (major > 1) & (single | (minor == 1)),
        "gain/gain": minor > 1,
        "normal/loss": single | (major == 1),
        "loss/loss": major == 0,
        "balanced gain/loss": major == 2,
    }
    indices = [EVENT_TYPES.index(name) for name in rules]
    return np.select(list(rules.values()), indices, EVENT_TYPES.index("unbalanced gain/loss"))


def _with_shared_levels(observed: Floats, voters: Bools, purity: float, base: int, scale: float) -> Floats:
    """Call each segment twice: the second time, a cell fraction that other segments have is favoured."""
    flat = np.full((len(observed), lk.CALL_STEPS), 1 / lk.CALL_STEPS)
    weight = lk.SHARED_SUBCLONE + lk.LONE_SUBCLONE
    calls, levels = lk.call_segments(observed, purity, base, scale, weight * flat)
    again = levels.sum(axis=1) > 1e-3  # the others are clonal, whatever is favoured
    levels *= (voters & (calls[:, lk.FROM_BASELINE] > SURE_CHANGE))[:, None]  # noise does not vote
    others = np.maximum(levels.sum(axis=0) - levels, 0)
    prior = (others + flat) / (others.sum(axis=1, keepdims=True) + 1)
    calls[again] = lk.call_segments(observed[again], purity, base, scale, weight * prior[again])[0]
    return calls


def _scatter(misfits: Floats) -> float:
    """Birge's ratio: how far the clonal changes lie from their genotypes, against what their errors promise.

    Each has two coordinates. One more that keeps the promise holds the ratio near 1 where there are few.
    """
    squares = np.minimum(misfits, DOUBTFUL_MISFIT) ** 2
    return float(np.sqrt((squares.sum() + 2) / (2 * len(squares) + 2)))


def _set_by_hand(table: Floats, segments: Segments, fit: Fit, manual: Sequence[ManualCopies]) -> Bools:
    """Put the reviewer's copies into the table, each at the cell fraction that suits it best."""
    by_hand = np.zeros(len(segments), bool)
    if not manual:
        return by_hand
    purity, rows, observed = fit.purity or 1.0, measured(segments), observe(segments)
    fractions = purity * np.arange(lk.CALL_STEPS, 1, -1) / lk.CALL_STEPS
    for copies in manual:
        here = (
            (segments.contig == copies.contig)
            & (segments.start == copies.start)
            & (segments.end == copies.end)
        )
        for i in np.flatnonzero(here):
            by_hand[i] = True
            chi, state = np.zeros(len(fractions)), (copies.major, copies.minor)
            if rows[i]:
                segment = lk.row_of(observed, rows[:i].sum())
                chi[:] = [
                    lk.state_chi_square(segment, *state, c, purity, 1 + fit.doubled, 2**-fit.shift)
                    for c in fractions
                ]
            # Clonal, unless the data show these very copies in fewer cells.
            shown = chi.min() < min(DOUBTFUL_MISFIT**2, chi[0] - 4, chi[-1] - 4)
            best = int(np.argmin(chi)) if shown else 0
            error = np.ptp(fractions[chi <= chi.min() + 1]) / 2 if shown else 0.0
            if state != tuple(table[i, [lk.MAJOR, lk.MINOR]]):
                automatic = [lk.MAJOR, lk.MINOR, lk.FRACTION, lk.PROBABILITY]
                table[i, lk.RIVAL_MAJOR :] = table[i, automatic]
            table[i, : lk.RIVAL_MAJOR] = *state, fractions[best], error, np.sqrt(chi[best]), 1, np.inf
    return by_hand


def _maf_error(segments: Segments, maf: Floats) -> Floats:
    """Near balance the spread changes little with the imbalance, so the same error allows a wider range."""
    imbalance, blur = 0.5 - maf, segments.site_noise**2 / 2
    return np.asarray(np.sqrt((np.sqrt(imbalance**2 + blur) + segments.maf_error) ** 2 - blur) - imbalance)


def _haplotype_ratios(
    ratio: Floats, relative_error: Floats, maf: Floats, maf_error: Floats, germline: Ints
) -> list[Floats]:
    """Major, minor, and their errors."""
    single = germline == 1
    total, maf, maf_error = ratio * germline, np.where(single, 0, maf), np.where(single, 0, maf_error)
    ratios = [total * (1 - maf), total * maf]
    return [*ratios, *(np.hypot(part * relative_error, total * maf_error) for part in ratios)]
