"""Findings on paper: the key and the broad ones of page one, and the appendix's lists of the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.panels.marks import effect_color
from app.panels.short_names import distinct_names
from app.report.flow import BOLD, CAPTION, SMALL, Flow, Style
from app.report.table import HEADER, Cell, Column, Row, add_table
from app.style.theme import LIGHT
from core.case.finding_rows import FindingRow
from core.case.wording import confidence_text, counted, named_place
from core.export.answer import broad_changes, is_headline, marked, marks_explained, reported, share_words
from core.export.reviewed import Reviewed

LISTED_MINOR = 30  # besides those that were accepted or have a note; the findings export holds them all
MAX_SHARE_COLUMNS, SHARE_WIDTH = 5, 48
MAX_BROAD_LINES = 7


def review_cell(status: str, manual: bool) -> tuple[str, Style]:
    color = LIGHT.good if status.startswith("Accepted") else LIGHT.warn
    return status + ", manual" * manual, replace(SMALL, color=color)


class FindingTable:
    """Up to five biopsies get a column each. With more, the shares are below the title."""

    def __init__(self, flow: Flow, reviewed: Reviewed, findings: Sequence[FindingRow]) -> None:
        self._flow, self._reviewed, self.findings = flow, reviewed, findings
        self._apart = reviewed.included if len(reviewed.included) <= MAX_SHARE_COLUMNS else []
        self._tiered = any(row.tier for row in findings)
        width = SHARE_WIDTH + 24 * (1 < len(self._apart) <= 2)
        names = distinct_names(
            [reviewed.result.samples[sample] for sample in self._apart],
            lambda name: flow.type.width(name, HEADER) <= width,
        )
        wordy = any(row.status == "mixed" or _is_manual(reviewed, row) for row in findings)
        self.columns = [
            Column("Finding"),
            *[Column("Tier", 22)] * self._tiered,
            *(Column(name if len(reviewed.samples) > 1 else "Cells", width, right=True) for name in names),
            Column("Review", 96 if wordy else 66),
        ]

    @property
    def caption(self) -> str:
        shares = (
            share_words(self._reviewed, row, at) for row in self.findings for at in self._apart or row.samples
        )
        parts = ["Shares are of all cells, normal ones included.", *marks_explained(shares)]
        return " ".join(parts + ["Tiers are the reviewer’s."] * self._tiered)

    def rows(self, note_lines: int | None = None) -> list[Row]:
        """A note that needs more than `note_lines` is cut, and says so."""
        return [self._row(row, note_lines) for row in self.findings]

    def _row(self, row: FindingRow, note_lines: int | None) -> Row:
        reviewed = self._reviewed
        title = named_place(row.title, row.genes) if row.kind == "local" else row.title
        cells: list[Cell] = [
            (marked(title, row), BOLD if is_headline(row) else SMALL),
            *[(row.tier or "", BOLD)] * self._tiered,
            *(share_words(reviewed, row, sample) for sample in self._apart),
            review_cell(_status_words(row), _is_manual(reviewed, row)),
        ]
        color = effect_color(row.effect) if row.effect and row.standing else LIGHT.unchanged
        return Row(cells, color, list(self._remarks(row, note_lines)))

    def _remarks(self, row: FindingRow, note_lines: int | None) -> Iterator[str]:
        reviewed, flow = self._reviewed, self._flow
        if not self._apart:
            named = sorted({*row.samples, *row.unmeasured} & set(reviewed.included))
            shares = (f"{reviewed.result.samples[at]} {share_words(reviewed, row, at)}" for at in named)
            yield f"Cells: {', '.join(shares)}."
        if row.doubt:
            chance = "In doubt" if row.confidence is None else f"Confidence {confidence_text(row.confidence)}"
            yield f"{chance}: {'; '.join(row.doubt_reasons)}."
        if row.note:
            lines = flow.type.wrapped(f"Note: {row.note}", SMALL, flow.width - 20)
            if note_lines is None or len(lines) <= note_lines:
                yield f"Note: {row.note}"
            else:
                last = flow.type.elided(" ".join(lines[note_lines - 1 :][:9]), SMALL, flow.width - 190)
                yield "\n".join([*lines[: note_lines - 1], f"{last.rstrip('…')}… (in full after this page)"])


def _status_words(row: FindingRow) -> str:
    if row.status == "mixed":
        return "Partly reviewed" if row.pending else "Accepted in part"
    return row.status.capitalize()


def _is_manual(reviewed: Reviewed, row: FindingRow) -> bool:
    return any(
        (reviewed.segments[sample] if kind == "call" else reviewed.snvs if kind == "snv" else reviewed.svs)[
            index
        ].manual
        for kind, index, sample in row.items
        if kind != "doubling"
    )


def add_broad_line(flow: Flow, reviewed: Reviewed) -> None:
    groups = broad_changes(reviewed)
    changes = [change for group in groups.values() for change in group]
    if not changes:
        return
    some = any(change.accepted for change in changes)
    pieces: list[tuple[str, Style]] = []
    for whose, group in groups.items():
        words = [each.words + "†" * (some and not each.accepted) for each in group]
        pieces += [(flow.type.elided(f"{whose}:", BOLD, flow.width), BOLD)] * bool(whose)
        pieces += [
            (flow.type.elided(text, SMALL, flow.width - 9) + ("," if at < len(words) else "."), SMALL)
            for at, text in enumerate(words, 1)
        ]
    remarks = ["Against four copies, where the genome doubled."] * any(
        each.doubled for each in reviewed.summaries
    )
    if not all(change.accepted for change in changes):
        remarks.append("† Not reviewed yet." if some else "Not reviewed yet.")
    flow.space(4)
    flow.subheading("Broad changes", keep=0, aside=" ".join(remarks))
    if flow.phrases(pieces, MAX_BROAD_LINES):
        flow.text("There are more: the appendix lists them all.", replace(BOLD, color=LIGHT.warn), 0)


def _others(reviewed: Reviewed) -> tuple[list[FindingRow], ...]:
    """The broad, the minor and the rejected findings. None is among page one's key findings."""
    rest = [row for row in reported(reviewed) if not is_headline(row)]
    return tuple([row for row in rest if row.standing == each] for each in ("broad", "minor", None))


