"""Quality findings: what was seen in a sample, and what to do about it."""

from dataclasses import dataclass
from typing import Literal

Code = Literal[
    "different_individuals",
    "possible_swap",
    "sex_mismatch",
    "contamination",
    "tumor_in_normal",
    "few_hets",
    "noisy_coverage",
    "no_aberrations",
    "low_purity",
    "ambiguous_ploidy",
]


@dataclass(frozen=True)
class Finding:
    code: Code
    level: Literal["warn", "fail"]
    message: str
