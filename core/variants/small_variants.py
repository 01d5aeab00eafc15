"""SNVs, multi-base changes and indels: from a caller's files or the scan's leads, to named calls."""

from collections.abc import Sequence
from dataclasses import replace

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
from core.model.sightings import Sightings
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
)
from core.variants.snv_calls import judged, listed, log_odds_of
from core.variants.somatic import CALLER_PRIOR
from core.variants.tumor_in_normal import estimate_tumor_in_normal, informative
from core.variants.vcf_candidates import candidates_from_vcfs, with_population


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
    from_balance = np.array(
        [each.noise.tumor_in_normal for each in profiles] or [0.0] * len(evidence.samples)
    )
    if inputs.somatic:
        candidates, notes = candidates_from_vcfs(
            inputs.somatic, evidence, not reads.tumors, progress.part(0, 0.05), inputs.normal_sample
        )
        contig: Ints = np.array(contig_indices(genome, (each.chrom for each in candidates)), np.int32)
        counts = _count_listed(candidates, contig, evidence, reads, sightings, progress.part(0.05, 0.8))
        seen, prior = _trusted_share(candidates, counts), np.full(len(candidates), CALLER_PRIOR)
    elif sightings and reads.tumors:
        seen = _share_from_leads(sightings, evidence, reads, progress.part(0, 0.1))
        leads, notes = nominate(sightings.leads, evidence, _larger(from_balance, seen), profiles)
        candidates, contig, counts = follow(leads, genome, reads, sightings.rates, progress.part(0.1, 0.8))
        if (
            not (reads.matched or reads.fasta)
            and (turned := turned_at_hotspots(candidates, genome, reads.tumors)) != candidates
        ):
            candidates, counts = turned, recount(turned, reads, sightings.rates, progress.part(0.8, 0.85))
        prior = scan_priors(
            genome,
            contig,
            np.array([each.position + (each.ref[0] == each.alt[0]) for each in candidates], int),
        )
    else:
        return nothing
    if not candidates:
        return replace(nothing, notes=tuple(notes))
    if inputs.germline and not evidence.matched:
        candidates = with_population(candidates, inputs.germline, genome, progress.part(0.85, 0.9))
    tumor_in_normal = _larger(from_balance, seen)
    targets = read_targets(inputs.targets, genome)[0] if inputs.targets else None
    snvs = listed(candidates, contig, counts)
    snvs = annotate(snvs, genome, inputs.reference, reads.tumors, reads.normal, progress.part(0.9, 1))
    snvs = judged(snvs, candidates, counts, tumor_in_normal, prior, targets)
    if not inputs.somatic:
        possible = log_odds_of(snvs, counts.counts, counts.slippage, tumor_in_normal, prior) >= logit(
            MIN_POSTERIOR
        )
        snvs = snvs.only(possible & (evidence.matched or _is_not_inherited(snvs, evidence)))
    notes += _notes(inputs, reads)
    return Variants(snvs, nothing.svs, tuple(notes), () if seen is None else tuple(seen.tolist()))


def _count_listed(
    candidates: Sequence[SnvCandidate],
    contig: Ints,
    evidence: Evidence,
    reads: PatientReads,
    sightings: Sightings | None,
    progress: Progress,
) -> Recount:
    if not reads.tumors:
        return copy_counts(candidates, contig, evidence)
    rates = sightings.rates if sightings else usual_rates(len(reads.tumors) + reads.matched)
    return recount(candidates, reads, rates, progress)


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


def _larger(share: Floats, other: Floats | None) -> Floats:
    return share if other is None else np.maximum(share, other)


def _is_not_inherited(snvs: Snvs, evidence: Evidence) -> Bools:
    """As far as a lone tumour can show; a hotspot is given the benefit of the doubt."""
    assert snvs.hotspot is not None
    return snvs.hotspot | below_inherited(
        evidence, snvs.contig, snvs.position, snvs.ref_count, snvs.alt_count
    )


def _notes(inputs: Inputs, reads: PatientReads) -> list[str]:
    if not reads.tumors:
        return ["With no reads to recount, point mutations keep the counts of their VCF or of the table."]
    if len(reads.panel) < len(inputs.panel):
        return ["Point mutations are checked only against the panel's normals that were given as reads."]
    return []
