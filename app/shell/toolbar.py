"""The row above the panels: sample, place, fit, quality and how far the review has come."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QComboBox, QMenu, QProgressBar, QToolBar, QToolButton, QWidget

from app.panels.locus_box import LocusBox
from app.state.document import Document
from app.style.icons import icon
from app.style.widgets import STRETCH, action_button, column, label, plain_tip, spacer
from core.case.exclusion import sample_labels
from core.case.fit_wording import purity_with_interval, unseen_text
from core.case.summary import SampleSummary
from core.case.wording import counted
from core.model.profile import Profile


def _text_button(action: QAction) -> QToolButton:
    made = QToolButton()
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setIconSize(QSize(15, 15))
    made.clicked.connect(action.trigger)
    return made


def _progress(sample: SampleSummary) -> str:
    return "excluded" if sample.excluded else f"{sample.reviewed} of {sample.calls}"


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
        self.samples.setMinimumWidth(110)
        self.samples.setMaximumWidth(190)
        self.samples.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.samples.setAccessibleName("Sample")
        self.samples.setToolTip("The sample in view ( [ and ] )")
        self.samples.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.samples.addItems([" ".join(name.split()) for name in document.result.samples])
        self.samples.activated.connect(document.set_sample)
        self.locus = LocusBox(document)
        self.fit, self.quality = _text_button(actions["pin"]), _text_button(actions["sample"])
        self.fit.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.fit.setToolTip("Set purity, ploidy or sex. In brackets is the purity’s 95% interval")
        self.reviewed, self._bar = label(), QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Calls reviewed")
        self._bar.setFixedSize(128, 4)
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

        self._add(*buttons("new", "open"), None, self.samples)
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
        self._next_case.setVisible(actions["next_case"].isEnabled())
        actions["next_case"].enabledChanged.connect(self._next_case.setVisible)
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _add(self, *widgets: QWidget | None) -> None:
        for widget in widgets:
            if widget is None:
                self.addSeparator()
            else:
                self.addWidget(widget)

    def _refresh(self) -> None:
        document, summary = self._document, self._document.rows.summary
        sample = summary.samples[document.sample]
        for index, name in enumerate(sample_labels(document.result)):
            self.samples.setItemIcon(
                index, icon("warning", "bad") if summary.samples[index].excluded else QIcon()
            )
            self.samples.setItemText(index, " ".join(name.split()))
        self.samples.setCurrentIndex(document.sample)
        purity = _purity_text(document.profile)
        ploidy = "" if sample.ploidy is None else f"   Ploidy {sample.ploidy:.2f}"
        by_hand = document.result.fit_origins[document.sample :][:1] not in ((), ("automatic",))
        origin = "  (trying)" if document.trying else "  (manual)" * by_hand
        self.fit.setText(purity + ploidy + (", doubled" if sample.doubled else "") + origin)
        failed = any(finding.level == "fail" for finding in sample.qc)
        self.quality.setText(
            "Excluded"
            if sample.excluded
            else "QC failed"
            if failed
            else f"QC: {counted(len(sample.qc), 'warning')}"
            if sample.qc
            else "QC passed"
        )
        self.quality.setIcon(
            icon("warning", "bad" if failed else "warn") if sample.qc else icon("ok", "good")
        )
        self.quality.setToolTip(
            plain_tip("\n\n".join(finding.message for finding in sample.qc) or "Quality and scores")
        )
        none = "No copy-number calls" if summary.snvs else "No calls to review"
        self.reviewed.setText(
            f"{summary.reviewed:,} of {summary.calls:,} reviewed" if summary.calls else none
        )
        self.reviewed.setToolTip(
            plain_tip("\n".join(f"{each.name}: {_progress(each)}" for each in summary.samples))
        )
        self._bar.setRange(0, max(summary.calls, 1))
        self._bar.setValue(summary.reviewed)
