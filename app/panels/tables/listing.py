"""What a table lists: its columns, the rows that pass the filter, and what picking one means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal

from app.panels.marks import STATUS_SIGNS, clone_color
from app.state.document import Document
from app.state.selection import Place, Selection
from core.case.wording import confidence_text, percent


@dataclass(frozen=True)
class Cell:
    text: str = ""
    tone: str = "text"  # a field of Theme
    bold: bool = False
    sign: str = ""  # an icon before the text
    swatch: str = ""  # or a patch of this colour
    rest: str = ""  # more text, fainter
    tip: str = ""
    aside: str = ""  # in place of `rest`, and left out unless all of it fits
    depth: int = 0  # steps of indent, in the last of which `fold` is drawn
    fold: str = ""  # an icon


@dataclass(frozen=True)
class Column:
    title: str
    width: int  # the least, for one that stretches
    cell: Callable[[Any], Cell]  # from a row
    key: Callable[[int], Any]  # from a row's index: what it sorts by
    help: str = ""
    numeric: bool = False
    stretch: bool = False
    sample: int | None = None  # its head is bold while this one is in view


@dataclass(frozen=True)
class Filter:
    text: str = ""  # upper case
    effects: tuple[str, ...] = ()
    sizes: tuple[float, float] | None = None
    clone: str | None = None
    statuses: tuple[str, ...] = ()
    priorities: tuple[str, ...] = ()

    def passes_size(self, size: int) -> bool:
        return self.sizes is None or self.sizes[0] <= size < self.sizes[1]


class Listing(QObject):
    """Rows are known by index, and made only when they come into view."""

    HELP = ""
    kind = ""  # of Selection, where the rows are events
    filters: tuple[str, ...] = ("text",)  # the fields of Filter that it heeds
    loaded = Signal()  # for one that loads in the background

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document

    def load(self) -> int:
        """Catch up with the document, and return the number of rows."""
        raise NotImplementedError

    def columns(self) -> list[Column]:
        raise NotImplementedError

    def passing(self, wanted: Filter) -> Sequence[int]:
        """In the order that is shown until the user sorts."""
        raise NotImplementedError

    def arranged(self, order: Sequence[int]) -> Sequence[int]:
        """The rows to show for those that pass, once they are sorted."""
        return order

    def row(self, index: int) -> Any:
        raise NotImplementedError

    def why_empty(self) -> str:
        raise NotImplementedError

    def footnote(self) -> str:
        """What the rows leave out, shown under them."""
        return ""

    def ids(self, indices: Sequence[int]) -> list[str]:
        return [str(index) for index in indices]

    def pending(self, indices: Sequence[int]) -> list[bool]:
        return [False] * len(indices)

    def pick(self, indices: Sequence[int]) -> None:
        if self.kind:
            self.document.select(Selection(self.kind, tuple(self.ids(indices))))  # type: ignore[arg-type]

    def show_place(self, place: Place, call_id: str | None) -> None:
        """For a row that is no event itself: go there, and pick the segment that lies over it."""
        document = self.document
        document.select(Selection("call", (call_id,) if call_id else ()), reveal=False)
        document.view.go(document.surroundings(place))
        document.view.mark(document.axis.span(place))

    def status_cell(self, row: Any) -> Cell:
        sign, tone = STATUS_SIGNS[row.status]
        return Cell(row.status.capitalize(), tone, sign=sign)

    def clone_cell(self, row: Any) -> Cell:
        result = self.document.result
        if row.clone and result.clones_behind:
            return Cell(row.clone_name, "muted", swatch=clone_color(result, None), tip="Being updated")
        return Cell(row.clone_name, swatch=clone_color(result, row.clone)) if row.clone else Cell()


def share_cell(fraction: float | None) -> Cell:
    return Cell("" if fraction is None else percent(fraction).replace("under ", "<"))


def confidence_cell(row: Any) -> Cell:
    """An older case has only the mark."""
    text = "" if row.confidence is None else confidence_text(row.confidence).replace("under ", "<")
    tip = "; ".join(row.doubt_reasons) * bool(row.doubt)
    return Cell(
        f"{row.doubt} {text}".strip(), "warn" if row.doubt else "text", tip=tip and f"Doubtful: {tip}"
    )


def remarks_cell(row: Any, *warnings: str) -> Cell:
    remarks = [each for each in (*warnings, "manual" if row.manual else "") if each]
    note = f"“{' '.join(row.note.split())}”" if row.note else ""
    return Cell(", ".join(remarks), "warn" if any(warnings) else "text", rest=note)
