"""Structural variants in BEDPE and in BreakDancer's text. Both begin with two places, in six columns."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import parse_whole, read_rows
from core.formats.sv_vcf import stated_sides
from core.formats.table_header import plain_name
from core.formats.text import Watch, is_garbled
from core.model.sv_types import EXACT_SLACK, IMPRECISE_SLACK, MAX_SLACK, event, single_breakend
from core.model.svs import EITHER, LEFT, RIGHT, Breakpoint, SvCandidate

_BEDPE = (
    "chrom1",
    "start1",
    "end1",
    "chrom2",
    "start2",
    "end2",
    "name",
    "score",
    "strand1",
    "strand2",
    "type",
)
_BREAKDANCER = ("chrom1", "pos1", "orientation1", "chrom2", "pos2", "orientation2", "type")
_OF_EACH_END = {
    **dict.fromkeys(("chr", "chrom", "chromosome", "contig", "seqnames"), "chrom"),
    **dict.fromkeys(("start", "begin", "chromstart"), "start"),
    **dict.fromkeys(("end", "stop", "chromend"), "end"),
    **dict.fromkeys(("pos", "position"), "pos"),
    "strand": "strand",
}
_ALIASES = {
    **{
        word + mark: name + end
        for word, name in _OF_EACH_END.items()
        for mark, end in zip("12ab", "1212", strict=True)
    },
    "filters": "filter",
    "infoa": "info",
    **dict.fromkeys(("id", "svid", "namea", "idname"), "name"),
    **dict.fromkeys(("svtype", "svclass"), "type"),
}
_TYPES = {
    **{kind: kind for kind in ("DEL", "DUP", "INV", "INS", "TRA", "BND", "CTX", "ITX", "CNV")},
    **{"DELETION": "DEL", "DUPLICATION": "DUP", "TANDEM-DUPLICATION": "DUP", "INVERSION": "INV"},
    **{"H2HINV": "INV", "T2TINV": "INV", "INSERTION": "INS", "TRANSLOCATION": "TRA"},
}
_STRANDS = {"+": LEFT, "-": RIGHT}
_ORIENTATION = re.compile(r"[0-9]+\+[0-9]+-")
_MAX_TITLE_LINES = 20
_LAYOUT = "Give a VCF, BreakDancer's text, or BEDPE: chrom1, start1, end1, chrom2, start2, end2."


@dataclass(frozen=True)
class _Row:
    path: Path
    line: int
    cells: Mapping[str, str]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        if is_garbled(cell):
            raise InputError(self.path, f"line {self.line}: {column} is not in UTF-8", "Save it as UTF-8.")
        return "" if cell == "." else cell

    def place(self, column: str) -> int:
        value = parse_whole(self.text(column))
        if value is None or value < 0:
            raise self.fault(f"{column} is {self.text(column)[:20]!r}, which is not a position")
        return value

    def chrom(self, column: str) -> str:
        if not self.text(column):
            raise self.fault(f"{column} is empty")
        return self.text(column)

    def fault(self, cause: str) -> InputError:
        return InputError(self.path, f"line {self.line}: {cause}", "Correct or remove that line.")


def table_svs(path: Path, watch: Watch | None) -> Iterator[SvCandidate]:
    header: list[str] = []
    titles, records = [], 0
    for line, cells in read_rows(path, watch):
        names = [_ALIASES.get(name, name) for name in map(plain_name, cells)]
        wordy = all(parse_whole(each) is None for each in cells)  # chr1 and chr2 are also chromosomes
        if wordy and {"chrom1", "chrom2"} <= set(names):
            header = names[cells[0] == "#" :]
            needed = ("pos1", "pos2") if "pos1" in header else _BEDPE[:6]
            if lacking := [name for name in needed if name not in header]:
                cause = f"its header, on line {line}, has no column named {', '.join(lacking)}"
                raise InputError(path, cause, _LAYOUT)
        elif cells[0].startswith("#") or cells[0] in ("track", "browser"):
            continue
        elif not (records or header) and (len(cells) < 6 or wordy):
            titles.append(line)
            if len(titles) > _MAX_TITLE_LINES or (len(cells) > 2 and parse_whole(cells[1]) is not None):
                break
        elif len(cells) < 6:
            raise InputError(path, f"line {line} has {len(cells)} columns, and two places take six", _LAYOUT)
        else:
            records += 1
            from_breakdancer = "pos1" in header if header else bool(_ORIENTATION.fullmatch(cells[2]))
            columns = header or (_BREAKDANCER if from_breakdancer else _BEDPE)
            row = _Row(path, line, dict(reversed(list(zip(columns, cells, strict=False)))))
            passed = row.text("filter").upper() in ("", "PASS", "NA", "-")
            yield replace(_breakdancer(row) if from_breakdancer else _bedpe(row), passed=passed)
    if titles and not (records or header):
        raise InputError(path, f"line {titles[0]} is not a structural variant", _LAYOUT)


def _breakdancer(row: _Row) -> SvCandidate:
    """The orientation columns count all the reads of a region, so the sides are left to our own count."""
    first, second = (
        Breakpoint(row.chrom(f"chrom{end}"), row.place(f"pos{end}"), EITHER, IMPRECISE_SLACK) for end in "12"
    )
    kind = row.text("type").upper()
    return event(row.text("name"), _TYPES.get(kind, kind), first, second)


def _bedpe(row: _Row) -> SvCandidate:
    name = row.text("name")
    in_info = re.findall(r"(?:^|;)(?:SV)?TYPE=([^;]+)", row.cells.get("info", ""))
    words = (text.upper().strip("<>").partition(":")[0] for text in (row.text("type"), *in_info, name))
    kind = next((_TYPES[word] for word in words if word in _TYPES), "")
    sides = tuple(_STRANDS.get(row.text(f"strand{end}"), EITHER) for end in "12")
    if EITHER in sides:
        sides = stated_sides(dict.fromkeys(row.text("flags").split(";"), ""))
    known = [end for end in "12" if row.text(f"start{end}") != "-1"] or ["1"]
    ends = [_interval(row, end, sides[int(end) - 1]) for end in known]
    if len(ends) == 1:
        return single_breakend(name, "BND" if kind in ("", "TRA", "CTX", "ITX") else kind, ends[0])
    # Tools disagree on what a strand means, so with no type to settle it the reads have the last word.
    candidate = event(name, kind, ends[0], ends[1])
    return replace(candidate, sides_certain=kind in ("DEL", "DUP", "INV"))


def _interval(row: _Row, end: str, side: int) -> Breakpoint:
    start, stop = row.place(f"start{end}"), row.place(f"end{end}")
    if stop < start:
        raise row.fault(f"end{end} is before start{end}")
    middle = (start + stop + 1) // 2
    slack = min(EXACT_SLACK + (stop - start) // 2, MAX_SLACK)
    return Breakpoint(row.chrom(f"chrom{end}"), max(middle - (side == RIGHT), 0), side, slack)
