"""The maypole with its rival fits, each one click away."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from app.panels.canvas import small_font
from app.panels.maypole.plot import MaypolePlot
from app.state.document import Document
from app.style.widgets import STRETCH, column, label, plain_tip, row
from core.case.edits import ChooseFit
from core.model.fit import Fit

MAX_RIVALS = 4


def fit_text(fit: Fit) -> str:
    if fit.purity is None:
        return "purity not estimable"
    return f"purity {fit.purity:.2f}" + ("" if fit.ploidy is None else f", ploidy {fit.ploidy:.2f}")


def odds_text(fit: Fit) -> str:
    if fit.score >= 0.67:
        return "about as likely as the best"
    return f"{1 / fit.score:,.0f} times less likely" if fit.score > 1e-3 else "over 1,000 times less likely"


class MaypolePanel(QWidget):
    HELP = (
        "Each dot is a segment: further right for more DNA, further down as its two parental copies grow "
        "unequal. A ribbon is the path of one kind of change, such as 1+0, as more of the cells carry it; "
        "its ring is where every tumour cell does. In a good fit the large dots lie on ribbons, most of them "
        "in rings. Dots below the scale have no SNPs to tell their copies apart.\n\n"
        "Drag the dots sideways to try another ploidy, or click a rival fit."
    )

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.plot = MaypolePlot(document)
        self.setFocusProxy(self.plot)
        self.rivals = [QPushButton() for _ in range(MAX_RIVALS)]
        for place, rival in enumerate(self.rivals):
            rival.setCheckable(True)
            rival.setFont(small_font())
            rival.setProperty("role", "chip")
            rival.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            rival.setMinimumWidth(40)
            rival.clicked.connect(lambda _=False, place=place: self._choose(place))
        caption = label("Purity · ploidy", "muted")
        caption.setFont(small_font())
        self.setLayout(
            column(self.plot, row(caption, *self.rivals, STRETCH, spacing=4, margins=(8, 4, 4, 4)), spacing=0)
        )
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self._show_rivals)
        self._show_rivals()

    def _show_rivals(self) -> None:
        profile = self._document.profile
        assert profile
        for place, rival in enumerate(self.rivals):
            rival.setVisible(place < len(profile.rivals))
            if place < len(profile.rivals):
                fit = profile.rivals[place]
                values = (
                    "(not estimable)" if fit.purity is None else f"{fit.purity:.2f} · {fit.ploidy or 0:.1f}"
                )
                meaning = f"Rival fit, {odds_text(fit)}" if place else "The automatic fit"
                meaning += f": {fit_text(fit)}" + (", genome doubled" if fit.doubled else "")
                rival.setText(values if place else f"Auto {values}")
                rival.setToolTip(plain_tip(meaning))
                rival.setAccessibleName(meaning)
                rival.setChecked(fit == profile.fit)
                rival.setEnabled(not self._document.read_only)

    def _choose(self, place: int) -> None:
        assert self._document.profile
        self._document.submit(ChooseFit(self._document.sample, self._document.profile.rivals[place]))
        self._show_rivals()  # it shows as chosen once it is on disk
