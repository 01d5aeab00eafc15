"""Telling the user that something went wrong, and asking before something is lost. None of these blocks."""

import logging
import sys
import traceback
from collections.abc import Callable
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from app.style.icons import icon
from app.style.widgets import STRETCH, button, column, label, row
from core.base import system
from core.base.errors import InputError
from core.base.version import VERSION

LOG_BYTES = 1_000_000


class Message(QDialog):
    """A headline, what it means, and perhaps one thing to do about it."""

    def __init__(
        self,
        parent: QWidget | None,
        headline: str,
        body: str,
        offer: tuple[str, Callable[[], object]] | None = None,
        sign: str = "warning",
        details: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("CloneLens")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.headline, self.body = label(headline, "lead", wrap=True), label(body, wrap=True)
        self.body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body.setMinimumWidth(420)
        picture = label()
        picture.setPixmap(icon(sign, "warn" if sign == "warning" else "accent").pixmap(28, 28))
        words = column(self.headline, self.body, spacing=8)
        if details:
            trace = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
            trace.setAccessibleName("Technical details")
            words.addWidget(trace)
        dismiss = button("Cancel" if offer else "Close", self.reject)
        buttons = row(STRETCH, dismiss)
        if offer:
            buttons.addWidget(button(offer[0], self.accept, "main"))
            self.accepted.connect(offer[1])
        dismiss.setDefault(True)
        self.setLayout(
            column(row(column(picture, STRETCH), words, spacing=14), buttons, spacing=16, margins=18)
        )
        self.open()


def tell_failure(parent: QWidget | None, headline: str, error: BaseException) -> None:
    """Bad input is explained; anything else is our own fault, and is logged."""
    if isinstance(error, InputError):
        cause = error.cause.rstrip(".")
        Message(parent, headline, f"{error.source}: {cause}.\n\n{error.mend}")
    else:
        sys.excepthook(type(error), error, error.__traceback__)


def log_path() -> Path:
    return system.log_folder() / "clonelens.log"


class ErrorReporter(QObject):
    """While installed, an exception that nothing caught is logged and shown, and the program goes on."""

    _caught = Signal(str, str)  # carries it to the UI thread, and out of any paint in progress

    def __init__(self) -> None:
        super().__init__()
        self._showing = False
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> "ErrorReporter":
        self._previous, sys.excepthook = sys.excepthook, self._catch
        return self

    def __exit__(self, *_: object) -> None:
        sys.excepthook = self._previous

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = f"CloneLens {VERSION}\n" + "".join(traceback.format_exception(kind, error, trace))
        self._previous(kind, error, trace)
        try:
            _log(details)
            where = f"The details are in {log_path()}; please send them to the developers."
        except OSError:
            where = "The log could not be written; please send these details to the developers."
        self._caught.emit(details, where)

    def _show(self, details: str, where: str) -> None:
        if self._showing:  # a fault in drawing comes back with every frame
            return
        self._showing = True
        body = (
            "This is a fault of the program’s. Every decision shown as made is safe in the case "
            f"file.\n\n{where}"
        )
        message = Message(QApplication.activeWindow(), "Something went wrong", body, details=details)
        message.finished.connect(lambda: setattr(self, "_showing", False))


def _log(details: str) -> None:
    log_path().parent.mkdir(parents=True, exist_ok=True)
    handler = RotatingFileHandler(log_path(), maxBytes=LOG_BYTES, backupCount=1, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    handler.emit(logging.makeLogRecord({"msg": details}))
    handler.close()
