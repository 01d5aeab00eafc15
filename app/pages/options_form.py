"""The inputs and options of an analysis that most users never need."""

from PySide6.QtWidgets import (
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from app.pages.file_fields import FileField, FileList
from app.state.comparison import METHOD_NAMES
from app.style.widgets import InferredNumber, choice, column, label, row
from core.genome import ASSEMBLIES
from core.model.settings import Settings

LABEL_WIDTH = 132
INFERRED = "Inferred"


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout(horizontalSpacing=12, verticalSpacing=8)
    layout.setContentsMargins(0, 0, 0, 0)
    for title, field in rows:
        name = label(title)
        name.setFixedWidth(LABEL_WIDTH)
        name.setFixedHeight(25)
        layout.addRow(name, field)
    return layout


class OptionsForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.reference = FileField(
            "Reference genome", "FASTA. Most CRAM files need it; gives a table its GC content"
        )
        self.targets = FileField("Target regions", "BED or interval list of an exome or a gene panel")
        self.germline = FileField("Germline sites", "VCF or BCF. Without it, they are found in the normal")
        self.somatic = FileList("Candidate mutations", "VCF or BCF. Without it, they are found in the reads")
        self.sv = FileList(
            "Candidate SVs", "VCF, BCF, BEDPE or BreakDancer. Without it, most gene fusions are missed"
        )
        self.sv.setToolTip(
            "Junctions at a whole genome’s copy-number edges are found without a file.\n"
            "Balanced rearrangements, and any junction in an exome, need one."
        )
        self.panel = FileList("Panel of normals", "Unrelated normals, or a panel saved earlier")
        self.mutations = FileField("Mutation table", "PyClone-VI table. On its own it gives clones only")
        self.normal_sample = QLineEdit(placeholderText="For a VCF of counts")
        self.normal_sample.setAccessibleName("Normal’s name in the VCF")
        self.baseline = QLineEdit(placeholderText="A pooled normal, such as File3")
        self.baseline.setAccessibleName("Baseline column")
        self.baseline.setToolTip("A column of the count table that is a normal from the tumour’s batch")
        columns = QWidget()
        columns.setLayout(row(self.normal_sample, 6, label("Baseline column"), self.baseline, spacing=12))
        fields = (
            self.reference,
            self.targets,
            self.germline,
            self.somatic,
            self.sv,
            self.panel,
            self.mutations,
        )
        titled = [(field.edit.accessibleName(), field) for field in fields]
        files = form(*titled, ("Normal’s name in VCF", columns))
        self.setLayout(column(files, self._options(), spacing=14))

    def _options(self) -> QGridLayout:
        usual = Settings()
        self.genome = choice({INFERRED: None, **{name: name for name in ASSEMBLIES}, "Another": "unknown"})
        self.sex = choice({INFERRED: None, "Female": "female", "Male": "male"})
        self.purity, self.ploidy = InferredNumber(1.0, 0.05), InferredNumber(8.0, 0.5)
        self.method = choice({title: name for name, title in METHOD_NAMES.items()})
        self.min_mapq = QSpinBox(maximum=255, value=usual.min_mapq)
        self.min_baseq = QSpinBox(maximum=93, value=usual.min_baseq)
        self.threads = QSpinBox()
        self.threads.setMaximum(256)
        self.threads.setSpecialValueText("Every core")
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(4)
        options: dict[str, QWidget] = {
            "Genome": self.genome,
            "Sex": self.sex,
            "Purity": self.purity,
            "Ploidy": self.ploidy,
            "Method": self.method,
            "Least mapping quality": self.min_mapq,
            "Least base quality": self.min_baseq,
            "Threads": self.threads,
        }
        for place, (title, field) in enumerate(options.items()):
            field.setAccessibleName(title)
            grid.addWidget(label(title, "muted"), place // 4 * 2, place % 4)
            grid.addWidget(field, place // 4 * 2 + 1, place % 4)
            grid.setColumnStretch(place % 4, 1)
        return grid

    @property
    def settings(self) -> Settings:
        return Settings(
            genome=self.genome.currentData(),
            sex=self.sex.currentData(),
            purity=self.purity.given,
            ploidy=self.ploidy.given,
            method=self.method.currentData(),
            min_mapq=self.min_mapq.value(),
            min_baseq=self.min_baseq.value(),
            threads=self.threads.value() or None,
        )
