"""Places that a scan can be told to look at. Positions are 1-based and inclusive."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Ints
from core.genome.coordinates import linear_position

TARGET_PADDING = 300  # superFreq 1.2 and 1.4: bases beside a target that count as part of it


@dataclass(frozen=True)
class Spans:
    """Stretches of the genome, sorted by contig and then by start."""

    contig: Ints  # (spans,) index into Genome.contigs
    start: Ints  # (spans,)
    end: Ints  # (spans,)

    def reach(self, contig: Ints, position: Ints, padding: int) -> Bools:
        """Whether each place is within `padding` bases of a span. The spans must not overlap."""
        place = linear_position(contig, position)
        before = np.searchsorted(linear_position(self.contig, self.start) - padding, place, "right") - 1
        return np.asarray((before >= 0) & (place <= linear_position(self.contig, self.end)[before] + padding))


@dataclass(frozen=True)
class KnownSites:
    """Single-base germline variants, sorted by contig and then by position, each position once."""

    contig: Ints  # (sites,) index into Genome.contigs
    position: Ints  # (sites,)
    alleles: Ints  # (sites, 2) uint8, two different letters of ACGT in ASCII, the reference's first
