"""A progress bar, on a terminal only, and stopping cleanly when asked to."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from app.terminal.streams import write
from core.base import system
from core.base.progress import Progress

_CELLS = 24
_CLEAR = "\r\x1b[K"


class Meter:
    def __init__(self) -> None:
        self._started, self._shown, self._lock = time.monotonic(), "", threading.Lock()

    def show(self, stage: str, fraction: float) -> None:
        filled, minutes = round(fraction * _CELLS), (time.monotonic() - self._started) / 60
        left = minutes * (1 - fraction) / fraction if fraction > 0.05 else 0
        line = f"[{'#' * filled:.<{_CELLS}}] {fraction:4.0%}  {stage}"
        line += f", about {left:.0f} min left" if left >= 1 else ""
        with self._lock:
            if line != self._shown:
                self._shown = line
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                write(sys.stderr, _CLEAR + "".join(filter(str.isprintable, line))[: width - 1])


@contextmanager
def metered() -> Iterator[Progress]:
    """Ctrl-C or SIGTERM stops the job's threads too, and lets it remove what it had half made."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    progress = Progress(Meter().show if on_terminal else None)

    def interrupt(*_: object) -> None:
        progress.stop.set()
        raise KeyboardInterrupt

    before = {number: signal.signal(number, interrupt) for number in system.STOP_SIGNALS}
    try:
        yield progress
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if on_terminal:
            write(sys.stderr, _CLEAR)
