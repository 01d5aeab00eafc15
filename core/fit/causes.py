"""Why each segment lies where it does under one fit: a true change, or noise, or an artefact.

Of the places of a segment's size, a few hold a change of their own and a few an artefact. The rest are like
what surrounds them, but for noise. Each cause gets its prior times its likelihood, on the scale of
`core.fit.likelihood`, where a perfect match has 1. docs/methods/calls.md has the model.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from core.base.arrays import Floats, Ints, Records
from core.base.kernel import kernel
from core.fit.doubt import SHORT_HETS, SHORT_SHARE
from core.fit.genotypes import Genotypes, at_baseline
from core.fit.junction_odds import odds_against
from core.fit.likelihood import call_segments
from core.fit.observed import imbalance_of, measured
from core.model.fit import amplified_from
from core.model.segments import Segments

# Judgement: real segments miss their genotype by so many copies, and by this share of their change, through
# small subclones and reads that map unevenly.
COPY_ERROR, CHANGE_ERROR = 0.03, 0.03
# Tuned on other seeds of the `confidence` study: Student's degrees of freedom for a true change's misfit,
# and for noise, whose longer tails are artefacts.
FREEDOM, NOISE_FREEDOM = 12.0, 100.0
# Tuned on other seeds of the `confidence` study: how many true changes and artefacts a genome has in each
# octave of size before its own are counted. Beyond SHORT_SHARE, artefacts grow rarer as the square.
CHANGES, ARTIFACTS = 0.3, 2.0
# Judgement: amplifications and homozygous deletions are this many times commoner among short changes.
FOCAL_BOOST = 20.0
# Judgement: the prior of a genotype one step from a changed neighbour's, as it is of one step from the
# baseline. More steps are rarer as the square.
ONE_STEP = 0.1
OCTAVE_REACH = 1.5  # judgement: octaves over which a sample's own changes and artefacts are counted
# Judgement: the share of changes that are on no ribbon, as two overlap, and how many segments that is worth.
MIXED, MIXED_WEIGHT = 0.05, 20
# Judgement, from the public patients' centromeres: an artefact's scale in natural-log depth and in allele
# fraction, and Student's degrees of freedom. Many sites are seldom far off together, so each adds to those.
ARTIFACT_DEPTH, ARTIFACT_ALLELES, ARTIFACT_FREEDOM, FREEDOM_A_SITE = 0.15, 0.065, 3.0, 0.5
ARTIFACT_KINDS = 0.6, 0.25, 0.15  # judgement: the shares that move the depth, the alleles, and both
MEASURED_EXPONENT = 6.0  # judgement: a usual power for the tail behind `Segments.expected_artifacts`
ROUNDS = 4  # judgement: of counting, by which the counts have settled
BASELINE = -1  # in place of a segment that surrounds another
_ROOT_2PI = float(np.sqrt(2 * np.pi))  # by definition: a normal error's width, in errors


@dataclass(frozen=True)
class Causes:
    """Of the measured segments that are not at the baseline. Each one's chances sum to 1."""

    rows: Ints  # (changes,) in the Segments
    observed: Records  # (changes,) rows of OBSERVED, with the errors of the model added
    best: Records  # (changes,) rows of CALL under those errors
    genotype: Floats  # (changes,) the chance of a true change, of one genotype in some share of the cells
    mixed: Floats  # (changes,) of a true change that is on no ribbon
    around: Ints  # (3, changes) the nearest larger segment on each side, or BASELINE; then BASELINE
    noise: Floats  # (3, changes) the chance that it is truly like that one, and noise moved it
    artifact: Floats  # (3, changes) or that an artefact did


