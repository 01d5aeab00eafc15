"""Signing a case off, and reopening it."""

from PySide6.QtWidgets import QLineEdit, QWidget

from app.base import preferences
from app.dialogs.prompt import Prompt
from app.state.document import Document
from core.base.errors import InputError
from core.case.edits import Reopen, SignOff
from core.case.wording import counted


def sign_off(parent: QWidget, document: Document) -> None:
    name, pending = QLineEdit(preferences.text("reviewer")), document.saved_rows.summary.pending

    def sign() -> None:
        if not name.text().strip():
            raise InputError("name", "a sign-off needs a name", "Type yours.")
        preferences.remember("reviewer", name.text().strip())
        document.submit(SignOff(name.text()))

    words = (
        "This records your name, the time and a digest of the result, and locks the case. Reopening it "
        "takes a reason."
    )
    if excluded := [each.name for each in document.saved_rows.summary.samples if each.excluded]:
        words += f" Excluded, and so not reviewed: {', '.join(excluded)}."
    warning = (
        f"{counted(pending, 'call')} {'is' if pending == 1 else 'are'} still unreviewed." if pending else ""
    )
    Prompt(
        parent,
        "Sign off",
        words,
        {"Your name": name},
        "Sign off anyway" if pending else "Sign off",
        sign,
        warning,
    )


def reopen(parent: QWidget, document: Document) -> None:
    reason = QLineEdit()

    def unlock() -> None:
        if not reason.text().strip():
            raise InputError("reason", "reopening needs a reason", "Type one.")
        document.submit(Reopen(reason.text()))

    words = (
        "The sign-off is withdrawn, and reports are drafts again. It stays in the history, with your reason."
    )
    Prompt(parent, "Reopen the case", words, {"Reason": reason}, "Reopen", unlock)
