"""SNVs, multi-base changes and indels: from a caller's files or the scan's leads, to named calls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.formats.snv_vcf import SnvCandidate
from core.formats.targets import read_targets
from core.genome import contig_indices
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.read_errors import usual_rates
from core.model.settings import Inputs
from core.model.sightings import Sightings, joined_leads
from core.model.snvs import Snvs
from core.model.variants import Variants, no_variants
from core.reads.patient_reads import PatientReads
from core.variants.annotation import annotate
from core.variants.at_hotspots import turned_at_hotspots
from core.variants.recount import Recount, copy_counts, recount
from core.variants.scan_candidates import (
    MIN_POSTERIOR,
    below_inherited,
    counts_of,
    follow,
    nominate,
    scan_priors,
    uniform_hotspots,
)
from core.variants.snv_calls import judged, listed, weigher
from core.variants.somatic import CALLER_PRIOR
from core.variants.tumor_in_normal import estimate_tumor_in_normal, informative
from core.variants.vcf_candidates import candidates_from_vcfs, with_population


@dataclass(frozen=True)
class _Counted:
    candidates: list[SnvCandidate]
    contig: Ints
    counts: Recount
    prior: Floats  # that each is somatic
    tumor_in_normal: Floats | None  # as the SNVs show it
    notes: list[str]


def measure_small_variants(
    inputs: Inputs,
    evidence: Evidence,
    profiles: Sequence[Profile],
    reads: PatientReads,
    sightings: Sightings | None,
    progress: Progress,
) -> Variants:
    """With no structural variants. `reads` has no tumours where the samples came as tables."""
    genome, nothing = evidence.genome, no_variants(len(evidence.samples))
    if inputs.somatic:
        found = _from_callers(inputs, evidence, reads, sightings, progress.part(0, 0.85))
    elif sightings:
        found = _from_scan(sightings, evidence, profiles, reads, progress.part(0, 0.85))
    else:
        return nothing
    candidates, counts = found.candidates, found.counts
    if not candidates:
        return replace(nothing, notes=tuple(found.notes))
    if inputs.germline and not evidence.matched:
        candidates = with_population(candidates, inputs.germline, genome, progress.part(0.85, 0.9))
    tumor_in_normal = _allowed_for(evidence, profiles, found.tumor_in_normal)
    targets = read_targets(inputs.targets, genome)[0] if inputs.targets else None
    snvs = listed(candidates, found.contig, counts)
    snvs = annotate(snvs, genome, inputs.reference, reads.tumors, reads.normal, progress.part(0.9, 1))
    snvs = judged(snvs, candidates, counts, tumor_in_normal, found.prior, targets)
    if not inputs.somatic:
        log_odds = weigher(snvs, counts, tumor_in_normal, found.prior)(counts.counts)
        snvs = snvs.only((log_odds >= logit(MIN_POSTERIOR)) & _may_be_somatic(snvs, evidence))
    seen = () if found.tumor_in_normal is None else tuple(found.tumor_in_normal.tolist())
    return Variants(snvs, nothing.svs, (*found.notes, *_notes(inputs, reads)), seen)


def _from_callers(
    inputs: Inputs, evidence: Evidence, reads: PatientReads, sightings: Sightings | None, progress: Progress
) -> _Counted:
    candidates, notes = candidates_from_vcfs(
        inputs.somatic, evidence, not reads.tumors, progress.part(0, 0.05), inputs.normal_sample
    )
    contig = np.array(contig_indices(evidence.genome, (each.chrom for each in candidates)), np.int32)
    if reads.tumors:
        rates = sightings.rates if sightings else usual_rates(len(reads.tumors) + reads.matched)
        counts = recount(candidates, reads, rates, progress.part(0.05, 1))
    else:
        counts = copy_counts(candidates, contig, evidence)
    prior = np.full(len(candidates), CALLER_PRIOR)
    return _Counted(candidates, contig, counts, prior, _trusted_share(candidates, counts), notes)


def _from_scan(
    sightings: Sightings,
    evidence: Evidence,
    profiles: Sequence[Profile],
    reads: PatientReads,
    progress: Progress,
) -> _Counted:
    genome, leads, rates = evidence.genome, sightings.leads, sightings.rates
    seen = _share_from_leads(sightings, evidence, reads, progress.part(0, 0.1))
    if reads.fasta and not reads.matched:
        leads = joined_leads([leads, uniform_hotspots(genome, reads, rates, progress)])
    leads, notes = nominate(leads, evidence, _allowed_for(evidence, profiles, seen), profiles)
    candidates, contig, counts = follow(leads, genome, reads, rates, progress.part(0.1, 0.95))
    if not reads.fasta and not reads.matched:
        turned = turned_at_hotspots(candidates, genome, reads.tumors)
        if turned != candidates:
            candidates, counts = turned, recount(turned, reads, rates, progress.part(0.95, 1))
    changed = np.array([each.position + (each.ref[0] == each.alt[0]) for each in candidates], np.int64)
    return _Counted(candidates, contig, counts, scan_priors(genome, contig, changed), seen, notes)


def _share_from_leads(
    sightings: Sightings, evidence: Evidence, reads: PatientReads, progress: Progress
) -> Floats | None:
    """The scan's counts can clear the normal. Only reads that have been looked at can accuse it."""
    if not evidence.matched:
        return None
    leads = sightings.leads.only(sightings.leads.size == 0)
    share = estimate_tumor_in_normal(counts_of(leads, evidence))
    if share is None or not share.any():
        return share
    leads = leads.only(informative(counts_of(leads, evidence)))
    candidates, _, counts = follow(leads, evidence.genome, reads, sightings.rates, progress)
    return _trusted_share(candidates, counts)


def _trusted_share(candidates: Sequence[SnvCandidate], counts: Recount) -> Floats | None:
    """From the substitutions whose reads raise no flag."""
    sound = np.array([each.passed and len(each.ref) == len(each.alt) for each in candidates], bool)
    trusted = counts.counts.only(sound & (counts.flags == 0))
    return estimate_tumor_in_normal(trusted) if trusted.matched else None


def _allowed_for(evidence: Evidence, profiles: Sequence[Profile], seen: Floats | None) -> Floats:
    """Each tumour's share in the normal: the larger of what its allelic balance and its SNVs show."""
    shares = np.array([each.noise.tumor_in_normal for each in profiles] or [0.0] * len(evidence.samples))
    return shares if seen is None else np.maximum(shares, seen)


def _may_be_somatic(snvs: Snvs, evidence: Evidence) -> Bools:
    """With no normal, those that are too faint to be inherited; a hotspot has the benefit of the doubt."""
    if evidence.matched:
        return np.ones(len(snvs), bool)
    faint = below_inherited(evidence, snvs.contig, snvs.position, snvs.ref_count, snvs.alt_count)
    return faint if snvs.hotspot is None else faint | snvs.hotspot


def _notes(inputs: Inputs, reads: PatientReads) -> list[str]:
    if not reads.tumors:
        return ["With no reads to recount, point mutations keep the counts of their VCF or of the table."]
    if len(reads.panel) < len(inputs.panel):
        return ["Point mutations are checked only against the panel's normals that were given as reads."]
    return []
