"""The one reader of tables with a header.

    table = read_table(path, [Column("gene", "text"), Column("reads", "count", aliases=("depth",))])
    table["reads"], "gene" in table, table.fault(row, cause, mend)

A block of plain rows goes through pandas' parser. Any other block is read cell by cell, which is slower,
knows more spellings and can name the line at fault.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import Ints
from core.base.errors import InputError
from core.formats.cells import BLANKS, MAX_WHOLE, parse_number, parse_whole, split_cells
from core.formats.table_header import Column, Header, header_with, locate, plain_name
from core.formats.text import Watch, decode, is_garbled, read_blocks

__all__ = ["Column", "Table", "read_table"]

MAX_ROWS = 50_000_000
MAX_CELLS = 400_000_000  # in the columns that are used

_MAX_VALUE = {"count": 10**9, "position": MAX_WHOLE}
_MIN_VALUE = {"count": 0, "position": 1}
_WANTED = {
    "count": "a whole number from 0 to 1,000,000,000",
    "position": "a position counted from 1",
    "number": "a number with no thousands mark",
}
_FAILED_FORMULA = re.compile(r"#(N/A\b|NAME\?|(DIV/0|NULL|NUM|REF|SPILL|VALUE)!)")
_SUMMARY = re.compile(  # what a spreadsheet, or its user, calls a row that sums up the others
    r"((\S+ )?(sub|sous-)?total[es]?|totaal|sum|summe|somme|(gesamt)?ergebnis|gesamt"
    r"|average|mean|median) ?:?",
    re.IGNORECASE,
)
Part = tuple[Ints, list[NDArray[Any]]]  # line numbers, and the values of each column


@dataclass(frozen=True)
class Table:
    """Text is an array of str objects, counts are int32, positions int64, and the rest float64."""

    path: Path
    header: Header
    line: Ints  # each row's line in the file
    columns: Mapping[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.line)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def fault(self, row: int, cause: str, mend: str) -> InputError:
        """An error to raise, which names the row's line."""
        return InputError(self.path, f"{self.header.place(self.line[row])}: {cause}", mend)


def read_table(
    path: Path,
    columns: Sequence[Column],
    watch: Watch | None = None,
    header: Header | None = None,
    max_rows: int = MAX_ROWS,
) -> Table:
    """The named columns, in the file's row order. Others are ignored. A table with no rows is refused."""
    header = header or header_with(path, columns)
    places = {}
    for column in columns:
        if name := locate(column, header.names):
            if header.names.count(name) > 1:
                raise InputError(path, f"two columns are named {column.name}", "Rename or remove one.")
            places[column] = header.names.index(name)
        elif column.required:
            raise InputError(path, f"it has no column named {column.name}", "Add it, or correct its name.")
    parts: list[Part] = []
    rows, layout = 0, None
    for first, block in _body(path, header, watch):
        layout = layout or _Layout.of(path, header, places, block)
        parts.append(layout.parse_quickly(first, block) or layout.parse_carefully(first, block))
        rows += len(parts[-1][0])
        if rows > max_rows or rows * len(places) > MAX_CELLS:
            cause = f"it is past the limit of {max_rows:,} rows or {MAX_CELLS:,} cells"
            raise InputError(path, cause, "Keep only the rows that are needed.")
    if not rows:
        raise InputError(path, "it has a header but no rows", "Check the step that made it.")
    values = {column.name: np.concatenate([part[1][i] for part in parts]) for i, column in enumerate(places)}
    return Table(path, header, np.concatenate([part[0] for part in parts]), values)


def _body(path: Path, header: Header, watch: Watch | None) -> Iterator[tuple[int, bytes]]:
    for first, block in read_blocks(path, watch, header.sheet):
        if first <= header.line:
            above = header.line + 1 - first
            first, block = header.line + 1, b"".join(block.split(b"\n", above)[above:])
        if block and not block.isspace():
            yield first, block


def _dtype(column: Column) -> type:
    if column.kind == "text":
        return object
    return (
        np.float64 if column.blank or column.kind == "number" else {"count": np.int32}.get(column.kind, int)
    )