def appendix_text(reviewed: Reviewed) -> str:
    """What page one leaves to the appendix, of the findings."""
    broad, minor, rejected = _others(reviewed)
    notes = sum(bool(row.note) for row in (*broad, *minor, *rejected))
    counts = {
        "minor finding": len(minor),
        "rejected finding": len(rejected),
        "more note": notes,
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    return f"In the appendix: {', '.join(parts)}." if parts else ""


def add_other_findings(flow: Flow, reviewed: Reviewed) -> None:
    broad, minor, rejected = _others(reviewed)
    for title, about, findings in (
        (
            "Broad findings",
            "Arms and chromosomes. One that is a second hit is with its gene, on page one.",
            broad,
        ),
        ("Minor findings", "Smaller or less sure changes. Sign-off does not wait for them.", minor),
        (
            "Rejected findings",
            "They count nowhere else in this report.",
            rejected,
        ),
    ):
        if not findings:
            continue
        listed = [
            row
            for place, row in enumerate(findings)
            if place < LISTED_MINOR
            or row.priority != "minor"
            or row.note
            or row.unsure_key
            or (row.standing and not row.pending)
        ]
        table = FindingTable(flow, reviewed, listed)
        flow.heading(title, f"{about} {table.caption}")
        add_table(flow, table.columns, table.rows())
        if len(listed) < len(findings):
            flow.space(4)
            flow.text(f"Not listed: {len(findings) - len(listed):,} more (see the workbook).", CAPTION)