def causes_of(fitted: Genotypes) -> Causes:
    segments, fit, held = fitted.segments, fitted.fit, np.flatnonzero(measured(fitted.segments))
    changed = np.flatnonzero(~at_baseline(segments, fit, fitted.best)[held])
    rows, sizes = held[changed], _sizes(segments)[held]
    nearby = np.full((3, len(rows)), BASELINE)  # among the measured
    stretch = 3 * segments.contig + segments.germline_copies  # a male's X is no guide to its two-copy tips
    nearby[:2] = larger_neighbors(stretch[held], sizes * ~fitted.too_deep[held])[:, changed]
    around, size = np.where(nearby == BASELINE, BASELINE, held[nearby]), sizes[changed]
    short = 1 / (1 + (size / SHORT_SHARE) ** 2)

    observed = _with_model_errors(fitted, fitted.observed[changed])
    purity = fit.purity or 1.0
    best = call_segments(observed, purity, fit.baseline, 2**-fit.shift, fitted.fraction_prior[changed])[0]
    peak = np.ones(len(rows))  # a likelihood that is spread wider is lower
    for name in ("sqrt_ratio_error", "rms_imbalance_error"):
        np.divide(peak * fitted.observed[name][changed], observed[name], out=peak, where=observed[name] > 0)
    clonal, copies = best["cell_fraction"] == purity, best["major"] + best["minor"]
    step = clonal * _step_prior(fitted, best, around) * student(best["misfit"] ** 2)
    genotype = peak * np.maximum(best["evidence"] * student(best["nearest"] ** 2), step)
    mixed = peak * _anywhere(fitted, observed)
    amplifications = FOCAL_BOOST * CHANGES * short * (copies >= amplified_from(fit.doubled))
    deletions = FOCAL_BOOST * CHANGES * short * (clonal & (copies == 0))

    # Beside a larger segment, to be at the baseline would take a change of its own.
    beside = around[:2] != BASELINE
    prior = np.vstack([beside / np.maximum(beside.sum(axis=0), 1), np.where(beside.any(axis=0), size, 1.0)])
    prior /= _junction_odds(fitted, rows, around)
    noise, artifact, counted = prior * np.array(_like_surroundings(fitted, changed, nearby))
    # Its expected artefacts were judged against the segments that touch it.
    isolated = (beside & (np.abs(nearby[:2] - changed) == 1)).all(axis=0)
    counted *= isolated * segments.expected_artifacts[rows]

    # The sample's own segments show how rich it is in changes and artefacts of each size.
    changes, artifacts, share = np.full(len(rows), CHANGES), np.full(len(rows), ARTIFACTS), MIXED
    for _ in range(ROUNDS):
        weights = np.vstack(
            [
                (changes + amplifications + deletions) * genotype,
                (changes + amplifications) * share * mixed,
                noise / size,
                artifacts * short * artifact + counted,
            ]
        )
        chances = weights / weights.sum(axis=0)
        true = chances[0] + chances[1]
        changes = CHANGES + _others_per_octave(size, true)
        artifacts = ARTIFACTS + _others_per_octave(size, chances[5:].sum(axis=0))
        share = (MIXED * MIXED_WEIGHT + chances[1].sum()) / (MIXED_WEIGHT + true.sum())
    return Causes(rows, observed, best, chances[0], chances[1], around, chances[2:5], chances[5:])


def _with_model_errors(fitted: Genotypes, observed: Records) -> Records:
    """Add the purity's own error, and the model's, to those of the measurements."""
    fit, wider = fitted.fit, observed.copy()
    purity, scale = fit.purity or 1.0, 2**-fit.shift
    relative, ratio = np.hypot(CHANGE_ERROR, fit.purity_error / purity), observed["sqrt_ratio"] ** 2
    one_copy = purity * scale / 2
    ratio_error = np.hypot(relative * (ratio - _unchanged_ratio(fitted)), COPY_ERROR * one_copy)
    wider["sqrt_ratio_error"] = np.hypot(
        observed["sqrt_ratio_error"], np.sqrt(ratio + ratio_error) - observed["sqrt_ratio"]
    )
    imbalance = imbalance_of(observed["rms_imbalance"], observed["site_variance"])
    imbalance_error = np.hypot(relative * imbalance, COPY_ERROR * one_copy / (2 * np.maximum(ratio, 0.1)))
    wider["rms_imbalance_error"] = np.hypot(observed["rms_imbalance_error"], imbalance_error) * (
        observed["rms_imbalance_error"] > 0
    )
    return wider


