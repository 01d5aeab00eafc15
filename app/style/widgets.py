"""The small parts that every page and panel is built from. Their text is never read as markup."""

import html
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.style.icons import icon

STRETCH = None  # in a row or a column, the room that is left over


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """`role` picks a look from the style sheet: "muted", "heading", "lead", "title" or "bad"."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


class ElidedLabel(QLabel):
    """One line that gives way, with an ellipsis, where there is no room."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(10, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().elidedText(
            " ".join(self.text().split("\n")), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), line)


def button(text: str, clicked: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.clicked.connect(lambda: clicked())
    return made


def icon_button(name: str, purpose: str, clicked: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setIcon(icon(name))
    made.setIconSize(QSize(14, 14))
    made.setToolTip(plain_tip(purpose))
    made.setAccessibleName(purpose)
    made.clicked.connect(lambda: clicked())
    return made


def action_button(action: QAction, with_text: bool = False) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setIconSize(QSize(15, 15))
    made.setAccessibleName(action.iconText())
    if with_text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def choice(options: dict[str, Any]) -> QComboBox:
    box = QComboBox()
    for title, value in options.items():
        box.addItem(title, value)
    return box


class InferredNumber(QDoubleSpinBox):
    """A number, or at zero "Inferred"."""

    def __init__(self, most: float, step: float) -> None:
        super().__init__()
        self.setMaximum(most)
        self.setSingleStep(step)
        self.setDecimals(2)
        self.setSpecialValueText("Inferred")

    @property
    def given(self) -> float | None:
        return self.value() or None


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is. Qt would take anything in angle brackets for markup."""
    wrap = "pre-wrap" if max(map(len, text.split("\n"))) > 80 else "pre"
    return f'<p style="white-space:{wrap}">{html.escape(text)}</p>'


def plain_title(text: str) -> str:
    """For a menu item or a button, where an ampersand would mark a shortcut."""
    return " ".join(text.replace("&", "&&").split())


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def surface(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setProperty("role", "surface")
    made.setLayout(layout)
    return made


def spacer() -> QWidget:
    made = QWidget()
    made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return made


Part = QWidget | QLayout | int | None  # a number is a gap in pixels
Margins = int | tuple[int, int, int, int]


def row(*parts: Part, spacing: int = 6, margins: Margins = 0) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, parts, spacing, margins)
    return layout


def column(*parts: Part, spacing: int = 6, margins: Margins = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, spacing, margins)
    return layout


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], spacing: int, margins: Margins) -> None:
    layout.setSpacing(spacing)
    layout.setContentsMargins(*((margins,) * 4 if isinstance(margins, int) else margins))
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, int):
            layout.addSpacing(part)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def clear(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
