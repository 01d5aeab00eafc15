"""The sheet of shortcuts, made from the table of commands."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QScrollArea, QWidget

from app.shell.menus import Menu, key_names
from app.style.widgets import STRETCH, column, label, row, surface

MOUSE = {
    "Zoom": "Scroll",
    "Pan": "Drag",
    "Pick several": "Ctrl-click",
    "Mark a region": "Shift-drag",
    "Move a breakpoint": "Drag its edge",
    "Shift the ploidy": "Drag the maypole",
}


def show_shortcuts(parent: QWidget, table: tuple[Menu, ...]) -> None:
    sections = {
        menu.title.replace("&", ""): {
            each.title.rstrip("…"): key_names(each)[0] for each in menu.commands() if each.keys
        }
        for menu in table
    }
    sections["File"]["Export the report"] = "Ctrl+E"
    sections["Review"] |= {"Unfold a finding": "Right", "Fold it": "Left"}
    sections["Mouse"] = MOUSE
    columns = [QGridLayout() for _ in range(3)]
    for title, keys in sorted(sections.items(), key=lambda section: section[0] != "Review"):
        grid = min(columns, key=QGridLayout.rowCount)
        grid.setSpacing(3)
        grid.setColumnMinimumWidth(0, 190)
        grid.addWidget(label(title, "lead"), grid.rowCount(), 0, Qt.AlignmentFlag.AlignBottom)
        grid.setRowMinimumHeight(grid.rowCount() - 1, 28)
        for purpose, key in keys.items():
            grid.addWidget(label(purpose), grid.rowCount(), 0)
            grid.addWidget(label(key, "key"), grid.rowCount() - 1, 1, Qt.AlignmentFlag.AlignRight)
    sheet = QDialog(parent)
    sheet.setWindowTitle("Keyboard shortcuts")
    sheet.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    body = surface(row(*(column(grid, STRETCH) for grid in columns), spacing=36, margins=(22, 4, 22, 18)))
    scroll = QScrollArea()
    scroll.setWidgetResizable(True)
    scroll.setAccessibleName("Keyboard shortcuts")
    scroll.setWidget(body)
    sheet.setLayout(column(scroll, margins=1))
    sheet.resize(
        body.sizeHint().width() + 14,
        min(body.sizeHint().height() + 4, sheet.screen().availableSize().height() - 60),
    )
    sheet.show()
