"""Finds a table's header below any title or comments, and with it the delimiter."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Literal

from core.base.errors import InputError
from core.formats.cells import DELIMITERS, split_cells
from core.formats.text import read_lines
from core.formats.workbook import filled_sheets, listed

MAX_COLUMNS = 10_000
_TITLE_LINES = 50  # above the header, besides comments
_COMMENT_LINES = 1_000_000  # a sequence dictionary has one for each contig
_MAX_HEADER = 200_000
MAX_SHEETS = 50  # of a workbook, that are searched for a table


@dataclass(frozen=True)
class Column:
    """`count` is a whole number from 0, `position` one from 1, `number` any finite number."""

    name: str
    kind: Literal["text", "count", "position", "number"]
    aliases: tuple[str, ...] = ()  # letter case, spaces and punctuation never matter
    required: bool = True  # whether the table must have the column
    blank: bool = False  # whether a cell may be empty or NA: it is then "", or NaN among floats
    label: bool = False  # whether people name things here, so that #12 is a name and opens no comment


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    names: tuple[str, ...]  # through `plain_name`
    preamble: tuple[str, ...]  # the lines above that open with @, as in a SAM header
    sheet: str | None = None  # of a workbook, where it is not the first that is filled

    def place(self, line: int) -> str:
        return f"line {line}" if self.sheet is None else f"sheet {self.sheet!r}, line {line}"


def plain_name(name: str) -> str:
    """ "refcounts" for Ref Counts, ref_counts and #REF.COUNTS."""
    return re.sub(r"[\W_]+", "", name.casefold())


def locate(column: Column, names: Collection[str]) -> str | None:
    """The first of a column's spellings that is among a header's names."""
    return next((each for each in map(plain_name, (column.name, *column.aliases)) if each in names), None)


def find_header(path: Path, fits: Callable[[Collection[str]], bool]) -> Header | None:
    """The first line near the top whose names, in any delimiter, satisfy `fits`.

    Where a workbook's first sheet has none, that of the one later sheet that has.
    """
    if header := header_on_sheet(path, fits, None):
        return header
    found = [
        each for sheet in filled_sheets(path)[1:MAX_SHEETS] if (each := header_on_sheet(path, fits, sheet))
    ]
    if len(found) > 1:
        cause = f"several of its sheets hold such a table ({listed([str(each.sheet) for each in found])})"
        raise InputError(path, cause, "Put the one that you mean first, or save it as a file of its own.")
    return found[0] if found else None


def on_any_sheet(path: Path) -> str:
    """Words to end "it has no column" with, for a workbook of several sheets."""
    sheets = filled_sheets(path)[:MAX_SHEETS]
    return f" on any sheet ({listed(sheets)})" if len(sheets) > 1 else ""


def header_on_sheet(path: Path, fits: Callable[[Collection[str]], bool], sheet: str | None) -> Header | None:
    preamble, titles = [], 0.0
    for number, line in islice(read_lines(path, sheet=sheet), _COMMENT_LINES):
        if line.startswith(("@", '"@')):
            preamble.append(line)
            continue
        if line.startswith("##"):
            continue
        present = [each for each in DELIMITERS[:-1] if each in line]
        for delimiter in [*present, " " if present or " " in line.strip() else "\t"]:
            names = tuple(map(plain_name, split_cells(line[:_MAX_HEADER], delimiter)))
            if line.startswith("# ") and delimiter == " ":
                names = names[1:]
            if fits(names):
                if len(names) > MAX_COLUMNS or len(line) > _MAX_HEADER:
                    cause = f"its header is past the limit of {MAX_COLUMNS:,} columns"
                    raise InputError(path, cause, "Remove the columns that are not needed.")
                return Header(number, delimiter, names, tuple(preamble), sheet)
        titles += 0.05 if line.startswith("#") else 1
        if titles > _TITLE_LINES:
            break
    return None


def header_with(path: Path, columns: Sequence[Column]) -> Header:
    """The header that has every required column, or an error that names those it lacks."""
    required = [column for column in columns if column.required]
    lacking = [required]

    def fits(names: Collection[str]) -> bool:
        lacking.append([column for column in required if not locate(column, names)])
        return not lacking[-1] and any(locate(column, names) for column in columns)

    if header := find_header(path, fits):
        return header
    missing = ", ".join(column.name for column in min(lacking, key=len))
    mend = f"The table needs a header line that names {', '.join(column.name for column in required)}."
    raise InputError(path, f"it has no column named {missing}{on_any_sheet(path)}", mend)
