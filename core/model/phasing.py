"""What a sample has learnt from the haplotypes of the patient's other biopsies."""

from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.genome.coordinates import linear_position


@dataclass(frozen=True)
class Haplotypes:
    """A clear biopsy's segments, as far as they tell the two haplotypes apart. Each array is (segments,)."""

    sample: int
    doubled: bool
    dispersion: float  # its Noise.allele_dispersion
    contig: Ints
    start: Ints
    end: Ints
    imbalance: Floats  # 0.5 less the minor allele fraction; 0 where the segment is balanced
    major: Ints  # copies, as called
    minor: Ints
    confidence: Floats  # that they are right
    trunk: Bools  # a long change, in all of its tumour cells

    def at(self, contig: Ints, position: Ints) -> Ints:
        """The segment that holds each place, or -1."""
        place = linear_position(contig, position)
        row = np.searchsorted(linear_position(self.contig, self.start), place, "right") - 1
        return np.where(place <= np.append(linear_position(self.contig, self.end), 0)[row], row, -1)


@dataclass(frozen=True)
class Loan:
    """A faint sample's reads on a clear biopsy's haplotypes. Each array is (the latter's segments,)."""

    haplotypes: Haplotypes
    imbalance: Floats  # the major haplotype's share of the reads, less one half; NaN without phases
    error: Floats
    offset: float  # an imbalance that all changes showed alike, whatever their copies. It has been taken off
    spread: float  # the factor by which regions disagreed beyond their errors, which have been widened by it


@dataclass(frozen=True)
class Phasing:
    guide: int  # the sample whose imbalance tells the haplotypes apart
    borrowed: bool  # the sample is too faint for a fit of its own, and was measured with the guide's phases
    loans: tuple[Loan, ...] = ()  # if so, one from each clear biopsy, the guide's first
    tumor_probability: float = 1.0  # and the chance that it holds any cells with their changes


def is_faint(phasing: Phasing | None) -> TypeGuard[Phasing]:
    return phasing is not None and phasing.borrowed
