"""The corrections that need a number or a choice. What a drag does, these do from the keyboard."""

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from app.dialogs.prompt import Prompt
from app.state.document import Document
from app.style.widgets import InferredNumber, choice
from core.base.errors import InputError
from core.case import edits
from core.case.call_rows import Call
from core.case.exclusion import why_excluded
from core.case.wording import locus_text
from core.genome import ASSEMBLIES
from core.genome.typed_locus import parse_locus


def picked_segment(document: Document) -> Call | None:
    """The one segment that is picked, if the case can be edited."""
    call = document.selected_call() if len(document.selection.ids) == 1 and not document.read_only else None
    return None if call is None or call.is_doubling else call


def neighbor(document: Document, side: int) -> Call | None:
    """Of the picked segment, on its chromosome."""
    call, segments = picked_segment(document), document.rows.segments(document.sample)
    if call is None or call.item.row + side not in range(len(segments)):
        return None
    other = segments[call.item.row + side]
    return other if other.contig == call.contig else None


def merge_with(document: Document, side: int) -> None:
    if other := neighbor(document, side):
        document.submit(edits.Merge((*document.selection.ids, other.id)))


def _position(document: Document, call: Call, field: QLineEdit) -> int:
    return parse_locus(document.result.genome, f"{call.chrom}:{field.text()}").start


def split(parent: QWidget, document: Document) -> None:
    if call := picked_segment(document):
        middle = document.axis.position_at(sum(document.view.marked or document.view.span) / 2, call.contig)
        field = QLineEdit(f"{middle if call.start < middle < call.end else (call.start + call.end) // 2:,}")
        place = locus_text(document.result.genome, call.contig, call.start, call.end)
        words = f"{place} becomes two segments, each measured and called on its own."
        Prompt(
            parent,
            "Split the segment",
            words,
            {"Second part starts at": field},
            "Split",
            lambda: document.submit(edits.Split(call.id, _position(document, call, field))),
        )


def move_breakpoint(parent: QWidget, document: Document) -> None:
    call, after = picked_segment(document), neighbor(document, +1)
    if call is None:
        return
    edges = {"Left edge": call} if neighbor(document, -1) else {}
    edges |= {"Right edge": after} if after else {}
    side, field = choice(dict.fromkeys(edges)), QLineEdit()

    def show_position() -> None:
        field.setText(f"{edges[side.currentText()].start:,}")

    def move() -> None:
        document.submit(edits.MoveBreakpoint(edges[side.currentText()].id, _position(document, call, field)))

    side.currentIndexChanged.connect(show_position)
    show_position()
    words = (
        "Give the first base to the right of the breakpoint. It settles on the nearest place that was "
        "measured."
    )
    Prompt(parent, "Move a breakpoint", words, {"Breakpoint": side, "Position": field}, "Move", move)


def mark_region(parent: QWidget, document: Document) -> None:
    genome, place = document.result.genome, document.axis.place(document.view.marked or document.view.span)
    field = QLineEdit(f"{genome.contigs[place.contig].name}:{place.start:,}-{place.end:,}")

    def mark() -> None:
        locus = parse_locus(genome, field.text())
        document.submit(edits.MarkRegion(document.sample, locus.contig, locus.start, locus.end))

    words = (
        "The region becomes one segment, which is measured and called like any other. You can then set its "
        "copies."
    )
    Prompt(parent, "Mark a new call", words, {"Gene, band or range": field}, "Mark", mark)


def set_copies(parent: QWidget, document: Document) -> None:
    if call := picked_segment(document):
        major = QSpinBox(maximum=1000, value=(call.total or 0) if call.major is None else call.major)
        minor = QSpinBox(maximum=1000, value=call.minor or 0)
        names = document.result.samples
        whose = f" in {names[call.sample]} only" * (len(names) > 1)
        words = (
            f"For {call.region}{whose}, in the cells that carry the change. Their share is fitted to these "
            "copies, which then hold through refits."
        )
        Prompt(
            parent,
            "Set the copies",
            words,
            {"Major copies": major, "Minor copies": minor},
            "Set",
            lambda: document.submit(edits.SetCopies(call.id, major.value(), minor.value())),
        )


