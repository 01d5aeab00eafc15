"""The SNVs' allele fractions, a histogram for each common genotype, under the peaks that the fit predicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from app.panels.canvas import (
    CENTER,
    LEFT,
    RIGHT,
    Frame,
    arrowhead,
    fill_rects,
    pen,
    reporting_faults,
    small_font,
    write,
)
from app.panels.maypole.ribbons import genotype_color
from app.state.document import Document
from app.style import theme
from app.style.widgets import plain_tip
from core.case.wording import counted
from core.fit.mutation_peaks import GenotypePeaks, genotype_peaks
from core.model.profile import Profile

TITLE, AXIS, GUTTER, LABELS = 16, 32, 28, 13  # pixels above, below, on the left, and over each histogram
MIN_ROW, MAX_ROWS = 36, 4
MEANING = (
    "A line marks where this fit expects mutations that every tumour cell has on one copy (×1), on two (×2) "
    "and so on. Bars left of ×1 are subclonal. Bars well to the right of the last line speak against the fit."
)


@dataclass(frozen=True)
class Peaks:
    """One sample's picture, for the window and for paper."""

    groups: Sequence[GenotypePeaks]
    doubled: bool
    highest: float  # the axis's end, which does not follow the fit

    @classmethod
    def of(cls, profile: Profile) -> "Peaks":
        assert profile.mutations is not None
        most = np.quantile(profile.mutations.alt_count / profile.mutations.depth, 0.98)
        highest = next((end for end in (0.1, 0.2, 0.4, 0.6, 0.8) if 1.15 * most <= end), 1.0)
        return cls(genotype_peaks(profile), profile.fit.doubled, highest)

    def rows(self, rect: QRectF) -> list[tuple[GenotypePeaks, QRectF]]:
        """As many of the commonest as there is room for, by their copies, so that they seldom swap places."""
        room = rect.adjusted(GUTTER, TITLE, -8, -AXIS)
        shown = self.groups[: min(max(int(room.height() // MIN_ROW), 1), MAX_ROWS)]
        height = room.height() / max(len(shown), 1)
        return [
            (group, QRectF(room.left(), room.top() + place * height, room.width(), height))
            for place, group in enumerate(
                sorted(shown, key=lambda each: (each.major + each.minor, each.major))
            )
        ]

    def paint(self, painter: QPainter, rect: QRectF) -> None:
        colors, rows = theme.current(), self.rows(rect)
        write(painter, rect.center().x(), rect.top() + 9, "Point mutations", colors.muted, CENTER)
        if not rows:
            painter.drawText(
                rect.adjusted(8, TITLE, -8, -AXIS),
                CENTER | Qt.TextFlag.TextWordWrap,
                "None to compare with this fit",
            )
            return
        for group, place in rows:
            painter.save()
            painter.translate(place.topLeft())
            self._paint_row(painter, Frame(place.width(), place.height(), 0, self.highest, 0, 1), group)
            painter.restore()
        last = rows[-1][1]
        for share, align in ((0.0, CENTER), (0.5, CENTER), (1.0, RIGHT)):
            x = last.left() + share * last.width() + 8 * (align == RIGHT)
            write(painter, x, last.bottom() + 10, f"{share * self.highest:.0%}", colors.muted, align)
        write(painter, last.center().x(), last.bottom() + 24, "Share of reads", colors.muted, CENTER)

    def _paint_row(self, painter: QPainter, frame: Frame, group: GenotypePeaks) -> None:
        colors, color = theme.current(), genotype_color(group.major, group.minor, self.doubled)
        bins = int(np.clip(3 * math.sqrt(len(group.fractions)), 16, max(frame.width // 4, 16)))
        counts, edges = np.histogram(np.minimum(group.fractions, frame.right), bins, (0, frame.right))
        heights = np.ceil(counts / max(counts.max(), 4) * (frame.height - LABELS - 2))[counts > 0]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        left, width = frame.x(edges[:-1])[counts > 0], frame.width / bins
        fill_rects(
            painter, theme.blend(color, colors.surface, 0.6), left, frame.height - heights, width, heights
        )
        if group.hidden_from is not None and group.hidden_from < frame.right:
            hidden = QRectF(frame.x(group.hidden_from), LABELS, 0, frame.height - LABELS)
            hidden.setRight(frame.width)
            painter.fillRect(hidden, theme.faded(colors.muted, 0.12))
            if hidden.width() > painter.fontMetrics().horizontalAdvance("inherited") + 6:
                write(painter, frame.width, hidden.center().y(), "inherited", colors.muted, RIGHT)
        painter.setPen(pen(colors.border))
        painter.drawLine(QLineF(0, frame.height, frame.width, frame.height))
        name = f"{group.major}+{group.minor}"
        write(painter, -GUTTER - 1, frame.height - 8, name, theme.blend(color, colors.text, 0.8), LEFT)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        free = -math.inf
        for copies, x in enumerate(frame.x(group.peaks).tolist(), 1):
            if x > frame.width + 1:
                arrowhead(painter, frame.width, LABELS + 5, 1, 0, colors.text)
                break
            painter.setPen(pen(colors.text, 1.2))
            painter.drawLine(QLineF(x, LABELS + 1, x, frame.height))
            if x > free:
                free = x + write(painter, x, LABELS / 2 + 1, f"×{copies}", colors.text, CENTER).width() - 4


def row_text(group: GenotypePeaks) -> str:
    text = (
        f"{counted(len(group.fractions), 'point mutation')} where the copies are {group.major}+{group.minor}."
    )
    expected = ", ".join(f"×{copies} at {peak:.0%}" for copies, peak in enumerate(group.peaks, 1))
    text += f" Expected: {expected}." if expected else " With no purity, no peak is expected."
    if group.hidden_from is not None:
        text += " With no normal, those in the shaded part may be inherited, and are left out."
    return text


class PeaksPlot(QWidget):
    """Hidden for a sample with no SNVs."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self.peaks: Peaks | None = None
        self.setMinimumSize(132, 100)
        self.setAccessibleName("Point mutations against the fit")
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self._refresh)
        theme.scheme().changed.connect(self.update)
        self._refresh()

    def _refresh(self) -> None:
        profile = self._document.profile
        self.peaks = Peaks.of(profile) if profile and profile.mutations else None
        self.setVisible(self.peaks is not None)
        self.setAccessibleDescription(" ".join(map(row_text, self.peaks.groups if self.peaks else ())))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter, reporting_faults():
            painter.fillRect(self.rect(), QColor(theme.current().surface))
            painter.setFont(small_font())
            if self.peaks:
                self.peaks.paint(painter, QRectF(self.rect()))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.peaks:
            rows = self.peaks.rows(QRectF(self.rect()))
            under = [row_text(group) for group, place in rows if place.top() <= event.y() < place.bottom()]
            QToolTip.showText(event.globalPos(), plain_tip("\n\n".join([*under, MEANING])), self)
            return True
        return super().event(event)
