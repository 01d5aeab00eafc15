"""The point mutations that vote on one sample's fit."""

from dataclasses import dataclass

from core.base.arrays import Ints

MIN_VOTING_READS = 4  # judgement: below it variants are found too rarely to be modelled, so all are cut here


@dataclass(frozen=True)
class MutationReads:
    """Unflagged SNVs with MIN_VOTING_READS or more in this sample, in genome order. Arrays are (snvs,)."""

    contig: Ints
    position: Ints
    alt_count: Ints
    depth: Ints
    matched: bool = True  # a normal was there to rule out inherited variants

    def __len__(self) -> int:
        return len(self.contig)
