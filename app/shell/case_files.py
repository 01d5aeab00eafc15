"""The commands that start with a file: picked from a dialog, or dropped on the window."""

from pathlib import Path
from typing import TYPE_CHECKING

from app.base.jobs import Job
from app.base.loading import load_analysis
from app.dialogs import files
from app.dialogs.messages import Message, tell_failure
from app.dialogs.prompt import Prompt
from app.pages.file_fields import FileField, FileList
from app.state.document import Document
from app.style.widgets import choice
from core.base.errors import InputError
from core.base.progress import Progress
from core.case.edits import SetGeneList
from core.case.wording import counted
from core.model.settings import Inputs, Settings

if TYPE_CHECKING:
    from app.shell.window import MainWindow
    from core.formats.peer_segments import PeerSegments


def choose_case(window: "MainWindow") -> None:
    if path := files.choose_file(window, "Open a case", files.CASES):
        window.open(path)


def choose_folder(window: "MainWindow") -> None:
    if path := files.choose_folder(window, "Open a folder of cases"):
        window.open(path)


def take_dropped(window: "MainWindow", paths: list[Path]) -> None:
    """A case or a folder opens. Anything else goes into the form of a new analysis, by its content."""

    def recognize(_: Progress) -> dict[Path, str]:
        load_analysis()
        from core.formats.kinds import kind_of

        return {
            path: kind_of(path) or ""
            for path in paths
            if path.suffix not in (".bai", ".csi", ".crai", ".fai", ".tbi", ".gzi")
        }

    def place(kinds: dict[Path, str]) -> None:
        if not window.working:
            window.show_form()
            if unplaced := window.form.place(kinds):
                body = "\n".join(map(str, unplaced)) + "\n\nDrop such a file on the field that it belongs in."
                Message(window, "It is not clear what these files are", body, sign="info")

    if len(paths) == 1 and (paths[0].suffix == files.SUFFIX or paths[0].is_dir()):
        window.open(paths[0])
    else:
        job = Job(recognize, window)
        job.succeeded.connect(place)
        job.failed.connect(lambda error: tell_failure(window, "A dropped file cannot be read", error))
        job.start()


def save_elsewhere(window: "MainWindow", document: Document) -> None:
    suggestion = files.unused(files.last_folder() / document.case.path.name)
    if chosen := files.choose_destination(
        window, "Save the case, and carry on there", suggestion, files.CASES
    ):
        path = files.as_case(chosen)
        if path.exists():
            body = f"{path} exists already. Replacing it loses its review, decisions and history."
            Message(
                window, "Replace this case?", body, ("Replace", lambda: document.save_as(path, replace=True))
            )
        else:
            document.save_as(path)


def load_gene_list(window: "MainWindow", document: Document) -> None:
    path = files.choose_file(window, "A list of cancer genes: a symbol on each line, and perhaps its role")
    if path is None:
        return

    def read(_: Progress) -> tuple[SetGeneList, list[str]]:
        from core.formats.gene_list import read_gene_list, unknown_symbols

        roles = read_gene_list(path)
        return SetGeneList(path.name, tuple(roles.items())), unknown_symbols(roles)

    def use(edit: SetGeneList, unknown: list[str]) -> None:
        document.submit(edit)
        if unknown:
            body = f"No call will name these: {', '.join(unknown[:40])}{'…' if len(unknown) > 40 else '.'}"
            Message(window, f"{counted(len(unknown), 'symbol')} not recognised", body, sign="info")

    job = Job(read, document)
    job.succeeded.connect(lambda found: use(*found))
    job.failed.connect(lambda error: tell_failure(window, "The list cannot be read", error))
    job.start()


def overlay(window: "MainWindow", document: Document) -> None:
    """Samples are matched by name. Where none is, the file's is laid over the sample in view."""
    path = files.choose_file(window, "Segments from SEG, FACETS, ASCAT or Sequenza")
    if path is None:
        return
    result, sample = document.result, document.sample

    def read(_: Progress) -> "tuple[PeerSegments, ...]":
        from core.formats.peer_segments import read_peer_segments

        return read_peer_segments(path, result.genome)

    def use(found: "tuple[PeerSegments, ...]") -> None:
        named = {result.samples.index(peer.sample): peer for peer in found if peer.sample in result.samples}
        if named or len(found) == 1:
            document.comparison.overlay.show(named or {sample: found[0]})
        else:
            which = choice({peer.sample: place for place, peer in enumerate(found)})
            words = (
                "The file has several samples, and none is named as ours are. Which is "
                f"{result.samples[sample]}?"
            )
            Prompt(
                window,
                "Overlay which sample?",
                words,
                {"Sample": which},
                "Overlay",
                lambda: document.comparison.overlay.show({sample: found[which.currentData()]}),
            )

    job = Job(read, document)
    job.succeeded.connect(use)
    job.failed.connect(lambda error: tell_failure(window, "The segments cannot be read", error))
    job.start()


def save_panel(window: "MainWindow") -> None:
    normals = FileList("Normals", "BAM, CRAM or count tables")
    targets, reference = FileField("Target regions", "Optional"), FileField("Reference genome", "Optional")

    def start() -> None:
        if not normals.paths:
            raise InputError(
                "normals", "a panel needs normals", "Add some that were sequenced as the tumours were."
            )
        inputs = Inputs(panel=normals.paths, targets=targets.path, reference=reference.path)
        path = files.choose_destination(
            window, "Save the panel as", files.unused(files.last_folder() / "normals.panel")
        )
        if path is None or path.exists():
            raise InputError("panel", "the panel needs a file name that is not taken", "Choose one to go on.")

        def work(progress: Progress) -> tuple[str, ...]:
            load_analysis()
            from core.normals.build import save_panel

            return save_panel(inputs, Settings(), path, progress).notes

        def tell(notes: tuple[str, ...]) -> None:
            body = "\n\n".join((f"Give {path} as the panel of normals in a new analysis.", *notes))
            Message(window, "The panel is saved", body, sign="ok")

        window.runner.run("Making a panel of normals", "", work, "The panel cannot be made", tell)

    words = (
        "Unrelated normals, captured and sequenced as the tumours were. They are scanned once, and the "
        "panel then serves any number of analyses."
    )
    Prompt(
        window,
        "Save a panel of normals",
        words,
        {"Normals": normals, "Target regions": targets, "Reference genome": reference},
        "Scan and save…",
        start,
    )
