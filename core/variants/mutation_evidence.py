"""What point mutations add to the profiles that copy number gave."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number.patient_fit import refitted
from core.coverage.allele_noise import MIN_TUMOR_IN_NORMAL
from core.model.evidence import Evidence
from core.model.mutation_reads import MIN_VOTING_READS, MutationReads
from core.model.profile import Profile
from core.model.qc import ranked
from core.model.settings import Settings
from core.model.snvs import Flag, Snvs
from core.model.variants import Variants
from core.quality.patient import tumor_in_normal_finding


def with_mutation_evidence(
    evidence: Evidence,
    profiles: Sequence[Profile],
    variants: Variants,
    settings: Settings,
    progress: Progress,
) -> tuple[Profile, ...]:
    """Fit the patient again, now that the mutations can vote."""
    heard = [_with_reads(profile, variants) for profile in profiles]
    return refitted(evidence, heard, settings, Workers(settings.threads, progress))


def _with_reads(profile: Profile, variants: Variants) -> Profile:
    """On a flat genome only the mutations show tumour in the normal."""
    tumor_in_normal = variants.tumor_in_normal[profile.sample] if variants.tumor_in_normal else 0.0
    if tumor_in_normal >= MIN_TUMOR_IN_NORMAL and not profile.noise.tumor_in_normal:
        finding = tumor_in_normal_finding(tumor_in_normal, "it has traces of the same mutations")
        profile = replace(profile, qc=ranked([*profile.qc, finding]))
    return replace(profile, mutations=mutation_reads(variants.snvs, profile.sample))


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
