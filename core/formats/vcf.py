"""The one VCF reader. It takes what htslib refuses: plain gzip, spaces for tabs, no meta lines, no header.

A BCF reaches it as text too.

header = read_vcf_header(path)
for record in read_vcf(path): record.pos, record.info.get("END"), record.sample(0).get("AD")
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import parse_whole, split_cells
from core.formats.text import Watch, is_bcf, is_garbled, read_lines

_MAX_META_LINES = 1_000_000
_MAX_META_BYTES = 2**27
_CONTIG = re.compile(r"##contig=<(?=(?:.*,)?\s*ID=([^,>]+))(?=(?:.*,)?\s*length=([0-9]{1,11})\b)")
_COLUMNS = re.compile(r"""["\s]*#?\s*CHROM["\s,;]+POS\b""", re.IGNORECASE)
_RECORD_LAYOUT = "A VCF line has CHROM, POS, ID, REF and ALT, then QUAL, FILTER and INFO."


@dataclass(frozen=True)
class VcfHeader:
    meta: tuple[str, ...]  # the ## lines
    samples: tuple[str, ...]
    lengths: Mapping[str, int]  # of the contigs that declare one


@dataclass(slots=True)
class VcfRecord:
    """Columns that the line lacks are "."."""

    path: Path
    line: int
    chrom: str
    pos: int  # 0 is a telomere
    id: str
    ref: str
    alts: list[str]  # empty for "."
    qual: str
    filter: str
    info_text: str
    genotypes: list[str]  # FORMAT, then one for each sample

    @property
    def info(self) -> dict[str, str]:
        """Parsed at each use. A flag's value is empty."""
        pairs = (field.partition("=") for field in self.info_text.split(";") if field not in ("", "."))
        return {key.strip(): value for key, _, value in pairs}

    @property
    def passed(self) -> bool:
        """Whether no filter of the caller's failed it."""
        return self.filter.upper() in (".", "PASS")

    def sample(self, index: int) -> dict[str, str]:
        """One sample's fields by their FORMAT keys."""
        if index + 1 >= len(self.genotypes):
            return {}
        return dict(zip(self.genotypes[0].split(":"), self.genotypes[index + 1].split(":"), strict=False))

    def fault(self, cause: str, mend: str = "Correct or remove that line.") -> InputError:
        """An error to raise, which names the line. A BCF has no lines to go to."""
        if is_bcf(self.path):
            place = f"the record at {self.chrom}:{self.pos}"
            return InputError(self.path, f"{place}: {cause}", mend.replace("line", "record"))
        return InputError(self.path, f"line {self.line}: {cause}", mend)


def is_vcf(path: Path) -> bool:
    """By its column line, else by its first line: some BEDPE files also declare themselves VCF."""
    declared = False
    for number, line in read_lines(path):
        if _COLUMNS.match(line):
            return [cell.upper() for cell in _cells(line)[3:5]] == ["REF", "ALT"]
        if line.lstrip('" ').lower().startswith("##fileformat=vcf"):
            declared = True
        elif number > _MAX_META_LINES or (number > 20 and not _is_comment(line)):
            break
    return declared


def read_vcf_header(path: Path) -> VcfHeader:
    meta: list[str] = []
    samples: tuple[str, ...] = ()
    size = 0
    for number, line in read_lines(path):
        if _COLUMNS.match(line):
            samples = tuple(filter(None, _cells(line)[9:]))
            if any(map(is_garbled, samples)):
                raise InputError(path, f"line {number}: a sample's name is not in UTF-8", "Save it as UTF-8.")
            break
        if not _is_comment(line) and any(_cells(line)):
            break
        meta.append(_legible(split_cells(line, "\t")[0] if line.startswith('"') else line.strip()))
        size += len(line)
        if len(meta) > _MAX_META_LINES or size > _MAX_META_BYTES:
            cause = f"its header is past the limit of {_MAX_META_LINES:,} lines or 128 MB"
            raise InputError(path, cause, "Check that this is the right file.")
    lengths = {found[1].strip(): int(found[2]) for found in map(_CONTIG.match, meta) if found}
    return VcfHeader(tuple(line for line in meta if line.startswith("##")), samples, lengths)


def read_vcf(path: Path, watch: Watch | None = None) -> Iterator[VcfRecord]:
    """Each record in the file's order. A malformed line is refused by its number."""
    return parse_records(path, read_lines(path, watch))


def parse_records(path: Path, lines: Iterable[tuple[int, str]], width: int = 0) -> Iterator[VcfRecord]:
    """`width` is the header's number of columns, where the header is not among the lines."""
    for number, line in lines:
        if line[0] in '#"C \t' and (_is_comment(line) or _COLUMNS.match(line)):
            if _COLUMNS.match(line):
                width = sum(map(bool, _cells(line)))
            continue
        cells = line.split("\t")
        if len(cells) < 5 or '"' in line or " " in line or not cells[0] or not line.isascii():
            cells = _cells(_legible(line))
            if not any(cells):
                continue
        pos = parse_whole(cells[1]) if len(cells) >= 5 and all((cells[0], cells[3], cells[4])) else None
        if pos is None or pos < 0:
            raise InputError(path, f"line {number} is not a VCF record: {line[:60]!r}", _RECORD_LAYOUT)
        if len(cells) < width > 9:
            cause = f"line {number} has {len(cells)} columns where the header has {width}"
            raise InputError(path, cause, "Correct that line; if the file is cut short, copy it again.")
        if len(cells) < 8:
            cells += ["."] * (8 - len(cells))
        alts = [] if cells[4] == "." else cells[4].split(",")
        fixed = cells[5] or ".", cells[6] or ".", cells[7] or "."
        yield VcfRecord(path, number, cells[0], pos, cells[2] or ".", cells[3], alts, *fixed, cells[8:])


def _is_comment(line: str) -> bool:
    return line.lstrip('" \t').startswith("#")


def _cells(line: str) -> list[str]:
    line = line.strip()
    if line.count("\t") >= 4:
        return split_cells(line, "\t")
    first = re.search(r"[,;\s]", line.lstrip("# "))
    return split_cells(line, first[0].strip() or " ") if first else [line]


def _legible(text: str) -> str:
    """Annotations in a code page should not stop a run, nor reach a report as broken text."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
