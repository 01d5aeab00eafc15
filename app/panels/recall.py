"""What could have been missed: how often a true event of each size and cell fraction would be found."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter, QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from app.base.jobs import Job
from app.panels.canvas import CENTER, Frame, pen, small_font, write
from app.panels.heat_map import HeatMap, draw_axes, draw_key, say, shaded
from app.state.document import Document
from app.style import theme
from app.style.widgets import ElidedLabel, column, plain_tip, row
from core.base.progress import Progress
from core.model.phasing import is_faint

if TYPE_CHECKING:
    from core.fit.recall_table import RecallTable
    from core.model.profile import Profile

NUMBERED_CELL = 30, 15  # pixels from which a cell has room for its number


class RecallPlot(HeatMap):
    def __init__(self) -> None:
        super().__init__()
        self.table: RecallTable | None = None
        self.kind, self.why_empty = 0, ""

    def draw(self, painter: QPainter, frame: Frame) -> None:
        table, colors = self.table, theme.current()
        if table is None:
            say(painter, frame, self.why_empty)
            return
        recall = table.recall[self.kind]
        frame = Frame(frame.width, frame.height, 0, recall.shape[0], 0, recall.shape[1])
        painter.drawImage(frame.rect, shaded(recall.T))
        width, height = frame.x(1), frame.y(0) - frame.y(1)
        if width >= NUMBERED_CELL[0] and height >= NUMBERED_CELL[1]:
            for (i, j), rate in np.ndenumerate(recall):
                ink = colors.on_accent if rate > 0.65 else colors.text
                write(
                    painter, frame.x(i + 0.5), frame.y(j + 0.5), f"{100 * rate:.0f}" * bool(rate), ink, CENTER
                )
        sizes = [(i + 0.5, name) for i, name in enumerate(table.size_names)][:: 1 if width > 48 else 2]
        fractions = [(j + 0.5, f"{share:.0%}") for j, share in enumerate(table.cell_fraction)]
        draw_axes(painter, frame, ("Size", sizes), ("Cells", fractions[:: -1 if height > 15 else -3]))
        draw_key(painter, frame, "true changes found: none", "all")
        painter.setPen(pen(colors.text, 1.5))
        painter.drawLines(self._reliable_edge(frame, table))

    def _reliable_edge(self, frame: Frame, table: "RecallTable") -> list[QLineF]:
        """The steps between the cells in which an event is reliably seen, and those in which it is not."""
        seen = table.reliably_found[self.kind]
        upright = [(i + 1, j, i + 1, j + 1) for i, j in np.argwhere(seen[1:] != seen[:-1])]
        level = [(i, j + 1, i + 1, j + 1) for i, j in np.argwhere(seen[:, 1:] != seen[:, :-1])]
        return [QLineF(frame.x(a), frame.y(b), frame.x(c), frame.y(d)) for a, b, c, d in upright + level]

    def tip(self, x: float, y: float) -> str:
        if (table := self.table) is None:
            return ""
        i = min(int(self.frame.value_x(x) * len(table.size)), len(table.size) - 1)
        j = min(int(self.frame.value_y(y) * len(table.cell_fraction)), len(table.cell_fraction) - 1)
        return (
            f"{table.kinds[self.kind]}, {table.size_names[i]}, in {table.cell_fraction[j]:.0%} of cells\n"
            f"Of true changes like this, {table.found[self.kind, i, j]:.0%} would be seen, and "
            f"{table.recall[self.kind, i, j]:.0%} with the right copies and share"
        )


class RecallPanel(QWidget):
    HELP = (
        "What could have been missed: the sensitivity, not the chance that a call is right. Events of each "
        "size and share of the cells were simulated at this sample's depth and noise, and called again. The "
        "deeper the shade, the more often both the copies and the cell fraction came back. Above the line, "
        "nine in ten were at least seen; below it, the lack of a call is no evidence that nothing happened."
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._made_for: Profile | None = None
        self._job: Job | None = None
        self.plot = RecallPlot()
        self.kinds = QComboBox()
        self.kinds.setAccessibleName("Kind of event")
        self.kinds.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.kinds.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.kinds.currentIndexChanged.connect(self._show_kind)
        self.summary = ElidedLabel(role="muted")
        for widget in (self.kinds, self.summary):
            widget.setFont(small_font())
        heading = row(self.kinds, self.summary, margins=(8, 3, 8, 0))
        heading.setStretch(1, 1)
        layout = column(heading, self.plot, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        document.result_changed.connect(self._refresh)
        document.sample_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        profile = self._document.result.profiles[self._document.sample]
        if not self.isVisible() or profile is self._made_for:
            return
        genome = self._document.result.genome

        def simulate(_: Progress) -> "RecallTable | None":
            from core.fit.recall_table import recall_table  # it loads the kernels

            return recall_table(genome, profile)

        if self._job:
            self._job.cancel()
        self._made_for, self._job = profile, Job(simulate, self)
        self._show_table(None, "Simulating events at this sample’s depth and noise…")
        self._job.succeeded.connect(self._show_table)
        self._job.start()

    def _show_table(
        self,
        table: "RecallTable | None",
        why_empty: str = "Too little was measured to say what could be seen.",
    ) -> None:
        self.plot.table, self.plot.why_empty = table, why_empty
        for index, kind in enumerate(table.kinds if table else ()):
            if index < self.kinds.count():
                self.kinds.setItemText(index, kind)
            else:
                self.kinds.addItem(kind)
        self.kinds.setVisible(table is not None)
        self._show_kind()

    def _show_kind(self) -> None:
        table, self.plot.kind = self.plot.table, max(self.kinds.currentIndex(), 0)
        profile = self._made_for
        assert profile
        brief = f"{'A new change could' if is_faint(profile.phasing) else 'Could'} be missed at any size"
        if table and (size := table.smallest_size(self.plot.kind)):
            condition = "if clonal" if profile.fit.purity else "if it were in every cell"
            brief = f"Seen from {table.size_names[table.size.searchsorted(size)]} {condition}"
        sentence = table.sentence(self.plot.kind) if table else ""
        self.summary.setText(brief if table else "")
        self.summary.setToolTip(sentence and plain_tip(sentence))
        self.plot.setAccessibleName(sentence or self.plot.why_empty)
        self.plot.update()
