"""The dots that the tracks draw, corrected as the fit saw them."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats, Ints
from core.coverage.allele_noise import AlleleFractions
from core.coverage.bias import log_bias
from core.coverage.hets import heterozygous, outside_pars
from core.coverage.targets import Targets, usable_targets
from core.coverage.tumor_only import for_sex
from core.model.evidence import Evidence
from core.model.profile import Profile


@dataclass(frozen=True)
class DepthPoints:
    contig: Ints
    position: Ints  # the middle of the target
    log2_ratio: Floats  # about the sample's median: add Fit.shift
    wide: Floats | None  # the bases of a bin between a capture's targets, and 0 for a target; None with none


@dataclass(frozen=True)
class AllelePoints:
    """One row for each heterozygous site that has tumour reads."""

    site: Ints  # index into Evidence.sites
    contig: Ints
    position: Ints
    baf: Floats  # the B allele's share of the tumour's reads; without a reference, either may be B
    normal_baf: Floats  # NaN where the normal's alleles were not counted
    ratios: Floats  # (sites, 2) each allele's copies relative to the normal: multiply by 2 ** Fit.shift


def depth_points(evidence: Evidence, profile: Profile) -> DepthPoints:
    """These do not depend on the fit, so they need not be made again when it changes."""
    targets = shown_targets(evidence, profile)
    ratio = np.log(np.maximum(targets.tumor, 0.25) / targets.normal / profile.noise.depth_scale)
    corrected = (ratio - log_bias(profile.noise, targets)) / np.log(2)
    off_target = targets.off_target
    wide = np.where(off_target, targets.end - targets.start + 1.0, 0.0) if off_target.any() else None
    return DepthPoints(targets.contig, (targets.start + targets.end) // 2, corrected.astype(np.float32), wide)


def shown_targets(evidence: Evidence, profile: Profile) -> Targets:
    contigs = np.arange(len(evidence.genome.contigs))
    return usable_targets(for_sex(evidence, profile.sex), profile.sample, profile.noise, profile.sex, contigs)


def allele_points(evidence: Evidence, profile: Profile) -> AllelePoints:
    sites, segments = evidence.sites, profile.segments
    shown = heterozygous(evidence) & sites.tumors[profile.sample].any(axis=1)
    shown &= ~outside_pars(evidence.genome, "Y", sites.contig, sites.position)
    if profile.sex == "male":
        shown &= ~outside_pars(evidence.genome, "X", sites.contig, sites.position)
    site = np.flatnonzero(shown)
    contig, position = sites.contig[site], sites.position[site]
    tumor, normal = (
        AlleleFractions.of(sites.tumors[profile.sample, site]),
        AlleleFractions.of(sites.normal[site]),
    )
    counted = normal.depth > 0
    total = np.where(
        counted,
        tumor.depth / np.maximum(normal.depth, 1) / profile.noise.depth_scale,
        2 ** segments.log2_ratio[segments.at(contig, position)],
    )
    ratios = 2 * total[:, None] * np.column_stack([tumor.fraction, 1 - tumor.fraction])
    # Without a reference the commoner allele comes first, which would tilt the cloud: turn every other site.
    turned = (position % 2 == 1) & (not sites.reference_first)

    def b_share(reads: AlleleFractions) -> Floats:
        return np.where(turned, reads.fraction, 1 - reads.fraction).astype(np.float32)

    return AllelePoints(
        site=site,
        contig=contig,
        position=position,
        baf=b_share(tumor),
        normal_baf=np.where(counted, b_share(normal), np.float32(np.nan)),
        ratios=ratios.astype(np.float32),
    )
