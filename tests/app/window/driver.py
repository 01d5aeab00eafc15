"""Works the real window as a user does, with key presses and mouse events."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QPushButton

from app.base import jobs
from core.case import Case

PATIENCE_MS = 300_000  # the first run of a checkout compiles every kernel
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self._monkeypatch = qtbot, window, monkeypatch

    @property
    def document(self):
        return self.window.document

    def panel(self, title):
        return self.window.workbench.panels[title]

    def wait_until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        QApplication.processEvents()
        self.wait_until(lambda: not (jobs.any_running() or self.window.working))
        self.wait_until(lambda: not (self.window.reviewing and self.document.just_regrouped))
        QApplication.processEvents()

    def return_to_window(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def open(self, path):
        self.will_pick(path)
        self.press("Ctrl+O")

    def will_pick(self, *paths):
        """The system's file dialog is the one thing that is not driven."""
        names = list(map(str, paths))
        self._monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_, **__: (names, ""))
        self._monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: names[0])
        for dialog in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (names[0], ""))

    def press(self, *keys, wait=True):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
        if wait:
            self.settle()

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.settle()

    def run(self, command):
        action = self.window.commands.actions[command]
        assert action.isEnabled()
        action.trigger()
        self.settle()

    def click(self, widget, point=None, modifier=NO_KEY, wait=True):
        QTest.mouseClick(widget, LEFT, modifier, widget.rect().center() if point is None else point)
        if wait:
            self.settle()

    def hold(self, widget, start, end, modifier=NO_KEY):
        QTest.mousePress(widget, LEFT, modifier, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(widget, point)
        self.settle()

    def drag(self, widget, start, end, modifier=NO_KEY):
        self.hold(widget, start, end, modifier)
        self.let_go(widget, end)

    def let_go(self, widget, point):
        QTest.mouseRelease(widget, LEFT, NO_KEY, point)
        self.settle()

    def drop(self, widget, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = Qt.DropAction.CopyAction, data, LEFT, NO_KEY
        QApplication.sendEvent(widget, QDragEnterEvent(QPointF(5, 5), *rest))
        QApplication.sendEvent(widget, QDropEvent(QPointF(5, 5), *rest))
        self.settle()

    @property
    def dialog(self):
        shown = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return shown[-1] if shown else None

    def answer(self, button, **fields):
        """Fill in the open dialog, by the first word of each field's name, and press one of its buttons."""
        dialog = self.dialog
        for word, value in fields.items():
            field = next(field for name, field in dialog.fields.items() if name.lower().startswith(word))
            for setter in ("setValue", "setCurrentText", "setText"):
                if hasattr(field, setter):
                    getattr(field, setter)(value)
                    break
        self.click(next(each for each in dialog.findChildren(QPushButton) if each.text() == button))
        if self.dialog is None:
            self.return_to_window()

    def track_point(self, chrom, position, lane="Coverage"):
        tracks, axis = self.panel("Tracks"), self.document.axis
        contig = [each.name for each in axis.genome.contigs].index(chrom)
        found = next(each for each in tracks.lanes if each.title == lane)
        return tracks.point_of(found, axis.edges[contig] + position).toPoint()

    def go_to(self, text):
        self.press("Ctrl+L")
        self.type(text)
        self.press("Return")

    def column(self, table, title):
        """A table's texts, as a screen reader would be given them."""
        self.window.workbench.bring_up(table)
        self.settle()
        model = self.panel(table).model
        place = [column.title for column in model.columns].index(title)
        return [model.index(row, place).data() for row in range(model.rowCount())]

    def click_row(self, table, row, modifier=NO_KEY):
        grid = self.window.workbench.bring_up(table).grid
        self.settle()
        index = grid.model().index(row, 1)
        grid.scrollTo(index)
        self.click(grid.viewport(), grid.visualRect(index).center(), modifier)

    def turn_to_calls(self):
        """To that tab, and the first in its queue."""
        self.press("5", "Ctrl+Shift+A", "N")

    def on_disk(self):
        """The case as another program would read it now."""
        with Case(self.document.case.path, write=False) as case:
            return case

    def call_on(self, chrom):
        return next(call for call in self.document.rows.listed(self.document.sample) if call.chrom == chrom)
