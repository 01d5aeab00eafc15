"""Starts the window, and ends it cleanly."""

import gc
import signal
import sys
from pathlib import Path

import shiboken6
from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from app.dialogs.messages import ErrorReporter
from app.shell.window import MainWindow
from core.base import system
from core.base.version import VERSION

# Drawing calls into Python hundreds of times a frame, and each call waits this long for a busy worker.
GIL_SWITCH_SECONDS = 0.0002


def make_qt_classes() -> None:
    """PySide makes each class when it is first named, and lets go of Python's lock as it does so.

    A job that imports the plots names them all, and an event that meets a half-made one crashes the program.
    """
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            getattr(module, name)


def run(path: Path | None = None) -> int:
    """Show the start screen, a case or a folder of cases, until it is closed. Returns the exit status."""
    application = QApplication.instance() or QApplication(["clonelens"])
    application.setApplicationName("CloneLens")
    application.setApplicationVersion(VERSION)
    QApplication.setDesktopFileName("clonelens")
    make_qt_classes()
    sys.setswitchinterval(GIL_SWITCH_SECONDS)
    with ErrorReporter():
        window = MainWindow()
        if window.height() >= window.screen().availableSize().height():
            window.showMaximized()  # else its title bar would push its foot off a laptop's screen
        else:
            window.show()
        window.activateWindow()
        if path:
            window.open(path)
        for number in system.STOP_SIGNALS:  # seen at the collector's next tick, at the latest
            signal.signal(number, lambda *_: QTimer.singleShot(0, application.quit))
        status = application.exec()
        window.close()
        shiboken6.delete(window)
        gc.collect()
    return status
