"""An xlsx workbook's first sheet as tab-separated text, so that every table may also be a spreadsheet."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

from core.base.errors import InputError

MAX_WORKBOOK_BYTES = 2**28  # unzipped
_MAX_SHEET_ROWS = 2**20  # Excel's own limit
_ROWS_AT_ONCE = 2000


def sheet_chunks(path: Path, raw: IO[bytes]) -> Iterator[bytes]:
    rows = _rows(path, raw)
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(batch)
        yield text.getvalue().encode()


def _rows(path: Path, raw: IO[bytes]) -> Iterator[list[str]]:
    import openpyxl

    try:
        with zipfile.ZipFile(raw) as archive:
            unzipped = sum(member.file_size for member in archive.infolist())
        if unzipped > MAX_WORKBOOK_BYTES:
            cause = f"it unzips to more than the limit of {MAX_WORKBOOK_BYTES // 2**20} MB"
            raise InputError(path, cause, "Save the table as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(raw, read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some programs declare them wrongly
            filled, width = False, 0
            for row in islice(sheet.iter_rows(values_only=True), _MAX_SHEET_ROWS):
                cells = ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
                filled, width = filled or any(cells), max(width, len(cells))
                yield cells + [""] * (width - len(cells))
            if filled:
                return
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML layers raise
        cause = "it is a zip archive or a damaged workbook"
        raise InputError(path, cause, "Unzip it, or save the table as CSV or xlsx.") from None
