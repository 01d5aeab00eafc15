"""The table of findings, which unfolds to show whatever is picked."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent

from app.panels.tables.finding_lines import MINOR, Line, biopsy_key
from app.panels.tables.findings import TITLE, FindingsListing
from app.panels.tables.grid import INDENT
from app.panels.tables.panel import TablePanel
from app.state.document import Document
from app.state.findings import is_variant
from app.state.picking import Queue


class FindingsPanel(TablePanel):
    listing: FindingsListing

    def __init__(self, document: Document, offered: Sequence[QAction]) -> None:
        self._on_divider = False  # which picks nothing, and yet is where the cursor is
        super().__init__(FindingsListing(document), offered)
        self.grid.installEventFilter(self)
        self.grid.viewport().installEventFilter(self)
        self.grid.clicked.connect(self._turn_to_biopsy)
        self.tools.text.returnPressed.connect(self._pick_first)

    def _queue(self) -> Queue:
        """The minor findings are a queue of their own, for a reviewer who has gone there."""
        self._refresh()
        rows, picked = self.listing.listed, self.document.selected_findings()
        asked = [row for row in rows if row.asked]
        if (not asked and self.listing.seeks_minor) or (picked and not picked[0].asked):
            deciding = self.document.being_decided()
            minor = [row for row in rows if not row.asked]
            if any(row.pending and row.id not in deciding for row in minor):
                asked = minor
        return Queue([row.id for row in asked], [row.pending for row in asked])

    def _picked_ids(self) -> Sequence[str]:
        selection = self.document.selection
        if selection.findings or not selection.ids:
            return selection.findings or (MINOR,) * self._on_divider
        items = set(self.document.selected_items())
        whole = [line for line in self.listing.lines if line.kind == "biopsy" and items >= set(line.items)]
        return [line.key for line in whole] + list(selection.ids)

    def _follow_selection(self) -> None:
        if not self._following:
            self._on_divider = False
            self._unfold_to_selection()
        super()._follow_selection()

    def _unfold_to_selection(self) -> None:
        """What the reviewer has left behind is folded up again."""
        document, unfolded = self.document, self.listing.unfolded
        rows = document.marked_findings()
        keys = {key for row in rows for key in unfolded if key.endswith(row.id)}
        if any(not row.asked for row in rows) or (
            MINOR in unfolded and (self.listing.seeks_minor or not rows)
        ):
            keys.add(MINOR)
        for item in () if document.selection.findings else document.selected_items():
            if row := document.findings.holding(item):
                keys |= {row.id} if is_variant(item) else {row.id, biopsy_key(row, item.sample)}
        if keys != unfolded:
            self.listing.unfolded = keys
            self._invalidate()

    def _pick(self) -> None:
        if not self._following:
            self._on_divider = (line := self._current()) is not None and line.divides
        super()._pick()
        picked = set(self._picked_ids())
        if not self._following and any(
            self._ids[each.row()] not in picked for each in self.grid.selectionModel().selectedRows()
        ):
            self._show_selection(scroll=False)  # a fit among findings, or parts of two kinds

    def _pick_first(self) -> None:
        """Of what the filter has found, unless one of those is picked."""
        listed = [row.id for row in sorted(self.listing.listed, key=lambda row: not row.asked)]
        if listed and not set(listed) & set(self.document.selection.findings):
            self.document.select_findings(listed[:1])

    def _current(self) -> Line | None:
        row = self.grid.currentIndex().row()
        return self.listing.lines[row] if row >= 0 else None

    def _turn_to_biopsy(self, index: QModelIndex) -> None:
        sample = self.model.columns[index.column()].sample
        if sample is not None and self.document.selection.findings:
            self.document.set_sample(sample)

    def _go_to(self, key: str) -> None:
        self.grid.selectionModel().setCurrentIndex(
            self.model.index(self._ids.index(key), TITLE),
            QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows,
        )

    def _fold(self, line: Line) -> None:
        """Or unfold. Nothing stays picked out of sight."""
        self._go_to(line.key)
        self.listing.unfolded ^= {line.key}
        self._invalidate()
        if line.key in self.listing.unfolded:
            at = self._ids.index(line.key)
            inside = sum(line.divides or line.key in each.parents for each in self.listing.lines[at + 1 :])
            self.grid.scrollTo(self.model.index(at + inside, 0))
            self.grid.scrollTo(self.model.index(at, 0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and not event.modifiers():
            return self._take_key(event.key())
        clicks = QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick
        if isinstance(event, QMouseEvent) and event.type() in clicks and watched is self.grid.viewport():
            return self._take_click(event)
        return False

    def _take_key(self, key: int) -> bool:
        line = self._current()
        if key in (Qt.Key.Key_Home, Qt.Key.Key_End) and self._ids:
            self._go_to(self._ids[0 if key == Qt.Key.Key_Home else -1])
            return True
        if line is None or key not in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            return False
        if line.folds and (line.key in self.listing.unfolded) == (key == Qt.Key.Key_Left):
            self._fold(line)
        elif key == Qt.Key.Key_Left and line.parents:
            self._go_to(line.parents[-1])
        elif key == Qt.Key.Key_Right and line.folds:
            self._go_to(self._ids[self._ids.index(line.key) + 1])
        return True

    def _take_click(self, event: QMouseEvent) -> bool:
        """On the arrow or the divider, or twice anywhere."""
        index = self.grid.indexAt(event.position().toPoint())
        if not index.isValid() or event.button() != Qt.MouseButton.LeftButton or event.modifiers():
            return False
        line, along = (
            self.listing.lines[index.row()],
            event.position().x() - self.grid.columnViewportPosition(TITLE),
        )
        on_arrow = line.divides or 0 <= along < INDENT * (len(line.parents) + 1) + 8
        twice = event.type() == QEvent.Type.MouseButtonDblClick
        if line.folds and on_arrow != twice:
            self.grid.setFocus()
            self._fold(line)
        return line.folds and (on_arrow or twice)
