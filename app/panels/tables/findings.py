"""What the table of findings lists, and how each line reads."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from app.panels.marks import STATUS_SIGNS, effect_color, finding_status
from app.panels.short_names import distinct_names
from app.panels.tables.calls import mentions
from app.panels.tables.finding_lines import MINOR, Line, lines_of
from app.panels.tables.listing import Cell, Column, Filter, Listing, confidence_cell, share_cell
from app.state.document import Document
from app.state.findings import decided_parts, is_variant
from core.case.biopsy_doubt import rejected_in
from core.case.call_rows import Call
from core.case.edits import TIERS
from core.case.exclusion import sample_labels
from core.case.finding_rows import FindingRow
from core.case.fit_wording import probability_text
from core.case.ids import id_of
from core.case.variant_rows import SnvRow, SvRow, snv_row, sv_row
from core.case.wording import counted, named_place, size_text
from core.model.findings import PRIORITIES
from core.model.lineage import Item

TITLE = 2  # the column that unfolds
ROOMY = 6  # with more biopsies than this, a status is only its sign and a share only its number
SHARES_WIDTH, MIN_SHARE_WIDTH, MAX_SHARE_WIDTH = 144, 48, 72  # for all biopsies, and for each
BARE_SHARE_WIDTH = 36
CELLS = (
    "Percentage of all cells, normal ones included. In brackets where the biopsy has only part of the finding"
)
BY_PLACE = "Sorts by place in the genome"
IN_LAB = "How many of the other cases in this folder have it too. Amber where it was mostly rejected there"
IN_PART = "Only part of it is here: a shorter or lesser change, or one hit of two"


class FindingsListing(Listing):
    HELP = (
        "What happened to the tumour, the most important first, with each biopsy’s share of cells. A or R "
        "decides a finding in all biopsies and goes to the next. Its arrow or the Right key unfolds it into "
        "the calls and variants behind it, which can be decided otherwise. Sign-off waits for key and broad "
        "findings; the minor ones below them are there to look at."
    )
    kind = "finding"
    filters = ("text", "priorities", "statuses")

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._rows = document.saved_rows
        self.unfolded: set[str] = set()
        self.listed: list[FindingRow] = []  # what passes the filters, folded away or not
        self.lines: list[Line] = []
        self._wanted = Filter()
        self._sought = False
        document.memory.changed.connect(self.loaded)

    def load(self) -> int:
        self._rows = self.document.saved_rows
        return len(self._rows.findings)

    def passing(self, wanted: Filter) -> list[int]:
        self._wanted = wanted
        return [
            index
            for index, row in enumerate(self._rows.findings)
            if (not wanted.priorities or row.priority in wanted.priorities)
            and (not wanted.statuses or self._has_status(row, wanted.statuses))
            and wanted.clone in (None, row.clone)
            and (not wanted.text or self._mentions(row, wanted.text))
        ]

    @property
    def seeks_minor(self) -> bool:
        """Whether the reviewer is looking for them, or has nothing else to look at."""
        return bool(self._wanted.text) or MINOR in self._wanted.priorities or not self._rows.summary.asked

    def arranged(self, order: Sequence[int]) -> range:
        if self.seeks_minor != self._sought:
            self._sought = self.seeks_minor
            self.unfolded = self.unfolded | {MINOR} if self._sought else self.unfolded - {MINOR}
        if any(not row.asked for row in self.document.marked_findings()):
            self.unfolded.add(MINOR)
        self.listed = sorted(
            (self._rows.findings[index] for index in order), key=lambda row: row.kind != "fit"
        )
        self.lines = lines_of(self.document.findings, self.listed, self.unfolded)
        return range(len(self.lines))

    def row(self, index: int) -> Line:
        return self.lines[index]

    def ids(self, indices: Sequence[int]) -> list[str]:
        return [self.lines[index].key for index in indices]

    def why_empty(self) -> str:
        return (
            "Nothing was found: no change of copies, and no mutation or junction of note. “Could be missed” "
            "shows what might lie below this sample’s sensitivity."
        )

    def pick(self, indices: Sequence[int]) -> None:
        """Findings go before parts, and a fit is picked only by itself."""
        lines = [self.lines[index] for index in indices]
        rows = [line.finding for line in lines if line.finding and line.kind == "finding"]
        if rows:
            self.document.select_findings([row.id for row in rows if row.kind != "fit"] or [rows[0].id])
        else:
            self.document.select_items(list(dict.fromkeys(item for line in lines for item in line.items)))

    def _has_status(self, row: FindingRow, statuses: Sequence[str]) -> bool:
        of_parts = self.document.findings.statuses(row.items) if row.status == "mixed" else [row.status]
        return row.kind != "excluded" and any(status in statuses for status in of_parts)

    def _mentions(self, row: FindingRow, text: str) -> bool:
        """A bare number is a chromosome. A gene is found under any of its calls, listed or not."""
        parts = map(self._part, row.items)
        if not text.removeprefix("CHR").isdigit() and text not in ("X", "Y"):
            words = " ".join(("", row.title, row.label, *row.genes, row.note)).upper().replace("(", "")
            if f" {text}" in words:
                return True
        return any(mentions(part, text) if isinstance(part, Call) else _is_on(part, text) for part in parts)

    def _part(self, item: Item) -> Call | SnvRow | SvRow:
        result = self._rows.result
        if item.kind == "call":
            return self._rows.segments(item.sample)[item.row]
        if is_variant(item):
            return snv_row(result, item.row) if item.kind == "snv" else sv_row(result, item.row)
        doubling = self._rows.call(id_of(result, item))
        assert doubling
        return doubling

    def columns(self) -> list[Column]:
        rows, roomy = self._rows.findings, len(self._rows.result.samples) <= ROOMY
        return [
            Column(
                "Status" if roomy else "",
                98 if roomy else 28,
                self._status,
                lambda i: (not rows[i].pending, rows[i].status),
                "Status",
            ),
            Column("Priority", 54, _priority, lambda i: PRIORITIES.index(rows[i].priority)),
            Column(
                "Finding",
                220,
                self._title,
                lambda i: (rows[i].place or (-1,), rows[i].title),
                BY_PLACE,
                stretch=True,
            ),
            *self._share_columns(),
            Column(
                "Confidence" if roomy else "Conf.",
                82 if roomy else 56,
                self._confidence,
                lambda i: 1 if (confidence := rows[i].confidence) is None else confidence,
                "The chance that a finding is there as titled; for a call, that its copies are right",
                True,
            ),
            Column("Clone", 52, self._clone, lambda i: rows[i].clone_name or "~"),
            Column(
                "Tier",
                36,
                lambda line: Cell(line.finding.tier or "", bold=True) if line.kind == "finding" else Cell(),
                lambda i: (*TIERS, None).index(rows[i].tier),
                "The reviewer’s, as in the ACMG/CGC standard. Press I to give one",
            ),
            *self._memory_column(),
        ]

    def _memory_column(self) -> list[Column]:
        memory, rows = self.document.memory, self._rows.findings

        def cell(line: Line) -> Cell:
            seen = memory.seen(line.key) if line.kind == "finding" else None
            if seen is None:
                return Cell()
            tone = "warn" if seen.rejected > seen.accepted else "text" if seen.called else "muted"
            return Cell(memory.brief(line.key), tone, tip=f"Called {memory.text(line.key)}")

        def key(index: int) -> int:
            return seen.called if (seen := memory.seen(rows[index].id)) else -1

        return [Column("In lab", 56, cell, key, IN_LAB, True)] * bool(memory)

    def _share_columns(self) -> list[Column]:
        rows, names = self._rows.findings, sample_labels(self._rows.result)
        metrics = QFontMetrics(QApplication.font())
        width = min(max(SHARES_WIDTH // len(names), MIN_SHARE_WIDTH), MAX_SHARE_WIDTH)
        width = width if len(names) <= ROOMY else BARE_SHARE_WIDTH
        heads = distinct_names(
            self._rows.result.samples, lambda text: metrics.horizontalAdvance(text) <= width - 14
        )
        if len(names) == 1:
            heads, width = ["Cells"], 54

        def key(sample: int, index: int) -> float:
            share = rows[index].shares[sample]
            return (share.cell_fraction or 0) if share else -1

        return [
            Column(
                head,
                width,
                partial(self._share, sample),
                partial(key, sample),
                f"{names[sample]}\n{CELLS}",
                True,
                sample=sample if len(names) > 1 else None,
            )
            for sample, head in enumerate(heads)
        ]

    def _status(self, line: Line) -> Cell:
        if not line.finding:
            return Cell()
        words, sign, tone = finding_status(self._rows.result, line.finding)
        if line.kind != "finding" and line.finding.kind != "excluded":
            words = "In part" if line.status == "mixed" and line.pending else line.status.capitalize()
            sign, tone = STATUS_SIGNS[line.status]
        tip = decided_parts(self.document.findings.statuses(line.items)) if line.status == "mixed" else ""
        return Cell(words, tone, sign=sign, tip=tip)

    def _title(self, line: Line) -> Cell:
        fold = ("down" if line.key in self.unfolded else "forward") if line.folds else ""
        return replace(self._words(line), fold=fold, depth=len(line.parents) + 1)

    def _words(self, line: Line) -> Cell:
        row, names = line.finding, self._rows.result.samples
        if row is None:
            minor = sum(not each.asked and each.kind != "excluded" for each in self.listed)
            if not minor:
                return Cell("Excluded", bold=True, rest="these cannot be decided, and are not reported")
            count = counted(minor, "minor finding")
            unsure = sum(each.unsure_key and each.pending for each in self.listed)
            rest = f"{unsure:,} would be key if surer" if unsure else "sign-off does not wait for these"
            return Cell(
                count,
                bold=True,
                rest=rest,
                tip=f"{count}, there to look at. Sign-off does not wait for them.",
            )
        if line.kind == "finding":
            note = f"“{' '.join(row.note.split())}”" if row.note else ""
            swatch = effect_color(row.effect or "unchanged")
            title = named_place(row.title, row.genes) if row.kind == "local" else row.title
            tip = "\n".join(filter(None, (title, note)))
            return Cell(title, bold=row.priority == "key", swatch=swatch, rest=note, tip=tip)
        whose = f"in {names[line.items[0].sample]}" * (len(names) > 1)
        if line.kind == "biopsy":
            return Cell(f"{counted(len(line.items), 'call')} {whose}")
        part = self._part(line.items[0])
        if isinstance(part, Call):
            size = size_text(part.size) * (part.size > 0 and self._rows.result.genome.positioned)
            rest = " · ".join(filter(None, (whose * (len(line.parents) == 1), part.copies, size)))
            change = part.change.replace("loss of heterozygosity", "LOH")
            return Cell(
                change, swatch=effect_color(part.drawn_effect), rest=rest, tip=f"{part.sentence}\n{rest}"
            )
        name = f"{part.gene} {part.change}".strip() if isinstance(part, SnvRow) else part.kind
        return Cell(name, swatch=effect_color("unchanged"), rest=part.place)

    def _share(self, sample: int, line: Line) -> Cell:
        cell = self._full_share(sample, line)
        if len(self._rows.result.samples) <= ROOMY:
            return cell
        return replace(cell, text=cell.text.replace("%", ""), tip=cell.tip or cell.text)

    def _full_share(self, sample: int, line: Line) -> Cell:
        if line.finding and line.kind == "finding":
            if line.finding.kind != "excluded" and (share := line.finding.shares[sample]):
                text = share_cell(share.cell_fraction).text or "yes"
                cell = Cell(f"({text})", "muted", tip=IN_PART) if share.in_part else Cell(text)
                if self.document.findings.doubted_in(line.finding, sample):
                    return Cell(f"{cell.text}?", "warn", tip=f"Doubtful in this biopsy. {cell.tip}".strip())
                return cell
            blank = not line.finding.is_finding or self._rows.result.is_excluded(sample)
            if not blank and rejected_in(self.document.result, line.finding, sample):
                return Cell("×", "bad", True, tip="Rejected in this biopsy")
            if not blank and sample in line.finding.unmeasured:
                wide = SHARES_WIDTH // len(line.finding.shares) > MIN_SHARE_WIDTH
                return Cell(
                    "no data" if wide else "?",
                    "warn",
                    tip="No data here in this biopsy, so it may have it too",
                )
            return Cell() if blank else Cell("–", "muted", tip="Not seen in this biopsy")
        if line.kind != "part":
            return Cell()
        part = self._part(line.items[0])
        if isinstance(part, Call):
            return share_cell(part.cell_fraction if part.sample == sample else None)
        return share_cell(part.samples[sample].cell_fraction)

    def _confidence(self, line: Line) -> Cell:
        if line.finding and line.kind == "finding":
            row = line.finding
            if row.kind == "fit" and row.confidence is not None:  # rounded as it is under the maypole
                return replace(
                    confidence_cell(row), text=f"{row.doubt} {probability_text(row.confidence)}".strip()
                )
            return Cell() if row.kind == "excluded" else confidence_cell(row)
        part = self._part(line.items[0]) if line.kind == "part" else None
        return confidence_cell(part) if isinstance(part, Call) else Cell()

    def _clone(self, line: Line) -> Cell:
        if line.kind in ("finding", "part"):
            return self.clone_cell(line.finding if line.kind == "finding" else self._part(line.items[0]))
        return Cell()


def _priority(line: Line) -> Cell:
    if line.kind != "finding" or not line.finding or line.finding.kind == "excluded":
        return Cell()
    if line.finding.kind == "fit":
        return Cell("First", bold=True, tip="Every finding rests on the fit")
    if line.finding.unsure_key:
        return Cell("Minor", "warn", tip="It would be key if it were surer, and becomes so if you accept it")
    priority = line.finding.priority
    return Cell(priority.capitalize(), "muted" if priority == "minor" else "text", priority == "key")


def _is_on(variant: SnvRow | SvRow, text: str) -> bool:
    genes = (variant.gene,) if isinstance(variant, SnvRow) else variant.genes
    chromosome = (variant.chrom or "").upper().removeprefix("CHR")
    return text.removeprefix("CHR") == chromosome or any(gene.upper().startswith(text) for gene in genes)
