"""FACETS' snp-pileup, falcon's table, Sequenza's seqz and GATK's allelic counts."""

from pathlib import Path

import numpy as np

from core.base.arrays import Floats
from core.formats.count_layouts import COLUMNS, PLACE, pileup_columns, table_layout
from core.formats.counts.count_table import Counts, SampleCounts, check_tumor_count, letters_of
from core.formats.sam_header import sample_name, sequence_lengths
from core.formats.table import Table, read_table
from core.formats.table_header import Column, Header, locate
from core.formats.text import Watch

_LETTERS = (
    Column("ref", "text", ("ref_nucleotide",), required=False, blank=True),
    Column("alt", "text", ("alt_nucleotide",), required=False, blank=True),
)


def read_counts_table(path: Path, watch: Watch | None = None) -> Counts:
    """GATK's one sample is returned as a tumour."""
    layout, header = table_layout(path)
    reader = {"snp-pileup": _pileup, "falcon": _falcon, "seqz": _seqz, "gatk": _gatk}[layout]
    return reader(path, header, watch)


def _pileup(path: Path, header: Header, watch: Watch | None) -> Counts:
    files = pileup_columns(header)
    check_tumor_count(path, len(files) - 1)
    counts = [Column(file + allele, "count") for file in files for allele in "RA"]
    table = read_table(path, [*PLACE, *_LETTERS, *counts], watch, header)
    normal, *tumors = (SampleCounts.of(table[f"{file}R"], table[f"{file}A"]) for file in files)
    return Counts(
        path, table["chromosome"], table["position"], normal, tuple(tumors), True, {}, _letters(table)
    )


def _falcon(path: Path, header: Header, watch: Watch | None) -> Counts:
    placed = any(locate(column, header.names) for column in PLACE)
    table = read_table(path, [*(PLACE if placed else ()), *COLUMNS["falcon"]], watch, header)
    chrom, position = (
        (table["chromosome"], table["position"]) if placed else (None, np.arange(len(table)) + 1)
    )
    normal, tumor = SampleCounts.of(table["AN"], table["BN"]), SampleCounts.of(table["AT"], table["BT"])
    return Counts(path, chrom, position, normal, (tumor,), reference_first=False)


def _gatk(path: Path, header: Header, watch: Watch | None) -> Counts:
    table = read_table(path, [*COLUMNS["gatk"], *_LETTERS], watch, header)
    sample = SampleCounts.of(table["REF_COUNT"], table["ALT_COUNT"], sample_name(header.preamble))
    lengths = sequence_lengths(header.preamble)
    return Counts(
        path, table["chromosome"], table["position"], None, (sample,), True, lengths, _letters(table)
    )


def _seqz(path: Path, header: Header, watch: Watch | None) -> Counts:
    optional = [
        Column("good.reads", "count", ("good.s.reads",), required=False),
        Column("GC.percent", "number", required=False, blank=True),
    ]
    table = read_table(path, [*COLUMNS["seqz"], *optional], watch, header)
    shares = np.stack([table["Af"], table["Bf"]], axis=1)
    if (wrong := np.flatnonzero(((shares < 0) | (shares > 1)).any(axis=1))).size:
        raise table.fault(wrong[0], "Af or Bf is not a fraction from 0 to 1", "Correct or remove that row.")
    zygosity = np.strings.lower(table["zygosity.normal"].astype("U4"))
    if (wrong := np.flatnonzero(~np.isin(zygosity, ("het", "hom")))).size:
        raise table.fault(wrong[0], "zygosity.normal is neither het nor hom", "Correct or remove that row.")
    good = table["good.reads" if "good.reads" in table else "depth.tumor"]
    alleles = np.rint(shares * good[:, None]).astype(np.int32)
    return Counts(
        path,
        table["chromosome"],
        table["position"],
        SampleCounts(np.zeros_like(alleles), table["depth.normal"].astype(np.float32)),
        (SampleCounts(alleles, table["depth.tumor"].astype(np.float32)),),
        reference_first=False,
        declared_het=zygosity == "het",
        gc=_gc_share(table["GC.percent"]) if "GC.percent" in table else None,
    )


def _letters(table: Table) -> np.ndarray | None:
    return letters_of(table["ref"], table["alt"]) if "ref" in table and "alt" in table else None


def _gc_share(percent: Floats) -> Floats:
    """Cells that were typed with a percent sign have been read as shares already."""
    return (percent / 100 if (percent > 1).any() else percent).astype(np.float32)
