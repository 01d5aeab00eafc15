"""From the files of --panel to a Panel that suits the samples, or to a saved one."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.base.whole_file import whole_file
from core.formats.kinds import kind_of
from core.formats.panel_file import is_panel, read_panel, write_panel
from core.formats.targets import read_targets
from core.formats.text import check_file
from core.genome import Genome, contig_indices, recognize
from core.genome.coordinates import linear_position
from core.genome.names import check_same_lengths
from core.model.panel_of_normals import MAX_NORMALS, PanelOfNormals
from core.model.places import Spans
from core.model.settings import Inputs, Settings
from core.normals import count
from core.normals.compare import MIN_SHARED, OTHER_ASSAY
from core.normals.correct import corrected_normals, poor_normals
from core.reads.alignments import Alignments, check_alignments, check_same_assembly

SAME_TARGETS = 0.95  # judgement: of each of two lists, the share that must overlap the other


def check_panel(inputs: Inputs, settings: Settings, genome: Genome | None) -> None:
    """What can be told before any counting. `genome` is that of the samples' reads, and None for tables."""
    if not inputs.panel:
        return
    for tumor in inputs.tumors:
        if any(map(tumor.path.samefile, inputs.panel)):
            raise InputError(
                tumor.path, "it is both a tumour and one of the panel's normals", "Leave it out of one."
            )
    opened = _opened(inputs)
    from_reads = opened.from_reads if isinstance(opened, PanelOfNormals) else bool(opened)
    if from_reads != (genome is not None):
        panel, samples = ("reads", "tables of counts") if from_reads else ("tables of counts", "reads")
        raise InputError(
            inputs.panel[0], f"the panel is made from {panel}, but the samples are {samples}", OTHER_ASSAY
        )
    if genome is None:
        return
    if isinstance(opened, PanelOfNormals):
        _check_assay(_on_genome(opened, genome), inputs, settings)
    else:
        _check_lengths(opened[0].path, dict(zip(opened[0].names, opened[0].lengths, strict=True)), genome)


def panel_of(inputs: Inputs, settings: Settings, progress: Progress, genome: Genome) -> PanelOfNormals | None:
    """The panel on the samples' genome: read if it was saved, else counted. Call `check_panel` first."""
    if not inputs.panel:
        return None
    opened = _opened(inputs)
    if isinstance(opened, PanelOfNormals):
        return _on_genome(opened, genome)
    if opened:
        return count.from_reads(opened, genome, inputs, settings, progress)
    return _on_genome(count.from_tables(inputs.panel, settings, progress), genome)


def save_panel(inputs: Inputs, settings: Settings, path: Path, progress: Progress) -> PanelOfNormals:
    """Count the normals of `inputs.panel`, with its targets and reference, and write them to `path`.

    A panel that is there already is replaced, but no other file. The notes returned name poor normals.
    """
    opened = _opened(inputs)
    if isinstance(opened, PanelOfNormals):
        raise InputError(inputs.panel[0], "it is a saved panel already", "Give the normals themselves.")
    if path.exists() and not is_panel(path):
        raise InputError(path, "it exists, and is not a panel", "Choose another name.")
    with whole_file(
        path
    ) as part:  # entered first, so that a folder that cannot be written to is found at once
        if opened:
            lengths = dict(zip(opened[0].names, opened[0].lengths, strict=True))
            genome = recognize(lengths, opened[0].path, settings.genome)
            panel = count.from_reads(opened, genome, inputs, settings, progress)
        else:
            panel = count.from_tables(inputs.panel, settings, progress)
        notes = poor_normals(panel, corrected_normals(panel))
        progress.check()
        write_panel(panel, part)
    return replace(panel, notes=notes)


