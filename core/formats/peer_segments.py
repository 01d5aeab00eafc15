"""Another tool's segments, to compare with ours: SEG, and the tables of FACETS, ASCAT and Sequenza."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.errors import InputError
from core.formats.table import Column, Table, read_table
from core.formats.table_header import find_header, locate
from core.genome import Genome, contig_indices

MAX_SEGMENTS = 100_000  # of one sample
MAX_COPIES = 10_000
_PLACE = (
    Column("chrom", "text", ("chromosome", "chr", "contig", "seqnames")),
    Column("start", "count", ("loc.start", "startpos", "start position", "segment start")),
    Column("end", "count", ("loc.end", "endpos", "end position", "segment end", "stop")),
)
_SAMPLE = Column("sample", "text", ("ID", "sample id", "sample name"), required=False, blank=True)
_LOG2 = ("segment mean", "log2", "log2 ratio", "mean log2 copy ratio", "seg.CN", "mean")
_VALUES = {
    "FACETS": (
        Column("total", "count", ("tcn.em",), blank=True),
        Column("minor", "count", ("lcn.em",), blank=True),
    ),
    "ASCAT": (
        Column("major", "count", ("nMajor",), blank=True),
        Column("minor", "count", ("nMinor",), blank=True),
    ),
    "Sequenza": (
        Column("total", "count", ("CNt",), blank=True),
        Column("minor", "count", ("B",), blank=True),
    ),
    "SEG": (Column("seg.mean", "number", _LOG2, blank=True),),
}


@dataclass(frozen=True)
class PeerSegments:
    """One sample's, in genome order. Each array is (segments,); NaN where the tool gives no value."""

    tool: str
    sample: str  # "" where the file names none
    contig: Ints
    start: Ints
    end: Ints
    log2_ratio: Floats  # from SEG, about whatever centre its maker chose
    total: Floats
    minor: Floats
    left_out: int = 0  # rows on chromosomes that the case lacks

    def __len__(self) -> int:
        return len(self.contig)


def read_peer_segments(path: Path, genome: Genome) -> tuple[PeerSegments, ...]:
    """One record for each sample in the file. The tool is known by its columns."""
    header = find_header(path, lambda names: _tool_of(names) is not None)
    tool = _tool_of(header.names) if header else None
    if tool is None:
        mend = (
            "Choose a SEG file (chrom, loc.start, loc.end, seg.mean), or the segments of FACETS (tcn.em, "
            "lcn.em), ASCAT (nMajor, nMinor) or Sequenza (CNt, B)."
        )
        raise InputError(path, "its header is not that of a table of segments", mend)
    table = read_table(path, (_SAMPLE, *_PLACE, *_VALUES[tool]), header=header)
    contig = np.array(contig_indices(genome, table["chrom"]))
    if (contig < 0).all():
        raise InputError(path, "it has none of this case's chromosomes", "Check that this is the right file.")
    _check_places(table, genome, contig)
    by_sample: dict[str, list[int]] = {}
    for row, sample in enumerate(table["sample"] if "sample" in table else [""] * len(table)):
        by_sample.setdefault(sample, []).append(row)
    return tuple(
        _of_sample(table, tool, sample, np.array(rows), contig) for sample, rows in by_sample.items()
    )


def _tool_of(names: Collection[str]) -> str | None:
    found = (
        tool for tool, values in _VALUES.items() if all(locate(each, names) for each in (*_PLACE, *values))
    )
    return next(found, None)


def _check_places(table: Table, genome: Genome, contig: Ints) -> None:
    if len(rows := np.flatnonzero(table["end"] < table["start"])):
        raise table.fault(rows[0], "the segment ends before it starts", "Correct or remove the row.")
    lengths = np.array([each.length for each in genome.contigs])
    if genome.assembly and len(rows := np.flatnonzero((contig >= 0) & (table["end"] > lengths[contig]))):
        cause = f"position {table['end'][rows[0]]:,} is past the end of its chromosome in {genome.assembly}"
        raise table.fault(rows[0], cause, "Choose segments that were made on the same assembly as this case.")


def _of_sample(table: Table, tool: str, sample: str, every: Ints, contig: Ints) -> PeerSegments:
    rows = every[contig[every] >= 0]
    if len(rows) > MAX_SEGMENTS:
        cause = f"it has {len(rows):,} rows for one sample, and the limit is {MAX_SEGMENTS:,}"
        raise InputError(table.path, cause, "Choose the tool's segments, not its bins.")
    rows = rows[np.lexsort((table["start"][rows], contig[rows]))]
    start, end = table["start"][rows].astype(np.int64), table["end"][rows].astype(np.int64)
    # Neighbours may share a few bases, as Sequenza's do. More than that is a second set of segments.
    shared = end[:-1] - start[1:] + 1
    if len(
        clash := np.flatnonzero(
            (np.diff(contig[rows]) == 0) & (shared > np.maximum(1, (end - start)[1:] // 2))
        )
    ):
        cause = f"the segment overlaps that of line {table.line[rows[clash[0]]]}"
        raise table.fault(
            rows[clash[0] + 1], cause, "Keep one set of segments, or add a column of sample names."
        )
    none = np.full(len(rows), np.nan)
    log2, total, major, minor = (
        table[name][rows] if name in table else none for name in ("seg.mean", "total", "major", "minor")
    )
    total = major + minor if "major" in table else total
    if len(odd := np.flatnonzero((minor > total) | (total > MAX_COPIES))):
        raise table.fault(rows[odd[0]], "its copies are not a genotype", "Correct or remove the row.")
    known = log2[np.isfinite(log2)]
    if len(known) >= 10 and known.min() >= 0 and np.median(known) >= 1.5:
        cause = "its values look like numbers of copies, not log2 ratios"
        raise InputError(table.path, cause, "Export the segments as log2 ratios.")
    values = log2, total, np.minimum(minor, total - minor)
    return PeerSegments(tool, sample, contig[rows], start.clip(1), end, *values, len(every) - len(rows))
