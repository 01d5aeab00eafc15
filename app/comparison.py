"""Second opinions on the calls. They are looked at and never stored."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from core.arrays import Ints


@dataclass(frozen=True)
class Opinion:
    name: str
    contig: Ints
    start: Ints
    end: Ints
    effects: list[str]
    captions: list[str]


class Comparison(QObject):
    changed = Signal()
    progressed = Signal(str, float)
    running = comparing = False
    peer = None

    def stop(self) -> None:
        pass

    def opinions(self, sample: int) -> list[Opinion]:
        return []

    def verdicts(self, call: object) -> list:
        return []


METHOD_NAMES = {"falcon": "falcon", "superfreq": "superFreq", "hmm": "OncoSNP HMM"}
