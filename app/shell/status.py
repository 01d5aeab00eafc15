"""The status bar of a case: what was last saved, what is being done, and what was refused."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar

from app.dialogs.messages import Message, tell_failure
from app.state.document import Document
from app.style.widgets import ElidedLabel, label
from core.case import NotSaved, Refused

ANNOUNCE_AFTER_MS = 300  # work that ends sooner is not announced
KEYS = "N next   A accept   R reject   ? all keys"
TRYING = "Trying a fit. Let go, or press Enter, to keep it and update what is faded. Esc goes back."


class CaseStatus(QStatusBar):
    def __init__(self, document: Document, save_elsewhere: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self._document, self._save_elsewhere = document, save_elsewhere
        self.words, self._activity = ElidedLabel(role="muted"), label(role="muted")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Work in progress")
        self._bar.setFixedWidth(110)
        self.setContentsMargins(6, 0, 8, 0)
        self.addWidget(self.words, 1)
        for widget in (self._activity, self._bar, label(KEYS, "muted")):
            self.addPermanentWidget(widget)
        self._entries = len(document.case.history)
        self._announcement = QTimer(self, singleShot=True, interval=ANNOUNCE_AFTER_MS)
        self._announcement.timeout.connect(lambda: self._advance("Working", None))
        document.remarked.connect(self.words.setText)
        document.result_changed.connect(self._tell_saved)
        document.trial_changed.connect(self._tell_trial)
        document.refused.connect(self._tell_refused)
        document.busy_changed.connect(self._follow_work)
        document.progressed.connect(self._advance)
        document.comparison.methods.progressed.connect(self._advance)
        document.comparison.changed.connect(self._follow_work)
        self.words.setText("Each decision is saved at once. For research use only.")
        self._follow_work()

    def _tell_saved(self) -> None:
        history = self._document.case.history
        if len(history) > self._entries:
            self._entries, summary = len(history), self._document.saved_rows.summary
            done = (
                "Every decision is made."
                if summary.asked and not (summary.pending_findings or summary.signature)
                else ""
            )
            words = "Saved.", done, self._document.afterword, f"{history[-1].description}."
            self.words.setText(" ".join(filter(None, words)))
            if not self._document.busy:
                self._document.afterword = ""
        elif not self._document.trying and self.words.text() == TRYING:
            self._tell_trial()

    def _tell_trial(self) -> None:
        self.words.setText(TRYING if self._document.trying else "The fit is as it was.")

    def _tell_refused(self, error: Exception) -> None:
        self.words.setText("The last edit was not made.")
        self._document.afterword = ""
        if isinstance(error, NotSaved):
            Message(
                self.window(),
                "The edit was not saved",
                str(error),
                ("Save elsewhere…", self._save_elsewhere.trigger),
            )
        elif isinstance(error, Refused):
            Message(self.window(), "The edit was not made", str(error), sign="info")
        else:
            tell_failure(self.window(), "That could not be done", error)

    def _follow_work(self) -> None:
        if self._document.busy or self._document.comparison.methods.job:
            self._announcement.start()
        else:
            self._announcement.stop()
            self._activity.hide()
            self._bar.hide()

    def _advance(self, stage: str, fraction: float | None) -> None:
        self._announcement.stop()
        self._activity.setText(f"{stage[:1].upper()}{stage[1:]}…")
        self._bar.setRange(0, 0 if fraction is None else 100)
        self._bar.setValue(round(100 * (fraction or 0)))
        self._activity.show()
        self._bar.show()
