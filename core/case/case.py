"""A case and its file. There is no Save: an edit is on disk before it counts as made."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from threading import RLock
from typing import Self

from core.base.errors import InputError
from core.base.progress import Progress
from core.base.system import may_write, user_name
from core.base.version import VERSION
from core.base.whole_file import unwritable
from core.case import database
from core.case.codec import Blobs
from core.case.database import Entry
from core.case.decide import typed_text
from core.case.edits import ChooseTree, CloneEdit, Edit, Refused, Reopen, SignOff
from core.case.lock import Held, WriterLock
from core.case.result import Result, Signature
from core.case.summary import Summary, summarize
from core.case.timeline import FOLLOW, Timeline
from core.model.evidence import Evidence

SUFFIX = ".clonelens"


class NotSaved(Refused):
    """The file could not be written, so the edit was not made. `Case.save_as` still works."""


@dataclass(frozen=True)
class FoundClones:
    """The clones for a result in which they were behind, ready for `Case.take_clones`."""

    behind: Result
    result: Result
    blobs: Blobs  # of its lineage, so that no edit waits while that is packed


class Case:
    """An open case. Any thread may edit it; every edit in `result` is on disk.

    The clones are behind only after an edit that was made with `defer`, also if the case was then closed.
    """

    def __init__(self, path: Path, write: bool = True) -> None:
        """Raises InputError. With `write`, a case that cannot be had for writing opens read-only."""
        self.path = Path(path)
        self.read_only: str | None = "It was opened for reading."  # why not; None if it can be edited
        self._turn = RLock()
        self._held = ExitStack()
        self._evidence: Evidence | None = None
        with database.refusing(self.path), ExitStack() as held:
            self._database = held.enter_context(closing(database.connect(self.path)))
            if write:
                self.read_only = _take_lock(self.path, held)
            entries, self._blobs = database.read_all(self._database)
            self._timeline = Timeline(entries)
            self._all_saved()
            self.result = self._blobs.get(entries[-1].result, Result)
            self._verify_signature()
            if not self.read_only:
                database.allow_writes(self._database)
                self._held = held.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let others edit the case. It can still be read."""
        with self._turn:
            self._held.close()
            self.read_only = self.read_only or "It has been closed."

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(SUFFIX).encode(errors="replace").decode()

    @property
    def evidence(self) -> Evidence:
        """Unpacked on first use: a table's export does without it."""
        if self._evidence is None:
            with self._turn, database.refusing(self.path):
                self._evidence = self._blobs.get(self.analysis.content, Evidence)
        return self._evidence

    @property
    def analysis(self) -> Entry:
        """When, by whom and with which version the case was made."""
        return self._timeline.shown[0]

    @property
    def history(self) -> tuple[Entry, ...]:
        return tuple(self._timeline.shown[1:])

    @property
    def moment(self) -> tuple[Result, tuple[Entry, ...]]:
        """The result with the history that led to it. It waits for an edit that is being made.

        Clones that are behind are found for it, which takes a while and does not change the case.
        """
        with self._turn:
            result, history = self.result, self.history
        return self._with_clones(result), history

    @property
    def to_undo(self) -> Entry | None:
        """The edit that `undo` would take back."""
        earlier = self._timeline.done[1:]
        return earlier[-1] if earlier and not self.read_only and not self.result.signature else None

    @property
    def to_redo(self) -> Entry | None:
        later = self._timeline.undone[-1:]
        return later[0] if later and not self.read_only and not self.result.signature else None

    def submit(self, edit: Edit, progress: Progress | None = None, defer: bool = False) -> Result:
        """Make an edit and store it. Raises Refused, and then nothing has changed.

        An edit that changes nothing is not recorded. With `defer` a decision does not wait for the clones,
        and may leave them behind. A sign-off, or an edit of the clones, always waits for them.
        """
        from core.case.apply import apply  # it loads the whole analysis, which a reader does without
        from core.case.history import described

        with self._turn:
            self._check_editable(reopening=isinstance(edit, Reopen))
            if defer and self.result.clones_behind and isinstance(edit, ChooseTree):
                raise Refused("The clones are being updated, and their trees may change. Then choose again.")
            if not defer or isinstance(edit, CloneEdit | SignOff):
                self.follow_clones()
            time = _now()
            if isinstance(edit, SignOff):
                result = self._signed(typed_text(edit.name), time)
            else:
                result = apply(self.evidence, self.result, edit, progress, defer)
            if self._blobs.put(result) != self._blobs.put(self.result):
                if not isinstance(edit, SignOff | Reopen):  # which must leave an older case's digest as it is
                    result = result if result.gathered else replace(result, gathered=result.findings)
                target, description = described(edit, self.result, result)
                self._append(result, time, edit.action, target, description, self._blobs.put(edit))
            return self.result

    def undo(self, defer: bool = False) -> Result:
        with self._turn:
            self._check_editable()
            if not self.to_undo:
                raise Refused("There is nothing to undo.")
            return self._return_to(self._timeline.done[-2], "undo", self._timeline.done[-1], defer)

    def redo(self, defer: bool = False) -> Result:
        with self._turn:
            self._check_editable()
            if not self.to_redo:
                raise Refused("There is nothing to redo.")
            return self._return_to(self._timeline.undone[-1], "redo", self._timeline.undone[-1], defer)

    def follow_clones(self) -> Result:
        """Bring the clones up to the decisions, if they are behind."""
        with self._turn:
            return (
                self.take_clones(self.find_clones(self.result)) if self.result.clones_behind else self.result
            )

    def find_clones(self, behind: Result, progress: Progress | None = None) -> FoundClones:
        """The long half of `follow_clones`. Edits may be made meanwhile."""
        result, blobs = self._with_clones(behind, progress), Blobs()
        blobs.put(result.lineage)
        return FoundClones(behind, result, blobs)

    def take_clones(self, found: FoundClones) -> Result:
        """The short half. It does nothing if an edit has since made them out of date.

        It is no step of the history, and is never refused: where the file cannot be written, the clones are
        stored with the next edit or found again at the next opening.
        """
        from core.case.derive import awaits_same_clones

        with self._turn:
            if awaits_same_clones(self.result, found.behind):
                self._blobs.take(found.blobs)
                result = replace(self.result, lineage=found.result.lineage, clones_behind=False)
                self._timeline.add(self._entry(result, _now(), FOLLOW, "", "", ""))
                self.result = result
                if not self.read_only:
                    with suppress(sqlite3.Error):
                        self._store()
            return self.result

    def save_as(self, path: Path, force: bool = False) -> None:
        """Write the case and its history to another file, from memory, and carry on there.

        Raises InputError, and then the case is where it was.
        """
        with self._turn, ExitStack() as held:
            held.enter_context(_claimed(path, force))
            database.write_new(path, self._timeline.entries, self._blobs)
            with database.refusing(path):
                connection = held.enter_context(closing(database.connect(path)))
                database.allow_writes(connection)
            self._held.close()
            self.path, self.read_only, self._database, self._held = path, None, connection, held.pop_all()
            self._all_saved()

    def _with_clones(self, result: Result, progress: Progress | None = None) -> Result:
        if not result.clones_behind:
            return result
        from core.case.derive import with_clones

        return with_clones(self.evidence, result, progress)

    def _check_editable(self, reopening: bool = False) -> None:
        if self.read_only:
            raise Refused(f"This case is read-only. {self.read_only}")
        if self.result.signature and not reopening:
            raise Refused(
                f"This case was signed off by {self.result.signature.name}. Reopen it to change it."
            )

    def _signed(self, name: str, time: str) -> Result:
        if not name:
            raise Refused("A sign-off needs the reviewer's name.")
        # The digest under which this result was stored, so that an upgrade of the file does not change it.
        digest = self._timeline.done[-1].result
        summary = summarize(self.result)
        signature = Signature(name, time, digest, summary.pending, summary.pending_findings)
        return replace(self.result, signature=signature)

    def _verify_signature(self) -> None:
        """The signed digest must name what is shown, whichever format each was written in."""
        if signature := self.result.signature:
            blobs = Blobs(dict(self._blobs.packed), verify=True)
            signed = blobs.get(signature.digest, Result)
            if blobs.put(signed) != blobs.put(replace(self.result, signature=None)):
                raise database.Damaged

    def _return_to(self, state: Entry, action: str, edit: Entry, defer: bool) -> Result:
        with database.refusing(self.path):
            result = self._blobs.get(state.result, Result)
        self._append(result, _now(), action, edit.target, f"{action.capitalize()}: {edit.description}", "")
        return result if defer else self.follow_clones()

    def _append(self, result: Result, time: str, action: str, target: str, text: str, content: str) -> None:
        entry = self._entry(result, time, action, target, text, content)
        try:
            self._store(entry)
        except sqlite3.Error as error:
            cause = str(error) if os.path.exists(self.path) else "it has been moved or removed"  # noqa: PTH110
            raise NotSaved(
                f"The edit was not made, because {self.path} cannot be written ({cause}). "
                "Save the case somewhere else, then make the edit again."
            ) from error
        self._timeline.add(entry)
        self.result = result

    def _entry(self, result: Result, time: str, action: str, target: str, text: str, content: str) -> Entry:
        number, edits = len(self._timeline.entries), len(self._timeline.shown) - (action == FOLLOW)
        stored = self._blobs.put(result), self._blobs.put(replace(summarize(result), edits=edits))
        return Entry(
            number, time, user_name(), VERSION, action, _storable(target), _storable(text), content, *stored
        )

    def _store(self, *coming: Entry) -> None:
        """With all else that the file lacks, in one transaction."""
        entries = [*self._timeline.entries[self._saved_entries :], *coming]
        new = self._blobs.packed.keys() - self._saved_blobs
        database.append(self._database, entries, self._blobs, sorted(new))
        self._saved_blobs |= new
        self._saved_entries += len(entries)

    def _all_saved(self) -> None:
        self._saved_blobs: set[str] = set(self._blobs.packed)
        self._saved_entries: int = len(self._timeline.entries)


