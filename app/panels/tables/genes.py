"""The gene view: each cancer gene's state in each biopsy."""

from collections.abc import Sequence

from app.base.jobs import Job
from app.panels.marks import effect_color
from app.panels.tables.listing import Cell, Column, Filter, Listing
from app.state.document import Document
from app.state.selection import Place
from core.case.exclusion import sample_labels
from core.case.gene_view import GeneRow, GeneState, gene_rows
from core.case.listed_genes import ROLE_NAMES
from core.case.result import Result


def _state_text(state: GeneState) -> str:
    """It claims no more than the call does."""
    call = state.call
    if call and call.unseen and not (state.snvs or state.svs):
        return call.effect_name
    if call and call.doubt and call.is_finding and state.changed:
        return f"{call.doubt} {state.text}"
    return state.text


class GenesListing(Listing):
    HELP = (
        "Each listed cancer gene in each biopsy, with its mutations and structural variants; the most severe "
        "come first. Rejected events are left out. A warning sign marks a gene that has lost both copies, is "
        "amplified, or has lost one copy and carries a variant; a question mark, a doubtful call. The "
        "Analysis menu loads your lab’s own list."
    )

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._genes: list[GeneRow] = []
        self._asked_for: Result | None = None
        self._job: Job | None = None

    def load(self) -> int:
        result = self.document.result
        if result is not self._asked_for:
            if self._job:
                self._job.cancel()
            self._asked_for, self._job = result, Job(lambda _: gene_rows(result), self)
            self._job.succeeded.connect(self._keep)
            self._job.start()
        return len(self._genes)

    def _keep(self, genes: list[GeneRow]) -> None:
        self._genes, self._job = genes, None
        self.loaded.emit()

    def row(self, index: int) -> GeneRow:
        return self._genes[index]

    def why_empty(self) -> str:
        if self._job:
            return "Looking up the genes…"
        if self.document.result.genome.assembly in ("GRCh37", "GRCh38"):
            return "No listed gene lies on this case’s chromosomes."
        return "Genes are known for GRCh37 and GRCh38 only."

    def passing(self, wanted: Filter) -> list[int]:
        return [
            index
            for index, gene in enumerate(self._genes)
            if f" {wanted.text}" in f" {gene.symbol} {gene.band}".upper()
        ]

    def columns(self) -> list[Column]:
        genes = self._genes
        return [
            Column("Gene", 90, lambda gene: Cell(gene.symbol, bold=True), lambda i: genes[i].symbol),
            Column("Role", 136, lambda gene: Cell(ROLE_NAMES[gene.role], "muted"), lambda i: genes[i].role),
            Column("Band", 80, lambda gene: Cell(gene.band), lambda i: (genes[i].contig, genes[i].start)),
            *(
                self._state_column(sample, name)
                for sample, name in enumerate(sample_labels(self.document.result))
            ),
        ]

    def _state_column(self, sample: int, name: str) -> Column:
        def cell(gene: GeneRow) -> Cell:
            state = gene.states[sample]
            tip = "\n".join(
                [
                    state.call.sentence if state.call else "",
                    *(snv.sentence(sample) for snv in state.snvs),
                    *(sv.sentence(sample) for sv in state.svs),
                ]
            )
            if state.no_data:
                tip = f"Depth and alleles were not measured in or near this gene.{tip}"
            if state.excluded:
                return Cell(state.text + " ??" * state.changed, "muted", tip=tip.strip())
            text = _state_text(state)
            if gene.weight_in(state) == 0:
                tone = "gain" if state.call and state.call.effect == "amplification" else "loss"
                return Cell(text, tone, True, "warning", tip=tip.strip())
            if state.too_few_reads:
                return Cell(text, "warn", tip=tip.strip())
            if state.call and state.changed:
                return Cell(text, swatch=effect_color(state.call.effect), tip=tip.strip())
            return Cell(text, "text" if state.snvs or state.svs else "muted", tip=tip.strip())

        genes = self._genes
        return Column(name, 190, cell, lambda i: genes[i].weight_in(genes[i].states[sample]), stretch=True)

    def pick(self, indices: Sequence[int]) -> None:
        for gene in (self._genes[index] for index in indices[:1]):
            call = gene.states[self.document.sample].call
            self.show_place(Place(gene.contig, gene.start, gene.end), call.id if call else None)