def _opened(inputs: Inputs) -> PanelOfNormals | list[Alignments]:
    """A saved panel, or the normals' reads; an empty list where they are tables."""
    paths = inputs.panel
    if not 0 < len(paths) <= MAX_NORMALS:
        raise InputError("--panel", f"it has {len(paths):,} normals", f"Give from 1 to {MAX_NORMALS}.")
    for i, path in enumerate(paths):
        check_file(path)
        if any(map(path.samefile, paths[:i])):
            raise InputError(path, "it is in the panel twice", "Give each normal once.")
    kinds = [kind_of(path) for path in paths]
    for path, kind in zip(paths, kinds, strict=True):
        if kind not in ("panel", "alignments", "allelic counts", "counts"):
            cause = "it is not a BAM or CRAM file, a table of allele counts or a saved panel"
            raise InputError(path, cause, "Give the panel's normals, or a panel that CloneLens saved.")
        if kind == "panel" and len(paths) > 1:
            raise InputError(
                path, "a saved panel cannot be joined to others", "Give it alone, or give the normals."
            )
        if (kind == "alignments") != (kinds[0] == "alignments") and "panel" not in kinds:
            raise InputError(path, "the panel mixes reads with tables of counts", "Give normals of one kind.")
    if kinds[0] == "panel":
        return read_panel(paths[0])
    files = [check_alignments(path, inputs.reference) for path in paths if kinds[0] == "alignments"]
    check_same_assembly(files)
    return files


def _check_lengths(path: Path, lengths: dict[str, int], genome: Genome) -> None:
    check_same_lengths(
        path, lengths, {contig.name: contig.length for contig in genome.contigs}, "the samples"
    )
    if max(contig_indices(genome, lengths)) < 0:
        raise InputError(path, "it has none of the samples' chromosomes", "Use files of one assembly.")


def _on_genome(panel: PanelOfNormals, genome: Genome) -> PanelOfNormals:
    own = panel.genome
    if own.assembly and genome.assembly and own.assembly != genome.assembly:
        cause = f"the panel is on {own.assembly}, but the samples are on {genome.assembly}"
        raise InputError(panel.source, cause, "Make the panel from normals on the samples' assembly.")
    if panel.from_reads:  # a table does not say where its contigs end
        _check_lengths(Path(panel.source), {contig.name: contig.length for contig in own.contigs}, genome)
    contig = np.array(contig_indices(genome, [each.key for each in own.contigs]), np.int32)[panel.bins.contig]
    rows = np.flatnonzero(contig >= 0)
    if not len(rows):
        raise InputError(panel.source, "the panel has nothing on the samples' chromosomes", OTHER_ASSAY)
    rows = rows[np.argsort(contig[rows], kind="stable")]
    bins = Spans(contig[rows], panel.bins.start[rows], panel.bins.end[rows])
    gc = None if panel.gc is None else panel.gc[rows]
    return replace(panel, genome=genome, bins=bins, counts=panel.counts[:, rows], gc=gc)


def _check_assay(panel: PanelOfNormals, inputs: Inputs, settings: Settings) -> None:
    if panel.min_mapq != settings.min_mapq:
        cause = f"the panel was counted from mapping quality {panel.min_mapq}, not {settings.min_mapq}"
        raise InputError(panel.source, cause, f"Use --min-mapq {panel.min_mapq}, or make the panel again.")
    if inputs.targets:
        wanted = count.padded(read_targets(inputs.targets, panel.genome)[0], panel.genome)
        share = min(_overlapping(wanted, panel.bins), _overlapping(panel.bins, wanted))
        if share < (SAME_TARGETS if panel.targeted else MIN_SHARED):
            cause = f"the panel was made for other targets: it shares {share:.0%} with {inputs.targets.name}"
            raise InputError(panel.source, cause, OTHER_ASSAY)


def _overlapping(spans: Spans, others: Spans) -> float:
    """The share of the spans that overlap one of the others."""
    if not len(spans.start) or not len(others.start):
        return 0.0
    before = (
        np.searchsorted(
            linear_position(others.contig, others.start), linear_position(spans.contig, spans.end), "right"
        )
        - 1
    )
    reaches = linear_position(others.contig, others.end)[before] >= linear_position(spans.contig, spans.start)
    return float(np.mean((before >= 0) & reaches))
