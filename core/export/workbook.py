"""`--format xlsx`: a sheet for each table, and the history. Rejected events stay, struck through."""

import io
import re
from typing import Any

from core.base.errors import InputError
from core.export import tables
from core.export.fields import Cell
from core.export.reviewed import Reviewed

MAX_ROWS, MAX_CELL = 1_048_575, 32_767  # Excel's limits
SHEETS = {
    "Samples": tables.sample_table,
    "Segments": tables.segment_table,
    "Genes": tables.gene_table,
    "SNVs": tables.snv_table,
    "SVs": tables.sv_table,
    "Clones": tables.clone_table,
    "History": tables.history_table,
    "Findings": tables.finding_table,  # last, as scripts may read the others by their places
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONVERTIBLE = re.compile(r"^\s*[=+\-@#]|\d")  # what Excel may take for a formula, an error or a date


def write_workbook(reviewed: Reviewed) -> bytes:
    from openpyxl import Workbook  # slow to load, and no other format needs it

    filled = {title: make(reviewed) for title, make in SHEETS.items()}
    if any(len(table.rows) > MAX_ROWS for table in filled.values()):
        raise InputError(
            reviewed.case.path, "has more rows than a sheet holds", "Export one sample at a time."
        )
    book, file = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "CloneLens"
    for title, table in filled.items():
        if table.rows or title in ("History", "Findings"):
            _fill(book.create_sheet(title), table)
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, table: tables.Table) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Cell, font: Font | None) -> Any:
        guarded = isinstance(value, str) and _CONVERTIBLE.search(value)
        if isinstance(value, str):
            value = _NOT_XML.sub(" ", value)[:MAX_CELL] or None
        if not guarded and not font:
            return value
        made = WriteOnlyCell(sheet, value)
        if guarded:
            made.data_type, made.quotePrefix = "s", True  # text now, and also after it is edited
        if font:
            made.font = font
        return made

    for index, name in enumerate(table.header):
        widest = max((len(str(row[index])) for row in table.rows[:200] if row[index] is not None), default=0)
        sheet.column_dimensions[get_column_letter(index + 1)].width = max(len(name) + 4, min(widest + 2, 60))
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"
    bold, struck = Font(name="Calibri", size=11, bold=True), Font(name="Calibri", size=11, strike=True)
    sheet.append([cell(name, bold) for name in table.header])
    status = table.header.index("status") if "status" in table.header else None
    for row in table.rows:
        font = struck if status is not None and row[status] == "rejected" else None
        sheet.append([cell(value, font) for value in row])
