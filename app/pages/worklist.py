"""A folder of cases as a worklist: where each review stands, and which case is next."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from app.base.jobs import Job
from app.style import theme
from app.style.widgets import ElidedLabel, button, column, label, plain_tip, row
from core.case.fit_wording import purity_text
from core.case.wording import counted
from core.cohort.folder import Listed, list_cases

HEADINGS = ("Case", "Biopsies", "Purity", "Ploidy", "Quality", "Reviewed", "Sign-off")
_MAX_COLUMN_WIDTH = 300  # pixels; the tooltip has the rest


@dataclass(frozen=True)
class _Cell:
    text: str
    order: Any
    tip: str = ""
    tone: str = "text"  # a colour of the theme


class _Row(QTreeWidgetItem):
    def __init__(self, case: Listed, place: int) -> None:
        self.case, self.cells = case, [_Cell(case.path.stem, place), *_cells(case)]
        super().__init__([" ".join(cell.text.split()) for cell in self.cells])
        for at, cell in enumerate(self.cells):
            self.setToolTip(at, plain_tip(cell.tip or cell.text))

    @property
    def is_waiting(self) -> bool:
        return self.case.summary is not None and self.case.summary.signature is None

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        assert isinstance(other, _Row)
        at = self.treeWidget().sortColumn()
        return (self.cells[at].order, self.cells[0].order) < (other.cells[at].order, other.cells[0].order)


class Worklist(QWidget):
    """Reads the folder again, in the background, each time it is shown."""

    case_chosen = Signal(Path)

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder.absolute()
        self.job: Job | None = None
        self._last: Path | None = None
        self.state = label("Reading the cases…", "muted", wrap=True)
        self.next_button = button("Next case", self._open_next, "main")
        self.next_button.setToolTip(plain_tip("Open the next case in this list that is not signed off"))
        self.next_button.setEnabled(False)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setAccessibleName("Cases in this folder")
        self.table.setStyleSheet("QTreeView::item { padding: 6px 12px 6px 4px; }")
        self.table.setHeaderLabels(HEADINGS)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setMaximumSectionSize(_MAX_COLUMN_WIDTH)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.setSortingEnabled(True)
        self.table.itemActivated.connect(lambda item: self._open(item.case.path))
        self.setFocusProxy(self.table)
        heading = column(ElidedLabel(self.folder.name or str(self.folder), "title"), self.state, spacing=2)
        top = row(heading, button("Refresh", self.refresh), self.next_button)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.table, spacing=14, margins=24))
        theme.scheme().changed.connect(self._paint)

    def refresh(self) -> None:
        if self.job:
            self.job.cancel()
        folder = self.folder
        self.job = Job(lambda progress: list_cases(folder, progress), self)
        self.job.succeeded.connect(self._fill)
        self.job.failed.connect(self._fail)
        self.job.start()

    def next_case(self, after: Path | None = None) -> Path | None:
        """The next one down that is not signed off, as the list is sorted, going round at the end."""
        rows = self._rows()
        paths = [each.case.path for each in rows]
        if after and after.absolute() in paths:
            at = paths.index(after.absolute())
            rows = rows[at + 1 :] + rows[:at]
        return next((each.case.path for each in rows if each.is_waiting), None)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.table.setFocus()

    def _rows(self) -> list[_Row]:
        items = map(self.table.topLevelItem, range(self.table.topLevelItemCount()))
        return [item for item in items if isinstance(item, _Row)]

    def _fill(self, cases: list[Listed]) -> None:
        self.table.clear()
        self.table.addTopLevelItems([_Row(case, place) for place, case in enumerate(cases)])
        self._paint()
        rows = self._rows()
        if rows:
            self.table.setCurrentItem(next((each for each in rows if each.case.path == self._last), rows[0]))
        signed = sum(bool(case.summary and case.summary.signature) for case in cases)
        self.next_button.setEnabled(any(each.is_waiting for each in rows))
        self.state.setText(
            f"{counted(len(cases), 'case')}, {signed} signed off. Open one with a double click or Enter."
            if cases
            else "This folder has no cases. Open another, or fill this one with “clonelens batch”."
        )

    def _fail(self, error: Exception) -> None:
        self._fill([])
        self.state.setText(str(error))

    def _paint(self) -> None:
        for each in self._rows():
            for at, cell in enumerate(each.cells):
                each.setForeground(at, QColor(getattr(theme.current(), cell.tone)))

    def _open(self, path: Path) -> None:
        self._last = path
        self.case_chosen.emit(path)

    def _open_next(self) -> None:
        if path := self.next_case(self._last) or self.next_case():
            self._open(path)


def _cells(case: Listed) -> list[_Cell]:
    summary = case.summary
    if summary is None:
        blank = _Cell("", -1, case.fault)
        return [blank, blank, blank, _Cell("Cannot be opened", 3, case.fault, "bad"), blank, _Cell("", "")]
    samples, signature = summary.samples, summary.signature
    purities = ["–" if each.purity is None or each.excluded else purity_text(each.purity) for each in samples]
    ploidies = ["–" if each.ploidy is None or each.excluded else f"{each.ploidy:.1f}" for each in samples]
    findings = [(each.name, finding) for each in samples for finding in each.qc]
    severity = max((2 if finding.level == "fail" else 1 for _, finding in findings), default=0)
    codes = dict.fromkeys(
        "purity unknown"  # "no aberrations" would deny a lone amplification
        if finding.code == "no_aberrations" and each.calls
        else finding.code.replace("_", " ").replace("tumor", "tumour")
        for each in samples
        for finding in each.qc
    )
    made, asked = summary.progress
    nothing = "Excluded" if all(each.excluded for each in samples) else "Nothing to decide"
    return [
        _Cell(", ".join(each.name + " (excluded)" * each.excluded for each in samples), len(samples)),
        _Cell(", ".join(purities), samples[0].purity or 0),
        _Cell(", ".join(ploidies), samples[0].ploidy or 0),
        _Cell(
            ("OK", "Check: ", "Failed: ")[severity] + ", ".join(codes),
            severity,
            "\n".join(f"{name}: {finding.message}" for name, finding in findings),
            ("text", "warn", "bad")[severity],
        ),
        _Cell(summary.progress_text if asked else nothing, made / asked if asked else 1),
        _Cell(f"{signature.name}, {signature.time[:10]}", signature.time, tone="good")
        if signature
        else _Cell("Not signed off", "", tone="muted"),
    ]
