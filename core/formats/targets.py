"""Capture targets, from a BED file or a Picard interval list."""

from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.formats.cells import parse_whole, read_rows
from core.formats.sam_header import sequence_lengths
from core.formats.table_header import plain_name
from core.formats.workbook import first_sheet_named
from core.genome import Genome, contig_indices
from core.genome.names import check_same_lengths
from core.model.places import Spans

MAX_TARGETS = 5_000_000
_TITLE_LINES = 20
_HEADINGS = (
    ("chr", "chrom", "chromosome", "contig", "seqnames"),
    ("start", "chromstart", "begin"),
    ("end", "chromend", "stop"),
)
_LAYOUT = "Each line of a BED file or an interval list has a chromosome, a start and an end."


def read_targets(path: Path, genome: Genome, ends_known: bool = True) -> tuple[Spans, tuple[str, ...]]:
    """The targets on the genome's contigs, sorted, with those that overlap joined; and notes for the user.

    A table of unknown assembly does not say where its contigs end.
    """
    with first_sheet_named(path):
        names, spans, declared = _intervals(path)
    lengths = {contig.name: contig.length for contig in genome.contigs}
    check_same_lengths(path, declared, lengths if ends_known else {}, "the samples")
    contig = np.array(contig_indices(genome, names))
    start, end = np.array(spans, np.int64)[contig >= 0].T
    absent, contig = int((contig < 0).sum()), contig[contig >= 0]
    if not len(contig):
        cause = f"none of its contigs ({names[0]}...) is among the samples' ({genome.contigs[0].name}...)"
        raise InputError(path, cause, "Give the targets of this assembly.")
    last = np.array(list(lengths.values()))[contig]
    if not ends_known:
        last = end
    if (beyond := np.flatnonzero(start > last)).size:
        cause = f"a target starts past the end of {genome.contigs[contig[beyond[0]]].name}"
        raise InputError(path, cause, "Give the targets of the assembly that the reads were aligned to.")
    note = f"{path.name}: left out {absent:,} targets on contigs that are not analysed."
    return _joined(contig, start, np.minimum(end, last)), (note,) if absent else ()


def is_regions(path: Path) -> bool:
    try:
        _intervals(path, enough=20)
    except InputError:
        return False
    return True


def _intervals(path: Path, enough: int = 0) -> tuple[list[str], list[tuple[int, int]], dict[str, int]]:
    names: list[str] = []
    spans: list[tuple[int, int]] = []
    sam_header: list[str] = []
    columns, titles = (0, 1, 2), 0
    for number, cells in read_rows(path):
        if cells[0].startswith("@") and len(sam_header) < MAX_TARGETS:
            sam_header.append("\t".join(cells))
            continue
        if not names and (found := _named_columns(cells)):
            columns = found
            continue
        if cells[0].startswith(("#", "track ", "browser ")) or cells[0] in ("track", "browser"):
            continue
        name, *edges = (cells[at] if at < len(cells) else "" for at in columns)
        start, end = map(parse_whole, edges)
        if start is None and end is None and not names and titles < _TITLE_LINES:
            titles += 1
            continue
        if start is None or end is None or not name:
            raise InputError(path, f"line {number} is not an interval", _LAYOUT)
        if not 0 <= start <= end:
            raise InputError(path, f"line {number} runs from {start:,} to {end:,}", "Correct or remove it.")
        # An interval list counts from 1 and BED from 0. One without its header is known by its strand.
        from_one = bool(sam_header) or (len(cells) == 5 and cells[3] in ("+", "-"))
        start = max(1, start + (not from_one))
        names.append(name)
        spans.append((start, max(start, end)))
        if len(names) == enough:
            break
        if len(names) > MAX_TARGETS:
            raise InputError(path, f"it is past the limit of {MAX_TARGETS:,} targets", "Merge them first.")
    if not names:
        raise InputError(path, "it has no intervals", _LAYOUT)
    return names, spans, sequence_lengths(sam_header)


def _named_columns(cells: list[str]) -> tuple[int, int, int] | None:
    names = list(map(plain_name, cells[cells[0] == "#" :]))
    found = [names.index(name) for spellings in _HEADINGS for name in spellings if name in names]
    return (found[0], found[1], found[2]) if len(found) == 3 else None


def _joined(contig: np.ndarray, start: np.ndarray, end: np.ndarray) -> Spans:
    offset = contig * (int(end.max()) + 1)
    order = np.argsort(offset + start, kind="stable")
    contig, start, offset = contig[order], start[order], offset[order]
    reach = np.maximum.accumulate(offset + end[order])
    opens = np.r_[True, (offset + start)[1:] > reach[:-1]]
    return Spans(contig[opens].astype(np.int32), start[opens], (reach - offset)[np.r_[opens[1:], True]])
