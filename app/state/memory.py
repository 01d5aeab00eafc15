"""What the other cases in the open case's folder say of its findings. It is read in the background."""

from PySide6.QtCore import QObject, Signal

from app.base.jobs import Job
from app.state.lull import Lull
from core.base.progress import Progress
from core.case import Case
from core.case.result import Result
from core.cohort.memory import Others, Seen, read_others, seen_in


class Memory(QObject):
    changed = Signal()

    def __init__(self, case: Case, lull: Lull, parent: QObject) -> None:
        super().__init__(parent)
        self._case, self._lull = case, lull
        self._others = Others()
        self._seen: dict[str, Seen] = {}
        self._job: Job | None = None
        self._asked: tuple[object, ...] | None = None  # what the answers are for; None until `read`
        self._again = False

    def __bool__(self) -> bool:
        """Whether there is any other case to compare with."""
        return bool(self._seen)

    def seen(self, finding_id: str) -> Seen | None:
        """None until the cases are read, where there is no other, and for a row that is no finding."""
        return self._seen.get(finding_id)

    def text(self, finding_id: str) -> str:
        """Such as "in 14 of 20 cases; rejected in 12". Empty where `seen` is None."""
        seen = self.seen(finding_id)
        return seen.text if seen else ""

    def brief(self, finding_id: str) -> str:
        """For a table's cell: "14/20"."""
        seen = self.seen(finding_id)
        return f"{seen.called}/{seen.cases}" if seen else ""

    def read(self) -> None:
        """Look at the folder, or look again. Only cases that have changed are opened."""
        if self._job:
            self._again = True
            return
        case, known, lull, before = self._case, self._others, self._lull, self._asked
        result, path = case.result, case.path
        self._asked = asked = self._question(result)

        def work(progress: Progress) -> tuple[Others, dict[str, Seen] | None]:
            others = read_others(path, progress := lull.within(progress), known)
            same = others is known and asked == before
            return others, None if same else seen_in(others, case, result, progress)

        self._job = Job(work, self)
        self._job.succeeded.connect(self._take)
        self._job.start()

    def keep_up(self) -> None:
        """After an edit, which may have regrouped the findings or moved the case to another folder."""
        if self._asked is not None and self._asked != self._question(self._case.result):
            self.read()

    def stop(self) -> None:
        if self._job:
            self._job.cancel()

    def _question(self, result: Result) -> tuple[object, ...]:
        # A profile's segments may move under findings that stay as they were.
        edges = [(each.segments.start.tobytes(), each.segments.end.tobytes()) for each in result.profiles]
        return self._case.path, result.genome, result.findings, edges

    def _take(self, found: tuple[Others, dict[str, Seen] | None]) -> None:
        self._job, (self._others, seen) = None, found
        if self._again:
            self._again = False
            self.read()
        if seen is not None and seen != self._seen:
            self._seen = seen
            self.changed.emit()
