"""How a long job tells where it is, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event


class Cancelled(Exception):
    """Raised inside a job whose `Progress.stop` has been set."""


@dataclass(frozen=True)
class Progress:
    """Passed down a job. `Progress()` is silent and never stops. Safe to share between threads."""

    listener: Callable[[str, float], None] | None = None  # the stage in words, and the whole job's fraction
    stop: Event = field(default_factory=Event)
    low: float = 0.0
    high: float = 1.0

    def check(self) -> None:
        if self.stop.is_set():
            raise Cancelled

    def report(self, stage: str, fraction: float) -> None:
        """Say how much of this part is done. A job calls this, or `check`, about twice a second."""
        self.check()
        if self.listener:
            self.listener(stage, self._overall(fraction))

    def part(self, low: float, high: float) -> "Progress":
        """The progress of a step that takes up this stretch of the present one."""
        return replace(self, low=self._overall(low), high=self._overall(high))

    def _overall(self, fraction: float) -> float:
        return self.low + (self.high - self.low) * min(max(fraction, 0.0), 1.0)
