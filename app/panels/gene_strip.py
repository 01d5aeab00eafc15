"""A strip over the tracks that answers for a typed gene, biopsy by biopsy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy

from app.base.jobs import Job
from app.base.loading import importing
from app.state.document import Document
from app.state.selection import Place
from app.style import theme
from app.style.icons import icon
from app.style.widgets import STRETCH, ElidedLabel, clear, column, icon_button, label, plain_tip, row
from core.base.progress import Progress
from core.case.result import Result
from core.genome import Gene, contig_index

if TYPE_CHECKING:
    from core.case.gene_answer import Answer, GeneReader

MAX_LINES = 6  # further biopsies are in the tooltip
MAX_NAMES_WIDTH = 170  # pixels
_SIGNS = {"changed": ("info", "text"), "unchanged": ("check", "good"), "unknown": ("warning", "warn")}


class GeneStrip(QFrame):
    """It stays, and follows every edit, until it is closed or the view leaves the gene."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.gene: Gene | None = None
        self.lines: list[tuple[str, Answer]] = []  # biopsies with the same answer share one
        self._reader: GeneReader | None = None
        self._job: Job | None = None
        self.setProperty("role", "info")
        self._title, self._small_print = label(role="heading"), ElidedLabel(role="muted")
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(8)
        self._grid.setVerticalSpacing(1)
        self._grid.setColumnStretch(2, 1)
        close = icon_button("cross", "Hide this answer", self.dismiss)
        lines = column(self._grid, self._small_print, spacing=1, margins=(0, 4, 0, 4))
        title = column(self._title, STRETCH, margins=(0, 4, 6, 0))
        whole = row(title, lines, column(close, STRETCH), margins=(10, 0, 3, 0))
        whole.setStretch(1, 1)
        self.setLayout(whole)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        document.view.gene_asked.connect(self._ask)
        document.view.moved.connect(self._follow_view)
        document.result_changed.connect(self._work_out)
        theme.scheme().changed.connect(self._lay_out)
        self.hide()

    def dismiss(self) -> None:
        self.gene, self.lines = None, []
        if self._job:
            self._job.cancel()
        self.hide()

    def _ask(self, gene: Gene) -> None:
        if gene != self.gene:
            self.gene, self.lines = gene, []
            self._title.setText(gene.symbol)
            self._small_print.setText("Looking at its reads…")
            self._lay_out()
            self._work_out()
            self.show()

    def _place(self) -> Place | None:
        contig = contig_index(self._document.result.genome, self.gene.key) if self.gene else None
        return None if self.gene is None or contig is None else Place(contig, self.gene.start, self.gene.end)

    def _follow_view(self) -> None:
        place, (left, right) = self._place(), self._document.view.span
        span = self._document.axis.span(place) if place else None
        if self.gene and (span is None or span[1] < left or span[0] > right):
            self.dismiss()

    def _work_out(self) -> None:
        gene, result, evidence, known = (
            self.gene,
            self._document.result,
            self._document.evidence,
            self._reader,
        )
        if gene is None:
            return
        if self._job:
            self._job.cancel()

        def answer(_: Progress) -> tuple["GeneReader", list["Answer"], str]:
            with importing:
                from core.case.gene_answer import GeneReader, small_print  # it loads Numba

            reader = known or GeneReader(evidence)
            answers = reader.about(result, gene)
            return reader, answers, small_print(result, answers)

        self._job = Job(answer, self)
        self._job.succeeded.connect(lambda found: self._keep(result, *found))
        self._job.start()

    def _keep(self, result: Result, reader: "GeneReader", answers: Sequence["Answer"], caveat: str) -> None:
        self._reader, self._job = reader, None
        alike: dict[Answer, list[str]] = {}
        for name, answer in zip(result.samples, answers, strict=True):
            alike.setdefault(answer, []).append(name)
        self.lines = [
            ("Every biopsy" if len(names) == len(answers) > 1 else ", ".join(names), answer)
            for answer, names in alike.items()
        ]
        self._small_print.setText(caveat)
        self._small_print.setVisible(bool(caveat))
        self._lay_out()

    def _lay_out(self) -> None:
        clear(self._grid)
        for place, (names, answer) in enumerate(self.lines[:MAX_LINES]):
            sign, whose = label(), label(names, wrap=True)
            sign.setPixmap(icon(*_SIGNS["changed" if answer.has_variants else answer.copies]).pixmap(14, 14))
            whose.setFixedWidth(min(whose.fontMetrics().horizontalAdvance(names) + 4, MAX_NAMES_WIDTH))
            self._grid.addWidget(sign, place, 0, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(whose, place, 1, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(label(answer.sentence, wrap=True), place, 2)
        if len(self.lines) > MAX_LINES:
            self._grid.addWidget(label("Point here for the other biopsies.", "muted"), MAX_LINES, 2)
        whole = "\n".join(
            [*(f"{names}: {each.sentence}" for names, each in self.lines), self._small_print.text()]
        )
        self.setToolTip(plain_tip(whole))
        self.setAccessibleName(f"{self._title.text()}. {whole}")
