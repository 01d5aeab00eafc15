"""One open case: its panels, where they are docked, and how that is remembered."""

from collections.abc import Iterator, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QDockWidget, QGraphicsOpacityEffect, QMainWindow, QMenu, QWidget

from app.base import preferences
from app.exporting.menu import Exports
from app.panels.clones.panel import ClonePanel
from app.panels.evidence.card import EvidenceCard
from app.panels.evidence.sample import SamplePanel
from app.panels.gene_strip import GeneStrip
from app.panels.group import PanelGroup
from app.panels.landscape import LandscapePanel
from app.panels.maypole.panel import MaypolePanel
from app.panels.noise.panel import NoisePanel
from app.panels.notices import NoticeBar
from app.panels.reads_view.panel import ReadsPanel
from app.panels.recall import RecallPanel
from app.panels.tables.calls import CallsListing
from app.panels.tables.differences import DifferencesListing
from app.panels.tables.findings_panel import FindingsPanel
from app.panels.tables.genes import GenesListing
from app.panels.tables.history import HistoryListing
from app.panels.tables.listing import Listing
from app.panels.tables.panel import TablePanel
from app.panels.tables.variants import SnvListing, SvListing
from app.panels.tracks.panel import TracksPanel
from app.panels.tracks.tools import TrackTools
from app.shell.status import CaseStatus
from app.shell.toolbar import CaseToolBar
from app.state import review
from app.state.document import Document
from app.style.widgets import column, surface

LAYOUT_VERSION = 1
Area = Qt.DockWidgetArea
DECISIONS = ("accept", "reject", "unreview")
SAVED_ONLY, FADED = ("Findings", "Clones", "Sample", "Genes", "Mutations", "SVs"), 0.3
LISTINGS: dict[str, type[Listing]] = {
    "Calls": CallsListing,
    "Mutations": SnvListing,
    "SVs": SvListing,
    "Genes": GenesListing,
    "History": HistoryListing,
    "Differences": DifferencesListing,
}


