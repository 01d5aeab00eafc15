"""Makes the fit follow a drag of the maypole's dots."""

from PySide6.QtCore import QObject, Signal

from app.base.jobs import Job
from app.state.document import Document
from app.state.rows import Rows
from core.base.progress import Progress
from core.case.edits import ShiftFit


class DragRefitter(QObject):
    """The dots move at once. Refits run one at a time in the background, each for the latest place."""

    moved = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.shift: float | None = None  # where the dots are held; it lasts until the edit is on disk
        self._holding = False
        self._job: Job | None = None
        document.busy_changed.connect(self._settle)
        document.sample_changed.connect(self.abandon)

    @property
    def present_shift(self) -> float:
        assert self._document.profile
        return self._document.profile.fit.shift if self.shift is None else self.shift

    def move_to(self, shift: float) -> None:
        assert self._document.profile
        limits = self._document.profile.landscape.shift
        self.shift, self._holding = float(min(max(shift, limits[0]), limits[-1])), True
        self.moved.emit()
        if self._job is None:
            self._refit()

    def release(self) -> None:
        if self._holding and self.shift is not None:
            self._holding = False
            self._document.submit(ShiftFit(self._document.sample, self.shift))

    def abandon(self) -> None:
        if self._holding:
            self._holding, self.shift = False, None
            self._document.show_trial(None)

    def _settle(self) -> None:
        if not self._holding and not self._document.busy and self.shift is not None:
            self.shift = None
            self.moved.emit()

    def _refit(self) -> None:
        saved, sample, shift = self._document.saved_rows, self._document.sample, self.present_shift

        def work(_: Progress) -> Rows:
            from core.fit.refit import at_shift

            return saved.trying(at_shift(saved.result.profiles[sample], shift))

        self._job = Job(work, self)
        self._job.succeeded.connect(lambda rows: self._show(rows, saved, shift))
        self._job.start()

    def _show(self, trial: Rows, made_from: Rows, shift: float) -> None:
        self._job = None
        if self._holding:
            current = made_from is self._document.saved_rows
            if shift != self.shift or not current:
                self._refit()
            if current:
                self._document.show_trial(trial)
