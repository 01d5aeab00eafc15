"""Where the normal is not what two copies of each chromosome, or one X and one Y, would give."""

from dataclasses import dataclass
from typing import Literal

# A clone among the normal's cells; a change that the tumour has too; or DNA of a person of the other sex.
Cause = Literal["clone", "inherited", "second_person"]


@dataclass(frozen=True)
class NormalChange:
    contig: int
    start: int
    end: int
    depth: float  # of the normal here, over that of the tumour's normal cells; 0 where it cannot be told
    imbalance: float  # 0.5 less its minor allele fraction; 0 on a chromosome of which there is one
    cause: Cause
