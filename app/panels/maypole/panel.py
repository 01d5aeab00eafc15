"""The maypole with its rival fits, each one click away."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from app.panels.canvas import small_font
from app.panels.maypole.peaks import MEANING, PeaksPlot
from app.panels.maypole.plot import MaypolePlot
from app.state.document import Document
from app.style.widgets import STRETCH, column, label, plain_tip, row
from core.case.edits import ChooseFit
from core.case.fit_wording import probability_text, purity_text, rival_text
from core.model.fit import Fit

MAX_RIVALS = 4
SPACING, MARGINS = 3, (8, 4, 2, 4)  # of the row of rivals


def chip_text(fit: Fit, automatic: bool, alone: bool) -> str:
    """A fit with no rival has no probability to speak of."""
    values = "no purity" if fit.purity is None else f"{purity_text(fit.purity)} · {fit.ploidy or 0:.1f}"
    probability = "" if fit.probability is None or alone else f" ({probability_text(fit.probability)})"
    return ("" if not automatic else "Auto " if fit.purity else "Auto: ") + values + probability


class MaypolePanel(QWidget):
    HELP = (
        "Each dot is a segment, larger for a longer one: further right for more DNA, further down as its two "
        "parental copies grow unequal. "
        "A ribbon is the path of one kind of change, such as 1+0, as more of the cells carry it; "
        "its ring is where every tumour cell does. In a good fit the large dots lie on ribbons, most of them "
        "in rings. Dots below the scale have no SNPs to tell their copies apart.\n\n"
        "Drag the dots sideways to try another ploidy, or click a rival fit. In brackets is each fit's "
        "probability.\n\nPoint mutations, where the sample has any, are counted on the right by their "
        f"share of the reads, in one row for each common number of copies. {MEANING}"
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.plot = MaypolePlot(document)
        self.peaks = PeaksPlot(document, self)
        self.setFocusProxy(self.plot)
        self.rivals = [QPushButton() for _ in range(MAX_RIVALS)]
        for place, rival in enumerate(self.rivals):
            rival.setCheckable(True)
            rival.setFont(small_font())
            rival.setProperty("role", "chip")
            rival.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            rival.setMinimumWidth(40)
            rival.clicked.connect(lambda _=False, place=place: self._choose(place))
        self._caption = label("Purity · ploidy", "muted")
        self._caption.setFont(small_font())
        plots = row(self.plot, self.peaks, spacing=0)
        plots.setStretch(0, 2)
        plots.setStretch(1, 1)
        chips = row(self._caption, *self.rivals, STRETCH, spacing=SPACING, margins=MARGINS)
        self.setLayout(column(plots, chips, spacing=0))
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self._show_rivals)
        self._show_rivals()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_rivals()

    def _show_rivals(self) -> None:
        """As many as have room, with the automatic fit and the one in use first served."""
        profile = self._document.profile
        assert profile
        for place, (rival, fit) in enumerate(zip(self.rivals, profile.rivals, strict=False)):
            meaning = rival_text(fit, automatic=not place)
            rival.setText(chip_text(fit, automatic=not place, alone=len(profile.rivals) == 1))
            rival.setToolTip(plain_tip(meaning))
            rival.setAccessibleName(meaning)
            rival.setChecked(fit == profile.fit)
            rival.setEnabled(not self._document.read_only)
        room = self.width() - MARGINS[0] - MARGINS[2] - self._caption.sizeHint().width()
        listed, shown = self.rivals[: len(profile.rivals)], list[QPushButton]()
        for rival in sorted(listed, key=lambda each: not (each is listed[0] or each.isChecked())):
            room -= rival.sizeHint().width() + SPACING
            if room >= 0 or len(shown) < 2:
                shown.append(rival)
        for rival in self.rivals:
            rival.setVisible(rival in shown)

    def _choose(self, place: int) -> None:
        assert self._document.profile
        self._document.submit(ChooseFit(self._document.sample, self._document.profile.rivals[place]))
        self._show_rivals()  # it shows as chosen once it is on disk