def mean_copies(fitted: Genotypes, observed: Records) -> tuple[Floats, Floats]:
    """Total copies in the average tumour cell, and their error."""
    purity, root = fitted.fit.purity or 1.0, observed["sqrt_ratio"]
    per_ratio = observed["germline_copies"] * 2**fitted.fit.shift / purity
    copies = per_ratio * root**2 - observed["germline_copies"] * (1 - purity) / purity
    return copies, per_ratio * 2 * root * observed["sqrt_ratio_error"]


def student(chi_square: Floats, freedom: float = FREEDOM) -> Floats:
    """exp(-chi_square / 2), with the longer tails of real errors."""
    return np.asarray((1 + chi_square / freedom) ** (-freedom / 2 - 1))


@kernel
def larger_neighbors(contig: Ints, size: Floats) -> Ints:
    """(2, segments) the nearest larger segment of the same chromosome, before and after; or BASELINE."""
    found = np.full((2, len(size)), BASELINE)
    for side, step in enumerate((-1, 1)):
        for i in range(len(size)):
            j = i + step
            while 0 <= j < len(size) and contig[j] == contig[i] and size[j] <= size[i]:
                j += step
            if 0 <= j < len(size) and contig[j] == contig[i]:
                found[side, i] = j
    return found


def _sizes(segments: Segments) -> Floats:
    """As `is_short` has it: the smaller of its shares of bases and of bins, unless it has many sites."""
    share = segments.length / max(segments.length.sum(), 1)
    if segments.n_bins.any():
        share = np.minimum(share, np.maximum(segments.n_bins, 1) / segments.n_bins.sum())
    return np.asarray(np.maximum(share, SHORT_SHARE * np.minimum(segments.n_hets / SHORT_HETS, 1)))


def _step_prior(fitted: Genotypes, best: Records, around: Ints) -> Floats:
    """Of a gain or loss of one haplotype on top of a neighbour's change, before or after any doubling."""
    changed = (around != BASELINE) & ~at_baseline(fitted.segments, fitted.fit, fitted.best)[around]
    copies = np.abs([best[name] - fitted.best[name][around] for name in ("major", "minor")])
    regained = (best["minor"] > 0) & (fitted.best["minor"][around] == 0)
    possible = changed & ~regained & (np.count_nonzero(copies, axis=0) == 1)
    steps = np.maximum(copies.max(axis=0) / fitted.fit.baseline, 1)
    return np.asarray((possible * ONE_STEP / steps**2).max(axis=0))


def _unchanged_ratio(fitted: Genotypes) -> float:
    fit = fitted.fit
    return float((1 + (fit.purity or 1.0) * (fit.baseline - 1)) * 2**-fit.shift)


def _junction_odds(fitted: Genotypes, rows: Ints, around: Ints) -> Floats:
    """(3, changes) the odds that junctions give against each one's being like what surrounds it."""
    segments, beside = fitted.segments, around != BASELINE
    level, error = np.zeros((2, len(around), len(segments)))
    level[:, rows] = np.where(beside, segments.log2_ratio[around], np.log2(_unchanged_ratio(fitted)))
    error[:, rows] = np.where(beside, segments.log2_error[around], 0.0)
    return odds_against(segments, fitted.junctions, level, error)[:, rows]


def _anywhere(fitted: Genotypes, observed: Records) -> Floats:
    """The likelihood of a change to any mean copies that cells can have. Many are rarer than few."""
    purity, base = fitted.fit.purity or 1.0, fitted.fit.baseline
    copies, error = mean_copies(fitted, observed)
    by_depth = np.minimum(_ROOT_2PI * error * 2 * base / (2 * base + np.maximum(copies, 0)) ** 2, 1.0)
    in_all_cells = np.maximum(copies + 2 * (1 - purity) / purity, 1e-3)
    imbalance = imbalance_of(observed["rms_imbalance"], observed["site_variance"])
    minor = np.maximum(copies, 0) / 2 - imbalance * in_all_cells
    minor_error = np.hypot(observed["rms_imbalance_error"] * in_all_cells, error / 4)
    by_alleles = np.minimum(
        _ROOT_2PI * observed["rms_imbalance_error"] * in_all_cells / np.maximum(copies / 2, 0.1), 1.0
    ) * student((np.minimum(minor, 0) / minor_error) ** 2)
    by_depth *= student((np.minimum(copies, 0) / error) ** 2)
    return np.asarray(by_depth * np.where(observed["rms_imbalance_error"] > 0, by_alleles, 1.0))


