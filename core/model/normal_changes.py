"""Where the normal's own cells differ from the patient's germline."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NormalChange:
    contig: int
    start: int
    end: int
    depth: float  # of the normal here, over what the germline would give
    imbalance: float  # 0.5 less its minor allele fraction
