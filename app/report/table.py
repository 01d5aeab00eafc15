"""A table in a Flow. Cells wrap, rows stay whole where they can, and the header comes again on each page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from app.panels.canvas import pen
from app.report.flow import SMALL, Flow, Paint, Style
from app.style.theme import LIGHT

HEADER, REMARK = Style(10, LIGHT.muted, bold=True), replace(SMALL, color=LIGHT.muted)
GAP, PADDING, INDENT = 10, 3, 9
LAST_ROWS = 3  # go to a new page together, so that none stands there alone
Cell = str | tuple[str, Style]
_Line = list[tuple[float, str, Style]]  # each piece's x, text and style


@dataclass(frozen=True)
class Column:
    title: str
    width: float = 0  # 0: a share of what the others leave
    right: bool = False


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    color: str | None = None  # of a bar at its left edge
    remarks: Sequence[str] = ()  # below the cells, across the table


def add_table(
    flow: Flow, columns: Sequence[Column], rows: Sequence[Row], leaving: float | None = None
) -> int:
    """Returns how many rows were set: all, unless the table must end with `leaving` to spare on this page."""
    indent = INDENT if any(row.color for row in rows) else 0
    spare = flow.width - indent - sum(column.width + GAP for column in columns) + GAP
    share = spare / max(sum(not column.width for column in columns), 1)
    columns = [replace(column, width=column.width or share) for column in columns]
    header = _lines(flow, columns, Row([(column.title, HEADER) for column in columns]), indent)
    header = header if any(column.title for column in columns) else []
    for done, row in enumerate(rows):
        lines = _lines(flow, columns, row, indent)
        fresh = done == 0
        wanted = _height(lines) + fresh * _height(header)
        if leaving is not None and wanted > flow.room - leaving:
            return done
        if leaving is None and done == len(rows) - LAST_ROWS > 0:
            wanted = sum(_height(_lines(flow, columns, each, indent)) for each in rows[done:])
        while lines:
            if min(wanted, flow.height / 3) > flow.room:
                flow.new_page()
                fresh = True
            if fresh and header:
                flow.block(_height(header), _painted(flow, header, None, LIGHT.muted))
            fitting = (
                len(lines)
                if _height(lines) <= flow.room
                else max(int((flow.room - 2 * PADDING) // SMALL.line), 1)
            )
            part, lines = lines[:fitting], lines[fitting:]
            flow.block(_height(part), _painted(flow, part, row.color, LIGHT.grid))
            wanted, fresh = flow.height, False
    return len(rows)


def _height(lines: Sequence[_Line]) -> float:
    return len(lines) * SMALL.line + 2 * PADDING if lines else 0


def _lines(flow: Flow, columns: Sequence[Column], row: Row, left: float) -> list[_Line]:
    lines: list[_Line] = [[]]
    x = left
    for column, cell in zip(columns, row.cells, strict=True):
        text, style = (cell, SMALL) if isinstance(cell, str) else cell
        for number, piece in enumerate(flow.type.wrapped(text, style, column.width)):
            lines += [[]] * (number == len(lines))
            lines[number].append(
                (x + (column.width - flow.type.width(piece, style) if column.right else 0), piece, style)
            )
        x += column.width + GAP
    for remark in row.remarks:
        lines += [
            [(left + GAP, piece, REMARK)]
            for piece in flow.type.wrapped(remark, REMARK, flow.width - left - GAP)
        ]
    return lines


def _painted(flow: Flow, lines: Sequence[_Line], bar: str | None, rule: str) -> Paint:
    def paint(painter: QPainter, rect: QRectF) -> None:
        for number, line in enumerate(lines):
            for x, text, style in line:
                flow.type.write(painter, x, rect.top() + PADDING + number * SMALL.line, text, style)
        if bar:
            painter.fillRect(QRectF(0, rect.top() + PADDING + 1, 3, SMALL.line - 2), QColor(bar))
        painter.setPen(pen(rule, 0.6))
        painter.drawLine(QLineF(rect.bottomLeft(), rect.bottomRight()))

    return paint