def _like_surroundings(fitted: Genotypes, changed: Ints, around: Ints) -> tuple[Floats, Floats, Floats]:
    """The likelihoods of noise, of an artefact, and of one that the sample's measured tails expect."""
    own, other, beside = fitted.observed[changed], fitted.observed[around], around != BASELINE
    root = np.where(beside, other["sqrt_ratio"], np.sqrt(_unchanged_ratio(fitted)))
    root_error = np.hypot(own["sqrt_ratio_error"], beside * other["sqrt_ratio_error"] / 2)
    depth_errors = (own["sqrt_ratio"] - root) / root_error
    # An artefact multiplies the depth, so its density is of the logarithm.
    # Where hardly a read is left, the most that the depth could be is what an artefact would have to leave.
    left = np.maximum(own["sqrt_ratio"], 4 * own["sqrt_ratio_error"] * (own["sqrt_ratio"] < root / 2))
    step, step_error = 2 * np.log(left / root), 2 * own["sqrt_ratio_error"] / left
    depth_moved = _moved(step, step_error, np.hypot(ARTIFACT_DEPTH, step_error * np.minimum(left / root, 1)))

    has_hets, allelic_error = own["rms_imbalance_error"] > 0, np.maximum(own["rms_imbalance_error"], 1e-9)
    squared = beside * np.maximum(other["rms_imbalance"] ** 2 - other["site_variance"], 0)
    gap = own["rms_imbalance"] - np.sqrt(squared + own["site_variance"])
    allelic_errors = has_hets * gap / np.hypot(allelic_error, beside * other["rms_imbalance_error"])
    segments = fitted.segments
    freedom = ARTIFACT_FREEDOM + FREEDOM_A_SITE * segments.n_hets[measured(segments)][changed]
    either_way = 2 * _moved(gap, allelic_error, np.hypot(ARTIFACT_ALLELES, allelic_error), freedom)
    alleles_moved = np.where(has_hets, either_way, 1.0)

    depth_kept, alleles_kept = (student(z**2, NOISE_FREEDOM) for z in (depth_errors, allelic_errors))
    kinds = depth_moved * alleles_kept, depth_kept * alleles_moved, depth_moved * alleles_moved
    artifact = sum(share * kind for share, kind in zip(ARTIFACT_KINDS, kinds, strict=True))
    counted = _ROOT_2PI * MEASURED_EXPONENT / np.maximum(np.abs(depth_errors), 3) * alleles_kept
    return depth_kept * alleles_kept, np.asarray(artifact), counted


def _moved(gap: Floats, error: Floats, spread: Floats, freedom: Floats | float = ARTIFACT_FREEDOM) -> Floats:
    """Student's density, over a normal error's at its peak."""
    height = np.exp(gammaln((freedom + 1) / 2) - gammaln(freedom / 2)) / np.sqrt(freedom / 2)
    return np.asarray(height * error / spread * (1 + (gap / spread) ** 2 / freedom) ** (-(freedom + 1) / 2))


def _others_per_octave(size: Floats, chance: Floats) -> Floats:
    """For each segment, the expected number of the others to an octave, around its own size."""
    step = np.round(np.log2(size)).astype(np.int64)
    step -= step.min(initial=0)
    apart = np.subtract.outer(*[np.arange(step.max(initial=0) + 1)] * 2)
    near = np.exp(-((apart / OCTAVE_REACH) ** 2) / 2) / (_ROOT_2PI * OCTAVE_REACH)
    counts = np.bincount(step, chance, len(near))
    return np.asarray(np.maximum((near @ counts)[step] - near[0, 0] * chance, 0))
