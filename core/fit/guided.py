"""A faint sample's calls. One copy moves its depth less than artefacts do, so the guide's are the prior."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools, Floats, Ints, Records
from core.fit.doubt import is_short
from core.fit.faint_share import expected_imbalance
from core.fit.junction_odds import odds_against
from core.fit.likelihood import CALL
from core.fit.observed import measured, observe
from core.fit.search import PLOIDY_RANGE, FitSearch
from core.model.fit import Fit
from core.model.junction_ends import JunctionEnds
from core.model.phasing import Haplotypes, Phasing, is_faint
from core.model.profile import Profile
from core.model.segments import Segments

MAX_FAINT_PURITY = 0.2  # judgement: from here a sample's own fit is as good as a borrowed one
FOCAL_SHARE = 0.004  # judgement: of the genome, 12 Mb. Both biopsies may have one artefact over less
# Judgement: the prior that the sample has a long clonal change of the guide's, and any other of its changes.
TRUNK_PRIOR, BRANCH_PRIOR = 0.8, 0.3
# Judgement: and a change of its own, on a long segment and on a short one. Each copy more is so much rarer.
PRIVATE_PRIORS, PER_COPY = (0.05, 0.005), 0.15
AMPLIFIED_PRIOR = 0.002  # judgement: of any number of copies, over a range of one in the natural-log ratio
SUBCLONAL_PRIOR = 0.25  # judgement: of a change's prior, the part for its being in half of the tumour cells
COPIES_ERROR = 0.1  # judgement: the relative error of what a genotype adds to depth and imbalance
MAX_LISTED_COPIES = 6  # judgement: beyond it only the guide's copies, and those that the depth asks for
USUAL_ARTIFACT = 0.1  # judgement: in the natural-log ratio of even a long segment
# Judgement: how far artefacts move that ratio, with the chance of each on a long segment and on a short one.
DEPTH_ARTIFACTS = {0.0: (0.898, 0.7), USUAL_ARTIFACT: (0.1, 0.2), 0.35: (0.002, 0.1)}
# Judgement: and how far they move the imbalance.
ALLELIC_ARTIFACTS = {0.0: (0.97, 0.8), 0.03: (0.029, 0.1), 0.12: (0.001, 0.1)}
OTHER_DOUBLING = 1.5  # judgement: the factor from the guide's ploidy at which a doubling is added or undone


def guided_calls(
    segments: Segments, fit: Fit, phasing: Phasing | None, junctions: JunctionEnds | None = None
) -> Records | None:
    """A row of CALL for each measured segment; None where the sample is to be called on its own."""
    if not is_faint(phasing) or (fit.purity or 0) > MAX_FAINT_PURITY:
        return None
    rows, purity = measured(segments), fit.purity or 1.0
    short = (is_short(segments) | (segments.length < FOCAL_SHARE * segments.length.sum()))[rows]
    unchanged = np.full(len(segments), np.log2(1 + purity * (fit.baseline - 1)) - fit.shift)
    against = odds_against(segments, junctions, unchanged, np.zeros(len(segments)))[rows]
    observed, segments = observe(segments), segments.take(rows)
    guide = phasing.loans[0].haplotypes
    row = guide.at(observed["contig"], observed["middle"])
    major, minor, share, prior = _hypotheses(segments, short, fit, guide, row[:, None])
    germline = segments.germline_copies[:, None]
    mean_major = fit.baseline + share * (major - fit.baseline)
    mean_minor = np.where(germline == 2, fit.baseline + share * (minor - fit.baseline), 0)

    ratio = np.log(np.maximum(1 - purity + purity * (mean_major + mean_minor) / germline, 0.01))
    depth_residual = np.nan_to_num((segments.log2_ratio[:, None] + fit.shift) * np.log(2) - ratio)
    depth_variance = np.nan_to_num(segments.log2_error[:, None] * np.log(2), nan=1e3) ** 2
    depth_variance = depth_variance + (COPIES_ERROR * (ratio - ratio[:, :1])) ** 2
    prior[:, -1] *= np.minimum(np.sqrt(2 * np.pi * depth_variance[:, -1]), 1)  # its copies were chosen to fit

    has_hets = observed["rms_imbalance_error"][:, None] > 0
    imbalance = expected_imbalance(purity, mean_major, mean_minor) * has_hets
    allelic_residual = observed["rms_imbalance"][:, None] - np.sqrt(
        imbalance**2 + observed["site_variance"][:, None]
    )
    allelic_variance = np.where(has_hets, observed["rms_imbalance_error"][:, None], 1) ** 2
    allelic_variance = allelic_variance + (COPIES_ERROR * imbalance) ** 2

    weight = prior * _likelihood(depth_residual, depth_variance, short, DEPTH_ARTIFACTS)
    weight *= _likelihood(allelic_residual, allelic_variance, short, ALLELIC_ARTIFACTS)
    weight[:, 0] /= np.where(weight.argmax(axis=1) > 0, against, 1.0)  # a junction makes no call by itself
    distance = np.sqrt(
        depth_residual**2 / (depth_variance + USUAL_ARTIFACT**2) + allelic_residual**2 / allelic_variance
    )
    alike = np.where(has_hets, major * (major + 1) // 2 + minor, major + minor)
    calls = _chosen(major, minor, purity * share, weight / weight.sum(axis=1, keepdims=True), distance, alike)
    inherited = (calls["major"] == major[:, 1]) & (calls["minor"] == minor[:, 1])
    calls["probability"] *= np.where(inherited, guide.confidence[row], 1.0)
    calls["probability"] *= phasing.tumor_probability if fit.purity else 1.0
    return calls


def shifted(profile: Profile, shift: float) -> Fit | None:
    """A faint sample's fit with its dots moved, as `at_ploidy`."""
    purity = profile.rivals[0].purity
    if not is_faint(profile.phasing) or purity is None:
        return None
    ploidy = FitSearch.of(profile.segments).ploidy(np.array(purity), np.array(shift))
    return at_ploidy(profile, float(np.clip(ploidy, *PLOIDY_RANGE)))


