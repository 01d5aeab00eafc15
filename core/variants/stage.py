"""The stage that goes back to the reads for point mutations and structural variants."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from core.base.progress import Progress
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.settings import Inputs, Settings
from core.model.sightings import Sightings
from core.model.variants import Variants
from core.reads.alignments import is_alignment
from core.reads.patient_reads import PatientReads
from core.reads.reference import open_reference
from core.reads.sample_reads import SampleReads, sample_reads
from core.variants.exclusion import mark_excluded
from core.variants.small_variants import measure_small_variants
from core.variants.snv_fractions import mark_inherited
from core.variants.sv_calls import measure_svs


def measure_variants(
    inputs: Inputs,
    settings: Settings,
    evidence: Evidence,
    progress: Progress,
    profiles: Sequence[Profile] = (),
    sightings: Sightings | None = None,
) -> Variants:
    """The profiles give the calls' edges, any tumour in the normal and, with none, the germline clone."""
    with ExitStack() as stack:

        def opened(paths: Sequence[Path | None]) -> list[SampleReads]:
            found = (path for path in paths if path and is_alignment(path))
            return [
                stack.enter_context(sample_reads(path, inputs.reference, evidence.genome)) for path in found
            ]

        tumors = opened([tumor.path for tumor in inputs.tumors])
        tumors = tumors if len(tumors) == len(evidence.samples) else []
        normal = next(iter(opened([inputs.normal])), None) if tumors else None
        fasta = stack.enter_context(open_reference(inputs.reference)) if tumors and inputs.reference else None
        reads = PatientReads(tumors, normal, opened(inputs.panel) if tumors else [], fasta, settings)
        share = 0.5 if inputs.sv else 0.8
        variants = measure_small_variants(
            inputs, evidence, profiles, reads, sightings, progress.part(0, share)
        )
        svs, notes = measure_svs(
            inputs.sv, evidence, tumors, normal, settings.min_mapq, progress.part(share, 1), profiles
        )
    variants = replace(variants, svs=svs, notes=(*variants.notes, *notes))
    return mark_inherited(mark_excluded(variants, profiles), profiles)
