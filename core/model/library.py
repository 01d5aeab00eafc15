"""What a scan saw of a library that CloneLens is not made for."""

from dataclasses import dataclass
from typing import Literal

FaultKind = Literal["long_reads", "spliced_reads", "no_qualities", "unmarked_duplicates"]


@dataclass(frozen=True)
class LibraryFault:
    sample: int | None  # index into Evidence.samples; None for the normal
    kind: FaultKind
    # Of the file's usable reads; for duplicates, the least share of its fragments that are copies.
    share: float
