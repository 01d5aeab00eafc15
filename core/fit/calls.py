"""The call on each segment under one fit."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.doubt import DOUBTFUL_MISFIT, SURE_CHANGE, doubts, is_short
from core.fit.likelihood import (
    CALL,
    CALL_STEPS,
    LONE_SUBCLONE,
    SHARED_SUBCLONE,
    call_segments,
    genotype_chi_square,
)
from core.fit.observed import below_normal_cells, measured, observe
from core.model.fit import EVENT_TYPES, UNKNOWN, Calls, Fit, ManualCopies
from core.model.segments import Segments

# Judgement: errors from balance at which a segment that is called balanced is still drawn as measured.
IMBALANCED = 3.0


def call(segments: Segments, fit: Fit, manual: Sequence[ManualCopies] = ()) -> Calls:
    """Without a purity, cells are all taken to be tumour, and every call is doubtful."""
    purity, germline = fit.purity or 1.0, segments.germline_copies
    rows, observed, short = measured(segments), observe(segments), is_short(segments)
    baseline = fit.baseline * (germline > 0), fit.baseline * (germline > 1)
    best = _unmeasured(*baseline)
    best[rows] = _with_shared_fractions(observed, ~short[rows], fit)
    too_deep = short & below_normal_cells(segments, fit)
    best[too_deep] = _unmeasured(*baseline)[too_deep]
    by_hand = _set_by_hand(best, segments, observed, fit, manual)

    major, minor = best["major"], best["minor"]
    kind = event_types(major, minor, germline)
    at_baseline = (major == baseline[0]) & (minor == baseline[1])
    fraction = np.where(at_baseline, purity, best["cell_fraction"])
    sure_clonal = rows & ~at_baseline & ~by_hand & (fraction == purity) & ~short
    purity_error = fit.purity_error * _birge_ratio(best["misfit"][sure_clonal])
    error = np.hypot(np.nan_to_num(best["cell_fraction_error"]), purity_error * fraction / purity)
    doubt, doubt_reasons = doubts(segments, too_deep, fit, best, fraction, error, at_baseline, by_hand)
    unknown_fraction = kind == 0
    if fit.purity is None:
        unknown_fraction |= fraction == purity  # that was assumed, not measured

    log2_ratio = segments.log2_ratio + fit.shift
    maf = _drawn_maf(segments, observed, major == minor)
    maf_error = _maf_error(segments, maf)
    ratios = _haplotype_ratios(2**log2_ratio, segments.log2_error * np.log(2), maf, maf_error, germline)

    # Where no ribbon fits, two events overlap, and the nearest whole copies are the better guess.
    unfitted = (best["misfit"] > DOUBTFUL_MISFIT) & np.isfinite(ratios[0]) & ~by_hand
    clonal = []
    for called, unchanged, ratio in zip((major, minor), baseline, ratios[:2], strict=True):
        copies = np.where(fraction > purity / 2, called, unchanged)
        copies[unfitted] = np.maximum(np.round((ratio[unfitted] - 1 + purity) / purity), 0)
        clonal.append(copies)

    total, clonal_total = major + minor, clonal[0] + clonal[1]
    unsplit = (segments.n_hets == 0) & (germline == 2) & ~by_hand

    def split(copies: Ints, of_total: Ints) -> Ints:
        return np.where(unsplit & (of_total > 1), UNKNOWN, copies)

    return Calls(
        type=kind,
        at_baseline=at_baseline,
        major=split(major, total),
        minor=split(minor, total),
        total=total,
        clonal_major=split(clonal[0], clonal_total),
        clonal_minor=split(clonal[1], clonal_total),
        clonal_total=clonal_total,
        cell_fraction=np.where(unknown_fraction, np.nan, fraction),
        cell_fraction_error=np.where(unknown_fraction, np.nan, error),
        confidence=np.where(at_baseline, np.nan, best["probability"]),
        doubt=doubt,
        doubt_reasons=doubt_reasons,
        misfit=best["misfit"].copy(),
        log2_ratio=log2_ratio,
        maf=maf,
        maf_error=maf_error,
        major_ratio=ratios[0],
        minor_ratio=ratios[1],
        major_ratio_error=ratios[2],
        minor_ratio_error=ratios[3],
        rival_major=best["rival_major"].copy(),
        rival_minor=best["rival_minor"].copy(),
        rival_cell_fraction=best["rival_cell_fraction"].copy(),
        rival_probability=best["rival_probability"].copy(),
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


def _unmeasured(major: Ints, minor: Ints) -> Records:
    """Rows of CALL for segments that nothing is known of, which stay at the baseline."""
    best = np.zeros(len(major), CALL)
    for name in CALL.names or ():
        best[name] = np.nan if CALL[name].kind == "f" else UNKNOWN
    best["major"], best["minor"] = major, minor
    return best


def _with_shared_fractions(observed: Records, long: Bools, fit: Fit) -> Records:
    """Call each segment twice: the second time, a cell fraction that other long segments have is favoured."""
    under_fit = fit.purity or 1.0, fit.baseline, 2**-fit.shift
    flat = np.full((len(observed), CALL_STEPS), 1 / CALL_STEPS)
    weight = SHARED_SUBCLONE + LONE_SUBCLONE
    calls, posterior = call_segments(observed, *under_fit, weight * flat)
    again = posterior.sum(axis=1) > 1e-3  # the others are clonal, whatever is favoured
    posterior *= (long & (calls["baseline_distance"] > SURE_CHANGE))[:, None]  # noise does not vote
    others = np.maximum(posterior.sum(axis=0) - posterior, 0)
    prior = (others + flat) / (others.sum(axis=1, keepdims=True) + 1)
    calls[again] = call_segments(observed[again], *under_fit, weight * prior[again])[0]
    return calls


def _birge_ratio(misfits: Floats) -> float:
    """Birge's ratio: how far the clonal changes lie from their genotypes, against what their errors promise.

    Each has two coordinates. One more that keeps the promise holds the ratio near 1 where there are few.
    """
    squares = np.minimum(misfits, DOUBTFUL_MISFIT) ** 2
    return float(np.sqrt((squares.sum() + 2) / (2 * len(squares) + 2)))


def _set_by_hand(
    best: Records, segments: Segments, observed: Records, fit: Fit, manual: Sequence[ManualCopies]
) -> Bools:
    """Put the reviewer's copies into `best`, each at the cell fraction that suits it best."""
    by_hand, rows, purity = np.zeros(len(segments), bool), measured(segments), fit.purity or 1.0
    fractions = purity * np.arange(CALL_STEPS, 1, -1) / CALL_STEPS
    for copies in manual:
        here = (
            (segments.contig == copies.contig)
            & (segments.start == copies.start)
            & (segments.end == copies.end)
        )
        for i in np.flatnonzero(here):
            by_hand[i], row = True, best[i]
            chi, genotype = np.zeros(len(fractions)), (copies.major, copies.minor)
            if rows[i]:
                segment, scale = observed[rows[:i].sum()], 2**-fit.shift
                chi[:] = [
                    genotype_chi_square(segment, *genotype, c, purity, fit.baseline, scale) for c in fractions
                ]
            # Clonal, unless the data show these very copies in fewer cells.
            shown = chi.min() < min(DOUBTFUL_MISFIT**2, chi[0] - 4, chi[-1] - 4)
            step = int(np.argmin(chi)) if shown else 0
            if genotype != (row["major"], row["minor"]):  # the fitted call becomes the rival
                for name in ("major", "minor", "cell_fraction", "probability"):
                    row[f"rival_{name}"] = row[name]
            row["major"], row["minor"] = genotype
            row["cell_fraction"], row["misfit"] = fractions[step], np.sqrt(chi[step])
            row["cell_fraction_error"] = np.ptp(fractions[chi <= chi.min() + 1]) / 2 if shown else 0.0
            row["probability"], row["baseline_distance"] = 1, np.inf
    return by_hand


