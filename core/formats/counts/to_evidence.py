"""Evidence from a patient's tables of counts."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from core.base.arrays import Bools
from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.callers_files import check_callers_files
from core.formats.counts.baseline_column import baseline_columns, with_baseline_apart
from core.formats.counts.count_table import Counts, check_tumor_count
from core.formats.counts.delimited import read_counts_table
from core.formats.counts.merge import merge
from core.formats.counts.uncounted import without_uncounted
from core.formats.counts.vcf_depths import read_vcf_counts
from core.formats.sample_names import name_samples
from core.formats.targets import read_targets
from core.formats.vcf import is_vcf
from core.genome.coordinates import rows_among
from core.model.evidence import Bins, Evidence, Sites
from core.model.places import KnownSites, Spans
from core.model.settings import Inputs, NamedFile, Settings
from core.reads.reference import gc_shares, reference_lengths

Rows = TypeVar("Rows", Sites, Bins)

_FLANK = 100  # judgement: bases either side of a site or a target: the reach of the fragments that cover it


def evidence_of_tables(inputs: Inputs, settings: Settings, progress: Progress) -> Evidence:
    """From --counts, or from GATK allelic counts given as the normal and the tumours."""
    tumors = inputs.tumors or inputs.counts
    files = [NamedFile(inputs.normal), *tumors] if inputs.normal else tumors
    share = (0.5 if inputs.reference else 0.9) / len(files)
    tables = [_read(file, inputs, progress.part(i * share, (i + 1) * share)) for i, file in enumerate(files)]
    if inputs.normal:
        tables[0] = replace(tables[0], normal=tables[0].tumors[0], tumors=())
    elif inputs.counts:
        tables = list(map(with_baseline_apart, tables, baseline_columns(inputs)))
    samples = name_samples(tumors, [[each.name for each in table.tumors] for table in tables[-len(tumors) :]])
    check_tumor_count(files[-1].path, len(samples))
    _check_alike(tables, inputs)
    lengths = reference_lengths(inputs.reference) if inputs.reference else None
    merged = merge(tables, settings.genome, lengths)
    genome, sites, bins, notes = merged.genome, merged.sites, merged.bins, merged.notes
    if genome.assembly and not settings.genome:  # a named one was checked before the tables were read
        check_callers_files(inputs, genome)
    if inputs.targets:
        targets, left_out = read_targets(inputs.targets, genome, ends_known=genome.assembly is not None)
        kept = targets.reach(sites.contig, sites.position, _FLANK)
        if not kept.any():
            raise InputError(
                inputs.targets, "no row of the table is on a target", "Give this assay's targets."
            )
        sites, bins = _only(sites, kept), _only(bins, kept)
        notes += (*left_out, f"Kept the {kept.sum():,} of {len(kept):,} rows that are on or beside a target.")
    if inputs.reference:
        around = Spans(bins.contig, np.maximum(bins.start - _FLANK, 1), bins.end + _FLANK)
        bins = replace(bins, gc=gc_shares(inputs.reference, genome, around, progress.part(0.6, 1)))
    if genome.assembly is None and genome.positioned and not settings.genome:
        notes += (
            "The positions do not prove an assembly, so there are no bands or genes until one is named.",
        )
    baseline = next((table.baseline.name for table in tables if table.baseline), None)
    if baseline:
        notes += (
            f"{baseline} was taken as no tumour but the depth baseline: an unrelated or pooled normal from "
            "the same batch. The matched normal still gives the alleles.",
        )
    matched = any(table.normal for table in tables)
    return without_uncounted(
        Evidence(genome, samples, sites, bins, "table", matched, notes=notes, baseline_name=baseline)
    )


def at_known_sites(evidence: Evidence, known: KnownSites) -> Evidence:
    """Only these places stay as sites. Every row still carries depth."""
    listed = rows_among(evidence.sites.contig, evidence.sites.position, known.contig, known.position) >= 0
    note = f"{listed.sum():,} of the table's {len(listed):,} rows are among the germline sites."
    return replace(evidence, sites=_only(evidence.sites, listed), notes=(*evidence.notes, note))


def _read(file: NamedFile, inputs: Inputs, progress: Progress) -> Counts:
    def watch(done: float) -> None:
        progress.report("Reading the counts", done)

    if is_vcf(file.path):
        return read_vcf_counts(file, inputs.normal_sample, watch)
    return read_counts_table(file.path, watch)


def _check_alike(tables: list[Counts], inputs: Inputs) -> None:
    first = tables[0]
    for table in tables:
        if (table.declared_het is None) != (first.declared_het is None):
            cause = (
                f"it cannot be joined to {first.path.name}: a seqz file has no allele counts for the normal"
            )
            raise InputError(table.path, cause, "Give tables of one kind.")
    if first.chrom is None and (placed := inputs.targets or inputs.germline or inputs.reference):
        cause = f"it cannot be used, because {first.path.name} has no positions"
        raise InputError(placed, cause, "Leave it out, or add chr and pos columns to the table.")


def _only(record: Rows, kept: Bools) -> Rows:
    arrays = {field.name: getattr(record, field.name) for field in fields(record)}
    cut: dict[str, Any] = {
        name: values[:, kept] if name == "tumors" else values[kept]
        for name, values in arrays.items()
        if isinstance(values, np.ndarray)
    }
    return replace(record, **cut)
