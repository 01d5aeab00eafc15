"""Candidate SNVs and indels from the user's VCFs, placed on the case's genome."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.cells import parse_number
from core.formats.germline import MIN_POPULATION
from core.formats.sample_names import NORMAL
from core.formats.snv_annotation import Annotation, annotation_of, effect_formats
from core.formats.snv_vcf import SnvCandidate, SnvFile, merged, read_snvs, trimmed
from core.formats.vcf import read_vcf, read_vcf_header
from core.formats.vcf_columns import column_samples, is_stated_normal
from core.genome import Genome, contig_index, contig_indices
from core.genome.coordinates import rows_among
from core.model.evidence import Evidence

_READING = "Reading the candidate mutations"


def candidates_from_vcfs(
    paths: Sequence[Path],
    evidence: Evidence,
    with_counts: bool,
    progress: Progress,
    normal_sample: str | None = None,
) -> tuple[list[SnvCandidate], list[str]]:
    """Each variant once, in genome order, and notes. The callers' counts are keyed by our samples' names."""
    genome, notes = evidence.genome, []
    index_of = cache(partial(contig_index, genome))
    found: dict[tuple[int, int, str, str], SnvCandidate] = {}
    for path in paths:
        file = read_snvs(path, partial(progress.report, _READING), with_counts)
        columns = column_samples(file.header, evidence.samples, normal_sample)
        if any(each.counts for each in file.candidates):
            notes += _column_notes(file, columns, evidence, normal_sample)
        absent: Counter[str] = Counter()
        for each in file.candidates:
            index = index_of(each.chrom) if genome.positioned else None
            # A table's contig ends at its last row, which says nothing of the chromosome.
            bounded = index is not None and (evidence.design != "table" or genome.assembly)
            if (
                index is None
                or each.position < 1
                or (bounded and each.position > genome.contigs[index].length)
            ):
                absent[each.chrom if index is None else f"past the end of {each.chrom}"] += 1
                continue
            counts = {columns[name]: reads for name, reads in (each.counts or {}).items() if name in columns}
            each = replace(each, chrom=genome.contigs[index].name, counts=counts or None)
            key = index, each.position, each.ref, each.alt
            found[key] = merged(found[key], each) if key in found else each
        notes += _notes(file, absent)
    return [found[key] for key in sorted(found)], notes


def with_population(
    candidates: list[SnvCandidate], germline: Path, genome: Genome, progress: Progress
) -> list[SnvCandidate]:
    """What `--germline` says of each candidate: that it is listed there, and any population frequency."""
    header = read_vcf_header(germline)
    formats, of_population = effect_formats(header), not 0 < len(header.samples) < MIN_POPULATION
    index_of = cache(partial(contig_index, genome))
    rows = {
        (index_of(each.chrom), each.position, each.ref, each.alt): row for row, each in enumerate(candidates)
    }
    places, result = {key[:2] for key in rows}, list(candidates)
    for record in read_vcf(germline, partial(progress.report, "Reading population frequencies")):
        contig = index_of(record.chrom)
        for index, alt in enumerate(record.alts if (contig, record.pos) in places else ()):
            if (row := rows.get((contig, *trimmed(record.pos, record.ref.upper(), alt.upper())))) is None:
                continue
            known = Annotation(
                frequency=annotation_of(record, record.info, index, formats).frequency, catalogued=True
            )
            if of_population and (given := record.info.get("AF", "").split(",")[index : index + 1]):
                known = known.completed_by(Annotation(frequency=parse_number(given[0])))
            result[row] = replace(result[row], annotation=result[row].annotation.completed_by(known))
    return result


def absent_note(path: Path, absent: Counter[str], what: str) -> str:
    names = ", ".join(name[:40] for name, _ in absent.most_common(3)) + ("..." if len(absent) > 3 else "")
    records = "1 record lies" if absent.total() == 1 else f"{absent.total():,} records lie"
    return f"{path.name}: {records} {what} ({names})."


def _column_notes(
    file: SnvFile, columns: Mapping[str, str], evidence: Evidence, normal_sample: str | None
) -> list[str]:
    """Says which column was taken for the normal. Asks where it is unclear whose counts are whose."""
    name, normal = file.path.name, next((name for name in columns if columns[name] == NORMAL), None)
    left = [column for column in file.header.samples if column not in columns]
    if not set(columns.values()) - {NORMAL}:
        cause = f"none of its samples ({', '.join(file.header.samples)}) has a tumour's name"
        mend = "Name each tumour as its column is named (NAME=FILE)."
    elif evidence.matched and normal is None and left:
        cause = f"it does not say which of its samples is the normal ({', '.join(left)})"
        mend = "Name the normal sample (--normal-sample)."
    elif (
        evidence.matched
        and normal not in (None, normal_sample)
        and not is_stated_normal(file.header, str(normal))
    ):
        return [f"{name}: {normal} was taken for the normal, as the one sample that is no tumour."]
    else:
        return []
    if not _is_tabled(file, evidence):
        raise InputError(file.path, cause, mend)
    return [f"{name}: {cause}, so the table's counts stand in. {mend}"]


def _is_tabled(file: SnvFile, evidence: Evidence) -> bool:
    """Whether the table has counts of its own for most of the file's variants."""
    sites = evidence.sites
    if sites.alleles is None:
        return False
    contig = np.array(contig_indices(evidence.genome, (each.chrom for each in file.candidates)), np.int32)
    position = np.array([each.position for each in file.candidates])
    return bool(2 * np.sum(rows_among(contig, position, sites.contig, sites.position) >= 0) > len(position))


def _notes(file: SnvFile, absent: Counter[str]) -> list[str]:
    notes = []
    if absent:
        notes.append(
            absent_note(file.path, absent, "where the samples have no analysed contig, and cannot be counted")
        )
    if file.structural:
        notes.append(
            f"{file.path.name}: alleles that are structural, very long or ambiguous were left out"
            f" ({file.structural:,}). Give structural variants with --sv."
        )
    return notes