@dataclass(frozen=True)
class _Layout:
    path: Path
    header: Header
    places: Mapping[Column, int]
    width: int

    @classmethod
    def of(cls, path: Path, header: Header, places: Mapping[Column, int], block: bytes) -> "_Layout":
        """R's write.table opens each row with its name, and gives that column no heading."""
        lines = [line for line in decode(block[:65536]).split("\n")[:20] if line.strip()]
        rows = [split_cells(line, header.delimiter) for line in lines]
        width = len(header.names)
        named = all(len(row) == width + 1 and row[-1] and row[0].isdigit() for row in rows)
        named = named and len({row[0] for row in rows}) == len(rows) > 1
        return cls(path, header, {column: place + named for column, place in places.items()}, width + named)

    def parse_quickly(self, first: int, block: bytes) -> Part | None:
        import pandas as pd

        rows, delimiter = block.count(b"\n"), self.header.delimiter
        cells = len(block.split()) if delimiter == " " else block.count(delimiter.encode()) + rows
        numeric = any(column.kind != "text" and not column.blank for column in self.places)
        if rows < 100 or not numeric or cells != rows * self.width or b"#" in block or not block.isascii():
            return None
        if any(word in block for word in (b"RUE", b"rue", b"ALSE", b"alse")):
            return None  # pandas would take true and false for 1 and 0
        kinds = {at: object if each.kind == "text" else float for each, at in self.places.items()}
        blanks: Any = {at: BLANKS for each, at in self.places.items() if each.blank and each.kind != "text"}
        read: Any = partial(
            pd.read_csv,
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
        )
        whole = [at for each, at in self.places.items() if each.kind in _MAX_VALUE]
        try:
            frame = read(io.BytesIO(block), usecols=list(self.places.values()), dtype=kinds, na_values=blanks)
            if whole and b".000" in block:  # pandas would take 300.000 for 300
                written = read(io.BytesIO(block), usecols=whole, dtype=object).to_numpy().ravel()
                if any(cell.strip().endswith(".000") for cell in set(written)):
                    return None
        except ValueError:
            return None
        values = [self._checked(column, frame[place]) for column, place in self.places.items()]
        if len(frame) != rows or any(each is None for each in values):
            return None
        return np.arange(first, first + rows, dtype=np.int32), [each for each in values if each is not None]

    @staticmethod
    def _checked(column: Column, series: Any) -> NDArray[Any] | None:
        if column.kind == "text":
            codes, distinct = series.factorize()
            words = np.array([word.strip() for word in distinct], object)
            if not column.label and any(map(_SUMMARY.fullmatch, words)):
                return None
            return words[codes] if codes.min() >= 0 and (column.blank or all(words)) else None
        values = series.to_numpy()
        given = values[~np.isnan(values)] if column.blank else values
        sound = np.isfinite(given)
        if column.kind != "number":
            sound &= (given >= _MIN_VALUE[column.kind]) & (given <= _MAX_VALUE[column.kind])
            sound &= given == np.floor(given)
        return values.astype(_dtype(column)) if sound.all() else None

    def parse_carefully(self, first: int, block: bytes) -> Part:
        lines: list[int] = []
        values: list[list[Any]] = [[] for _ in self.places]
        names = self.header.names
        for number, cells in self._rows(first, decode(block)):
            if not any(cells) or self._opens_comment(cells[0]) or self._sums_up(cells):
                continue
            if not cells[-1].isdigit() and tuple(map(plain_name, cells)) == names:
                continue  # files that were joined repeat their header
            self._check_width(number, cells, ended=block.endswith(b"\n"))
            lines.append(number)
            for found, (column, place) in zip(values, self.places.items(), strict=True):
                found.append(self._value(number, column, cells[place] if place < len(cells) else ""))
        kinds = map(_dtype, self.places)
        return np.array(lines, np.int32), list(map(np.array, values, kinds))

    def _opens_comment(self, text: str) -> bool:
        if not text.startswith("#") or _FAILED_FORMULA.match(text):
            return False
        return not (text[1:2].isdigit() and any(each.label and at == 0 for each, at in self.places.items()))

    def _sums_up(self, cells: list[str]) -> bool:
        """Whether a row of counts opens with a word such as Total. Where people name things, it is a name."""
        at = 0 if cells[0] else next(at for at, cell in enumerate(cells) if cell)
        if not _SUMMARY.fullmatch(cells[at]) or all(each.kind == "text" for each in self.places):
            return False
        if all(place != at or each.label for each, place in self.places.items()):  # unless the row is whole
            needed = (place for each, place in self.places.items() if not each.blank)
            return not all(place < len(cells) and cells[place] for place in needed)
        return True

    def _rows(self, first: int, text: str) -> Iterator[tuple[int, list[str]]]:
        delimiter, lines = self.header.delimiter, text.split("\n")
        if delimiter == " " or '"' not in text:
            yield from enumerate((split_cells(line, delimiter) for line in lines), first)
            return
        # Strictly, so that a quote left open is an error and does not swallow the rows below it.
        kept = ("" if self._opens_comment(line) else line.rstrip(" ") + "\n" for line in lines)
        reader = csv.reader(kept, delimiter=delimiter, skipinitialspace=True, strict=True)
        number = first
        try:
            for cells in reader:
                yield number, [cell.strip() for cell in cells]
                number = first + reader.line_num
        except csv.Error:
            raise self._fault(number, "a quotation mark is not closed", "Correct that line.") from None

    def _check_width(self, number: int, cells: list[str], ended: bool) -> None:
        """Editors drop empty cells from the end of a line. Between spaces, any cell may be the one gone."""
        short = len(cells) < self.width and (self.header.delimiter == " " or not ended)
        needed = [place for column, place in self.places.items() if not column.blank]
        if short or any(cells[self.width :]) or len(cells) <= max(needed, default=0):
            cause = f"it has {len(cells)} cells where the header has {self.width}"
            raise self._fault(number, cause, "Correct that line; if the file is cut short, copy it again.")

    def _value(self, number: int, column: Column, cell: str) -> str | float:
        if is_garbled(cell):
            raise self._fault(number, f"{column.name} is not in UTF-8", "Save the file as UTF-8.")
        if column.blank and column.kind != "text" and cell in BLANKS:
            return np.nan
        if not cell and not column.blank:
            raise self._fault(number, f"{column.name} is empty", "Fill it in, or remove the row.")
        if column.kind == "text":
            if cell.startswith("#") and (column.label or not column.blank) and _FAILED_FORMULA.match(cell):
                raise self._fault(number, f"{column.name} is {cell[:40]!r}", "Mend that cell's formula.")
            return cell
        if column.kind == "number":
            value = parse_number(cell, decimal_comma=self.header.delimiter == ";")
        else:
            value = parse_whole(cell)
            if value is not None and not _MIN_VALUE[column.kind] <= value <= _MAX_VALUE[column.kind]:
                value = None
        if value is None:
            what = "negative" if cell[0] == "-" and parse_number(cell) else "not valid"
            cause = f"{column.name} is {cell[:40]!r}, which is {what}"
            raise self._fault(number, cause, f"Make it {_WANTED[column.kind]}, or remove the row.")
        return value

    def _fault(self, number: int, cause: str, mend: str) -> InputError:
        return InputError(self.path, f"{self.header.place(number)}: {cause}", mend)