def _drawn_maf(segments: Segments, observed: Records, called_balanced: Bools) -> Floats:
    """One half for a segment that is called balanced and looks it; else as measured."""
    excess = observed["rms_imbalance"] - np.sqrt(observed["site_variance"])
    from_balance = np.zeros(len(segments))
    from_balance[measured(segments)] = excess / np.maximum(observed["rms_imbalance_error"], 1e-9)
    return np.where(called_balanced & (from_balance < IMBALANCED) & (segments.n_hets > 0), 0.5, segments.maf)


def _maf_error(segments: Segments, maf: Floats) -> Floats:
    """Near balance the sites' scatter hides an imbalance, so the same error allows a wider range."""
    imbalance, site_variance = 0.5 - maf, segments.site_noise**2 / 2
    return np.asarray(
        np.sqrt((np.sqrt(imbalance**2 + site_variance) + segments.maf_error) ** 2 - site_variance) - imbalance
    )


def _haplotype_ratios(
    ratio: Floats, relative_error: Floats, maf: Floats, maf_error: Floats, germline: Ints
) -> list[Floats]:
    """Major, minor, and their errors."""
    single = germline == 1
    total, maf, maf_error = ratio * germline, np.where(single, 0, maf), np.where(single, 0, maf_error)
    ratios = [total * (1 - maf), total * maf]
    return [*ratios, *(np.hypot(part * relative_error, total * maf_error) for part in ratios)]
