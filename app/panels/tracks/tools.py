"""The controls above the tracks."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSlider, QWidget

from app.state.document import Document
from app.style.widgets import action_button, label, row


class TrackTools(QWidget):
    def __init__(self, document: Document, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document = document
        self.detail = QSlider(Qt.Orientation.Horizontal)
        self.detail.setMinimum(1)
        self.detail.setPageStep(1)
        self.detail.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.detail.setFixedWidth(76)
        self.detail.setAccessibleName("Detail")
        self.detail.setToolTip(
            "Left shows only the calls that the coarsest segmentation finds; right shows all"
        )
        self.detail.valueChanged.connect(self._set_detail)
        self._caption = label(role="muted")
        self._slider = QWidget()
        self._slider.setLayout(row(self._caption, self.detail, 6))
        names = ["stacked"] * (len(document.result.samples) > 1) + ["normal_baf", "compare"]
        switches = [action_button(actions[name], with_text=True) for name in names]
        for switch in switches:
            switch.setProperty("role", "chip")
        self.setLayout(row(self._slider, *switches, spacing=4))
        for signal in (document.result_changed, document.sample_changed, document.view.options_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _set_detail(self, rank: int) -> None:
        self._document.view.set_detail(None if rank == self.detail.maximum() else rank)

    def _refresh(self) -> None:
        document, detail = self._document, self._document.view.detail
        finest = max(int(profile.segments.rank.max(initial=1)) for profile in document.result.profiles)
        hidden = sum(call.rank > (detail or finest) for call in document.rows.listed(document.sample))
        self._caption.setText(f"Detail: {hidden} hidden" if hidden else "Detail")
        self.detail.blockSignals(True)
        self.detail.setMaximum(finest)
        self.detail.setValue(detail or finest)
        self.detail.blockSignals(False)
        self._slider.setVisible(finest > 1)
