"""What must be known before any call is believed, in strips above the panels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QFrame, QWidget

from app.dialogs.corrections import can_name_assembly
from app.panels.tables.history import local_time
from app.state.document import Document
from app.style import theme
from app.style.icons import icon
from app.style.widgets import button, clear, column, icon_button, label, row
from core.case.exclusion import exclusion_text, why_excluded
from core.case.finding_status import DOUBTS_OF_FIT
from core.case.fit_wording import fit_text
from core.case.result import Result
from core.coverage.tumor_only import limits
from core.model.qc import QcFinding

MAX_SHOWN = 2  # the others wait until one is dismissed
_SIGNS = {"info": ("info", "accent"), "warn": ("warning", "warn"), "fail": ("warning", "bad")}


@dataclass(frozen=True)
class Notice:
    level: str
    text: str
    command: str = ""  # what can be done about it
    lasting: bool = False  # it cannot be dismissed
    offer: str = ""  # on the button, in place of the command's title


def open_checks(result: Result, sample: int, qc: Sequence[QcFinding]) -> tuple[list[QcFinding], str]:
    """The quality findings less a doubt of the fit that the reviewer has settled, and a sentence on that."""
    others = [each for each in qc if each.code not in DOUBTS_OF_FIT]
    profile = result.profiles[sample] if result.profiles else None
    if profile and (
        profile.confirmed or (len(others) < len(qc) and result.fit_origins[sample] != "automatic")
    ):
        how = "confirmed" if profile.confirmed else "set by hand"
        return others, f"The fit was in doubt, and has been {how}: {fit_text(profile.fit)}."
    return list(qc), ""


def notices_of(document: Document) -> Iterator[Notice]:
    result, case = document.result, document.case
    if document.unwritable:
        yield Notice(
            "fail", "The case file cannot be written, so your last edit was not made.", "save_as", True
        )
    if case.read_only:
        yield Notice("info", f"Read-only. {case.read_only}", "save_as", True)
    if signature := result.signature:
        text = (
            f"Signed off by {signature.name}, {local_time(signature.time)}, and locked. Digest "
            f"{signature.digest[:16]}."
        )
        yield Notice("info", text, "" if case.read_only else "reopen", True)
    if result.is_excluded(document.sample):
        text = f"Excluded from the queue and the tree, because {why_excluded(result, document.sample)}."
        yield Notice("fail", text, "" if document.read_only else "include", True, "Include anyway…")
    elif text := exclusion_text(result, document.sample):
        yield Notice("warn", text, "" if document.read_only else "exclude", offer="Exclude again")
    qc, settled = open_checks(
        result, document.sample, document.saved_rows.summary.samples[document.sample].qc
    )
    for finding in qc:
        if finding.code in DOUBTS_OF_FIT:
            yield Notice(finding.level, finding.message, "landscape", offer="Compare fits")
        else:
            yield Notice(finding.level, finding.message)
    if settled:
        yield Notice("info", settled)
    if cannot_tell := limits(document.evidence):
        yield Notice("warn", f"Tumour only. {cannot_tell[0]}", "sample", offer="All limits")
    if can_name_assembly(document):
        yield Notice("info", "The assembly is not known, so no bands or genes are shown.", "assembly")


class NoticeBar(QWidget):
    def __init__(self, document: Document, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self._dismissed: set[tuple[int, Notice]] = set()
        self.shown: list[Notice] = []
        self._waiting = 0
        self._column = column(spacing=1)
        self.setLayout(self._column)
        document.result_changed.connect(self._refresh)
        document.sample_changed.connect(self._refresh)
        theme.scheme().changed.connect(self._rebuild)
        self._refresh()

    def _refresh(self) -> None:
        notices = [
            each
            for each in notices_of(self._document)
            if (self._document.sample, each) not in self._dismissed
        ]
        # A notice of exclusion lasts, but takes one of the places: the tracks need their height.
        room = MAX_SHOWN + sum(notice.lasting for notice in notices)
        room -= self._document.result.is_excluded(self._document.sample)
        shown, waiting = notices[:room], len(notices[room:])
        if (shown, waiting) != (self.shown, self._waiting):
            self.shown, self._waiting = shown, waiting
            self._rebuild()

    def _rebuild(self) -> None:
        clear(self._column)
        for notice in self.shown:
            self._column.addWidget(self._strip(notice, self._waiting if notice is self.shown[-1] else 0))

    def _strip(self, notice: Notice, waiting: int) -> QFrame:
        sign = label()
        sign.setPixmap(icon(*_SIGNS[notice.level]).pixmap(15, 15))
        line = row(sign, label(notice.text, wrap=True), spacing=8, margins=(10, 3, 3, 3))
        line.setStretch(1, 1)
        if notice.command:
            action = self._actions[notice.command]
            line.addWidget(button(notice.offer or action.text(), action.trigger, "chip"))
        if waiting:
            line.addWidget(button(f"{waiting} more", self._actions["sample"].trigger, "chip"))
        if not notice.lasting:
            line.addWidget(icon_button("cross", "Hide this notice", lambda: self._dismiss(notice)))
        strip = QFrame()
        strip.setProperty("role", notice.level)
        strip.setAccessibleName(notice.text)
        strip.setLayout(line)
        for each in strip.findChildren(QAbstractButton):  # or the keyboard is stranded when the strip goes
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return strip

    def _dismiss(self, notice: Notice) -> None:
        self._dismissed.add((self._document.sample, notice))
        self._refresh()
