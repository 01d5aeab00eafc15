"""The stage that goes back to the reads for point mutations and structural variants."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.evidence import Evidence
from core.formats.regions import read_targets
from core.formats.snvs import read_snvs
from core.formats.svs import read_svs
from core.genome import contig_indices
from core.profile import Profile
from core.progress import Progress
from core.reads.alignments import is_alignment
from core.settings import Inputs, Settings
from core.variants.fractions import mark_inherited
from core.variants.listed import listed_snvs, with_population
from core.variants.nominees import nominate
from core.variants.recount import copy_counts, recount
from core.variants.sample_reads import SampleReads, sample_reads
from core.variants.snv_calls import call_snvs
from core.variants.somatic import LISTED, NOMINATED, estimate_leak
from core.variants.sv_calls import measure_svs
from core.variants.variants import Variants, no_variants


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
    return mark_inherited(variants, profiles)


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
    leak = np.array([profile.noise.tumor_in_normal for profile in profiles] or [0.0] * len(evidence.samples))
    if inputs.somatic:
        candidates, notes = listed_snvs(inputs.somatic, evidence, not tumors, progress.part(0, 0.05))
    else:
        candidates, notes = nominate(evidence, leak) if tumors else ([], [])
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
    prior, seen = LISTED if inputs.somatic else NOMINATED, None
    if counts.normal is not None:
        seen = estimate_leak(counts.tumors[..., 0], counts.tumors[..., 1], counts.normal, prior)
    leak = leak if seen is None else np.maximum(leak, seen)
    targets = read_targets(inputs.targets, genome)[0] if inputs.targets else None
    snvs = call_snvs(candidates, contig, counts, genome, leak, prior, targets)
    return Variants(snvs, nothing.svs, tuple(notes), () if seen is None else tuple(seen.tolist()))
