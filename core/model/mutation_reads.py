"""The point mutations that vote on one sample's fit."""

from dataclasses import dataclass

from core.base.arrays import Ints


@dataclass(frozen=True)
class MutationReads:
    """Unflagged SNVs that this sample shows, in genome order. Each array is (snvs,)."""

    contig: Ints
    position: Ints
    alt_count: Ints
    depth: Ints
