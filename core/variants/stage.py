"""The stage that goes back to the reads for point mutations and structural variants."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.formats.snv_vcf import read_snvs
from core.formats.sv_files import read_svs
from core.formats.targets import read_targets
from core.genome import contig_indices
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.settings import Inputs, Settings
from core.model.variants import Variants, no_variants
from core.reads.alignments import is_alignment
from core.reads.sample_reads import SampleReads, sample_reads
from core.variants.exclusion import mark_excluded
from core.variants.recount import copy_counts, recount
from core.variants.scan_candidates import candidates_from_scan
from core.variants.snv_calls import call_snvs
from core.variants.snv_fractions import mark_inherited
from core.variants.somatic import CALLER_PRIOR, SCAN_PRIOR, estimate_tumor_in_normal
from core.variants.sv_calls import measure_svs
from core.variants.vcf_candidates import candidates_from_vcfs, with_population


def check_candidates(inputs: Inputs) -> None:
    """Refuse a malformed `--somatic` or `--sv` file before the long work."""
    for path in inputs.somatic:
        read_snvs(path)
    for path in inputs.sv:
        read_svs(path)


def measure_variants(
    inputs: Inputs,
    settings: Settings,
    evidence: Evidence,
    progress: Progress,
    profiles: Sequence[Profile] = (),
) -> Variants:
    """The profiles tell of tumour cells in the normal and, with no normal, of the germline clone."""
    with ExitStack() as stack:

        def opened(paths: Sequence[Path | None]) -> list[SampleReads]:
            found = (path for path in paths if path and is_alignment(path))
            return [
                stack.enter_context(sample_reads(path, inputs.reference, evidence.genome)) for path in found
            ]

        tumors = opened([tumor.path for tumor in inputs.tumors])
        tumors = tumors if len(tumors) == len(evidence.samples) else []
        normal = next(iter(opened([inputs.normal])), None) if tumors else None
        share = 0.5 if inputs.sv else 1.0
        panel = opened(inputs.panel) if tumors else []
        variants = _with_snvs(
            inputs, settings, evidence, profiles, tumors, normal, panel, progress.part(0, share)
        )
        if inputs.sv:
            svs, notes = measure_svs(
                inputs.sv, evidence, tumors, normal, settings.min_mapq, progress.part(share, 1)
            )
            variants = replace(variants, svs=svs, notes=(*variants.notes, *notes))
    return mark_inherited(mark_excluded(variants, profiles), profiles)


def _with_snvs(
    inputs: Inputs,
    settings: Settings,
    evidence: Evidence,
    profiles: Sequence[Profile],
    tumors: Sequence[SampleReads],
    normal: SampleReads | None,
    panel: Sequence[SampleReads],
    progress: Progress,
) -> Variants:
    genome, nothing = evidence.genome, no_variants(len(evidence.samples))
    tumor_in_normal = np.array(
        [profile.noise.tumor_in_normal for profile in profiles] or [0.0] * len(evidence.samples)
    )
    if inputs.somatic:
        candidates, notes = candidates_from_vcfs(inputs.somatic, evidence, not tumors, progress.part(0, 0.05))
    else:
        candidates, notes = candidates_from_scan(evidence, tumor_in_normal, profiles) if tumors else ([], [])
    if not candidates:
        return replace(nothing, notes=tuple(notes))
    if inputs.germline and not evidence.matched:
        candidates = with_population(candidates, inputs.germline, genome, progress.part(0.05, 0.2))
    contig = np.array(contig_indices(genome, (each.chrom for each in candidates)), np.int32)
    if tumors:
        counts = recount(candidates, tumors, normal, panel, settings, progress.part(0.2, 1))
        if len(panel) < len(inputs.panel):
            notes.append(
                "Point mutations are checked only against the panel's normals that were given as reads."
            )
    else:
        counts = copy_counts(candidates, contig, evidence)
        notes.append(
            "With no reads to recount, point mutations keep the counts of their VCF or of the table."
        )
    prior, seen = CALLER_PRIOR if inputs.somatic else SCAN_PRIOR, None
    if counts.normal is not None:
        seen = estimate_tumor_in_normal(counts.tumors[..., 0], counts.tumors[..., 1], counts.normal, prior)
    tumor_in_normal = tumor_in_normal if seen is None else np.maximum(tumor_in_normal, seen)
    targets = read_targets(inputs.targets, genome)[0] if inputs.targets else None
    snvs = call_snvs(candidates, contig, counts, genome, tumor_in_normal, prior, targets)
    return Variants(snvs, nothing.svs, tuple(notes), () if seen is None else tuple(seen.tolist()))
