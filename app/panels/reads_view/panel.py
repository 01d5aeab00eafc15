"""Follows the selection, loads its reads in the background, and asks after a file that has moved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from app.base import preferences
from app.base.jobs import Job
from app.base.loading import importing
from app.dialogs import files
from app.panels.reads_view.sheet import Sheet
from app.panels.reads_view.subject import Subject, subject_of
from app.state.document import Document
from app.style.widgets import STRETCH, button, column, label, row, surface
from core.base.errors import InputError
from core.base.progress import Progress
from core.case.exclusion import sample_labels
from core.model.evidence import Source
from core.model.read_views import Scene
from core.model.sources import Moved, find_source, is_same_file

NO_READS = "This case was made from tables of counts, so it has no reads to show."


class ReadsPanel(QWidget):
    HELP = (
        "The reads at the picked mutation, junction or breakpoint: the tumour above the normal, and "
        "supporting reads on top. A true event shows in several reads of the tumour and none of the normal. "
        "If this biopsy lacks the variant, the one that shows it best lies between them. "
        "Scroll to zoom, drag to pan, and point at a read for its details."
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.sheet = Sheet()
        self.message = label(role="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.locate = button("Locate the file…", self._ask_where, role="main")
        self.pages = QStackedLayout(self)
        self.pages.addWidget(
            surface(
                column(
                    STRETCH, self.message, row(STRETCH, self.locate, STRETCH), STRETCH, spacing=12, margins=24
                )
            )
        )
        self.pages.addWidget(self.sheet)
        self.setFocusProxy(self.sheet)
        self._shown: tuple[Subject, list[str]] | None = None  # or on its way
        self._job: Job | None = None
        self._lost: Source | None = None
        self._say("")
        for signal in (document.selection_changed, document.sample_changed, document.result_changed):
            signal.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        if not self.isVisible():
            return
        document = self.document
        item = next(iter(document.selected_items()), None)
        wanted = (subject_of(document.result, item, document.sample), sample_labels(document.result))
        if wanted != self._shown:
            self._shown = wanted
            self._load(*wanted)

    def _load(self, subject: Subject, names: list[str]) -> None:
        if self._job:
            self._job.cancel()
        result, sources = self.document.result, self.document.evidence.sources
        tumors = [source for source in sources if source.role == "tumor"]
        if len(tumors) != len(result.samples) or self.document.evidence.design == "table":
            self._say(NO_READS)
            return
        if not subject.spots:
            self._say(subject.why_none)
            return
        shown = [tumors[each] for each in subject.tumors] + [
            each for each in sources if each.role == "normal"
        ]
        reference = next((source for source in sources if source.role == "reference"), None)
        chosen = {each.digest: Path(path) for each in sources if (path := preferences.text(_key(each)))}
        locate = partial(find_source, chosen=chosen, folders=[self.document.case.path.parent])
        captions = [
            f"{name}: {counts}" if counts else name
            for name, counts in zip(
                (*(names[each] for each in subject.tumors), "Normal"), subject.counts, strict=True
            )
        ]

        def fetch(progress: Progress) -> tuple[tuple[Scene, ...], list[str]]:
            with importing:
                from core.reads.scenes import load_scenes  # the rest of a review does without core.reads

            genome, settings = result.genome, result.settings
            return load_scenes(shown, reference, subject.spots, genome, settings, locate, progress), captions

        self._say("Loading the reads…")
        self._start(Job(fetch, self), self._show)

    def _start(self, job: Job, then: Callable[..., None]) -> None:
        self._job = job
        job.progressed.connect(self._tell_progress)
        job.succeeded.connect(then)
        job.failed.connect(self._fail)
        self.destroyed.connect(job.cancel)  # building an index may take minutes
        job.start()

    def _tell_progress(self, stage: str, fraction: float) -> None:
        if self._job and self.sender() is self._job and not self._job.is_cancelled:
            self._say(f"{stage}, which is needed only once… {fraction:.0%}")

    def _show(self, loaded: tuple[tuple[Scene, ...], list[str]]) -> None:
        self.sheet.show_scenes(loaded[0], self.document.result.genome, loaded[1])
        self.pages.setCurrentWidget(self.sheet)

    def _fail(self, error: Exception) -> None:
        self._shown = None  # so that coming back tries again
        if isinstance(error, Moved):
            what = "has changed since the analysis" if error.replaced else "is no longer there"
            self._say(f"{error.source.path} {what}.\nThe rest of the case does not need it.", error.source)
        elif isinstance(error, InputError):
            self._say(str(error))
        else:
            self._say("The reads could not be loaded.")
            raise error

    def _say(self, text: str, lost: Source | None = None) -> None:
        self._lost = lost
        self.message.setText(text)
        self.locate.setVisible(lost is not None)
        self.pages.setCurrentIndex(0)

    def _ask_where(self) -> None:
        source = self._lost
        if source and (path := files.choose_file(self, f"Where is {Path(source.path).name} now?")):
            self._start(Job(lambda _: (source, path, is_same_file(source, path)), self), self._adopt)

    def _adopt(self, answer: tuple[Source, Path, bool]) -> None:
        source, path, is_same = answer
        if is_same:
            preferences.remember(_key(source), str(path))
            self._follow()
        else:
            name = Path(source.path).name
            self._say(f"{path} is not the {name} that was analysed: its contents differ.", source)


def _key(source: Source) -> str:
    return f"moved/{source.digest}"
