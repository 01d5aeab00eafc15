"""The model, the cell painter and the view that every table uses."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from app.panels.canvas import LEFT, RIGHT, reporting_faults
from app.panels.tables.listing import Cell, Column, Listing
from app.style import icons, theme
from app.style.widgets import plain_tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROW_HEIGHT, INDENT = 23, 16
ASIDE_FROM = 200  # in a narrower column, only the odd short row would have its aside
NO_PARENT = QModelIndex()


class ListingModel(QAbstractTableModel):
    def __init__(self, listing: Listing) -> None:
        super().__init__(listing)
        self.listing = listing
        self.columns: list[Column] = []
        self.order: Sequence[int] = []  # the listing's index for each row shown
        self._rows: dict[int, Any] = {}
        self._heads: list[tuple[str, bool]] = []

    def show(self, columns: list[Column], order: Sequence[int]) -> None:
        reshaped = len(order) != len(self.order) or len(columns) != len(self.columns)
        heads = [(each.title, each.sample == self.listing.document.sample) for each in columns]
        retitled, self._heads = heads != self._heads, heads
        if reshaped:
            self.beginResetModel()
        self.columns, self.order, self._rows = columns, order, {}
        if reshaped:
            self.endResetModel()
        elif columns and retitled:  # which has the whole table painted a second time
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)

    def row(self, row: int) -> Any:
        if row not in self._rows:
            self._rows[row] = self.listing.row(self.order[row])
        return self._rows[row]

    def cell(self, row: int, column: int) -> Cell:
        return self.columns[column].cell(self.row(row))

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> str | None:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        cell = self.cell(index.row(), index.column())
        text = f"{cell.text} {cell.rest}".strip()
        return text if role == Role.DisplayRole else text and plain_tip((cell.tip or text)[:600])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == Role.TextAlignmentRole:
            return RIGHT if column.numeric else LEFT
        if role == Role.FontRole and column.sample == self.listing.document.sample:
            font = QFont()
            font.setWeight(QFont.Weight.Bold)
            return font
        if role == Role.ToolTipRole:
            return plain_tip(column.help or column.title)
        return column.title if role == Role.DisplayRole else None


class CellPainter(QStyledItemDelegate):
    """Qt's own would ask Python seven questions for each cell."""

    def __init__(self, view: QTableView, model: ListingModel) -> None:
        super().__init__(view)
        self._model, self._view = model, view

    @reporting_faults()
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colors, rect, row, column = theme.current(), option.rect, index.row(), index.column()
        cell, struck = (
            self._model.cell(row, column),
            getattr(self._model.row(row), "status", "") == "rejected",
        )
        if option.state & QStyle.StateFlag.State_Selected and column == 0:
            painter.fillRect(QRect(rect.left(), rect.top(), 3, rect.height()), QColor(colors.accent))
        rect = rect.adjusted(2 if self._model.columns[column].numeric else 8, 0, -4, 0)
        middle = rect.center().y() + 1
        if cell.depth:
            rect.setLeft(rect.left() + INDENT * cell.depth - 4)
        if cell.fold:
            icons.draw(painter, cell.fold, QRectF(rect.left() - INDENT, middle - 6, 12, 12), colors.muted)
        if cell.sign:
            icons.draw(
                painter, cell.sign, QRectF(rect.left(), middle - 6.5, 13, 13), getattr(colors, cell.tone)
            )
            rect.setLeft(rect.left() + 17)
        elif cell.swatch:
            painter.fillRect(
                QRect(rect.left(), middle - 4, 8, 8), theme.faded(cell.swatch, 0.35 if struck else 1)
            )
            rect.setLeft(rect.left() + 13)
        font = self._view.font()
        font.setStrikeOut(struck and column > 0)
        for text, tone, bold in ((cell.text, cell.tone, cell.bold), (cell.rest, "muted", False)):
            if text and rect.width() > 12:
                font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
                painter.setFont(font)
                painter.setPen(QColor(colors.muted if struck and column > 0 else getattr(colors, tone)))
                line = painter.fontMetrics().elidedText(
                    " ".join(text[:200].split()), Qt.TextElideMode.ElideRight, rect.width()
                )
                used = painter.drawText(rect, RIGHT if self._model.columns[column].numeric else LEFT, line)
                rect.setLeft(rect.left() + used.width() + 6)
        aside = cell.aside if option.rect.width() >= ASIDE_FROM else ""
        if aside and painter.fontMetrics().horizontalAdvance(aside) <= rect.width():
            painter.setPen(QColor(colors.muted))
            painter.drawText(rect, LEFT, aside)


class Grid(QTableView):
    def __init__(self, model: ListingModel) -> None:
        super().__init__()
        self.when_empty = ""
        self._model = model
        self.setModel(model)
        self.setItemDelegate(CellPainter(self, model))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(24)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)

    def fit_columns(self) -> None:
        columns = self._model.columns
        spare = max(0, self.viewport().width() - sum(column.width for column in columns))
        stretchy = sum(column.width for column in columns if column.stretch)
        for place, column in enumerate(columns):
            self.setColumnWidth(
                place, column.width + (spare * column.width // stretchy if column.stretch else 0)
            )

    def keyboardSearch(self, search: str) -> None:
        """None: an A with nothing to decide would pick an "Accepted" row, for the next key to decide."""

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.fit_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme.current()
        with QPainter(self.viewport()) as painter:
            if not self._model.order:
                painter.setPen(QColor(colors.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(60, 0, -60, 0), flags, self.when_empty)
            first, width, picked = (
                max(self.rowAt(0), 0),
                self.viewport().width(),
                self.selectionModel().selection(),
            )
            for row in range(first, min(first + self.height() // ROW_HEIGHT + 1, len(self._model.order))):
                band = QRect(0, self.rowViewportPosition(row), width, self.rowHeight(row))
                if picked.contains(self._model.index(row, 0)):
                    painter.fillRect(band, theme.faded(colors.accent, 0.2 if colors.dark else 0.13))
                elif row % 2:
                    painter.fillRect(band, QColor(colors.stripe))
                if getattr(self._model.row(row), "divides", False):
                    painter.fillRect(band, theme.faded(colors.muted, 0.1))
                    painter.fillRect(QRect(0, band.top(), width, 1), QColor(colors.muted))
        super().paintEvent(event)