class Workbench(QMainWindow):
    def __init__(self, document: Document, parent: QWidget) -> None:
        """It is empty until `build` has run."""
        super().__init__(parent)
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.document = document
        document.setParent(self)
        self.groups: dict[str, PanelGroup] = {}
        self.docks: dict[str, QDockWidget] = {}
        self._layout_key = "layout/" + ("copy_number" if document.result.profiles else "clones_only")
        self._arranged = False

    def build(self, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]) -> Iterator[None]:
        """In steps, between which the window stays responsive."""
        document = self.document
        self.toolbar = CaseToolBar(document, actions, menus["Export"])
        self.toolbar.locus.left.connect(self.take_keyboard)
        self.addToolBar(self.toolbar)
        self.setStatusBar(CaseStatus(document, actions["save_as"]))
        self.notices = NoticeBar(document, actions)
        self.gene_strip = GeneStrip(document)
        self.exports = Exports(document, menus["Export"], self, lambda: {"Whole view": self, **self.panels})
        yield
        for name, panels in self._panels(actions, menus):
            yield
            group = self.groups[name] = PanelGroup(panels)
            if name == "Center":
                strips = self.notices, self.gene_strip
                self.setCentralWidget(surface(column(*strips, group.header, group.stack, spacing=0)))
            else:
                self.docks[name] = group.as_dock(name, self)
                menus["Docks"].addAction(self.docks[name].toggleViewAction())
            yield
        self._dock_all()
        document.comparison.changed.connect(self._offer_differences)
        self._offer_differences()
        for signal in (document.trial_changed, document.result_changed):
            signal.connect(self._fade_outdated)
        self.groups["Tables"].stack.currentChanged.connect(self._follow_table)
        document.selection_changed.connect(self._follow_selection)
        self._turn_to(review.first_queue(document))
        self._follow_table(0)
        review.step(document, +1, reveal=False)
        yield
        self.ensurePolished()
        yield

    def _panels(
        self, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]
    ) -> Iterator[tuple[str, dict[str, QWidget]]]:
        document = self.document
        offered = [*(actions[name] for name in DECISIONS), *menus["Correct"].actions()]
        self.clones = ClonePanel(document)
        if document.result.profiles:
            tracks = TracksPanel(document, offered)
            tracks.tools = TrackTools(document, actions)
            yield "Center", {"Tracks": tracks, "Reads": ReadsPanel(document), "Noise": NoisePanel(document)}
            fit = MaypolePanel(document), LandscapePanel(document), RecallPanel(document)
            yield "Fit", dict(zip(("Maypole", "Landscape", "Could be missed"), fit, strict=True))
            yield "Clones", {"Clones": self.clones}
        else:
            yield "Center", {"Clones": self.clones}
        titles = LISTINGS if document.result.profiles else ("Mutations", "History")
        tables: dict[str, QWidget] = {}
        if document.result.profiles or document.saved_rows.findings:
            decisions, corrections = offered[: len(DECISIONS)], offered[len(DECISIONS) :]
            tables["Findings"] = FindingsPanel(
                document, [*decisions, menus["Tier"].menuAction(), *corrections]
            )
        yield "Tables", tables | {title: TablePanel(LISTINGS[title](document), offered) for title in titles}
        self.card = EvidenceCard(document, actions, menus)
        self.card.note.returnPressed.connect(self.take_keyboard)
        yield "Evidence", {"Evidence": self.card, "Sample": SamplePanel(document, actions["rename_sample"])}

    @property
    def panels(self) -> dict[str, QWidget]:
        return {title: panel for group in self.groups.values() for title, panel in group.panels.items()}

    def bring_up(self, title: str) -> QWidget:
        next(group for group in self.groups.values() if title in group.panels).bring_up(title)
        self.panels[title].setFocus(Qt.FocusReason.ShortcutFocusReason)
        return self.panels[title]

    @property
    def table(self) -> TablePanel:
        """The one in front."""
        table = self.groups["Tables"].stack.currentWidget()
        assert isinstance(table, TablePanel)
        return table

    def _turn_to(self, kind: str) -> None:
        tables = self.groups["Tables"]
        for table in tables.panels.values():
            if isinstance(table, TablePanel) and table.listing.kind == kind:
                tables.stack.setCurrentWidget(table)

    def _follow_table(self, index: int) -> None:
        """The keys work through the table in front or, if it is no queue, through the first."""
        if index >= 0:
            self.document.queue = self.table.listing.kind or review.first_queue(self.document)

    def _follow_selection(self) -> None:
        """The table in front stays if it shows what is picked, or did the picking, as that of genes does."""
        document, selection, front = self.document, self.document.selection, self.table.listing.kind
        if review.picked_fit(document):
            self.groups["Fit"].bring_up("Maypole")
        if TablePanel.picking or not selection.targets or selection.clone:
            return
        if selection.findings:
            self._turn_to(front or "finding")
        elif front != selection.kind:
            stays = document.marked_findings() or (front == "finding" and selection.kind == "call")
            self._turn_to("finding" if stays else selection.kind)

    def _offer_differences(self) -> None:
        """That table has a tab only while there is an overlay, and comes to the front with it."""
        tables, overlaid = self.groups["Tables"], bool(self.document.comparison.overlay.reports)
        if "Differences" in tables.panels:
            place = list(tables.panels).index("Differences")
            if tables.tabs.isTabVisible(place) != overlaid:
                tables.tabs.setTabVisible(place, overlaid)
                tables.tabs.setCurrentIndex(place if overlaid else 0)

    def _fade_outdated(self) -> None:
        """What follows only a saved fit must not pass for part of one that is being tried."""
        panels = (panel for title, panel in self.panels.items() if title in SAVED_ONLY)
        for widget in (self.notices, self.gene_strip, self.card, *panels):
            outdated = self.document.trying and (widget is not self.card or self.document.selection.findings)
            if outdated and not widget.graphicsEffect():
                widget.setGraphicsEffect(QGraphicsOpacityEffect(widget, opacity=FADED))
            elif not outdated:
                widget.setGraphicsEffect(None)  # type: ignore[arg-type]

    def take_keyboard(self) -> None:
        """Away from any text field, so that the letter keys decide."""
        (self.table if self.table.isVisible() else self).setFocus()

    def type_locus(self) -> None:
        if not self.document.result.profiles:  # no genome to go about in, but mutations have names
            self.filter_table()
            return
        self.toolbar.locus.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.toolbar.locus.selectAll()

    def filter_table(self) -> None:
        self.docks["Tables"].show()
        self.table.tools.text.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def write_note(self) -> None:
        self.bring_up("Evidence")
        self.card.note.setFocus()
        self.card.note.end(False)

    def offer_tiers(self) -> None:
        self.groups["Evidence"].bring_up("Evidence")
        self.card.tier.menu().popup(self.card.tier.mapToGlobal(self.card.tier.rect().bottomLeft()))

    def finish_edits(self) -> bool:
        """Wait for the edits handed in, and for a note still being typed. False if one was refused."""
        self.card.save_note()
        return self.document.finish_edits()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._arranged:
            self._arranged = True
            if not self.restoreState(preferences.state(self._layout_key), LAYOUT_VERSION):
                self._size_docks()
        self.take_keyboard()

    def reset_layout(self) -> None:
        self._dock_all()
        self._size_docks()
        self.take_keyboard()

    def remember_layout(self) -> None:
        if self._arranged:
            preferences.remember(self._layout_key, self.saveState(LAYOUT_VERSION))

    def _dock_all(self) -> None:
        below = ("Tables",) if "Fit" in self.docks else ("Tables", "Evidence")
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        for name, dock in self.docks.items():
            self.removeDockWidget(dock)
            if dock.isFloating():
                dock.setFloating(False)
            self.addDockWidget(Area.BottomDockWidgetArea if name in below else Area.RightDockWidgetArea, dock)
            dock.show()

    def _size_docks(self) -> None:
        height, width = self.window().height() - 80, self.window().width()
        shares = {"Fit": 0.33, "Clones": 0.26, "Evidence": 0.41, "Tables": 0.3}
        heights = [round(shares[name] * height) for name in self.docks]
        self.resizeDocks(list(self.docks.values()), heights, Qt.Orientation.Vertical)
        side = min(max(round(0.3 * width), 380), 540)
        self.resizeDocks(
            [self.docks["Evidence"], self.docks["Tables"]], [side, width - side], Qt.Orientation.Horizontal
        )