def create_case(path: Path, evidence: Evidence, result: Result, force: bool = False) -> None:
    """Write a new case, whole or not at all. Raises InputError."""
    blobs = Blobs()
    stored = blobs.put(evidence), blobs.put(result), blobs.put(summarize(result))
    with _claimed(path, force):
        database.write_new(
            path, [Entry(0, _now(), user_name(), VERSION, "analyze", "", "Analysed", *stored)], blobs
        )


def check_destination(path: Path, force: bool = False) -> None:
    """Raise now, before the long work, what `create_case` would raise after it."""
    with _claimed(path, force):
        pass


def read_summary(path: Path) -> Summary:
    """A few rows of the file, however large it is. It takes no lock. Raises InputError."""
    with database.refusing(path), closing(database.connect(path)) as connection:
        entry, blobs = database.read_last(connection)
        return blobs.get(entry.summary, Summary)


@contextmanager
def _claimed(path: Path, force: bool) -> Iterator[None]:
    """Hold the lock on a path where a new case may go."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(path, "is not an ordinary file", f"Give a file name that ends in {SUFFIX}.")
        lock = WriterLock(path)
    except Held as holder:
        raise InputError(
            path, f"is being edited by {holder}", "Close it there, or choose another name."
        ) from None
    except OSError as error:
        raise unwritable(path, error) from error
    try:
        if path.exists() and not force:
            mend = "Choose another name, or add --force to replace it and lose its review."
            raise InputError(path, "exists already", mend)
        # A damaged case cannot be told from a BAM named by mistake, except by its name.
        if path.exists() and path.suffix != SUFFIX and path.stat().st_size:
            with database.refusing(path):
                database.connect(path).close()
        yield
    finally:
        lock.release()


def _take_lock(path: Path, held: ExitStack) -> str | None:
    """Returns the reason if the case is not to be had for writing."""
    if not may_write(path):
        return "You may not write to its file."
    try:
        held.callback(WriterLock(path).release)
    except Held as holder:
        return f"It is being edited by {holder}."
    except OSError as error:
        return f"Its folder cannot be written to ({error.strerror})."
    return None


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _storable(text: str) -> str:
    """SQLite refuses the lone surrogates that stand for undecodable bytes in a file's name."""
    return text.encode(errors="replace").decode()
