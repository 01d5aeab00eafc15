"""The long jobs that take over the window: an analysis, the demo, and opening a case."""

import gc
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.base.jobs import Job
from app.base.loading import importing, load_analysis
from app.dialogs.messages import Message, tell_failure
from app.pages.new_analysis import Request
from app.pages.running import RunningPage
from app.state.rows import Rows
from core.base.progress import Progress
from core.base.system import demo_folder
from core.case import Case


@dataclass(frozen=True)
class Opened:
    case: Case
    rows: Rows


@cache
def load_review() -> None:
    """All that the first frame and the first edit of a case need."""
    with importing:
        import app.panels.tracks.raster
        import app.shell.workbench  # noqa: F401
        import core.case.apply
        import core.coverage.points  # noqa: F401
    gc.freeze()  # or each full collection would hold the window while it walked every library


def open_case(path: Path, progress: Progress) -> Opened:
    """With everything unpacked and loaded that the first frame needs."""
    progress.report("Reading the case", 0.1)
    load_review()
    from app.panels.tracks.raster import warm_up

    case = Case(path)
    try:
        progress.report("Unpacking the evidence", 0.4)
        with ThreadPoolExecutor(1) as beside:
            unpacking = beside.submit(lambda: case.evidence)
            warm_up()  # now, or it would compete with the first frame
            unpacking.result()
        progress.report("Laying out the calls", 0.8)
        return Opened(case, Rows(case.result).made_for_panels(0))
    except BaseException:
        case.close()
        raise


class Runner(QObject):
    began = Signal()
    ended = Signal()  # in whatever way

    def __init__(self, window: QWidget, show_case: Callable[[Opened], Iterator[None]]) -> None:
        super().__init__(window)
        self._window, self._show_case = window, show_case
        self._steps: Iterator[None] | None = None  # of laying out a case, taken between other events
        self.page = RunningPage()
        self.page.cancel_requested.connect(self.cancel)
        self.job: Job | None = None

    @property
    def busy(self) -> bool:
        return bool(self.job or self._steps)

    def open(self, path: Path) -> None:
        self.run(
            f"Opening {path.stem}",
            "",
            lambda progress: open_case(path, progress),
            "The case cannot be opened",
        )

    def analyze(self, request: Request, replace: bool = False) -> None:
        def work(progress: Progress) -> Opened:
            progress.report("Checking the files", 0)
            load_analysis()
            from core.pipeline import analyze

            analyze(request.inputs, request.settings, request.case, progress, replace)
            return open_case(request.case, Progress())

        if os.path.lexists(request.case) and not replace:
            body = f"{request.case} exists already. Replacing it loses its review, decisions and history."
            Message(
                self._window, "Replace this case?", body, ("Replace", lambda: self.analyze(request, True))
            )
        else:
            remark = (
                "The first analysis on a computer takes a minute or two longer, while CloneLens tunes "
                "itself to it."
            )
            self.run(f"Analysing {request.case.stem}", remark, work, "The analysis cannot be run")

    def demo(self) -> None:
        case = demo_folder() / "demo.clonelens"

        def work(progress: Progress) -> Opened:
            progress.report("Simulating a patient", 0)
            load_analysis()
            from core.model.settings import Settings
            from core.pipeline import analyze
            from core.simulate.demo import write_demo

            demo_folder().mkdir(parents=True, exist_ok=True)
            analyze(
                write_demo(demo_folder(), progress.part(0, 0.5)),
                Settings(),
                case,
                progress.part(0.5, 1),
                False,
            )
            return open_case(case, Progress())

        if case.exists():
            self.open(case)
        else:
            remark = (
                "Reads are simulated for a normal and two biopsies, then analysed as a real patient’s would "
                "be."
            )
            self.run("Making the demo", remark, work, "The demo cannot be made")

    def run(
        self,
        title: str,
        remark: str,
        work: Callable[[Progress], Any],
        failure: str,
        then: Callable[[Any], object] | None = None,
    ) -> None:
        """`then` is given what `work` returns; without it, that is a case to show."""
        self.cancel()
        job = self.job = Job(work, self)
        job.progressed.connect(self.page.advance)
        job.succeeded.connect((lambda value: self._end(lambda: then(value))) if then else self._lay_out)
        job.failed.connect(lambda error: self._end(lambda: tell_failure(self._window, failure, error)))
        job.cancelled.connect(lambda: job.value.case.close() if isinstance(job.value, Opened) else None)
        self.page.begin(title, remark)
        job.start()
        self.began.emit()

    def cancel(self) -> None:
        """The window is free at once; the thread stops at its next step, and writes no case."""
        while self._steps:  # too nearly done to stop
            self._take_step()
        if self.job:
            self.job.progressed.disconnect(self.page.advance)
            self.job.cancel()
            self._end(lambda: None)

    def _lay_out(self, opened: Opened) -> None:
        def steps() -> Iterator[None]:
            try:
                yield from self._show_case(opened)
            except Exception:
                opened.case.close()  # or its lock would make the next attempt read-only
                raise

        self.job, self._steps = None, steps()
        self._take_step()

    def _take_step(self) -> None:
        if self._steps is None:
            return
        try:
            next(self._steps)
        except Exception as error:
            self._steps = None
            self.ended.emit()
            if not isinstance(error, StopIteration):
                raise
        else:
            QTimer.singleShot(0, self, self._take_step)

    def _end(self, outcome: Callable[[], object]) -> None:
        self.job = None
        try:
            outcome()
        finally:
            self.ended.emit()