def move_to_clone(parent: QWidget, document: Document) -> None:
    ids, clone = (
        document.selection.targets,
        choice({each.name: each.id for each in document.result.lineage.clones}),
    )
    words = "What is picked stays in this clone whatever its share of cells, and is marked as manual."
    Prompt(
        parent,
        "Move to another clone",
        words,
        {"Clone": clone},
        "Move",
        lambda: document.submit(edits.MoveToClone(ids, clone.currentData())),
    )


def pin(parent: QWidget, document: Document) -> None:
    result, sample = document.result, document.sample
    purity, ploidy = InferredNumber(1.0, 0.05), InferredNumber(8.0, 0.5)
    sex = choice({"Inferred": None, "Female": "female", "Male": "male"})
    sex.setCurrentIndex(max(sex.findData(result.settings.sex), 0))
    if result.fit_origins[sample] != "automatic":
        purity.setValue(result.profiles[sample].fit.purity or 0)
        ploidy.setValue(result.profiles[sample].fit.ploidy or 0)
    before = purity.given, ploidy.given

    def submit() -> None:
        if ploidy.given and ploidy.given < 0.5:
            raise InputError(
                "ploidy", "the ploidy is below 0.5", "Give 0.5 or more, or 0 to have it inferred."
            )
        if sex.currentData() != result.settings.sex:
            document.submit(edits.PinSex(sex.currentData()))
        if (purity.given, ploidy.given) != before:
            document.submit(edits.PinFit(sample, purity.given, ploidy.given))

    words = (
        f"Fix what you know of {result.samples[sample]}, from pathology or flow cytometry; the rest is "
        "fitted around it. Zero leaves a value to be inferred. Decided calls that change "
        "return to the queue."
    )
    Prompt(
        parent,
        "Set purity, ploidy or sex",
        words,
        {"Purity": purity, "Ploidy": ploidy, "Patient’s sex": sex},
        "Refit",
        submit,
    )


def include_sample(parent: QWidget, document: Document) -> None:
    sample, reason = document.sample, QLineEdit()

    def include() -> None:
        if not reason.text().strip():
            raise InputError("reason", "this needs a reason", "Type one.")
        document.submit(edits.IncludeSample(sample, reason.text()))

    words = (
        f"{document.result.samples[sample]} is excluded, because {why_excluded(document.result, sample)}. "
        "Once included, its calls join the queue and the tree, and every biopsy is fitted again. Decided "
        "calls that change return to the queue. Your reason goes in the history and the report."
    )
    Prompt(parent, "Include this sample anyway", words, {"Reason": reason}, "Include", include)


def rename_sample(parent: QWidget, document: Document) -> None:
    sample, names = document.sample, document.result.samples
    field = QLineEdit(names[sample])
    field.selectAll()

    def rename() -> None:
        name = " ".join(field.text().split())
        if not name:
            raise InputError("name", "a sample needs a name", "Type one.")
        if name in names and name != names[sample]:
            raise InputError("name", f"another sample is already called {name}", "Type another name.")
        document.submit(edits.RenameSample(sample, name))

    words = (
        "The new name shows in every panel, the report and the exports. The input files, the calls and your "
        "decisions stay as they are."
    )
    Prompt(parent, f"Rename {names[sample]}", words, {"Name": field}, "Rename", rename)


def can_name_assembly(document: Document) -> bool:
    genome = document.result.genome
    return bool(document.profile) and genome.positioned and not genome.assembly and not document.read_only


def name_assembly(parent: QWidget, document: Document) -> None:
    assembly = choice({name: name for name in ASSEMBLIES})
    words = (
        "The assembly that the reads were aligned to. Calls gain bands and genes, so a wrong one would name "
        "wrong genes."
    )
    Prompt(
        parent,
        "Name the assembly",
        words,
        {"Assembly": assembly},
        "Use",
        lambda: document.submit(edits.SetAssembly(assembly.currentData())),
    )
