"""Segments as the fit sees them: two measurements each, on scales where their errors are near to normal.

Depth is the square root of the ratio, which stays well behaved at zero. Allelic imbalance d = 0.5 - maf
cannot be told from the sites' own scatter s when it is small, so it enters as sqrt(d^2 + s^2 / 2), whose
error is the same at balance as far from it.
"""

import numpy as np

from core.base.arrays import Bools, Floats, Records
from core.model.fit import Fit
from core.model.segments import Segments

OBSERVED = np.dtype(
    [
        ("sqrt_ratio", float),  # of tumour to normal depth, before the fit's shift
        ("sqrt_ratio_error", float),
        ("rms_imbalance", float),  # sqrt(d^2 + s^2 / 2); 0 without heterozygous sites
        ("rms_imbalance_error", float),  # 0 without heterozygous sites
        ("site_variance", float),  # s^2 / 2
        ("germline_copies", float),
        ("genome_share", float),  # of the autosomes' measured length
        ("outlier_likelihood", float),  # of its measurements, if no genotype is behind them
        ("deletion_prior", float),  # how far its length counts against the loss of both copies
        ("vote", float),  # the power to which its likelihood is raised in a fit's score
        ("contig", int),
        ("middle", int),
    ]
)

# Judgement: with fewer bins and fewer sites than these, the noise itself is unknown and nothing is fitted.
MIN_BINS, MIN_HETS = 100, 40
# Judgement: less than the smallest chromosome is a slice, in which an artefact would set the purity.
MIN_COVERED_SHARE = 0.01
PURITY_LEEWAY, BELOW_ERRORS = 0.1, 2.0  # judgement: the purity may be so much higher, and a ratio so far off
STRAY_DEPTH = 0.01  # judgement: mismapped reads give even a deleted place about this ratio
OUTLIER_SEGMENTS = 0.02  # judgement: the share of long segments that hold two events, or an artefact
OUTLIER_BINS = 30  # judgement: a segment of this many bins is twice as often an outlier
# Judgement: no cell survives the loss of both copies of much. The prior falls by e for each length or share.
LETHAL_LENGTH, LETHAL_SHARE = 15e6, 0.025
# Judgement: a segment of this share of the genome (15 Mb of a human's) has half a vote. Shorter ones are more
# often artefacts, or pieces of one event.
HALF_VOTE_SHARE = 0.005


def enough_evidence(segments: Segments) -> bool:
    return enough_loci(segments) and enough_genome(segments)


def enough_loci(segments: Segments) -> bool:
    return bool(segments.n_bins.sum() >= MIN_BINS or segments.n_hets.sum() >= MIN_HETS)


def enough_genome(segments: Segments) -> bool:
    return bool(segments.covered_share.sum() >= MIN_COVERED_SHARE)


def below_normal_cells(segments: Segments, fit: Fit) -> Bools:
    """The segments with fewer reads than the normal cells alone would give, which no deletion does."""
    floor = 1 - (fit.purity or 1.0) - PURITY_LEEWAY
    if floor <= 0:
        return np.zeros(len(segments), bool)
    # On the scale of roots, where a count's error does not depend on it
    root = 2 ** ((segments.log2_ratio + fit.shift) / 2)
    error = np.hypot(root * segments.log2_error * np.log(2), STRAY_DEPTH) / 2
    return np.asarray(root + BELOW_ERRORS * error < np.sqrt(floor))


def measured(segments: Segments) -> Bools:
    """The segments that have reads, and a germline to compare with."""
    return np.asarray((segments.germline_copies > 0) & ((segments.n_bins > 0) | (segments.n_hets > 0)))


def voting(segments: Segments) -> Segments:
    """Those that a fit rests on: not the immune loci, unless the data hold nothing else."""
    return segments.take(~segments.immune) if (measured(segments) & ~segments.immune).any() else segments


def observe(segments: Segments) -> Records:
    """A row of OBSERVED for each measured segment."""
    rows = measured(segments)
    has_depth, has_hets = segments.n_bins[rows] > 0, segments.n_hets[rows] > 0
    ratio = np.where(has_depth, 2 ** segments.log2_ratio[rows], 1.0)
    relative_error = np.where(has_depth, segments.log2_error[rows] * np.log(2), 2.0)
    sqrt_ratio = np.sqrt(ratio)
    sqrt_ratio_error = np.sqrt(ratio * relative_error**2 + STRAY_DEPTH**2 / (ratio + STRAY_DEPTH)) / 2
    site_variance = np.where(has_hets, segments.site_noise[rows] ** 2 / 2, 0.0)
    imbalance = np.where(has_hets, rms_imbalance(segments.maf[rows], site_variance), 0.0)
    imbalance_error = np.where(has_hets, segments.maf_error[rows], 0.0)

    territory = segments.length[rows] * segments.autosomal[rows]
    territory = territory if territory.any() else segments.length[rows]
    genome_share = territory / max(territory.sum(), 1)
    lethality = np.maximum(segments.length[rows] / LETHAL_LENGTH, genome_share / LETHAL_SHARE)

    # An outlier may lie anywhere on the maypole, of which the segment's errors cover this much.
    covered = np.minimum(5 * sqrt_ratio_error / np.maximum(sqrt_ratio, 0.5), 1.0)
    covered *= np.where(has_hets, np.minimum(5 * imbalance_error, 1.0), 1.0)
    outlier = covered * OUTLIER_SEGMENTS * (1 + OUTLIER_BINS / (segments.n_bins[rows] + 2))

    observed = np.zeros(rows.sum(), OBSERVED)
    observed["sqrt_ratio"], observed["sqrt_ratio_error"] = sqrt_ratio, sqrt_ratio_error
    observed["rms_imbalance"], observed["rms_imbalance_error"] = imbalance, imbalance_error
    observed["site_variance"], observed["germline_copies"] = site_variance, segments.germline_copies[rows]
    observed["genome_share"], observed["outlier_likelihood"] = genome_share, outlier
    observed["deletion_prior"] = np.exp(-lethality)
    share = segments.length[rows] / max(segments.length[rows].sum(), 1)
    observed["vote"], observed["contig"] = share / (share + HALF_VOTE_SHARE), segments.contig[rows]
    observed["middle"] = (segments.start[rows] + segments.end[rows]) // 2
    return observed


def rms_imbalance(maf: Floats, site_variance: Floats) -> Floats:
    return np.asarray(np.sqrt((0.5 - maf) ** 2 + site_variance))


def imbalance_of(rms: Floats, site_variance: Floats) -> Floats:
    """0.5 - maf: the inverse of `rms_imbalance`."""
    return np.asarray(np.sqrt(np.maximum(rms**2 - site_variance, 0)))
