"""What a scan saw of a library that CloneLens is not made for."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class LibraryFault:
    sample: int | None  # index into Evidence.samples; None for the normal
    kind: Literal["long_reads", "spliced_reads", "no_qualities", "unmarked_duplicates"]
    share: float  # of the file's reads
