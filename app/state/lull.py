"""Work that nobody waits for is done in the lulls of a review.

Python runs one thread at a time, so a busy worker would slow both an edit and the drawing of it.
"""

import time
from dataclasses import dataclass, field

from core.base.progress import Progress

LULL_SECONDS = 0.25  # longer than an edit takes to draw, and than the gaps in a quick run of keys
_LOOK_SECONDS = 0.02


class Lull:
    """Told by the UI thread, and asked by workers."""

    def __init__(self) -> None:
        self.editing = False
        self._begins = 0.0

    def disturb(self) -> None:
        self._begins = time.monotonic() + LULL_SECONDS

    @property
    def has_begun(self) -> bool:
        return not self.editing and time.monotonic() >= self._begins

    def within(self, progress: Progress) -> Progress:
        """One whose `check` waits for a lull. No lock that an edit needs may be held there."""
        return _InLulls(stop=progress.stop, lull=self)


@dataclass(frozen=True)
class _InLulls(Progress):
    lull: Lull = field(default_factory=Lull)

    def check(self) -> None:
        while not self.lull.has_begun and not self.stop.wait(_LOOK_SECONDS):
            pass
        super().check()
