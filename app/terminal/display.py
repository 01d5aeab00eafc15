"""Opens the window, or says why it cannot be opened. Left to itself, Qt would abort."""

import os
from pathlib import Path

from app.terminal.streams import tell
from core.base.system import has_display

_INSTEAD = "`clonelens analyze` and `clonelens export` need none; over SSH, connect with `ssh -X`."
_LIBRARIES = "Install Qt's system libraries: the manual's page on installing lists them."


def open_window(path: Path | None, status_without_display: int) -> int:
    if not has_display():
        tell(f"clonelens: there is no display to open the window on. {_INSTEAD}")
        return status_without_display
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        tell(f"clonelens: the window cannot be loaded ({error}). {_LIBRARIES}")
        return status_without_display
    complaints: list[str] = []

    def listen(kind: QtMsgType, _: object, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            tell(f"clonelens: the window cannot be opened ({(complaints or [message])[0].strip()}).")
            tell(f"Check the display. {_INSTEAD} If the display works: {_LIBRARIES}")
            os._exit(status_without_display)
        complaints.append(message)

    before = qInstallMessageHandler(listen)
    _application = QApplication.instance() or QApplication(["clonelens"])
    qInstallMessageHandler(before)
    from app.shell.launch import run

    return run(path)
