"""The New analysis form. It keeps what was entered through a failed check, a failed run and a cancel."""

import re
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QToolButton, QWidget

from app.base.jobs import Job
from app.base.loading import load_analysis
from app.dialogs import files
from app.pages.file_fields import FileField, FileList
from app.pages.options_form import OptionsForm, form
from app.style.icons import icon
from app.style.widgets import STRETCH, button, column, label, row, set_role
from core.base import system
from core.base.errors import InputError
from core.base.progress import Progress
from core.model.settings import Inputs, Settings

READS = "Reads or allelic counts (*.bam *.cram *.tsv *.tsv.gz);;All files (*)"
PAUSE_BEFORE_CHECK_MS = 400
_SOUNDS_NORMAL = re.compile(r"normal|germline|blood|control|(^|[^a-z])(n|bl|pbmc)([^a-z]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    inputs: Inputs
    settings: Settings
    case: Path


class _Destination(FileField):
    def _choose(self) -> None:
        suggestion = self.path or files.last_folder() / f"case{files.SUFFIX}"
        if path := files.choose_destination(self, "Save the case as", suggestion, files.CASES):
            self.take([files.as_case(path)])


class NewAnalysisPage(QWidget):
    submitted = Signal(Request)
    abandoned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.normal = FileField("Matched normal", "BAM, CRAM or GATK allelic counts", READS)
        self.tumors = FileList(
            "Tumour samples", "The same kinds; one file for each biopsy", READS, named=True
        )
        self.counts = FileList(
            "Or a count table",
            "snp-pileup, seqz, falcon table, VCF or BCF, with normal and tumour",
            named=True,
        )
        self.destination = _Destination("Save the case as", "One file, which also holds every decision")
        self.options = OptionsForm()
        self.options.hide()
        self.more = QToolButton()
        self.more.setText("More inputs and options")
        self.more.setCheckable(True)
        self.more.setIconSize(QSize(12, 12))
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.toggled.connect(self._unfold)
        self._unfold(False)
        self.verdict = label(role="muted", wrap=True)
        self.start = button("Start analysis", self._submit, "main")
        self.start.setShortcut("Ctrl+Return")
        self._lay_out()

        self._suggested = ""
        self._check: Job | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_BEFORE_CHECK_MS)
        self._pause.timeout.connect(self._check_files)
        for field in (*self.findChildren(FileField), *self.findChildren(FileList)):
            if field is not self.destination:
                field.changed.connect(self._files_changed)
        self.options.normal_sample.textChanged.connect(self._files_changed)
        self.options.baseline.textChanged.connect(self._files_changed)
        self.options.genome.currentIndexChanged.connect(self._files_changed)
        self._files_changed()
        self.setFocusProxy(self.normal)

    def _lay_out(self) -> None:
        fields = (self.normal, self.tumors, self.counts, self.destination)
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        sheet.setFixedWidth(800)
        intro = label(
            "One patient. Choose the files, or drop them here: each is recognised by its content.", "muted"
        )
        back = button("Back", self.abandoned.emit)
        back.setShortcut("Esc")
        foot = row(self.verdict, back, self.start, spacing=8)
        foot.setStretch(0, 1)
        heading = column(label("New analysis", "title"), intro, spacing=2)
        usual = form(*((field.edit.accessibleName(), field) for field in fields))
        sheet.setLayout(
            column(heading, usual, row(self.more, STRETCH), self.options, foot, spacing=12, margins=24)
        )
        page = QWidget()
        page.setLayout(column(row(STRETCH, sheet, STRETCH), STRETCH, margins=(14, 28, 14, 14)))
        scroll = QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(page)
        self.setLayout(column(scroll))

    @property
    def inputs(self) -> Inputs:
        options = self.options
        return Inputs(
            normal=self.normal.path,
            tumors=self.tumors.files,
            counts=self.counts.files,
            normal_sample=options.normal_sample.text().strip() or None,
            mutations=options.mutations.path,
            reference=options.reference.path,
            germline=options.germline.path,
            targets=options.targets.path,
            somatic=options.somatic.paths,
            sv=options.sv.paths,
            panel=options.panel.paths,
            baseline=options.baseline.text().strip() or None,
        )

    def place(self, kinds: dict[Path, str]) -> list[Path]:
        """Put dropped files where their kinds belong. Returns those that have no clear place."""
        options = self.options
        fields: dict[str, FileField | FileList] = {
            "counts": self.counts,
            "mutations": options.mutations,
            "reference": options.reference,
            "targets": options.targets,
            "panel": options.panel,
        }
        unplaced = []
        for path, kind in kinds.items():
            if kind in ("alignments", "allelic counts"):
                is_normal = self.normal.path is None and _SOUNDS_NORMAL.search(path.name)
                (self.normal if is_normal else self.tumors).take([path])
            elif kind in fields:
                fields[kind].take([path])
                self.more.setChecked(self.more.isChecked() or kind != "counts")
            else:  # a VCF, say, which may hold germline sites, SNVs, SVs or counts
                self.more.setChecked(True)
                unplaced.append(path)
        return unplaced

    def _unfold(self, shown: bool) -> None:
        self.options.setVisible(shown)
        self.more.setIcon(icon("down" if shown else "forward"))

    def _first_file(self) -> Path | None:
        return next(iter(self.tumors.paths + self.counts.paths), self.options.mutations.path)

    def _files_changed(self) -> None:
        if self._check:
            self._check.cancel()
        first = self._first_file()
        self.start.setEnabled(first is not None)
        self._say("Checking the files…" if first else "Choose at least one tumour sample or table.")
        if first is None:
            self._pause.stop()
            return
        self._pause.start()
        if self.destination.edit.text() == self._suggested:
            name = first.name.partition(".")[0] or "case"
            folder = first.absolute().parent
            folder = folder if system.may_write(folder) else Path.home()
            self._suggested = str(files.unused(folder / (name + files.SUFFIX)))
            self.destination.edit.setText(self._suggested)

    def _check_files(self) -> None:
        inputs, settings = self.inputs, self.options.settings

        def check(_: Progress) -> str:
            load_analysis()
            from core.pipeline.gather import check_inputs

            try:
                check_inputs(inputs, settings)
            except InputError as error:
                return str(error)
            return ""

        self._check = Job(check, self)
        self._check.succeeded.connect(self._checked)
        self._check.start()

    def _checked(self, fault: str) -> None:
        if fault:
            self._say(fault, "bad")
        elif self.tumors.files and not self.normal.path:
            self._say(
                "The files can be read. With no normal, inherited changes may be called as the tumour’s."
            )
        else:
            self._say("The files can be read.")

    def _say(self, text: str, role: str = "muted") -> None:
        self.verdict.setText(text)
        set_role(self.verdict, role)

    def _submit(self) -> None:
        if self.destination.path is None or not self.destination.path.name:
            self._say("Say where to save the case.", "bad")
            self.destination.setFocus()
        else:
            self.submitted.emit(
                Request(self.inputs, self.options.settings, files.as_case(self.destination.path))
            )
