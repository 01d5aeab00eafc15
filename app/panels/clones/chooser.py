"""Leafing through the rival trees. Looking at one changes nothing; using it is an edit."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QToolButton, QWidget

from app.state.document import Document
from app.style.widgets import icon_button, label, plain_tip, row
from core.case.edits import ChooseTree


class TreeChooser(QWidget):
    turned = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document, self.shown = document, document.result.lineage.chosen
        self.previous = icon_button("back", "Previous tree that fits", lambda: self._turn(-1))
        self.next = icon_button("forward", "Next tree that fits", lambda: self._turn(1))
        self.caption = label(role="muted")
        self.use = QToolButton()
        self.use.setText("Use")
        self.use.setAccessibleName("Use this tree")
        self.use.setToolTip("Make this the case's tree, also in the report and the exports")
        self.use.setCheckable(True)
        self.use.clicked.connect(self._use)
        self.setLayout(row(self.use, self.previous, self.caption, self.next, spacing=0))
        self._lineage = document.result.lineage
        self.refresh()

    def refresh(self) -> None:
        """After an edit of the clones, the case's own tree is shown again."""
        lineage = self.document.result.lineage
        if lineage is not self._lineage:
            self._lineage, self.shown = lineage, lineage.chosen
        trees, looking = lineage.trees, self.shown != lineage.chosen
        count = f"{len(trees)}{'' if trees.complete else '+'}"
        by_hand = lineage.chosen_by_hand and not looking
        self.caption.setText(
            "Only tree that fits"
            if len(trees) == 1
            else f"{self.shown + 1} of {count}" + (", by hand" if by_hand else "" if looking else " trees")
        )
        odds = (
            "the likeliest"
            if self.shown == 0
            else f"{trees.score[self.shown]:.2g} times as likely as the first"
        )
        state = "It is only being looked at." if looking else "The case uses it."
        tip = f"This tree is {odds}. {state}\nSolid edges are in every tree that fits; dashed ones are not."
        self.caption.setToolTip(
            plain_tip(tip if len(trees) > 1 else "No other tree obeys the sum rule within errors.")
        )
        for part, wanted in ((self.previous, self.shown > 0), (self.next, self.shown < len(trees) - 1)):
            part.setVisible(len(trees) > 1)
            part.setEnabled(wanted)
        self.use.setVisible(looking)
        self.use.setChecked(True)  # for the tint, which says that this tree is not the case's
        self.use.setEnabled(not (self.document.read_only or self.document.result.clones_behind))

    def _turn(self, step: int) -> None:
        self.shown += step
        self.refresh()
        self.turned.emit()

    def _use(self) -> None:
        self.use.setChecked(True)
        if not self.document.busy:  # an edit on its way may renumber the trees
            self.document.submit(ChooseTree(self.shown))
