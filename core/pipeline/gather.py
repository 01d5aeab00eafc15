"""From the user's files to Evidence."""

from dataclasses import replace

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.counts.to_evidence import at_known_sites, evidence_of_tables
from core.formats.germline import Germline, read_germline
from core.formats.mutations import read_mutations
from core.formats.sample_names import name_samples
from core.formats.targets import read_targets
from core.genome import Genome
from core.genome.assemblies import UNKNOWN, assembly_named
from core.model.evidence import Bins, Evidence, Sites
from core.model.panel_of_normals import PanelOfNormals
from core.model.settings import Inputs, Settings
from core.model.sightings import Sightings
from core.model.sources import sources_of
from core.normals.build import panel_of
from core.pipeline.baseline import with_baseline
from core.pipeline.input_checks import Reads, check_inputs
from core.reads.scan import scan

__all__ = ["check_inputs", "gather", "gather_with_sightings"]


def gather(inputs: Inputs, settings: Settings, progress: Progress) -> Evidence:
    """Checks the inputs first. A table of mutations on its own gives no sites and no bins."""
    return gather_with_sightings(inputs, settings, progress)[0]


def gather_with_sightings(
    inputs: Inputs, settings: Settings, progress: Progress
) -> tuple[Evidence, Sightings | None]:
    """Only reads give sightings."""
    progress.report("Checking the files", 0)
    sightings = None
    if reads := check_inputs(inputs, settings):
        share = _panel_share(inputs)
        panel = panel_of(inputs, settings, progress.part(0, share), reads.genome)
        evidence, germline, sightings = _from_reads(reads, panel, inputs, settings, progress.part(share, 1))
    elif inputs.tumors or inputs.counts:
        evidence = evidence_of_tables(inputs, settings, progress.part(0, 0.8 - _panel_share(inputs)))
        panel = panel_of(inputs, settings, progress.part(0.8 - _panel_share(inputs), 0.9), evidence.genome)
        _check_mutation_samples(inputs, evidence.samples)
        if germline := _germline(inputs, evidence.genome, progress.part(0.9, 1)):
            evidence = at_known_sites(evidence, germline.sites)
    else:
        evidence, germline, panel = _from_mutations(inputs, settings), None, None
    evidence = with_baseline(evidence, panel, germline)
    notes = (*evidence.notes, *(germline.notes if germline else ()), *_repeated(inputs))
    sources = sources_of(inputs, evidence.samples)
    return replace(evidence, sources=sources, notes=tuple(dict.fromkeys(notes))), sightings


def _from_reads(
    reads: Reads, panel: PanelOfNormals | None, inputs: Inputs, settings: Settings, progress: Progress
) -> tuple[Evidence, Germline | None, Sightings]:
    genome, spent = reads.genome, 0.1 if inputs.germline else 0.0
    samples = name_samples(inputs.tumors, [[tumor.sample] for tumor in reads.tumors])
    _check_mutation_samples(inputs, samples)
    targets, notes = read_targets(inputs.targets, genome) if inputs.targets else (None, ())
    germline = _germline(inputs, genome, progress.part(0, spent))
    found = scan(
        reads.normal,
        reads.tumors,
        genome,
        settings,
        progress.part(spent, 1),
        targets=targets,
        germline=germline.sites if germline else None,
        reference=inputs.reference,
        bins=panel.bins if panel else None,
    )
    bins = found.bins
    if panel and panel.gc is not None and bins.gc is not None and not inputs.reference:
        # The panel's may be a reference's, and is known where a lone tumour has lost both copies
        bins = replace(bins, gc=np.where(np.isnan(panel.gc), bins.gc, panel.gc))
    matched, notes = reads.normal is not None, (*found.notes, *notes)
    evidence = Evidence(genome, samples, found.sites, bins, found.design, matched, notes=notes)
    evidence = replace(evidence, library_faults=found.library_faults, callable_bases=found.callable_bases)
    return evidence, germline, found.sightings


def _panel_share(inputs: Inputs) -> float:
    """Of the work. A saved panel is one file, and is small beside the samples."""
    samples = [file.path for file in (*inputs.tumors, *inputs.counts)]
    of_panel, of_samples = (
        sum(path.stat().st_size for path in paths if path)
        for paths in (inputs.panel, [*samples, inputs.normal])
    )
    return 0.7 * of_panel / (of_panel + of_samples)


def _germline(inputs: Inputs, genome: Genome, progress: Progress) -> Germline | None:
    if inputs.germline is None:
        return None
    return read_germline(
        inputs.germline, genome, lambda done: progress.report("Reading germline sites", done)
    )


def _from_mutations(inputs: Inputs, settings: Settings) -> Evidence:
    assert inputs.mutations is not None
    samples = read_mutations(inputs.mutations).samples
    assembly = assembly_named(settings.genome or UNKNOWN)
    contig, position, depths = np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0, np.float32)
    sites = Sites(
        contig, position, np.zeros((0, 2), np.int32), np.zeros((len(samples), 0, 2), np.int32), True
    )
    bins = Bins(contig, position, position, depths, np.zeros((len(samples), 0), np.float32))
    return Evidence(Genome(None if assembly == UNKNOWN else assembly, ()), samples, sites, bins, "table")


def _check_mutation_samples(inputs: Inputs, samples: tuple[str, ...]) -> None:
    if inputs.mutations and (listed := read_mutations(inputs.mutations).samples) != samples:
        cause = f"its samples are {', '.join(listed)}, but the tumours are {', '.join(samples)}"
        raise InputError(inputs.mutations, cause, "Give the tumours these names (NAME=FILE), in this order.")


def _repeated(inputs: Inputs) -> list[str]:
    """Comparing a file with itself is a fair test of the program, and more often a slip."""
    paths = [file.path for file in (*inputs.tumors, *inputs.counts)] + (
        [inputs.normal] if inputs.normal else []
    )
    repeats = [path for i, path in enumerate(paths) if any(map(path.samefile, paths[:i]))]
    return [f"{path.name} was given for more than one sample." for path in repeats]
