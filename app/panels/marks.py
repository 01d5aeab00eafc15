"""How a call looks, wherever it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.state.document import Document
from app.style import theme
from core.base.arrays import Bools, Floats, Ints
from core.case.call_rows import Call
from core.case.finding_rows import FindingRow
from core.case.result import Result

UNCHANGED, LOSS, GAIN, LOH = range(4)
INK = {
    "loss": LOSS,
    "deletion": LOSS,
    "gain": GAIN,
    "amplification": GAIN,
    "doubling": GAIN,
    "loh": LOH,
    "imbalance": LOH,
}
STATUS_SIGNS = {  # an icon, and a field of Theme
    "unreviewed": ("ring", "muted"),
    "accepted": ("check", "good"),
    "rejected": ("cross", "bad"),
    "changed": ("changed", "warn"),
    "mixed": ("mixed", "text"),
}


def finding_status(result: Result, row: FindingRow) -> tuple[str, str, str]:
    """A word, with its icon and tone."""
    words = "In part" if row.status == "mixed" and row.pending else row.status.capitalize()
    if row.kind == "excluded":
        return "Excluded", "warning", "muted"
    if row.kind == "fit":
        confirmed = result.profiles[row.samples[0]].confirmed
        words = "To confirm" if row.pending else "Confirmed" if confirmed else "Set by hand"
    return words, *STATUS_SIGNS[row.status]


def inks() -> tuple[str, str, str, str]:
    colors = theme.current()
    return colors.unchanged, colors.loss, colors.gain, colors.loh


def effect_color(effect: str) -> str:
    return inks()[INK.get(effect, UNCHANGED)]


def against_copies(germline_copies: int) -> str:
    """What a coverage is a ratio to, once the fit has shifted it."""
    return "to 1 copy" if germline_copies == 1 else "to 2 copies"


def clone_color(result: Result, clone_id: str | None) -> str:
    return theme.current().clone(
        next((clone.color for clone in result.lineage.clones if clone.id == clone_id), None)
    )


@dataclass(frozen=True)
class Marks:
    """A sample's segments as they are to be drawn now. Each array is (segments,)."""

    calls: Sequence[Call]
    left: Floats  # on the genome axis
    right: Floats
    ink: Ints  # UNCHANGED also for what is rejected, too fine for the detail, or not of the picked clone
    picked: Bools

    @classmethod
    def of(cls, document: Document, sample: int) -> "Marks":
        calls, segments = document.rows.segments(sample), document.rows.result.profiles[sample].segments
        clone, detail = document.selection.clone, document.view.detail
        items = {item for row in document.selected_findings() for item in row.items}
        items = items or set(document.selected_items())
        picked = np.array([call.clone == clone if clone else call.item in items for call in calls], bool)
        ink = np.array(
            [
                UNCHANGED if call.status == "rejected" else INK.get(call.drawn_effect, UNCHANGED)
                for call in calls
            ],
            int,
        )
        if clone:
            ink[~picked] = UNCHANGED
        if detail:
            ink[segments.rank > detail] = UNCHANGED
        return cls(calls, *document.axis.spans(segments.contig, segments.start, segments.end), ink, picked)

    def between(self, left: float, right: float) -> Ints:
        return np.flatnonzero((self.right > left) & (self.left < right))

    def at(self, x: float, reach: float) -> int | None:
        """The segment at a point of the axis; or rather a call within reach that is too narrow to hit."""
        near = self.between(x - reach, x + reach)
        narrow = [
            row for row in near if self.calls[row].listed and self.right[row] - self.left[row] < 2 * reach
        ]
        away = np.maximum(self.left - x, x - self.right)
        return int(min(narrow or near, key=lambda row: away[row])) if len(near) else None
