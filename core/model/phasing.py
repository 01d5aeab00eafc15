"""What a sample has learnt from the haplotypes of the patient's other biopsies."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Phasing:
    guide: int  # the sample whose imbalance tells the haplotypes apart
    borrowed: bool  # the sample is too faint for a fit of its own, and was measured with the guide's phases
