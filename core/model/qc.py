"""Quality findings: what was seen in a sample, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

# In the order in which they are told: the first ones explain the later ones.
Code = Literal[
    "different_individuals",
    "possible_swap",
    "sex_mismatch",
    "unsupported_library",
    "contamination",
    "contaminated_normal",
    "tumor_in_normal",
    "abnormal_normal",
    "unusual_sex_chromosomes",
    "unlike_libraries",
    "too_little_genome",
    "few_hets",
    "noisy_coverage",
    "no_aberrations",
    "low_purity",
    "ambiguous_ploidy",
    "ambiguous_purity",
]
FIT_CODES = ("no_aberrations", "low_purity", "ambiguous_ploidy", "ambiguous_purity")  # these follow a refit


@dataclass(frozen=True)
class QcFinding:
    code: Code
    level: Literal["warn", "fail"]
    message: str


def ranked(findings: Iterable[QcFinding]) -> tuple[QcFinding, ...]:
    return tuple(sorted(findings, key=lambda finding: get_args(Code).index(finding.code)))
