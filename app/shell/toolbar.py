"""The row above the panels: sample, place, fit, quality and how far the review has come."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QComboBox, QMenu, QProgressBar, QToolBar, QToolButton, QWidget

from app.panels.locus_box import LocusBox
from app.panels.notices import open_checks
from app.panels.short_names import distinct_names
from app.state.document import Document
from app.style.icons import icon
from app.style.widgets import STRETCH, action_button, column, label, plain_tip, spacer
from core.case.exclusion import sample_labels
from core.case.finding_rows import FindingRow
from core.case.fit_wording import purity_with_interval, unseen_text
from core.case.summary import SampleSummary
from core.case.wording import counted
from core.model.findings import PRIORITIES
from core.model.profile import Profile

NAME_WIDTH = 96  # of a sample's, in pixels


def _text_button(action: QAction) -> QToolButton:
    made = QToolButton()
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setIconSize(QSize(15, 15))
    made.clicked.connect(action.trigger)
    return made


def _progress(findings: Sequence[FindingRow]) -> str:
    fits = [row for row in findings if row.kind == "fit"]
    groups = {"Fits in doubt": fits} | {
        f"{each.capitalize()} findings": [
            row for row in findings if row.priority == each and row.kind != "fit"
        ]
        for each in PRIORITIES
    }
    lines = (
        f"{name}: {sum(not row.pending for row in rows):,} of {len(rows):,}"
        for name, rows in groups.items()
        if rows
    )
    return "\n".join((*lines, "Sign-off does not wait for minor findings."))


def _purity_text(profile: Profile | None) -> str:
    if profile is None:
        return ""
    return unseen_text(profile) or f"Purity {purity_with_interval(profile.fit) or 'not estimable'}"


class CaseToolBar(QToolBar):
    def __init__(self, document: Document, actions: Mapping[str, QAction], export: QMenu) -> None:
        super().__init__("Case")
        self.setObjectName("Case")
        self.setMovable(False)
        self.toggleViewAction().setVisible(False)
        self.setIconSize(QSize(16, 16))
        self._document = document
        self.samples = QComboBox()
        self.samples.setMaximumWidth(190)
        self.samples.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.samples.setAccessibleName("Sample")
        self.samples.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.samples.addItems([" ".join(name.split()) for name in document.result.samples])
        self.samples.activated.connect(document.set_sample)
        self.locus = LocusBox(document)
        self.fit, self.quality = _text_button(actions["pin"]), _text_button(actions["sample"])
        self.fit.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.fit.setToolTip("Set purity, ploidy or sex. In brackets is the purity’s 95% interval")
        self.reviewed, self._bar = label(), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Decisions made")
        self._bar.setFixedSize(104, 4)
        progress = QWidget()
        progress.setLayout(
            column(STRETCH, self.reviewed, self._bar, STRETCH, spacing=2, margins=(6, 0, 6, 0))
        )
        exporter = QToolButton()
        exporter.setText("Export")
        exporter.setIcon(icon("export"))
        exporter.setIconSize(QSize(15, 15))
        exporter.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        exporter.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        exporter.setMenu(export)

        def buttons(*names: str, with_text: bool = False) -> list[QWidget]:
            return [action_button(actions[name], with_text) for name in names]

        self._files = [*map(self.addWidget, buttons("new", "open")), self.addSeparator()]
        self._add(self.samples, *buttons("rename_sample"))
        if document.result.profiles:
            self._add(
                None,
                *buttons("back", "forward", "whole"),
                self.locus,
                None,
                self.fit,
                self.quality,
                spacer(),
                progress,
            )
        else:
            self._add(spacer())
            for unused in (self.locus, self.fit, self.quality, progress):
                unused.setParent(self)
                unused.hide()
        self._add(*buttons("undo", "redo"), None, *buttons("sign_off", with_text=True), exporter)
        self._next_case = self.addWidget(action_button(actions["next_case"], with_text=True))
        self._offer_next_case(actions["next_case"].isEnabled())
        actions["next_case"].enabledChanged.connect(self._offer_next_case)
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _offer_next_case(self, offered: bool) -> None:
        """In place of New and Open: a small screen has no room for all three."""
        self._next_case.setVisible(offered)
        for action in self._files:
            action.setVisible(not offered)

    def _add(self, *widgets: QWidget | None) -> None:
        for widget in widgets:
            if widget is None:
                self.addSeparator()
            else:
                self.addWidget(widget)

    def _refresh(self) -> None:
        document, summary = self._document, self._document.rows.summary
        sample = summary.samples[document.sample]
        self._list_samples()
        purity = _purity_text(document.profile)
        ploidy = "" if sample.ploidy is None else f"   Ploidy {sample.ploidy:.2f}"
        by_hand = document.result.fit_origins[document.sample :][:1] not in ((), ("automatic",))
        origin = "  (trying)" if document.trying else "  (manual)" * by_hand
        self.fit.setText(purity + ploidy + (", doubled" if sample.doubled else "") + origin)
        self._show_quality(sample)
        self._show_progress()

    def _list_samples(self) -> None:
        """Long names that differ only at their ends must not be clipped alike."""
        box, result, width = self.samples, self._document.result, self.fontMetrics().horizontalAdvance
        names = distinct_names(
            result.samples, lambda text: width(text) <= NAME_WIDTH or len(result.samples) == 1
        )
        for index, (name, whole) in enumerate(zip(names, sample_labels(result), strict=True)):
            excluded = result.is_excluded(index)
            box.setItemIcon(index, icon("warning", "bad") if excluded else QIcon())
            box.setItemText(index, name + " (excluded)" * excluded)
            box.setItemData(index, plain_tip(whole), Qt.ItemDataRole.ToolTipRole)
        box.setCurrentIndex(self._document.sample)
        box.setToolTip(plain_tip(f"{result.samples[box.currentIndex()]}\nThe sample in view ( [ and ] )"))
        longest = min(max(map(width, names)), NAME_WIDTH) + 42
        box.setMinimumWidth(175 if result.is_excluded(box.currentIndex()) else max(longest, 110))

    def _show_quality(self, sample: SampleSummary) -> None:
        qc, settled = open_checks(self._document.result, self._document.sample, sample.qc)
        failed = any(finding.level == "fail" for finding in qc)
        words = "QC failed" if failed else f"QC: {counted(len(qc), 'warning')}" if qc else "QC passed"
        if settled and not failed:
            words = "Fit confirmed" + f", {counted(len(qc), 'warning')}" * bool(qc)
        self.quality.setText("Excluded" if sample.excluded else words)
        self.quality.setIcon(icon("warning", "bad" if failed else "warn") if qc else icon("ok", "good"))
        tips = filter(None, (*(finding.message for finding in qc), settled))
        self.quality.setToolTip(plain_tip("\n\n".join(tips) or "Quality and scores"))

    def _show_progress(self) -> None:
        rows = self._document.saved_rows
        asked, decided = rows.summary.asked or 0, rows.summary.decided or 0
        self.reviewed.setText(f"{decided:,} of {asked:,} decided" if asked else "Nothing to decide")
        self.reviewed.setToolTip(plain_tip(_progress(rows.findings)))
        self._bar.setRange(0, max(asked, 1))
        self._bar.setUpdatesEnabled(False)  # or it would paint the whole window at once, half refreshed
        self._bar.setValue(decided)
        self._bar.setUpdatesEnabled(True)
