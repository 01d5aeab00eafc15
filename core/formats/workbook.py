"""A sheet of an xlsx workbook as tab-separated text, so that every table may also be a spreadsheet."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

from core.base.errors import InputError

MAX_WORKBOOK_BYTES = 2**28  # unzipped
_MAX_SHEET_ROWS = 2**20  # Excel's own limit
_ROWS_AT_ONCE = 2000


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def filled_sheets(path: Path) -> list[str]:
    """The names of the sheets that show something. Empty for a file that is no workbook."""
    if not is_workbook(path):
        return []
    with path.open("rb") as raw, _sheets(path, raw) as sheets:
        return [sheet.title for sheet in sheets if any(map(any, _cells(sheet)))]


def listed(sheets: list[str]) -> str:
    return ", ".join(map(repr, sheets[:8])) + ("..." if len(sheets) > 8 else "")


@contextmanager
def first_sheet_named(path: Path) -> Iterator[None]:
    """For formats that need no header, which cannot be looked for: a refusal says which sheet was read."""
    try:
        yield
    except InputError as error:
        if error.source != str(path) or not path.is_file() or len(sheets := filled_sheets(path)) < 2:
            raise
        mend = f"Only the first of its sheets was read ({listed(sheets)}): put the right one first."
        raise InputError(path, error.cause, f"{error.mend} {mend}") from None


def sheet_chunks(path: Path, raw: IO[bytes], name: str | None) -> Iterator[bytes]:
    rows = _rows(path, raw, name)
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(batch)
        yield text.getvalue().encode()


def _rows(path: Path, raw: IO[bytes], name: str | None) -> Iterator[list[str]]:
    with _sheets(path, raw) as sheets:
        for sheet in sheets:
            if name in (None, sheet.title) and any(map(any, _cells(sheet))):
                yield from _cells(sheet)
                return


def _cells(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs declare them wrongly
    width = 0
    for row in islice(sheet.iter_rows(values_only=True), _MAX_SHEET_ROWS):
        cells = ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
        width = max(width, len(cells))
        yield cells + [""] * (width - len(cells))


@contextmanager
def _sheets(path: Path, raw: IO[bytes]) -> Iterator[list[Any]]:
    """Those that are not hidden. Damage is named whenever it is met."""
    import openpyxl

    try:
        with zipfile.ZipFile(raw) as archive:
            unzipped = sum(member.file_size for member in archive.infolist())
        if unzipped > MAX_WORKBOOK_BYTES:
            cause = f"it unzips to more than the limit of {MAX_WORKBOOK_BYTES // 2**20} MB"
            raise InputError(path, cause, "Save the table as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(raw, read_only=True, data_only=True)
        yield [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML layers raise
        cause = "it is a zip archive or a damaged workbook"
        raise InputError(path, cause, "Unzip it, or save the table as CSV or xlsx.") from None
