"""The dock's contents: the three views of the clones, the choice of tree, and the edits of a clone."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QMenu,
    QScrollArea,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QWidget,
)

from app.dialogs.prompt import Prompt
from app.panels.clones.chooser import TreeChooser
from app.panels.clones.picture import Picture
from app.panels.clones.tree import row_count
from app.panels.clones.views import Marks, RiverView, ScatterView, TreeView
from app.panels.short_names import distinct_names
from app.state.document import Document
from app.style import theme
from app.style.icons import icon
from app.style.widgets import STRETCH, column, label, plain_tip, plain_title, row, surface
from core.case.edits import MoveToClone, RenameClone
from core.clones.revise import with_tree
from core.model.lineage import NO_EVENT

TREE, RIVER, SCATTER, EMPTY = range(4)
NAME_ROOM = 36  # pixels, in each of the scatter's two lists when the dock is at its narrowest


def _picture_of(document: Document) -> Picture:
    return Picture.of(document.result, findings=document.saved_rows.findings)


class ClonePanel(QWidget):
    HELP = (
        "A clone is a family of tumour cells that share the same changes; it arose from the clone it "
        "hangs from. Percentages are of all cells in a biopsy, descendants included. A dashed line is "
        "one that another fitting tree lacks. The river follows the clones from biopsy to biopsy, and "
        "the scatter shows each change in two of them."
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.picture = document, _picture_of(document)
        self._drawn: tuple[object, object] = None, None  # a lineage, and all else that its drawing shows
        self.tree, self.river = (
            TreeView(document, self.picture, "Tree of clones"),
            RiverView(document, self.picture, "River of clones"),
        )
        self.scatter = ScatterView(document, self.picture, "Events in one biopsy against another")
        self.chooser = TreeChooser(document)
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("View of the clones")
        for name in ("Tree", "River", "Scatter"):
            self.tabs.addTab(name)
        self.across, self.up = (
            self._sample_box("Biopsy along the bottom"),
            self._sample_box("Biopsy up the side"),
        )
        self._list_samples()
        self.axes = QWidget()
        self.axes.setLayout(row(self.up, label("vs", "muted"), self.across, spacing=4))
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        more = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setIcon(icon("list"))
        more.setMenu(self.menu)
        more.setAccessibleName("Rename a clone, or move events to one")
        more.setToolTip(more.accessibleName())

        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setWidget(self.tree)
        for widget in (self.tree, self.scroller.viewport()):
            widget.setAutoFillBackground(False)  # Qt does not fade an opaque child
        self.empty = label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.empty.setMargin(14)
        self.pages = QStackedWidget()
        for page in (self.scroller, self.river, self.scatter, self.empty):
            self.pages.addWidget(page)
        self.tools = QWidget()
        self.tools.setLayout(
            row(self.tabs, STRETCH, self.chooser, self.axes, more, spacing=2, margins=(2, 0, 4, 0))
        )
        self.setLayout(column(surface(column(self.tools, self.pages, spacing=2))))

        for view in (self.tree, self.river, self.scatter):
            view.rename_asked.connect(self.rename)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(self._pop_menu)
        document.result_changed.connect(self._load)
        self.chooser.turned.connect(self._load)
        for signal in (document.selection_changed, document.sample_changed, theme.scheme().changed):
            signal.connect(self._refresh)
        for signal in (
            self.tabs.currentChanged,
            self.across.currentIndexChanged,
            self.up.currentIndexChanged,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def rename(self) -> None:
        if (index := self._marks().clone) is None or self.document.read_only:
            return
        clone, document = self.picture.lineage.clones[index], self.document
        name = QLineEdit("" if clone.name == clone.id else clone.name, placeholderText=clone.id)
        Prompt(
            self,
            f"Rename clone {clone.id}",
            "The name shows beside the clone's letter, here and in the report. Leave it empty to remove it.",
            {"Name": name},
            "Rename",
            lambda: document.submit(RenameClone(clone.id, name.text())),
        )

    def _sample_box(self, purpose: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(purpose)
        box.setToolTip(purpose)
        box.setMinimumWidth(52)
        box.setMaximumWidth(130)
        box.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        return box

    def _list_samples(self) -> None:
        samples, metrics = self.picture.samples, self.fontMetrics()
        names = distinct_names(samples, lambda name: metrics.horizontalAdvance(name) <= NAME_ROOM)
        for first, box in enumerate((self.across, self.up)):
            with QSignalBlocker(box):
                kept = box.currentIndex() if box.count() == len(names) else first
                box.clear()
                box.addItems(names)
                for place, name in enumerate(samples):
                    box.setItemData(place, plain_tip(name), Qt.ItemDataRole.ToolTipRole)
                box.setCurrentIndex(min(kept, box.count() - 1))

    def _load(self) -> None:
        self.chooser.refresh()
        listed, self.picture = self.picture.samples, _picture_of(self.document)
        if listed != self.picture.samples:
            self._list_samples()
        lineage = self.picture.lineage
        if self.chooser.shown != lineage.chosen:
            self.picture = replace(self.picture, lineage=with_tree(lineage, self.chooser.shown))
        self._refresh()

    def _refresh(self) -> None:
        lineage, tab, marks = self.picture.lineage, self.tabs.currentIndex(), self._marks()
        self.scatter.across, self.scatter.up = self.across.currentIndex(), self.up.currentIndex()
        moved_on = marks.clone is not None and marks.clone != self.tree.marks.clone
        for view in (self.tree, self.river, self.scatter) if self._looks_new(marks) else (self.scatter,):
            view.present(self.picture, marks)
        drawn = (lineage.clones or lineage.removed, lineage.clones, len(lineage.events))[tab]
        self.pages.setCurrentIndex(tab if drawn else EMPTY)
        self.empty.setText(self._why_empty())
        (self.chooser if tab == SCATTER else self.axes).hide()  # first: both at once would widen the dock
        self.chooser.setVisible(tab != SCATTER and len(lineage.clones) > 1)
        self.axes.setVisible(tab == SCATTER and len(self.picture.samples) > 2)
        if moved_on:
            order = [clone for clone, _ in self.picture.descent()]
            row_height = self.tree.height() / (row_count(self.picture) + 1)
            place = order.index(marks.clone or 0) + 1
            self.scroller.verticalScrollBar().setValue(0)  # the biopsies' names stay in sight if they can
            self.scroller.ensureVisible(0, int(row_height * (place + 0.5)), 0, int(row_height / 2))

    def _looks_new(self, marks: Marks) -> bool:
        """Most decisions leave the tree and the river as they were drawn."""
        picture, result, (lineage, before) = self.picture, self.document.result, self._drawn
        shown = self.chooser.shown, picture.samples, picture.numbers, picture.headlines, result.clones_behind
        self._drawn = (
            result.lineage,
            (*shown, marks.clone, marks.whole, self.document.sample, theme.current()),
        )
        return lineage is not result.lineage or before != self._drawn[1]

    def _why_empty(self) -> str:
        if all(map(self.document.result.is_excluded, self.picture.numbers)):
            return "No clones: a sample that is excluded stays out of the tree, and there is no other."
        if len(self.picture.lineage.events):
            return (
                "No clones: no change here is sure enough to found one. A doubtful call can join a clone, "
                "but not start it. Check the fit in the maypole."
            )
        calls = (call for sample in self.picture.numbers for call in self.document.saved_rows.listed(sample))
        if any(call.immune_locus for call in calls):
            return "No clones: a call at an immune locus starts none, and no other change is left."
        return "No clones: no change was found, or every one has been rejected."

    def _marks(self) -> Marks:
        lineage, selection = self.picture.lineage, self.document.selection
        ids = [clone.id for clone in lineage.clones]
        if selection.clone:
            return Marks(ids.index(selection.clone), True) if selection.clone in ids else Marks()
        found = (lineage.events.of(item) for item in self.document.selected_items())
        events = tuple(event for event in found if event != NO_EVENT)
        clone = int(lineage.events.clone[events[0]]) if events else -1
        if rows := self.document.selected_findings():  # the one that its row and its card name
            clone = ids.index(rows[0].clone) if rows[0].clone in ids else -1
        return Marks(clone if clone >= 0 else None, False, events)

    def _pop_menu(self, _: QPoint) -> None:
        self.menu.popup(self.cursor().pos() if self.underMouse() else self.mapToGlobal(self.rect().center()))

    def _fill_menu(self) -> None:
        marks, clones, editable = self._marks(), self.picture.lineage.clones, not self.document.read_only
        self.menu.clear()
        whose = "a picked clone" if marks.clone is None else f"clone {clones[marks.clone].name}"
        self.menu.addAction(plain_title(f"Rename {whose}…") + "\tF2", self.rename).setEnabled(
            editable and marks.clone is not None
        )
        self.menu.addSeparator()
        picked = "events" if len(marks.events) > 1 else "event"
        for index, clone in enumerate(clones):
            move = MoveToClone(self.document.selection.targets, clone.id)
            action = self.menu.addAction(
                plain_title(f"Move the picked {picked} to clone {clone.name}"),
                partial(self.document.submit, move),
            )
            there = all(self.picture.lineage.events.clone[event] == index for event in marks.events)
            action.setEnabled(editable and not there)
