"""The open case as the panels see it. They read it, hear of its changes, and hand it edits."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, Qt, Signal

from app.base.jobs import Job
from app.state.comparison import Comparison
from app.state.follower import Follower
from app.state.lull import Lull
from app.state.memory import Memory
from app.state.picking import Picking
from app.state.rows import Rows
from core.base.progress import Progress
from core.case.case import Case, NotSaved
from core.case.edits import Decide, Edit
from core.case.result import Result

GRACE_MS = 50  # a decision is nearly always on disk by then


@dataclass(frozen=True)
class _Change:
    make: Callable[[Progress], Result]
    edit: Edit | None = None  # None for an undo, a redo or a move of the file


class Document(Picking):
    """Edits are made one after another, off the UI thread. `result` is always one that is on disk.

    A rejection is shown with `result.clones_behind`, and `result_changed` comes again as they follow.
    """

    result_changed = Signal()
    trial_changed = Signal()  # `rows` and `profile` follow a drag of the maypole; `result` does not
    busy_changed = Signal()
    progressed = Signal(str, float)  # of a long edit
    refused = Signal(object)  # the exception of an edit that was not made
    remarked = Signal(str)  # a passing word for the status bar
    _deciding = Signal()

    def __init__(self, case: Case, rows: Rows | None = None) -> None:
        super().__init__(case, rows or Rows(case.result))
        self.comparison = Comparison(self)
        self._waiting: deque[_Change] = deque()  # the first is being made
        self._job: Job | None = None
        self._refusals = 0
        self.unwritable = False  # the last edit could not be stored
        self._lull = Lull()
        for signal in (self.selection_changed, self.trial_changed, self.view.moved):
            signal.connect(self._lull.disturb)
        self.memory = Memory(case, self._lull, self)
        self._follower = Follower(case, self._lull, lambda: self.sample, self)
        self._follower.followed.connect(self._followed)
        self._deciding.connect(self._await_decision, Qt.ConnectionType.QueuedConnection)
        self._keep_up()

    @property
    def read_only(self) -> bool:
        """Also true of a case that is signed off."""
        return bool(self.case.read_only or self.result.signature)

    def submit(self, edit: Edit) -> None:
        """Returns at once. `result_changed` follows when the edit is on disk, or else `refused`."""
        self._enqueue(_Change(lambda progress: self.case.submit(edit, progress, defer=True), edit))

    def undo(self) -> None:
        self._enqueue(
            _Change(lambda _: self.case.undo(defer=True) if self.case.to_undo else self.case.result)
        )

    def redo(self) -> None:
        self._enqueue(
            _Change(lambda _: self.case.redo(defer=True) if self.case.to_redo else self.case.result)
        )

    def save_as(self, path: Path, replace: bool = False) -> None:
        """Write the case to another file, and carry on there."""

        def save(_: Progress) -> Result:
            self.case.save_as(path, replace)
            return self.case.result

        self._enqueue(_Change(save))

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    @property
    def edits_waiting(self) -> list[Edit | None]:
        """Those on their way to the disk. None is an undo, a redo or a move of the file."""
        return [change.edit for change in self._waiting]

    def being_decided(self) -> dict[str, str]:
        """The statuses that are on their way to the disk, by id."""
        edits = [change.edit for change in self._waiting if isinstance(change.edit, Decide)]
        return {each: edit.status for edit in edits for each in edit.ids}

    @property
    def trying(self) -> bool:
        return self.rows is not self.saved_rows

    def show_trial(self, rows: Rows | None) -> None:
        """None goes back to what is saved."""
        self.rows = rows or self.saved_rows
        self.trial_changed.emit()
        self._keep_up()

    def finish_edits(self) -> bool:
        """Wait until every edit handed in has been dealt with. False if one was refused."""
        refusals = self._refusals
        while self._waiting and self._job:
            self._job.wait()
            QCoreApplication.sendPostedEvents(self._job, QEvent.Type.MetaCall)
        return self._refusals == refusals

    def close(self) -> None:
        self.finish_edits()
        self._follower.stop()  # the next opening, or an export, finds the clones
        self.memory.stop()
        self.case.close()

    def _enqueue(self, change: _Change) -> None:
        self._waiting.append(change)
        if len(self._waiting) == 1:
            self._lull.editing = True
            self._make_next()
            self.busy_changed.emit()
            if isinstance(change.edit, Decide):
                self._deciding.emit()

    def _await_decision(self) -> None:
        """Before the window paints the next row, so that one painting shows it and the new status.

        Painting takes longer than the edit, and would hold Python's lock against it.
        """
        if self._waiting and self._job and self._job.wait(GRACE_MS):
            QCoreApplication.sendPostedEvents(self._job, QEvent.Type.MetaCall)

    def _make_next(self) -> None:
        change, before, follower = self._waiting[0], self.saved_rows, self._follower
        self._job = Job(lambda progress: follower.rows_for(change.make(progress), before), self)
        self._job.progressed.connect(self.progressed)
        self._job.succeeded.connect(self._made)
        self._job.failed.connect(self._not_made)
        self._job.cancelled.connect(self._waiting.clear)  # only as the program ends
        self._job.start()

    def _made(self, rows: Rows) -> None:
        made = self._waiting.popleft()
        self.unwritable = False
        shown, is_new = self.rows, rows.result is not self.result
        self.rows = self.saved_rows = rows
        if self._waiting:
            self._make_next()
        self._tell_of_rows(shown)
        if not self._waiting and is_new:
            self._go_to_what_changed(made.edit)
        self._edit_ended()
        self.busy_changed.emit()

    def _followed(self, rows: Rows) -> None:
        """An edit that is on its way brings the clones with it, and a trial is not interrupted for them."""
        if not self.busy and not self.trying and rows.result is self.case.result:
            shown, self.rows, self.saved_rows = self.rows, rows, rows
            self._tell_of_rows(shown)
        self._keep_up()

    def _tell_of_rows(self, shown: Rows) -> None:
        before = self.selection
        self._carry_selection(shown)
        self.result_changed.emit()
        if self.selection != before:
            self.selection_changed.emit()

    def _edit_ended(self) -> None:
        self._lull.disturb()
        self._lull.editing = self.busy
        self._keep_up()

    def _keep_up(self) -> None:
        if not self.busy and not self.trying:
            self._follower.keep_up(self.result)
            self.memory.keep_up()

    def _not_made(self, error: Exception) -> None:
        edit = self._waiting[0].edit
        self._refusals += 1
        self.unwritable |= isinstance(error, NotSaved)
        self._waiting.clear()  # the later ones were asked for in the belief that this one was made
        self.rows = self.saved_rows = Rows(self.case.result)
        self.result_changed.emit()
        self._go_to_what_was_refused(edit)
        self._edit_ended()
        self.busy_changed.emit()
        self.refused.emit(error)
