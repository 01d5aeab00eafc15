"""Which table of allele counts a file is, by its columns."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Literal

from core.base.errors import InputError
from core.formats.table_header import Column, Header, find_header, locate, on_any_sheet

Layout = Literal["snp-pileup", "falcon", "seqz", "gatk"]
_Likeness = tuple[int, Layout, list[str]]  # how many of a layout's columns a line lacks, and which

_CHROM_NAMES = ("chr", "chrom", "chromosome", "contig", "seqnames")
_POSITION_NAMES = ("pos", "position")
PLACE = (Column("chromosome", "text", _CHROM_NAMES), Column("position", "position", _POSITION_NAMES))
COLUMNS: dict[Layout, tuple[Column, ...]] = {
    "snp-pileup": (*PLACE, *(Column(name, "count") for name in ("File1R", "File1A", "File2R", "File2A"))),
    "falcon": tuple(Column(name, "count") for name in ("AT", "BT", "AN", "BN")),
    "seqz": (
        *PLACE,
        Column("depth.normal", "count"),
        Column("depth.tumor", "count", ("depth.tumour", "depth.sample")),
        Column("Af", "number"),
        Column("Bf", "number"),
        Column("zygosity.normal", "text", ("ref.zygosity",)),
    ),
    "gatk": (*PLACE, Column("REF_COUNT", "count"), Column("ALT_COUNT", "count")),
}
_KINDS = (
    "CloneLens reads snp-pileup (Chromosome, Position, File1R, File1A, File2R, File2A), seqz, "
    "a falcon table (chr, pos, AT, BT, AN, BN), GATK allelic counts, and a VCF with AD."
)


def pileup_columns(header: Header) -> list[str]:
    """File1, File2 and so on: the normal first."""
    found = (re.fullmatch(r"file([1-9][0-9]{0,5})[ra]", name) for name in header.names)
    return [f"File{number}" for number in sorted({int(each[1]) for each in found if each})]


def table_layout(path: Path) -> tuple[Layout, Header]:
    """Which table this is; else an error that names the columns lacking from the nearest one."""
    nearest: list[_Likeness] = []

    def fits(names: Collection[str]) -> bool:
        nearest.extend(found := _likenesses(names))
        return bool(found) and min(found)[0] == 0

    if header := find_header(path, fits):
        return min(_likenesses(header.names))[1], header
    if not nearest:
        cause = f"it has none of the columns of a table of allele counts{on_any_sheet(path)}"
        raise InputError(path, cause, _KINDS)
    _, layout, lacking = min(nearest)
    cause = f"it looks like a {layout} table, but has no column {', '.join(lacking)}{on_any_sheet(path)}"
    raise InputError(path, cause, _KINDS)


def _likenesses(names: Collection[str]) -> list[_Likeness]:
    found = []
    for layout, columns in COLUMNS.items():
        lacking = [column.name for column in columns if not locate(column, names)]
        if any(column not in PLACE and column.name not in lacking for column in columns):
            found.append((len(lacking), layout, lacking))
    return found
