"""What can be known to be wrong before the long work starts."""

import math
from dataclasses import dataclass
from pathlib import Path

from core.base.errors import InputError
from core.formats.callers_files import check_callers_files
from core.formats.count_layouts import table_layout
from core.formats.counts.baseline_column import baseline_columns
from core.formats.counts.count_table import check_tumor_count
from core.formats.counts.vcf_depths import normal_column
from core.formats.germline import check_germline
from core.formats.kinds import kind_of
from core.formats.mutations import read_mutations
from core.formats.sample_names import name_samples
from core.formats.targets import read_targets
from core.formats.text import check_file, read_lines
from core.formats.vcf import is_vcf, read_vcf_header
from core.formats.workbook import is_workbook
from core.genome import Genome, recognize
from core.genome.assemblies import UNKNOWN, assembly_named, whole_genome
from core.model.settings import Inputs, NamedFile, Settings
from core.model.sources import input_files
from core.normals.build import check_panel
from core.reads.alignments import Alignments, check_alignments, check_same_assembly, is_alignment

_RANGES = {
    "purity": (0.01, 1),
    "ploidy": (0.5, 12),
    "min_mapq": (0, 255),
    "min_baseq": (0, 93),
    "threads": (1, 1024),
}
_BELONGS = {
    "alignments": "It holds aligned reads: give it as a normal or a tumour (--normal, --tumor).",
    "allelic counts": "It holds one sample's counts: give it as a normal or a tumour (--normal, --tumor).",
    "counts": "It holds both samples: give it as a table of counts (--counts).",
    "vcf": "Give a VCF with AD as a table of counts (--counts), and name its normal sample.",
    "mutations": "It is a table of mutations: give it as one (--mutations).",
    "reference": "It is a reference: give it as one (--reference).",
    "targets": "It lists regions: give it as the targets (--targets).",
    "panel": "It is a saved panel of normals: give it as one (--panel).",
}


@dataclass(frozen=True)
class Reads:
    """A patient's alignment files, checked."""

    genome: Genome
    normal: Alignments | None
    tumors: tuple[Alignments, ...]


def check_inputs(inputs: Inputs, settings: Settings) -> Reads | None:
    """Raises InputError for the first fault. Returns None where the samples are tables."""
    check_settings(settings)
    for _, path in input_files(inputs):
        check_file(path)
    _check_combination(inputs)
    reads = _check_samples(inputs, settings) if inputs.tumors else None
    for table in inputs.counts:
        _check_counts(table, inputs.normal_sample)
    _check_normal_sample(inputs, reads is not None)
    assembly = assembly_named(settings.genome or UNKNOWN)
    genome = reads.genome if reads else None if assembly == UNKNOWN else whole_genome(assembly)
    baseline_columns(inputs)
    if inputs.mutations:
        read_mutations(inputs.mutations)
    if inputs.germline:
        check_germline(inputs.germline, genome)
    if inputs.targets and reads:
        read_targets(inputs.targets, reads.genome)
    check_callers_files(inputs, genome)
    check_panel(inputs, settings, reads.genome if reads else None)
    return reads


def check_settings(settings: Settings) -> None:
    if settings.genome is not None:
        assembly_named(settings.genome)
    for name, (low, high) in _RANGES.items():
        value = getattr(settings, name)
        if value is not None and not (math.isfinite(value) and low <= value <= high):
            mend = f"Give a value from {low} to {high}" + (": 70% is 0.7." if name == "purity" else ".")
            raise InputError(f"--{name.replace('_', '-')}", f"{value:g} is out of range", mend)


def _check_combination(inputs: Inputs) -> None:
    if inputs.counts and (inputs.tumors or inputs.normal):
        cause = "a table of counts holds its own normal and tumours, but others were given too"
        raise InputError(inputs.counts[0].path, cause, "Give either the table, or a normal and tumours.")
    if inputs.mutations and (candidates := (*inputs.somatic, *inputs.sv)):
        cause = "a table of mutations takes the place of variants counted from the reads"
        raise InputError(candidates[0], cause, "Leave out either this file or the table.")
    if inputs.normal and not inputs.tumors:
        raise InputError(inputs.normal, "there is no tumour to compare it with", "Add one (--tumor).")
    if not (inputs.tumors or inputs.counts):
        if not inputs.mutations:
            mend = "Give a tumour (--tumor), a table of counts (--counts) or of mutations (--mutations)."
            raise InputError("Input", "there is nothing to analyse", mend)
        if others := [path for role, path in input_files(inputs) if role != "mutations"]:
            cause = "it is of no use beside a table of mutations alone"
            raise InputError(others[0], cause, "Add the reads or the counts, or leave it out.")
    if files := inputs.tumors or inputs.counts:
        check_tumor_count(files[-1].path, len(files))
        name_samples(files, [[None]] * len(files))


def _check_samples(inputs: Inputs, settings: Settings) -> Reads | None:
    paths = [path for role, path in input_files(inputs) if role in ("normal", "tumor")]
    tables = [path for path in paths if _is_allelic_counts(path)]
    if len(tables) == len(paths):
        return None
    files = [check_alignments(path, inputs.reference) for path in paths if path not in tables]
    if tables:
        cause = f"it holds allele counts, while {files[0].path.name} holds reads"
        raise InputError(tables[0], cause, "Give reads for every sample, or counts for every sample.")
    check_same_assembly(files)
    first = files[0]
    genome = recognize(dict(zip(first.names, first.lengths, strict=True)), first.path, settings.genome)
    return Reads(genome, files.pop(0) if inputs.normal else None, tuple(files))


def _is_allelic_counts(path: Path) -> bool:
    """False for reads. Anything else is refused."""
    kind = kind_of(path)
    if kind in ("alignments", "allelic counts"):
        return kind == "allelic counts"
    cause = "it is not a BAM or CRAM file, nor GATK allelic counts"
    if kind:
        raise InputError(path, cause, _BELONGS[kind])
    with path.open("rb") as file:
        if file.read(2) == b"\x1f\x8b":
            next(read_lines(path), None)  # names the damage, if that is what hid the content
    raise InputError(
        path, cause, "Give aligned reads, or a table of CONTIG, POSITION, REF_COUNT and ALT_COUNT."
    )


def _check_counts(file: NamedFile, normal_sample: str | None) -> None:
    path = file.path
    if not is_alignment(path) and is_vcf(path):
        normal_column(file, read_vcf_header(path), normal_sample)
    elif (kind := kind_of(path)) not in (None, "counts", "targets") and not _has_counts_too(path):
        raise InputError(path, "it is not a table of a normal's and a tumour's counts", _BELONGS[str(kind)])
    else:
        table_layout(path)


def _has_counts_too(path: Path) -> bool:
    """A workbook may hold a table of each kind."""
    try:
        return is_workbook(path) and table_layout(path)[0] != "gatk"
    except InputError:
        return False


def _check_normal_sample(inputs: Inputs, has_reads: bool) -> None:
    """It names a column of a VCF of counts or, where there are no reads to recount, of a caller's VCF."""
    if not inputs.normal_sample or any(is_vcf(table.path) for table in inputs.counts):
        return
    columns = [] if has_reads else [name for path in inputs.somatic for name in read_vcf_header(path).samples]
    if not columns:
        cause = "it names a column of a VCF of counts, and there is none"
        raise InputError("--normal-sample", cause, "Leave it out.")
    if inputs.normal_sample not in columns:
        cause = f"no VCF has a sample named {inputs.normal_sample!r}"
        raise InputError("--normal-sample", cause, f"Give one of {', '.join(dict.fromkeys(columns))}.")
