"""What point mutations show of a sample where its copy number does not."""

from dataclasses import replace

import numpy as np

from core.coverage.allele_noise import MIN_TUMOR_IN_NORMAL
from core.fit.observed import enough_genome
from core.fit.refit import with_fit
from core.fit.search import FitSearch
from core.model.mutation_reads import MIN_VOTING_READS, MutationReads
from core.model.profile import Profile
from core.model.qc import ranked
from core.model.snvs import Flag, Snvs
from core.model.variants import Variants
from core.quality.patient import tumor_in_normal_finding
from core.variants.snv_purity import purity_from_snvs


def with_mutation_evidence(profile: Profile, variants: Variants) -> Profile:
    """On a flat genome only the mutations give the purity, and only they show tumour in the normal."""
    tumor_in_normal = variants.tumor_in_normal[profile.sample] if variants.tumor_in_normal else 0.0
    if tumor_in_normal >= MIN_TUMOR_IN_NORMAL and not profile.noise.tumor_in_normal:
        finding = tumor_in_normal_finding(tumor_in_normal, "it has traces of the same mutations")
        profile = replace(profile, qc=ranked([*profile.qc, finding]))
    profile = replace(profile, mutations=mutation_reads(variants.snvs, profile.sample))
    if profile.fit.purity is not None or not enough_genome(profile.segments):
        return profile
    if (estimate := purity_from_snvs(variants.snvs, profile.sample, profile)) is None:
        return profile
    purity, error = estimate
    ploidy = float(FitSearch.of(profile.segments).ploidy(np.array(purity), np.array(profile.fit.shift)))
    fit = replace(profile.fit, purity=round(purity, 4), ploidy=ploidy, purity_error=error)
    return with_fit(replace(profile, rivals=(fit,)), fit)


def mutation_reads(snvs: Snvs, sample: int) -> MutationReads | None:
    """The sample's SNVs that may vote on its fit. Indels map too unevenly.

    LIKELY_GERMLINE follows from a fit, so it cannot choose the voters: the vote allows for those itself.
    """
    alt = snvs.alt_count[sample]
    sound = (snvs.flags & ~int(Flag.LIKELY_GERMLINE) == 0) & (snvs.contig >= 0) & ~snvs.is_indel
    rows = np.flatnonzero(sound & snvs.observed[sample] & (alt >= MIN_VOTING_READS))
    if not len(rows):
        return None
    depth = alt[rows] + snvs.ref_count[sample, rows]
    return MutationReads(
        snvs.contig[rows], snvs.position[rows], alt[rows], depth, snvs.normal_counts is not None
    )
