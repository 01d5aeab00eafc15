"""The history: who did what, and when."""

from datetime import datetime

from app.panels.tables.listing import Cell, Column, Filter, Listing
from core.case import Entry


def local_time(stamp: str) -> str:
    return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")


class HistoryListing(Listing):
    HELP = (
        "Everything that was done to this case, the latest first. An undo adds a line: none is ever removed."
    )

    def load(self) -> int:
        self._entries = (self.document.case.analysis, *self.document.case.history)
        return len(self._entries)

    def row(self, index: int) -> Entry:
        return self._entries[index]

    def why_empty(self) -> str:
        return ""

    def passing(self, wanted: Filter) -> list[int]:
        found = [
            index
            for index, entry in enumerate(self._entries)
            if wanted.text in f"{entry.user} {entry.description}".upper()
        ]
        return found[::-1]

    def columns(self) -> list[Column]:
        entries = self._entries
        return [
            Column("When", 180, lambda entry: Cell(local_time(entry.time), "muted"), lambda i: i),
            Column("Who", 100, lambda entry: Cell(entry.user), lambda i: entries[i].user),
            Column(
                "What", 300, lambda entry: Cell(entry.description), lambda i: entries[i].action, stretch=True
            ),
        ]
