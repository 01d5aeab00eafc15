"""Candidate SNVs and indels from the user's VCFs, placed on the case's genome."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.cells import parse_number
from core.formats.germline import MIN_POPULATION
from core.formats.sample_names import NORMAL
from core.formats.snv_annotation import Annotation, annotation_of, csq_fields
from core.formats.snv_vcf import SnvCandidate, SnvFile, merged, read_snvs, trimmed
from core.formats.vcf import VcfHeader, read_vcf, read_vcf_header
from core.genome import Genome, contig_index
from core.genome.names import check_same_lengths
from core.model.evidence import Evidence

_READING = "Reading the candidate mutations"


def candidates_from_vcfs(
    paths: Sequence[Path], evidence: Evidence, with_counts: bool, progress: Progress
) -> tuple[list[SnvCandidate], list[str]]:
    """Each variant once, in genome order, and notes. The callers' counts are keyed by our samples' names."""
    genome, notes = evidence.genome, []
    index_of = cache(partial(contig_index, genome))
    found: dict[tuple[int, int, str, str], SnvCandidate] = {}
    for path in paths:
        file = read_snvs(path, partial(progress.report, _READING), with_counts)
        columns = _columns(file.header, evidence.samples)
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
        notes += _notes(file, absent, genome)
    return [found[key] for key in sorted(found)], notes


def with_population(
    candidates: list[SnvCandidate], germline: Path, genome: Genome, progress: Progress
) -> list[SnvCandidate]:
    """What `--germline` says of each candidate: that it is listed there, and any population frequency."""
    header = read_vcf_header(germline)
    fields, of_population = csq_fields(header), not 0 < len(header.samples) < MIN_POPULATION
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
                frequency=annotation_of(record, record.info, index, fields).frequency, catalogued=True
            )
            if of_population and (given := record.info.get("AF", "").split(",")[index : index + 1]):
                known = known.completed_by(Annotation(frequency=parse_number(given[0])))
            result[row] = replace(result[row], annotation=result[row].annotation.completed_by(known))
    return result


def absent_note(path: Path, absent: Counter[str], what: str) -> str:
    names = ", ".join(name[:40] for name, _ in absent.most_common(3)) + ("..." if len(absent) > 3 else "")
    records = "1 record lies" if absent.total() == 1 else f"{absent.total():,} records lie"
    return f"{path.name}: {records} {what} ({names})."


def _columns(header: VcfHeader, samples: Sequence[str]) -> dict[str, str]:
    """Our sample for each of a VCF's columns: by name, or by its stated role where there is one tumour."""
    roles = {name: name.lower().replace("tumour", "tumor") for name in header.samples}
    for line in header.meta:
        key, _, name = line[2:].partition("=")
        if key in ("normal_sample", "tumor_sample"):
            roles[name] = key.removesuffix("_sample")
    columns = {name: NORMAL for name, role in roles.items() if role == "normal"}
    tumors = [name for name, role in roles.items() if role == "tumor"]
    if len(samples) == len(tumors) == 1:
        columns[tumors[0]] = samples[0]
    return columns | {name: name for name in header.samples if name in samples}


def _notes(file: SnvFile, absent: Counter[str], genome: Genome) -> list[str]:
    notes = []
    if genome.assembly:
        try:
            lengths = {contig.name: contig.length for contig in genome.contigs}
            check_same_lengths(file.path, file.header.lengths, lengths, "the samples")
        except InputError as error:
            notes.append(f"{file.path.name}: {error.cause.rstrip('.')}. Its positions may be wrong here.")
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
