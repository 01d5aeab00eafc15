"""Draws the manual's pictures from the demo, in the real window: python docs/images/make.py [DEMO_CASE]"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import shiboken6
from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from app.base import jobs
from app.shell.window import MainWindow
from core.model.lineage import Item

HERE = Path(__file__).parent
SIZE = 1440, 860


def settle(window: MainWindow) -> None:
    """Drawing asks for background work, and that for more drawing."""
    for _ in range(3):
        window.grab()
        QApplication.processEvents()
        while jobs.any_running() or window.working:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def save(widget: QWidget, name: str) -> None:
    picture = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    picture.save(str(HERE / f"{name}.png"), quality=0)


def draw(window: MainWindow) -> None:
    workbench, actions = window.workbench, window.commands.actions
    for name in ("accept", "accept", "whole"):
        actions[name].trigger()
        settle(window)
    save(window, "window")
    save(workbench.docks["Fit"], "maypole")
    window.resize(1366, 768)
    workbench.reset_layout()
    settle(window)
    document = workbench.document
    document.select_items([Item("snv", document.result.variants.snvs.gene.index("BRCA2"))])
    workbench.bring_up("Reads")
    settle(window)
    save(window, "mutation")
    workbench.bring_up("Tracks")
    actions["scheme_dark"].trigger()
    workbench.bring_up("Findings")
    document.select_findings(["finding:two_hits:PTEN"])
    QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_Right)
    actions["chromosome"].trigger()
    settle(window)
    save(window, "finding")


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=home, XDG_DATA_HOME=home)
        _ = QApplication([])
        window = MainWindow()
        window.resize(*SIZE)
        window.show()
        if sys.argv[1:]:
            window.open(Path(shutil.copy(sys.argv[1], home)))
        else:
            window.runner.demo()
        settle(window)
        draw(window)
        window.close()
        shiboken6.delete(window)


if __name__ == "__main__":
    main()
