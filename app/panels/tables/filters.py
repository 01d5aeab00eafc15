"""The controls that narrow a table."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from app.panels.tables.listing import Filter
from app.state.document import Document
from app.style.icons import icon
from app.style.widgets import choice, row

EFFECTS = {
    "Any type": (),
    "Gains": ("gain", "amplification"),
    "Amplifications": ("amplification",),
    "Losses": ("loss", "deletion"),
    "Homozygous deletions": ("deletion",),
    "LOH and imbalance": ("loh", "imbalance"),
}
SIZES = {
    "Any size": None,
    "Under 1 Mb": (0, 1e6),
    "Under 10 Mb": (0, 1e7),
    "1 Mb or more": (1e6, math.inf),
    "10 Mb or more": (1e7, math.inf),
}
PRIORITIES = {"Any priority": (), "Key": ("key",), "Broad": ("broad",), "Minor": ("minor",)}
STATUSES = {
    "Any status": (),
    "To review": ("unreviewed", "changed"),
    "Accepted": ("accepted",),
    "Rejected": ("rejected",),
    "Changed": ("changed",),
}


class FilterBar(QWidget):
    changed = Signal()

    def __init__(self, document: Document, heeded: tuple[str, ...]) -> None:
        super().__init__()
        self._document = document
        self.text = QLineEdit(
            placeholderText="Gene or place" if "statuses" in heeded else "Filter", clearButtonEnabled=True
        )
        self.text.addAction(icon("filter"), QLineEdit.ActionPosition.LeadingPosition)
        self.text.setMaximumWidth(150)
        self.text.setMinimumWidth(70)
        self.text.textChanged.connect(self.changed)
        self.effects, self.sizes, self.statuses = choice(EFFECTS), choice(SIZES), choice(STATUSES)
        self.priorities = choice(PRIORITIES)
        self.clone = choice({"Any clone": None})
        names = {
            "text": "gene or text",
            "priorities": "priority",
            "effects": "type",
            "sizes": "size",
            "clone": "clone",
            "statuses": "status",
        }
        self.setLayout(row(*(getattr(self, field) for field in names if field in heeded), spacing=4))
        for field, name in names.items():
            if field not in heeded:  # a widget that Python frees inside one of Qt's disconnects deadlocks it
                getattr(self, field).setParent(self)
                getattr(self, field).hide()
            getattr(self, field).setAccessibleName(f"Filter by {name}")
        for box in (self.priorities, self.effects, self.sizes, self.clone, self.statuses):
            box.setFixedWidth(104 if box is self.priorities else 92)
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the arrow keys stay with the table
            box.view().setMinimumWidth(170)
            box.currentIndexChanged.connect(self.changed)
        document.result_changed.connect(self._list_clones)
        self._list_clones()

    @property
    def wanted(self) -> Filter:
        return Filter(
            self.text.text().strip().upper(),
            EFFECTS[self.effects.currentText()],
            SIZES[self.sizes.currentText()],
            self.clone.currentData(),
            STATUSES[self.statuses.currentText()],
            PRIORITIES[self.priorities.currentText()],
        )

    def _list_clones(self) -> None:
        chosen = self.clone.currentData()
        self.clone.blockSignals(True)
        self.clone.clear()
        self.clone.addItem("Any clone", None)
        for clone in self._document.result.lineage.clones:
            self.clone.addItem(f"Clone {clone.name}", clone.id)
        self.clone.setCurrentIndex(max(self.clone.findData(chosen), 0))
        self.clone.blockSignals(False)
