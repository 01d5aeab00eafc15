"""Signing a case off, and reopening it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from app.base import preferences
from app.dialogs.prompt import Prompt
from app.state.document import Document
from core.base.errors import InputError
from core.case.edits import Reopen, SignOff
from core.case.finding_rows import FindingRow
from core.case.wording import counted

NAMED = 3


def sign_off(parent: QWidget, document: Document) -> None:
    if document.being_decided() and not document.finish_edits():  # the count is of what will be signed
        return
    name = QLineEdit(preferences.text("reviewer"))
    pending = [row for row in document.saved_rows.findings if row.asked and row.pending]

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
    if minor := sum(row.pending and not row.asked for row in document.saved_rows.findings):
        words += f" It does not wait for the {counted(minor, 'minor finding')} left unreviewed."
    if unsure := [
        row for row in document.saved_rows.findings if row.unsure_key and row.pending and not row.asked
    ]:
        words += f" Of those, {len(unsure):,} would be key if surer: {_named(unsure)}."
    warning = _still_asked(pending, document.saved_rows.summary.asked or 0) if pending else ""
    Prompt(
        parent,
        "Sign off",
        words,
        {"Your name": name},
        "Sign off anyway" if pending else "Sign off",
        sign,
        warning,
    )


def _still_asked(pending: Sequence[FindingRow], asked: int) -> str:
    verb = "is" if len(pending) == 1 else "are"
    return f"{len(pending):,} of {counted(asked, 'decision')} {verb} still open: {_named(pending)}."


def _named(rows: Sequence[FindingRow]) -> str:
    names = ["the fit" if row.kind == "fit" else row.label for row in rows[:NAMED]]
    return ", ".join(names) + f" and {len(rows) - NAMED:,} more" * (len(rows) > NAMED)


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
