"""The one way from files to a case. The window, `analyze` and `batch` all call it."""

from pathlib import Path

from core.base.progress import Progress
from core.case import check_destination, create_case
from core.case.derive import first_result
from core.copy_number.stage import profile_samples
from core.formats.mutations import read_mutations
from core.model.settings import Inputs, Settings
from core.model.svs import no_svs
from core.model.variants import Variants
from core.pipeline.gather import gather_with_sightings
from core.variants.mutation_evidence import with_mutation_evidence
from core.variants.stage import measure_variants
from core.variants.sv_edges import with_junctions


def analyze(inputs: Inputs, settings: Settings, path: Path, progress: Progress, force: bool = False) -> None:
    """Write the case to `path`, whole or not at all. Raises InputError, or Cancelled."""
    check_destination(path, force)
    reading = 0.7 if inputs.tumors else 0.3
    evidence, sightings = gather_with_sightings(inputs, settings, progress.part(0, reading))
    has_counts = bool(inputs.tumors or inputs.counts)
    profiles = profile_samples(evidence, settings, progress.part(reading, 0.85)) if has_counts else ()
    if inputs.mutations:
        table = read_mutations(inputs.mutations)
        variants = Variants(table.snvs, no_svs(len(table.samples)), table.notes)
    else:
        variants = measure_variants(
            inputs, settings, evidence, progress.part(0.85, 0.94), profiles, sightings
        )
    progress.report("Fitting with the mutations", 0.94)
    profiles = with_mutation_evidence(evidence, profiles, variants, settings, progress)
    profiles = with_junctions(evidence, profiles, variants.svs)
    progress.report("Finding clones", 0.96)
    result = first_result(evidence, settings, profiles, variants)
    progress.report("Writing the case", 0.98)
    create_case(path, evidence, result, force)
