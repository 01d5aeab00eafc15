"""Driving the real window, as `clonelens` starts it, from within its own event loop."""

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication


def wait_until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def in_window(drive):
    """Start the program, call `drive` with its window, and end it."""
    from app.shell import launch

    application = QApplication([])

    def drive_and_quit():
        try:
            drive(next(each for each in application.topLevelWidgets() if each.isVisible()))
        finally:
            application.quit()

    QTimer.singleShot(0, drive_and_quit)
    launch.run()
