"""The gene view: each cancer gene's state in each biopsy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from app.base.jobs import Job
from app.base.loading import importing
from app.panels.marks import effect_color
from app.panels.short_names import distinct_names
from app.panels.tables.listing import Cell, Column, Filter, Listing
from app.state.document import Document
from app.state.selection import Place
from core.base.progress import Progress
from core.case.exclusion import sample_labels
from core.case.gene_view import GeneRow, GeneState, gene_row, gene_rows
from core.case.result import Result
from core.genome import Gene, contig_index, find_gene
from core.genome.cancer_genes import ROLE_NAMES

if TYPE_CHECKING:
    from core.case.gene_answer import Answer, GeneReader

TYPING_PAUSE_MS = 350  # "AR" is no question on the way to "ARID1A"
STATE_WIDTH = 152  # pixels, so that four biopsies fit a small screen
UNVOUCHED = "No change seen"


def _state_text(state: GeneState, answer: "Answer") -> str:
    """It claims no more than the call does, and "Unchanged" only where a loss would have been seen."""
    call = state.call
    if state.text == "Unchanged" and answer.copies != "unchanged":
        return UNVOUCHED
    if call and call.doubt and call.is_finding and state.changed:
        return f"{call.doubt} {state.text}"
    return state.text


class GenesListing(Listing):
    HELP = (
        "Each listed cancer gene in each biopsy, with its mutations and structural variants; the most severe "
        "come first. Rejected events are left out. A warning sign marks a gene that has lost both copies, is "
        "amplified, or has lost one copy and carries a variant; a question mark, a doubtful call. "
        "“Unchanged” means that a loss of the gene would have been seen, and “No change seen” that it could "
        "have been missed.\n\nType any gene in the filter, listed or not, for its answer in words. The "
        "Analysis menu loads your lab’s own list."
    )

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._genes: list[GeneRow] = []
        self._answers: dict[str, list[Answer]] = {}  # by symbol
        self._reader: GeneReader | None = None
        self._typed: Gene | None = None  # the one that the filter names
        self._unlisted: Gene | None = None  # the last such that needed a row of its own
        self._asked_for: tuple[Result, Gene | None] | None = None
        self._job: Job | None = None
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._ask_about_typed)

    def load(self) -> int:
        result, unlisted, known = self.document.result, self._unlisted, self._reader
        evidence = self.document.evidence

        def look_up(progress: Progress) -> tuple["GeneReader", list[GeneRow], dict[str, list["Answer"]]]:
            with importing:
                from core.case.gene_answer import GeneReader  # it loads Numba

            reader, genes = known or GeneReader(evidence), gene_rows(result)
            if unlisted and (own := gene_row(result, unlisted)) and not own.role:
                genes.append(own)
            return reader, genes, reader.of_rows(result, genes, progress)

        if self._asked_for is None or result is not self._asked_for[0] or unlisted != self._asked_for[1]:
            if self._job:
                self._job.cancel()
            self._asked_for, self._job = (result, unlisted), Job(look_up, self)
            self._job.succeeded.connect(self._keep)
            self._job.start()
        return 0 if self._job and self._typed else len(self._genes)

    def _keep(self, found: tuple["GeneReader", list[GeneRow], dict[str, list["Answer"]]]) -> None:
        self._reader, self._genes, self._answers = found
        self._job = None
        self.loaded.emit()

    def _ask_about_typed(self) -> None:
        """The tracks go to it, but the selection stays, as it does under any filter."""
        if gene := self._typed:
            document, contig = self.document, contig_index(self.document.result.genome, gene.key)
            if contig is not None:
                place = Place(contig, gene.start, gene.end)
                document.view.go(document.surroundings(place))
                document.view.mark(document.axis.span(place))
            document.view.gene_asked.emit(gene)

    def row(self, index: int) -> GeneRow:
        return self._genes[index]

    def why_empty(self) -> str:
        if self._job:
            return "Looking up the genes…"
        if self.document.result.genome.assembly in ("GRCh37", "GRCh38"):
            return "No listed gene lies on this case’s chromosomes."
        return "Genes are known for GRCh37 and GRCh38 only."

    def passing(self, wanted: Filter) -> list[int]:
        """A gene typed in full, or by a synonym, comes first, and has a row even if it is not listed."""
        result = self.document.result
        # The table of genes is read in the background, with the first rows.
        typed = find_gene(result.genome, wanted.text) if wanted.text and self._reader else None
        symbol = typed.symbol if typed else None
        if typed != self._typed:
            self._typed = typed
            self._pause.start()
            if typed and symbol not in self._answers:
                self._unlisted = typed
                QTimer.singleShot(0, self, self.loaded.emit)
        rows = [
            index
            for index, gene in enumerate(self._genes)
            if gene.symbol == symbol
            or (gene.role and f" {wanted.text}" in f" {gene.symbol} {gene.band}".upper())
        ]
        return sorted(rows, key=lambda index: self._genes[index].symbol != symbol)

    def columns(self) -> list[Column]:
        genes, metrics = self._genes, QFontMetrics(QApplication.font())
        names = distinct_names(
            sample_labels(self.document.result),
            lambda name: metrics.horizontalAdvance(name) < STATE_WIDTH - 24,
        )
        return [
            Column("Gene", 90, lambda gene: Cell(gene.symbol, bold=True), lambda i: genes[i].symbol),
            Column(
                "Role",
                136,
                lambda gene: Cell(ROLE_NAMES.get(gene.role, "not listed"), "muted"),
                lambda i: genes[i].role,
            ),
            Column("Band", 80, lambda gene: Cell(gene.band), lambda i: (genes[i].contig, genes[i].start)),
            *(self._state_column(sample, name) for sample, name in enumerate(names)),
        ]

    def _state_column(self, sample: int, name: str) -> Column:
        def cell(gene: GeneRow) -> Cell:
            state, answer = gene.states[sample], self._answers[gene.symbol][sample]
            text, tip = _state_text(state, answer), answer.sentence
            if state.excluded:
                return Cell(state.text + " ??" if state.changed else text, "muted", tip=tip)
            if gene.weight_in(state) == 0:
                tone = "gain" if state.call and state.call.effect == "amplification" else "loss"
                return Cell(text, tone, True, "warning", tip=tip)
            if state.too_few_reads:
                return Cell(text, "warn", tip=tip)
            if state.call and state.changed:
                return Cell(text, swatch=effect_color(state.call.effect), tip=tip)
            return Cell(text, "text" if state.snvs or state.svs else "muted", tip=tip)

        genes = self._genes
        return Column(
            name, STATE_WIDTH, cell, lambda i: genes[i].weight_in(genes[i].states[sample]), stretch=True
        )

    def pick(self, indices: Sequence[int]) -> None:
        for gene in (self._genes[index] for index in indices[:1]):
            call = gene.states[self.document.sample].call
            self.show_place(Place(gene.contig, gene.start, gene.end), call.id if call else None)
            if asked := find_gene(self.document.result.genome, gene.symbol):
                self.document.view.gene_asked.emit(asked)
