"""The start screen."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QIcon, QShowEvent
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from app.base import preferences
from app.style.appearance import ICON
from app.style.icons import icon
from app.style.widgets import STRETCH, ElidedLabel, clear, column, label, plain_tip, row
from core.base.version import VERSION

RECENT_SHOWN = 5
_WAYS_IN = (
    ("new", "new", "New analysis", "From BAM or CRAM files, a count table or a mutation table"),
    ("open", "open", "Open a case", "Carry on with a review; the reads are not needed"),
    ("open_folder", "list", "Open a folder", "Work through a cohort, case by case"),
    ("demo", "play", "Try the demo", "A simulated patient with two biopsies, in about a minute"),
)


def _card(title: str, caption: str, picture: QIcon | None, height: int) -> QPushButton:
    card = QPushButton()
    card.setProperty("role", "card")
    card.setAccessibleName(title)
    card.setAccessibleDescription(caption)
    card.setAutoDefault(True)  # so that Enter presses it
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    card.setFixedHeight(height)
    words = column(
        STRETCH,
        ElidedLabel(title, "lead" if picture else "heading"),
        ElidedLabel(caption, "muted"),
        STRETCH,
        spacing=2,
    )
    layout = row(words, spacing=14, margins=(16, 0, 12, 0))
    if picture:
        sign = label()
        sign.setPixmap(picture.pixmap(24, 24))
        sign.setFixedWidth(24)
        layout.insertWidget(0, sign)
    card.setLayout(layout)
    return card


class StartPage(QWidget):
    case_chosen = Signal(Path)

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.cards = {}
        for name, sign, title, caption in _WAYS_IN:
            self.cards[name] = _card(title, caption, icon(sign, "accent"), 66)
            self.cards[name].clicked.connect(actions[name].trigger)
        logo = label()
        logo.setPixmap(QIcon(str(ICON)).pixmap(56, 56))
        name_and_purpose = column(
            label("CloneLens", "title"),
            label("Review a tumour’s copy number and clonal history", "muted"),
            spacing=0,
        )
        self.recent: QVBoxLayout = column(spacing=8)
        halves = row(
            column(label("Start", "heading"), *self.cards.values(), STRETCH, spacing=8),
            column(label("Recent cases", "heading"), self.recent, STRETCH, spacing=8),
            spacing=32,
        )
        halves.setStretch(0, 5)
        halves.setStretch(1, 4)
        middle = QWidget()
        middle.setFixedWidth(820)
        middle.setLayout(
            column(
                row(logo, name_and_purpose, STRETCH, spacing=14),
                halves,
                label(
                    "You can also drop files anywhere in this window. They never leave this computer.",
                    "muted",
                ),
                spacing=26,
            )
        )
        foot = label(f"Version {VERSION}  ·  For research use only; not a diagnostic device", "muted")
        foot.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(STRETCH, row(STRETCH, middle, STRETCH), STRETCH, foot, margins=14))

    def showEvent(self, event: QShowEvent) -> None:
        clear(self.recent)
        # Whether each still exists is not asked here: a share that is offline would hang the window.
        paths = preferences.recent_cases()[:RECENT_SHOWN]
        for path in paths:
            card = _card(path.stem, str(path.parent), None, 51)
            card.setToolTip(plain_tip(str(path)))
            card.clicked.connect(lambda _=False, path=path: self.case_chosen.emit(path))
            self.recent.addWidget(card)
        if not paths:
            self.recent.addWidget(label("Cases that you open will be listed here.", "muted"))
