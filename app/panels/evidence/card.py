"""The evidence card: what is picked in one sentence, why it is believed, and the decision on it."""

from collections.abc import Mapping
from urllib.parse import unquote

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QMenu, QPushButton, QWidget

from app.panels.evidence.facts import card_content
from app.panels.evidence.finding import SAMPLE_LINK
from app.panels.evidence.markup import Reader, facts_table, paragraph
from app.panels.marks import STATUS_SIGNS, finding_status
from app.state import review
from app.state.document import Document
from app.style import theme
from app.style.icons import icon
from app.style.widgets import column, label, row
from core.case.edits import SetNote
from core.case.ids import item_of


class EvidenceCard(QWidget):
    HELP = (
        "What is picked, in plain words, then the numbers behind it. “Cells” are all cells in the sample, "
        "normal ones included, and ± is one standard error. Each decision and note is saved at once."
    )
    wanted = Signal()

    def __init__(
        self, document: Document, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]
    ) -> None:
        super().__init__()
        self._document = document
        self.sentence = label(role="lead", wrap=True)
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.sentence.setMaximumHeight(60)
        self.stripe = label()
        self.stripe.setFixedWidth(4)
        self.reader = Reader("Evidence")
        self.reader.anchorClicked.connect(self._follow_link)
        self.note = QLineEdit(placeholderText="Note")
        self.note.setAccessibleName("Note on the picked event")
        self.note.editingFinished.connect(self.save_note)
        self.note.returnPressed.connect(
            self.note.clearFocus
        )  # which hands the letter keys back to the review
        self._noted: str | None = None  # the event that the text in the field belongs to
        self.accept, self.reject = (
            _decision(actions["accept"], "check", "good"),
            _decision(actions["reject"], "cross", "bad"),
        )
        self.tier = QPushButton()
        self.tier.setMenu(menus["Tier"])
        self.tier.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tier.setToolTip("Your tier for this finding, as in the ACMG/CGC standard (I)")
        self._sign, self.status = label(), label()
        self.correct = QPushButton("Correct  ")
        self.correct.setProperty("role", "quiet")
        self.correct.setMenu(menus["Correct"])
        self.tools = QWidget()
        self.tools.setLayout(row(self._sign, self.status, 4, self.correct, spacing=4))
        heading = row(self.stripe, self.sentence, spacing=8)
        self.setLayout(
            column(
                heading,
                self.reader,
                row(self.accept, self.reject, self.tier, self.note),
                spacing=5,
                margins=(10, 4, 8, 7),
            )
        )
        for signal in (
            document.result_changed,
            document.trial_changed,
            document.comparison.changed,
            document.memory.changed,
            theme.scheme().changed,
        ):
            signal.connect(self._refresh)
        document.selection_changed.connect(self._picked)
        self._refresh()

    def save_note(self) -> None:
        if self._noted and self.note.isModified():
            self.note.setModified(False)
            self._document.submit(SetNote(self._noted, self.note.text()))

    def _picked(self) -> None:
        self.save_note()
        self._refresh(keep_place=False)
        if self._document.selection.targets:
            self.wanted.emit()

    def _refresh(self, keep_place: bool = True) -> None:
        document, colors, content = self._document, theme.current(), card_content(self._document)
        self.sentence.setText(content.sentence if content else self._headline())
        self.stripe.setStyleSheet(
            f"background: {(content and content.color) or colors.border}; border-radius: 2px"
        )
        text = paragraph(self._what_next(), "muted")
        if content:
            text = paragraph(content.lead) if content.lead else ""
            text += "".join(paragraph(each, "warn") for each in content.warnings) + facts_table(content.facts)
        self.reader.show_text(text, keep_place)
        self._show_status(content.status if content else "")
        self.correct.setEnabled(bool(content) and not document.read_only)
        note = content.note if content else None
        if not self.note.isModified():
            self._noted = None if note is None else document.selection.targets[0]
            self.note.setText(note or "")
            self.note.setCursorPosition(0)
        self.note.setEnabled(note is not None and not document.read_only)

    def _show_status(self, status: str) -> None:
        document = self._document
        words, sign, tone = status.capitalize(), *STATUS_SIGNS.get(status, ("", ""))
        if status and (findings := document.selected_findings()):
            words, sign, tone = finding_status(document.result, findings[0])
        self._sign.setVisible(bool(status))
        self.status.setText(words)
        if status:
            self._sign.setPixmap(icon(sign, tone).pixmap(13, 13))
        fit, finding = review.picked_fit(document), review.tierable(document)
        self.accept.setText("Confirm" if fit else "Accept")
        self.reject.setText("Choose another…" if fit else "Reject")
        self.note.setVisible(not fit)
        self.tier.setVisible(bool(finding))
        self.tier.setEnabled(not document.read_only)
        self.tier.setText(f"Tier {finding.tier}  " if finding and finding.tier else "Tier  ")

    def _headline(self) -> str:
        summary = self._document.saved_rows.summary
        return (
            "Every decision is made"
            if summary.asked and not summary.pending_findings
            else "Nothing is picked"
        )

    def _what_next(self) -> str:
        document, summary = self._document, self._document.saved_rows.summary
        if summary.pending_findings and not document.read_only:
            return "Press N for the next one to review, or click in the table, the tracks or the maypole."
        ready = "Sign off when you are ready. " * bool(summary.asked and not document.read_only)
        return f"{ready}Click a finding, an event or a clone to see its evidence."

    def _follow_link(self, link: QUrl) -> None:
        document = self._document
        target = unquote(link.toString(QUrl.ComponentFormattingOption.FullyEncoded).removeprefix("event:"))
        if target.startswith(SAMPLE_LINK):
            document.set_sample(int(target.removeprefix(SAMPLE_LINK)))
        elif target in document.findings.by_id:
            document.select_findings([target], reveal=False)
        elif item := item_of(document.result, target):
            document.select_items([item], reveal=False)


def _decision(action: QAction, sign: str, tone: str) -> QPushButton:
    made = QPushButton(icon(sign, tone), action.iconText())
    made.setToolTip(action.toolTip())
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setEnabled(action.isEnabled())
    made.clicked.connect(action.trigger)
    action.enabledChanged.connect(made.setEnabled)
    return made
