"""The page shown while a long job runs: its stage, its progress and the time left."""

import time

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from app.style.widgets import STRETCH, ElidedLabel, button, column, label, row

STEPS = 1000
SECONDS_BEFORE_A_GUESS = 3


def time_left(elapsed: float, fraction: float) -> str:
    """In round words: the pace so far is only a rough guide."""
    if elapsed < SECONDS_BEFORE_A_GUESS or fraction < 0.005:
        return "Estimating the time left…"
    seconds = elapsed * (1 - fraction) / fraction
    if seconds < 8:
        return "A few seconds left"
    if seconds < 88:
        return f"About {5 * round(seconds / 5)} seconds left"
    if seconds < 5400:
        return f"About {max(2, round(seconds / 60))} minutes left"
    return f"About {seconds / 3600:.1f} hours left"


class RunningPage(QWidget):
    cancel_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.title, self.stage = ElidedLabel(role="lead"), ElidedLabel()
        self.left, self.percent = label(role="muted"), label(role="muted")
        self.remark = label(role="muted", wrap=True)
        self.bar = QProgressBar(maximum=STEPS, textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.cancel = button("Cancel", self.cancel_requested.emit)
        self.cancel.setShortcut("Esc")
        sheet = QFrame()
        sheet.setProperty("role", "sheet")
        sheet.setFixedWidth(540)
        foot = row(self.remark, self.cancel, spacing=24)
        foot.setStretch(0, 1)
        progress = row(self.left, STRETCH, self.percent)
        sheet.setLayout(
            column(self.title, 6, self.stage, self.bar, progress, 10, foot, spacing=8, margins=26)
        )
        self.setLayout(column(STRETCH, row(STRETCH, sheet, STRETCH), STRETCH))
        self._began = self._fraction = 0.0
        self._clock = QTimer(self, interval=1000)
        self._clock.timeout.connect(self._tick)

    def begin(self, title: str, remark: str = "") -> None:
        self.title.setText(title)
        self.remark.setText(remark)
        self.stage.setText("Starting")
        self.left.clear()
        self.percent.clear()
        self.bar.setRange(0, 0)
        self._began, self._fraction = time.monotonic(), 0.0
        self._clock.start()

    def advance(self, stage: str, fraction: float) -> None:
        self._fraction = max(fraction, self._fraction)
        self.stage.setText(stage[:1].upper() + stage[1:])
        self.bar.setRange(0, STEPS)
        self.bar.setValue(round(self._fraction * STEPS))
        self.percent.setText(f"{self._fraction:.0%}")

    def _tick(self) -> None:
        if self.isVisible():
            self.left.setText(time_left(time.monotonic() - self._began, self._fraction))
        else:
            self._clock.stop()
