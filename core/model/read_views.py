"""The reads around one place, ready to be drawn. Positions are 1-based and inclusive."""

from dataclasses import dataclass

from core.base.arrays import Ints


@dataclass(frozen=True)
class Spot:
    """What to look at: a small variant at `position`, or else the break just after it."""

    contig: int
    position: int
    reach: int  # bases loaded on each side
    title: str = ""
    ref: str = ""  # as in a VCF
    alt: str = ""
    exact: bool = True  # False for a break that no junction pins down
    partner: int | None = None  # the position of a junction's other end

    @property
    def low(self) -> int:
        return max(self.position - self.reach, 1)

    @property
    def high(self) -> int:
        return self.position + self.reach

    @property
    def edges(self) -> tuple[int, int]:
        """The last position before the changed bases, and the last of them. Equal where none is replaced."""
        if not self.alt:
            return self.position, self.position
        anchored = len(self.ref) != len(self.alt) and self.ref[0] == self.alt[0]
        return self.position - 1 + anchored, self.position - 1 + len(self.ref)


@dataclass(frozen=True)
class Read:
    name: str
    start: int  # of the aligned part
    end: int
    left: int  # with the clipped bases
    right: int
    gaps: tuple[tuple[int, int], ...]  # the first and last position of each deletion
    insertions: tuple[int, ...]  # the position before each
    positions: Ints  # of its good bases inside the spot; after `against`, of the mismatches alone
    letters: Ints  # ASCII
    reverse: bool
    mapq: int
    poorly_mapped: bool
    odd_mate: str  # what is discordant about the pair, in words; "" if nothing
    supports: bool  # whether it shows what the spot is about


@dataclass(frozen=True)
class Closeup:
    reads: tuple[Read, ...]  # in an order blind to what they show, so that any first few are a fair sample
    n_reads: int  # before thinning
    depth: Ints  # of all reads, from the spot's `low` to its `high`


@dataclass(frozen=True)
class Scene:
    spot: Spot
    closeups: tuple[Closeup, ...]  # one for each file
    letters: Ints  # what the reads were compared with, from the spot's `low`; 0 where unknown
    from_reference: bool  # else the letters are the reads' own consensus
