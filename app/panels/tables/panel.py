"""A table that follows the document: filtered, sorted, and in step with the selection."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.panels.tables.filters import FilterBar
from app.panels.tables.grid import Grid, ListingModel
from app.panels.tables.listing import Listing
from app.state.picking import Queue
from app.style.widgets import column, label
from core.case.ids import id_of

Flag = QItemSelectionModel.SelectionFlag
AHEAD = 2  # rows
TRIAL_PAUSE_MS = 120  # a table need not be redrawn with every frame of a drag


class TablePanel(QWidget):
    picking = False  # in any of the tables

    def __init__(self, listing: Listing, offered: Sequence[QAction] = ()) -> None:
        super().__init__()
        self.listing, self.document = listing, listing.document
        self.HELP = listing.HELP
        self.model = ListingModel(listing)
        self.grid = Grid(self.model)
        self.grid.setAccessibleName(type(listing).__name__.removesuffix("Listing") + " table")
        self.tools = FilterBar(self.document, listing.filters)
        self.footnote = label(role="muted", wrap=True)
        self.footnote.setContentsMargins(8, 2, 8, 4)
        self.setLayout(column(self.grid, self.footnote, spacing=0))
        self.footnote.hide()
        self.setFocusProxy(self.grid)
        self._ids: list[str] = []
        self._stale = True
        self._following = False  # the grid's selection is being set from the document's, or the reverse
        self._clone = self.document.selection.clone
        self._pause = QTimer(self, singleShot=True, interval=TRIAL_PAUSE_MS)
        document, header = self.document, self.grid.horizontalHeader()
        for signal in (
            document.result_changed,
            document.sample_changed,
            document.view.options_changed,
            document.comparison.changed,
            listing.loaded,
            self._pause.timeout,
            self.tools.changed,
            header.sortIndicatorChanged,
        ):
            signal.connect(self._invalidate)
        document.selection_changed.connect(self._follow_selection)
        self.grid.selectionModel().selectionChanged.connect(self._pick)
        self.tools.text.returnPressed.connect(self.grid.setFocus)
        self.grid.activated.connect(self._pick)
        if listing.kind:
            document.queues[listing.kind] = self._queue
            if listing.kind == "call":
                document.trial_changed.connect(self._follow_trial)
            self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            self.grid.addActions(list(offered))
        else:
            self.grid.setSelectionMode(Grid.SelectionMode.SingleSelection)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._show_selection(scroll=True)

    def _queue(self) -> Queue:
        self._refresh()
        return Queue(self._ids, self.listing.pending(self.model.order))

    def _follow_trial(self) -> None:
        if not self._pause.isActive():
            self._pause.start()

    def _invalidate(self) -> None:
        self._stale = True
        if self.isVisible():
            self._refresh()

    def _refresh(self) -> None:
        if not self._stale:
            return
        self._stale = False
        total, columns, header = self.listing.load(), self.listing.columns(), self.grid.horizontalHeader()
        wanted = self.tools.wanted
        order = self.listing.passing(replace(wanted, clone=self._clone or wanted.clone))
        if 0 <= header.sortIndicatorSection() < len(columns):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            order = sorted(order, key=columns[header.sortIndicatorSection()].key, reverse=descending)
        order = self.listing.arranged(order)
        other_columns = [each.title for each in columns] != [each.title for each in self.model.columns]
        scrolled, self._following = self.grid.verticalScrollBar().value(), True
        self.model.show(columns, order)
        self._following = False
        self._ids = self.listing.ids(order)
        hidden = (
            "None of these belongs to the picked clone." if self._clone else "Nothing passes the filters."
        )
        self.grid.when_empty = hidden if total else self.listing.why_empty()
        self.footnote.setText(self.listing.footnote())
        self.footnote.setVisible(bool(self.footnote.text()))
        if other_columns:
            self.grid.fit_columns()
        self.grid.verticalScrollBar().setValue(scrolled)
        self.grid.viewport().update()
        self._show_selection(scroll=False)

    def _follow_selection(self) -> None:
        selection = self.document.selection
        # A clone narrows the table to its events, and still does while they are picked from that table.
        if self.listing.kind and selection.clone != self._clone and not self._following:
            self._clone = selection.clone
            self._invalidate()
        if self.isVisible() and not self._following:
            self._show_selection(scroll=True)

    def _picked_ids(self) -> Sequence[str]:
        """The one that leads first. A finding is picked with all its parts."""
        document = self.document
        parts = document.selected_items() if document.selection.findings else ()
        return [id_of(document.result, item) for item in parts] or document.selection.ids

    def _show_selection(self, scroll: bool) -> None:
        if not self.listing.kind:
            return
        ids, model = self._picked_ids(), self.model
        picked = set(ids)
        rows = [row for row, each in enumerate(self._ids) if each in picked]
        runs = QItemSelection()
        for _, pairs in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            runs.select(model.index(run[0], 0), model.index(run[-1], len(model.columns) - 1))
        self._following = True
        self.grid.selectionModel().select(runs, Flag.ClearAndSelect)
        if rows:
            leading = model.index(next((row for row in rows if self._ids[row] == ids[0]), rows[0]), 0)
            self.grid.setAutoScroll(scroll)
            self.grid.selectionModel().setCurrentIndex(leading, Flag.NoUpdate)
            self.grid.setAutoScroll(True)
            if scroll:  # with a sight of what comes next
                self.grid.scrollTo(model.index(min(leading.row() + AHEAD, len(self._ids) - 1), 0))
                self.grid.scrollTo(leading)
        self._following = False
        self.grid.viewport().update()

    def _pick(self) -> None:
        if self._following:
            return
        ranges = self.grid.selectionModel().selection()
        rows = sorted(
            {
                row
                for at in range(ranges.count())
                for row in range(ranges.at(at).top(), ranges.at(at).bottom() + 1)
            }
        )
        self._following = TablePanel.picking = True
        try:
            self.listing.pick([self.model.order[row] for row in rows])
        finally:
            self._following = TablePanel.picking = False
        self.grid.viewport().update()
