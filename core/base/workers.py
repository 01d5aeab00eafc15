"""Threads for kernels, which release the GIL."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from core.base import system
from core.base.progress import Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Workers:
    threads: int | None = 1  # None: every core
    progress: Progress = field(default_factory=Progress)

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """Outcomes come in the items' order. A cancelled job stops before its next item."""

        def run(item: Item) -> Outcome:
            self.progress.check()
            return function(item)

        if self.threads == 1:
            return [run(item) for item in items]
        with ThreadPoolExecutor(self.threads or system.usable_cores()) as pool:
            return list(pool.map(run, items))
