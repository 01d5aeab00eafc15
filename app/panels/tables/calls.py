"""The table of copy-number calls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.panels.marks import effect_color
from app.panels.tables.listing import Cell, Column, Filter, Listing, confidence_cell, remarks_cell, share_cell
from core.case.call_rows import Call
from core.case.mirrored import mirror_note
from core.case.wording import size_text
from core.genome import genes
from core.model.fit import DOUBT_REASONS, Doubt

DOUBT_WORDS = {"": "", "?": "? doubtful", "??": "?? very doubtful"}
BRIEF_REASONS = {
    Doubt.EXCLUDED: "excluded",
    Doubt.IMMUNE_LOCUS: "doubtful",
    Doubt.NO_PURITY: "no purity",
    Doubt.SHORT: "artefact?",
    Doubt.FAINT: "faint",
    Doubt.OTHER_FIT: "other fit?",
    Doubt.POOR_FIT: "fits poorly",
    Doubt.RIVAL_GENOTYPE: "copies?",
}
GENES_NAMED = 30


class CallsListing(Listing):
    HELP = (
        "This sample’s copy-number calls, from which the findings are gathered: amplified or deleted cancer "
        "genes first. Click a heading to sort. Shift or Ctrl picks several, to be decided as one "
        "edit. N and P step through the unreviewed calls that pass the filters."
    )
    kind = "call"
    filters = ("text", "effects", "sizes", "clone", "statuses")

    def load(self) -> int:
        self._calls = self.document.rows.listed(self.document.sample)
        return len(self._calls)

    def row(self, index: int) -> Call:
        return self._calls[index]

    def ids(self, indices: Sequence[int]) -> list[str]:
        return [self._calls[index].id for index in indices]

    def pending(self, indices: Sequence[int]) -> list[bool]:
        return [self._calls[index].pending for index in indices]

    def why_empty(self) -> str:
        return (
            "No copy-number change was called in this sample. To add one by hand, Shift-drag over it in the "
            "tracks."
        )

    def passing(self, wanted: Filter) -> list[int]:
        detail = self.document.view.detail
        return [
            index
            for index, call in enumerate(self._calls)
            if (not wanted.effects or call.effect in wanted.effects)
            and (not wanted.statuses or (call.in_queue and call.status in wanted.statuses))
            and wanted.clone in (None, call.clone)
            and wanted.passes_size(call.size)
            and (not detail or call.rank <= detail)
            and (not wanted.text or mentions(call, wanted.text))
        ]

    def columns(self) -> list[Column]:
        calls, comparison = self._calls, self.document.comparison
        positioned = self.document.result.genome.positioned
        columns = [
            Column("Status", 104, self._status, lambda i: (not calls[i].pending, calls[i].status)),
            Column("Change", 156, _change, lambda i: calls[i].effect),
            Column(
                "Region",
                112 if self.document.result.genome.assembly else 200,
                _region,
                lambda i: (calls[i].contig, calls[i].start),
            ),
            Column("Size", 62, lambda call: _size(call, positioned), lambda i: calls[i].size, numeric=True),
            Column(
                "Copies",
                60,
                lambda call: Cell(call.copies),
                lambda i: calls[i].total or 0,
                "Major + minor copies in the cells that carry the change",
                True,
            ),
            Column(
                "Cells",
                54,
                lambda call: share_cell(None if call.too_few_reads else call.cell_fraction),
                lambda i: calls[i].cell_fraction or 0,
                "Share of all cells in the sample, normal ones included",
                True,
            ),
            Column(
                "Confidence",
                86,
                confidence_cell,
                lambda i: 1 if (confidence := calls[i].confidence) is None else confidence,
                "The chance that the copies are right, allowing for artefacts and for other fits",
                True,
            ),
            Column("Clone", 60, self.clone_cell, lambda i: calls[i].clone_name or "~"),
            Column(
                "Genes",
                130,
                _genes,
                lambda i: -len(calls[i].cancer_genes),
                "Cancer genes first, in bold",
                stretch=True,
            ),
            Column(
                "Remarks",
                84,
                self._remarks,
                lambda i: (-len(calls[i].doubt), not calls[i].marked_low_recall, not calls[i].note),
                stretch=True,
            ),
        ]
        if comparison.opinions(self.document.sample):
            help_text = (
                "How many of the other methods and tools make the same call. Sort to see disagreements first"
            )
            columns.insert(
                8, Column("Agree", 66, self._agreement, lambda i: -self._dissenters(calls[i]), help_text)
            )
        empty = {
            "Genes": not genes(self.document.result.genome, 0),
            "Confidence": all(
                np.isnan(each.calls.confidence).all() for each in self.document.result.profiles
            ),
        }
        return [column for column in columns if not empty.get(column.title)]

    def _status(self, call: Call) -> Cell:
        if call.excluded:
            return Cell("Excluded", "muted", sign="warning", tip="The sample failed an identity check")
        return self.status_cell(call) if call.in_queue else Cell("No call", "muted")

    def _remarks(self, call: Call) -> Cell:
        cell = _warnings(call)
        if note := mirror_note(self.document.rows.result, call.item):
            return replace(cell, text=", ".join(filter(None, (cell.text, "mirrored"))), tip=note)
        return cell

    def _dissenters(self, call: Call) -> int:
        return sum(not verdict.agrees for verdict in self.document.comparison.verdicts(call))

    def _agreement(self, call: Call) -> Cell:
        verdicts, against = self.document.comparison.verdicts(call), self._dissenters(call)
        if not verdicts:
            return Cell()
        tip = "\n".join(f"{verdict.name}: {verdict.text}" for verdict in verdicts)
        tone, sign = ("warn", "warning") if against else ("good", "check")
        return Cell(f"{len(verdicts) - against} of {len(verdicts)}", tone, sign=sign, tip=tip)


def mentions(call: Call, text: str) -> bool:
    """Genes and bands match from their start, so that "1p" does not find 11p."""
    chromosome = call.chrom.upper().removeprefix("CHR")
    if text.removeprefix("CHR").isdigit() or text.removeprefix("CHR") in ("X", "Y"):
        return text.removeprefix("CHR") == chromosome
    arms = [chromosome + arm for arm in "PQ" if arm.lower() in call.bands]
    return f" {text}" in " ".join(("", call.region, call.bands, *arms, *call.genes, call.note)).upper()


def _change(call: Call) -> Cell:
    if call.immune_locus:
        return Cell("Immune locus", "muted", swatch=effect_color(call.drawn_effect), tip=call.sentence)
    return Cell(call.effect_name, swatch=effect_color(call.effect), tip=call.sentence)


def _region(call: Call) -> Cell:
    return Cell(
        call.region, tip="" if call.is_doubling else f"{call.chrom}:{call.start:,}-{call.end:,}  {call.bands}"
    )


def _size(call: Call, positioned: bool) -> Cell:
    return Cell("" if call.is_doubling else size_text(call.size) if positioned else f"{call.size:,}")


def _genes(call: Call) -> Cell:
    cut = call.cut_genes

    def named(gene: str) -> str:
        return f"{gene} {cut[gene].brief}" if gene in cut else gene

    cancer, others = list(map(named, call.cancer_genes[:GENES_NAMED])), call.other_genes
    many = f"{len(others):,} {'others' if cancer else 'genes'}"
    rest = many if len(others) > GENES_NAMED else ", ".join(map(named, others))
    covers = [f"{gene}: {each.text}" for gene, each in cut.items()]
    tip = "\n".join([*covers, ", ".join(filter(None, (*cancer, rest)))]) if covers else ""
    return Cell(", ".join(cancer), bold=True, rest=rest, tip=tip)


def _warnings(call: Call) -> Cell:
    """The mark stands beside the confidence, and here is its reason. An older case has only the mark."""
    doubt = DOUBT_WORDS[call.doubt]
    if call.confidence is not None:
        doubt = next(
            (word for reason, word in BRIEF_REASONS.items() if DOUBT_REASONS[reason] in call.doubt_reasons),
            "",
        )
    doubt = "capture failed?" if call.too_few_reads else doubt
    return remarks_cell(call, doubt, "low recall" if call.marked_low_recall and call.is_finding else "")
