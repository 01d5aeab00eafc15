"""What the painters of the tree and the river are given, so that the window and the report draw alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from app.panels.clones.words import contents
from app.panels.short_names import distinct_names
from core.base.arrays import Floats
from core.case.exclusion import sample_labels
from core.case.finding_rows import FindingRow, clone_headlines, finding_rows
from core.case.result import Result
from core.clones.subsets import shares_in
from core.model.lineage import ROOT, Lineage

Align = Qt.AlignmentFlag
LEFT, CENTER, RIGHT = (
    side | Align.AlignVCenter for side in (Align.AlignLeft, Align.AlignHCenter, Align.AlignRight)
)


@dataclass(frozen=True)
class Picture:
    samples: tuple[str, ...]
    lineage: Lineage
    headlines: tuple[str, ...]  # for each clone: its key and broad findings, or ""
    contents: tuple[str, ...]
    numbers: tuple[int, ...]  # of its samples, in the case

    @classmethod
    def of(
        cls, result: Result, samples: Sequence[int] = (), findings: Sequence[FindingRow] | None = None
    ) -> "Picture":
        """The clones' shares in these samples, or in all. An excluded one is left out unless it is alone."""
        asked = list(samples or range(len(result.samples)))
        shown = [sample for sample in asked if not result.is_excluded(sample)] or asked
        lineage, labels = shares_in(result.lineage, shown), sample_labels(result)
        held = tuple(contents(lineage, clone) for clone in range(len(lineage.clones)))
        names = tuple(labels[sample] for sample in shown)
        headlines = clone_headlines(result, finding_rows(result) if findings is None else findings)
        return cls(names, lineage, tuple(headlines), held, tuple(shown))

    def column_of(self, sample: int) -> int | None:
        return self.numbers.index(sample) if sample in self.numbers else None

    def children(self, parent: int) -> list[int]:
        return np.flatnonzero(self.lineage.parents == parent).tolist()

    def descent(self, parent: int = ROOT, depth: int = 1) -> list[tuple[int, int]]:
        """Each clone with its generation, a parent just before its descendants."""
        return [
            each
            for child in self.children(parent)
            for each in [(child, depth), *self.descent(child, depth + 1)]
        ]

    def fractions(self) -> Floats:
        """(clones, samples). Where a clone was not measured, it holds its children and no more."""
        fraction = np.array([clone.cell_fraction for clone in self.lineage.clones]).reshape(
            -1, len(self.samples)
        )
        for clone in reversed(range(len(fraction))):
            fraction[clone] = np.fmax(fraction[clone], fraction[self.children(clone)].sum(axis=0))
        return fraction


class Lettering:
    """Text in the painter's font. `unit`, a line's height, measures everything at any resolution."""

    def __init__(self, painter: QPainter) -> None:
        self.painter, self.plain, self.bold = painter, QFont(painter.font()), QFont(painter.font())
        self.bold.setWeight(QFont.Weight.DemiBold)
        self.unit = self._metrics(False).height()

    def width(self, text: str, bold: bool = False) -> float:
        return self._metrics(bold).horizontalAdvance(text) + 0.1 * self.unit

    def names(self, names: Sequence[str], room: float) -> list[str]:
        """Samples' names, each short enough for the room even in bold."""
        return distinct_names(names, lambda name: self.width(name, bold=True) <= room)

    def write(self, rect: QRectF, text: str, color: str, align: Align = LEFT, bold: bool = False) -> None:
        """One line, cut short with an ellipsis where it does not fit."""
        line = self._metrics(bold).elidedText(
            " ".join(text.split()), Qt.TextElideMode.ElideRight, rect.width()
        )
        self.painter.setFont(self.bold if bold else self.plain)
        self.painter.setPen(QColor(color))
        self.painter.drawText(rect, align | Qt.TextFlag.TextDontClip, line)
        self.painter.setFont(self.plain)

    def _metrics(self, bold: bool) -> QFontMetricsF:
        return QFontMetricsF(self.bold if bold else self.plain, self.painter.device())
