"""What the current sample's depth was corrected for, and how noisy it is by depth and by length."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from app.base.jobs import Job
from app.panels.noise import words
from app.panels.noise.charts import bias_charts, depth_chart, length_chart
from app.panels.noise.plots import Chart, Plot
from app.state.document import Document
from app.style.widgets import column, label, row
from core.base.progress import Progress

if TYPE_CHECKING:
    from core.model.profile import Profile
    from core.quality.depth_diagnostics import Diagnostics

TWO_ROWS = 520  # pixels of height from which the plots stand two by two


class NoisePanel(QWidget):
    HELP = (
        "Depth follows GC content and other things that are not copy number. The first two plots show one "
        "such bias before and after it was taken out; the list above chooses which. The other two show the "
        "noise that is left, as a share of the depth: in one target, and in the mean of several in a row. "
        "Hover over a plot to have it explained."
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._made_for: Profile | None = None
        self._job: Job | None = None
        self._found: tuple[Diagnostics, ...] = ()
        self.summary = label(wrap=True)
        self.kinds, self.properties = _chooser("Kind of bin"), _chooser("What depth is plotted against")
        self.kinds.activated.connect(self._show_kind)
        self.properties.activated.connect(self._show_charts)
        self._against = label("Depth against", "muted")
        self.tools = QWidget()
        self.tools.setLayout(row(self._against, self.properties, self.kinds))
        self.plots = [Plot() for _ in range(4)]
        self.empty = label(role="muted", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._grid = QGridLayout()
        self._grid.setSpacing(2)
        layout = column(row(self.summary, margins=(6, 0, 0, 0)), self._grid, self.empty, spacing=2, margins=4)
        for place in (1, 2):
            layout.setStretch(place, 1)
        self.setLayout(layout)
        self._arrange()
        self._show((), "")
        document.result_changed.connect(self._refresh)
        document.sample_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _refresh(self) -> None:
        evidence, old = self._document.evidence, self._made_for
        profile = self._document.result.profiles[self._document.sample]
        if not self.isVisible() or (old and old.noise is profile.noise and old.segments is profile.segments):
            return

        def measure(_: Progress) -> "tuple[Diagnostics, ...]":
            from core.quality.depth_diagnostics import depth_diagnostics  # it loads Numba

            return depth_diagnostics(evidence, profile)

        if self._job:
            self._job.cancel()
        self._made_for, self._job = profile, Job(measure, self)
        self._show((), "Measuring this sample’s noise…")
        self._job.succeeded.connect(self._show)
        self._job.start()

    def _show(
        self,
        found: "tuple[Diagnostics, ...]",
        why_empty: str = "Depth was measured in too few places to show its bias or its noise.",
    ) -> None:
        self._found = found
        self.empty.setText("" if found else why_empty)
        self.empty.setVisible(not found)
        if found:
            _offer(
                self.kinds, ["Between the targets" if each.off_target else "On the targets" for each in found]
            )
        self.kinds.setVisible(len(found) > 1)
        self._show_kind()

    @property
    def _shown(self) -> "Diagnostics | None":
        return self._found[self.kinds.currentIndex()] if self._found else None

    def _show_kind(self) -> None:
        shown, text = self._shown, ""
        if shown and self._made_for:
            _offer(self.properties, [words.PROPERTIES[bias.covariate].name for bias in shown.biases])
            text = words.summary(self._document.evidence, shown, self._made_for.noise.dropouts)
        self.summary.setText(text)
        for widget in (self._against, self.properties):
            widget.setVisible(bool(shown and shown.biases))
        self._show_charts()

    def _show_charts(self) -> None:
        charts: list[Chart | None] = [None] * len(self.plots)
        if shown := self._shown:
            unit = words.unit(self._document.evidence, shown.off_target)
            bias = (
                bias_charts(shown.biases[self.properties.currentIndex()], unit)
                if shown.biases
                else (None, None)
            )
            charts = [*bias, depth_chart(shown, unit), length_chart(shown, unit)]
        for plot, chart in zip(self.plots, charts, strict=True):
            plot.show_chart(chart)

    def _arrange(self) -> None:
        across = 2 if self.height() >= TWO_ROWS else len(self.plots)
        for place, plot in enumerate(self.plots):
            self._grid.removeWidget(plot)
            self._grid.addWidget(plot, *divmod(place, across))


def _chooser(purpose: str) -> QComboBox:
    made = QComboBox()
    made.setAccessibleName(purpose)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    return made


def _offer(chooser: QComboBox, names: list[str]) -> None:
    """What was chosen stays, if it is still among them."""
    chosen = chooser.currentText()
    chooser.clear()
    chooser.addItems(names)
    chooser.setCurrentIndex(max(chooser.findText(chosen), 0))
