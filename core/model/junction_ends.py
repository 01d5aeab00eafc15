"""The breakpoints of the junctions that one sample holds. Its segments may end at them, to the base."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.genome.coordinates import linear_position

# Judgement: of a step in depth, the least that a junction must account for to be its cause. An amplicon's
# edge may have several, and an aligner shows only some of their reads.
MIN_STEP_SHARE = 0.25


@dataclass(frozen=True)
class JunctionEnds:
    """Each array is (ends,)."""

    sv: Ints  # the row in Svs
    contig: Ints
    cut: Ints  # the last base before the break
    side: Ints  # the joined one, LEFT or RIGHT, which therefore has more copies
    ratio: Floats  # the most depth that the junction could add to that side, in the sample's median depths
    odds: Floats  # how much likelier it is at a true edge than at a false one; 1 if it may be inherited
    rejected: Bools  # by the reviewer: it still places an edge, and no longer vouches for it

    def __len__(self) -> int:
        return len(self.sv)

    def lie_before(self, contig: Ints, start: Ints) -> Bools:
        """Whether there is a junction just before each of these bases."""
        return np.isin(linear_position(contig, start - 1), linear_position(self.contig, self.cut))

    def explain(self, end: Ints | int, step: Floats) -> Bools:
        """Whether ends could make these steps: the depth ratio on the left, less that on the right."""
        rise = self.side[end] * step
        return np.asarray((rise > 0) & (self.ratio[end] >= MIN_STEP_SHARE * rise))