def at_ploidy(profile: Profile, ploidy: float | None) -> Fit | None:
    """None unless the sample is faint. Its alleles gave the purity, which therefore stays."""
    automatic = profile.rivals[0]
    if not is_faint(profile.phasing) or automatic.purity is None or not (automatic.ploidy and ploidy):
        return None
    shift = float(FitSearch.of(profile.segments).shift(np.array(automatic.purity), ploidy))
    doubled = ploidy / automatic.ploidy > (1 / OTHER_DOUBLING if automatic.doubled else OTHER_DOUBLING)
    return replace(automatic, ploidy=ploidy, shift=shift, doubled=doubled, probability=None)


def _hypotheses(
    segments: Segments, short: Bools, fit: Fit, guide: Haplotypes, row: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Major and minor copies, share of the tumour cells and prior, each (segments, hypotheses).

    The first is the baseline and the last an amplification. Between are the guide's copies and the common
    genotypes, in every tumour cell and in half of them.
    """
    base, purity, diploid = fit.baseline, fit.purity or 1.0, segments.germline_copies[:, None] == 2
    listed = np.tril_indices(MAX_LISTED_COPIES + 1)
    ones = np.ones((len(segments), 1), int)
    major, minor = (
        np.hstack([np.round(theirs[row] * base / (1 + guide.doubled)).astype(int), common * ones])
        for theirs, common in zip((guide.major, guide.minor), listed, strict=True)
    )
    steps = np.abs(major - base) + np.abs(minor - base) * diploid
    prior = PER_COPY**steps * (steps > 0) * (diploid | (minor == 0))
    prior[:, 0] = 0
    prior *= np.take(PRIVATE_PRIORS, short)[:, None] / prior.sum(axis=1, keepdims=True)
    inherited = (row >= 0) & (steps[:, :1] > 0)
    trunk = guide.trunk[row] & ~short[:, None]
    prior[:, :1] = inherited * np.where(trunk, TRUNK_PRIOR, BRANCH_PRIOR)
    prior *= fit.purity is not None  # in cells too few to see, only an amplification could show
    subclonal = np.full(prior.shape, SUBCLONAL_PRIOR)
    subclonal[:, :1] *= ~trunk

    ratio = np.nan_to_num(2 ** (segments.log2_ratio[:, None] + fit.shift), nan=1.0)
    amplified = np.round(segments.germline_copies[:, None] * (ratio - 1 + purity) / purity).astype(int)
    amplified = np.maximum(amplified - base * diploid, MAX_LISTED_COPIES + 1 if fit.purity else 3)
    unchanged = 1 - prior.sum(axis=1, keepdims=True)
    return (
        np.hstack([base * ones, major, major, amplified]),
        np.hstack([base * ones, minor, minor, base * ones]) * diploid,
        np.hstack([ones, np.ones(major.shape), np.full(major.shape, 0.5), ones]),
        np.hstack([unchanged, prior * (1 - subclonal), prior * subclonal, AMPLIFIED_PRIOR * ones]),
    )


def _likelihood(
    residual: Floats, variance: Floats, short: Bools, artifacts: dict[float, tuple[float, float]]
) -> Floats:
    total = np.full(residual.shape, 1e-12)
    for size, chances in artifacts.items():
        wider = variance + size**2
        total += np.take(chances, short)[:, None] * np.exp(-(residual**2) / (2 * wider)) / np.sqrt(wider)
    return total


def _chosen(
    major: Ints, minor: Ints, fraction: Floats, posterior: Floats, distance: Floats, alike: Ints
) -> Records:
    """The likeliest call and the next. Hypotheses that are `alike` give the same call, and add up."""
    calls, rows = np.zeros(len(major), CALL), np.arange(len(major))
    group = np.unique(alike * len(rows) + rows[:, None], return_inverse=True)[1].reshape(alike.shape)
    pooled = np.bincount(group.ravel(), posterior.ravel())[group]
    best = rows, np.argmax(pooled + 1e-6 * posterior, axis=1)
    same = alike == alike[best][:, None]
    rival = rows, np.argmax(np.where(same, -1, pooled + 1e-6 * posterior), axis=1)
    for prefix, at in (("", best), ("rival_", rival)):
        calls[f"{prefix}major"], calls[f"{prefix}minor"] = major[at], minor[at]
        calls[f"{prefix}cell_fraction"], calls[f"{prefix}probability"] = (
            fraction[at],
            np.minimum(pooled[at], 1),
        )
    squares = same * posterior * (fraction - fraction[best][:, None]) ** 2
    calls["cell_fraction_error"] = np.sqrt(squares.sum(axis=1) / pooled[best])
    calls["misfit"], calls["baseline_distance"] = distance[best], distance[:, 0]
    calls["nearest"] = distance.min(axis=1)
    return calls
