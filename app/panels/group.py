"""Panels that share a place, under one row of tabs, controls and help."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QStackedWidget, QTabBar, QWhatsThis, QWidget

from app.style.widgets import STRETCH, icon_button, plain_tip, row, surface

HEADER_HEIGHT = 30


class PanelGroup:
    """A panel has `HELP`. It may have `tools`, which join the row, and a signal `wanted`, which raises it."""

    def __init__(self, panels: dict[str, QWidget]) -> None:
        self.panels = panels
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.setAccessibleName(", ".join(panels))
        self.stack = QStackedWidget()
        self.stack.setProperty("role", "surface")
        self.help = icon_button("help", "What does this panel show?", self.explain)
        line = row(self.tabs, STRETCH, self.help, spacing=4, margins=(2, 0, 2, 0))
        self.header = surface(line)
        self.header.setFixedHeight(HEADER_HEIGHT)
        for title, panel in panels.items():
            self.tabs.addTab(title)
            self.stack.addWidget(panel)
            panel.setAccessibleName(panel.accessibleName() or title)
            panel.setAccessibleDescription(getattr(panel, "HELP", ""))
            if tools := getattr(panel, "tools", None):
                line.insertWidget(line.count() - 1, tools)
            if wanted := getattr(panel, "wanted", None):
                wanted.connect(partial(self.stack.setCurrentWidget, panel))
        self.tabs.currentChanged.connect(self.stack.setCurrentIndex)
        self.stack.currentChanged.connect(self._turn_to)
        self._turn_to(0)

    def _turn_to(self, index: int) -> None:
        if index < 0:  # the stack is being emptied, as the window closes
            return
        self.tabs.setCurrentIndex(index)
        for place, panel in sorted(enumerate(self.panels.values()), key=lambda pair: pair[0] == index):
            if tools := getattr(panel, "tools", None):
                tools.setVisible(place == index)
        self.help.setToolTip(plain_tip(list(self.panels.values())[index].accessibleDescription()))

    def explain(self) -> None:
        QWhatsThis.showText(
            self.help.mapToGlobal(self.help.rect().bottomLeft()), self.help.toolTip(), self.help
        )

    def bring_up(self, title: str) -> None:
        self.stack.setCurrentWidget(self.panels[title])
        if holder := self.stack.parentWidget():
            holder.show()
            holder.raise_()

    def as_dock(self, name: str, parent: QWidget) -> QDockWidget:
        """It is dragged by the empty part of its row, and floats on a double click there."""
        dock = QDockWidget(name, parent)
        dock.setObjectName(name)
        dock.setTitleBarWidget(self.header)
        dock.setWidget(self.stack)
        return dock
