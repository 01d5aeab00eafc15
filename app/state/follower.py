"""Brings the clones up to the decisions in the background, so that a rejection need not wait for them."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from app.base.jobs import Job
from app.state.lull import Lull
from app.state.rows import Rows
from core.base.progress import Progress
from core.case import Case, Result


class Follower(QObject):
    """It works only in lulls, so a run of quick rejections is followed once."""

    followed = Signal(object)  # the Rows of the case as it then stood

    def __init__(self, case: Case, lull: Lull, sample: Callable[[], int], parent: QObject) -> None:
        """`sample` gives the one in view."""
        super().__init__(parent)
        self._case, self._lull, self._sample = case, lull, sample
        self._job: Job | None = None
        self._behind: Result | None = None  # what the job is for
        self._ahead: Rows | None = (
            None  # made before the case takes the clones, so that no edit need make them
        )

    def keep_up(self, shown: Result) -> None:
        """Start, start again or stop, as this result needs."""
        if self._job and self._behind:
            from core.case.derive import awaits_same_clones

            if awaits_same_clones(shown, self._behind):
                return
        self.stop()
        if shown.clones_behind:
            self._behind, self._job = shown, Job(lambda progress: self._follow(shown, progress), self)
            self._job.succeeded.connect(self._end)
            self._job.start()
        else:
            self._ahead = None

    def stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = self._behind = None

    def rows_for(self, result: Result, before: Rows) -> Rows:
        """From whichever rows are nearest to it. Any thread may ask."""
        ahead = self._ahead
        nearer = ahead and ahead.result.lineage is result.lineage is not before.result.lineage
        return (ahead if ahead and nearer else before).followed_by(result).made_for_panels(self._sample())

    def _follow(self, behind: Result, progress: Progress) -> Rows:
        case, progress = self._case, self._lull.within(progress)
        progress.check()
        if case.result.clones_behind:  # else it took them while the window could not show them
            found = case.find_clones(behind, progress)
            progress.check()
            self._ahead = Rows(found.result).made_for_panels(self._sample(), progress)
            progress.check()
            case.take_clones(found)
        return self.rows_for(case.result, Rows(behind))

    def _end(self, rows: Rows) -> None:
        self._job = self._behind = None
        self.followed.emit(rows)
