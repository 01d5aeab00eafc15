"""What a case's rows amount to: the history that is shown, and what undo and redo return to."""

from collections.abc import Iterable
from dataclasses import replace

from core.case.database import Entry
from core.case.edits import Reopen, SignOff

FOLLOW = "follow"  # the action of a row that only brings the clones up to the decisions before it


class Timeline:
    """A function of the rows alone, so it is the same once the case is opened again."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.entries: list[Entry] = []  # as in the file
        self.shown: list[Entry] = []  # the analysis and the reviewer's own steps, numbered without gaps
        self.done: list[Entry] = []  # each with the result that it last stood for
        self.undone: list[Entry] = []
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        if entry.action == FOLLOW:
            self.done[-1] = replace(self.done[-1], result=entry.result, summary=entry.summary)
            return
        self.shown.append(entry := replace(entry, number=len(self.shown)))
        if entry.action == "undo":
            self.undone.append(self.done.pop())
        elif entry.action == "redo":
            self.done.append(self.undone.pop())
        elif entry.action not in (SignOff.action, Reopen.action):
            self.done.append(entry)
            self.undone.clear()
