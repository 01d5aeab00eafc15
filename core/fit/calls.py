"""The call on each segment under one fit."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.confidence import confidence_of
from core.fit.doubt import is_short
from core.fit.genotypes import Genotypes, at_baseline, baseline_copies
from core.fit.likelihood import CALL_STEPS, genotype_chi_square
from core.fit.observed import measured
from core.model.fit import EVENT_TYPES, UNKNOWN, Calls, Fit, ManualCopies, doubt_level
from core.model.junction_ends import JunctionEnds
from core.model.phasing import Phasing
from core.model.segments import Segments

# Judgement: errors from balance at which a segment that is called balanced is still drawn as measured.
IMBALANCED = 3.0
OFF_RIBBON = 4.0  # errors from which a genotype does not fit; superFreq's program marks "?" from here


def call(
    segments: Segments,
    fit: Fit,
    manual: Sequence[ManualCopies] = (),
    rivals: Sequence[Fit] = (),
    phasing: Phasing | None = None,
    junctions: JunctionEnds | None = None,
) -> Calls:
    """The confidence is summed over `rivals`, of which `fit` is the first. With none, the fit is given."""
    purity, germline = fit.purity or 1.0, segments.germline_copies
    fitted = Genotypes.of(segments, fit, phasing, junctions)
    observed, best, baseline = fitted.observed, fitted.best.copy(), baseline_copies(segments, fit)
    by_hand = _set_by_hand(best, segments, observed, fit, manual)

    major, minor = best["major"], best["minor"]
    total, unsplit = major + minor, (segments.n_hets == 0) & (germline == 2) & ~by_hand
    # With no site to split the total, the type is that of the fewest changes from the baseline.
    plainest = np.where(unsplit, np.minimum(total // 2, fit.baseline), minor)
    kind, unchanged = event_types(total - plainest, plainest, germline), at_baseline(segments, fit, best)
    fraction = np.where(unchanged, purity, best["cell_fraction"])
    long_clonal = measured(segments) & ~unchanged & ~by_hand & (fraction == purity) & ~is_short(segments)
    purity_error = fit.purity_error * _birge_ratio(best["misfit"][long_clonal])
    error = np.hypot(np.nan_to_num(best["cell_fraction_error"]), purity_error * fraction / purity)
    confidence, presence, doubt_reasons = confidence_of(fitted, best, by_hand, rivals)
    unknown_fraction = unchanged & (kind == 0)
    if fit.purity is None:
        unknown_fraction |= fraction == purity  # that was assumed, not measured

    log2_ratio = segments.log2_ratio + fit.shift
    maf = _drawn_maf(segments, observed, major == minor)
    maf_error = _maf_error(segments, maf)
    ratios = _haplotype_ratios(2**log2_ratio, segments.log2_error * np.log(2), maf, maf_error, germline)

    # Where no ribbon fits, two events overlap, and the nearest whole copies are the better guess.
    unfitted = (best["misfit"] > OFF_RIBBON) & np.isfinite(ratios[0]) & ~by_hand & (not fitted.guided)
    clonal = []
    for called, before, ratio in zip((major, minor), baseline, ratios[:2], strict=True):
        copies = np.where(fraction > purity / 2, called, before)
        copies[unfitted] = np.maximum(np.round((ratio[unfitted] - 1 + purity) / purity), 0)
        clonal.append(copies)

    clonal_total = clonal[0] + clonal[1]

    def split(copies: Ints, of_total: Ints) -> Ints:
        return np.where(unsplit & (of_total > 1), UNKNOWN, copies)

    return Calls(
        type=kind,
        at_baseline=unchanged,
        major=split(major, total),
        minor=split(minor, total),
        total=total,
        clonal_major=split(clonal[0], clonal_total),
        clonal_minor=split(clonal[1], clonal_total),
        clonal_total=clonal_total,
        cell_fraction=np.where(unknown_fraction, np.nan, fraction),
        cell_fraction_error=np.where(unknown_fraction, np.nan, error),
        confidence=confidence,
        presence=presence,
        doubt=doubt_level(np.where(fitted.too_deep & ~by_hand, 0.0, confidence)),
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


def _birge_ratio(misfits: Floats) -> float:
    """Birge's ratio: how far the clonal changes lie from their genotypes, against what their errors promise.

    Each has two coordinates. One more that keeps the promise holds the ratio near 1 where there are few.
    """
    squares = np.minimum(misfits, OFF_RIBBON) ** 2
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
            shown = chi.min() < min(OFF_RIBBON**2, chi[0] - 4, chi[-1] - 4)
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
