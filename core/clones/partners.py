"""What another biopsy shows at the place of a call."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from core.base.arrays import Ints
from core.clones.haplotypes import ImbalanceProduct
from core.fit.observed import measured
from core.model.fit import UNKNOWN
from core.model.lineage import Item
from core.model.profile import Profile

ABSENT, MASKED, UNSEEN = -1, -2, -3  # no change there; a change the other way; no telling
COVERED = 0.5  # judgement: the share of a call over which another biopsy must agree


@dataclass(frozen=True)
class Change:
    """A segment's copies, and those of the background on which they arose."""

    total: int
    minor: int  # UNKNOWN without heterozygous sites
    doubled: bool
    germline: int

    @classmethod
    def of(cls, profile: Profile, row: int) -> "Change":
        calls, germline = profile.calls, int(profile.segments.germline_copies[row])
        return cls(int(calls.total[row]), int(calls.minor[row]), profile.fit.doubled, germline)

    def same(self, other: "Change") -> bool:
        """A change that came before a doubling shows twice its copies after it."""
        mine, theirs = 1 + (other.doubled > self.doubled), 1 + (self.doubled > other.doubled)
        split = UNKNOWN in (self.minor, other.minor) or self.minor * mine == other.minor * theirs
        return split and self.total * mine == other.total * theirs

    def resembles(self, other: "Change") -> bool:
        """Whether both lose a haplotype or both gain one: one may have led to the other, or be miscounted."""
        return any(mine and theirs for mine, theirs in zip(self._moves(), other._moves(), strict=True))

    @property
    def is_balanced(self) -> bool:
        """Whether no heterozygous site can tell which haplotype changed."""
        return self.germline == 1 or self.minor == UNKNOWN or 2 * self.minor == self.total

    def _moves(self) -> tuple[bool, bool]:
        base = 1 + self.doubled
        if self.germline == 1 or self.minor == UNKNOWN:
            return self.total < base * self.germline, self.total > base * self.germline
        return self.minor < base, self.total - self.minor > base


def partner(profile: Profile, row: int, other: Profile, product: ImbalanceProduct) -> int:
    """The other sample's segment with this call's change, or else ABSENT, MASKED or UNSEEN."""
    own, segments = profile.segments, other.segments
    contig, start, end = int(own.contig[row]), int(own.start[row]), int(own.end[row])
    rows, overlap = _overlapping(profile, row, other)
    has_reads = measured(segments)[rows]
    rows, overlap = rows[has_reads], overlap[has_reads]
    needed, change = COVERED * (end - start + 1), Change.of(profile, row)
    unchanged = other.calls.at_baseline[rows]
    theirs = [Change.of(other, other_row) for other_row in rows.tolist()]
    same = ~unchanged & np.array([change.same(their) for their in theirs], bool)
    if overlap[same].sum() >= needed:
        best = int(rows[same][overlap[same].argmax()])
        shared = max(start, int(segments.start[best])), min(end, int(segments.end[best]))
        if not change.is_balanced and product(profile, other, contig, *shared) < 0:
            return MASKED
        return best
    if overlap[unchanged].sum() >= needed:
        return ABSENT
    excluded = unchanged | np.array([not change.resembles(their) for their in theirs], bool)
    if overlap[excluded].sum() >= needed:
        return MASKED
    return MASKED if not change.is_balanced and product(profile, other, contig, start, end) < 0 else UNSEEN


def mirrored_calls(profiles: Sequence[Profile], rejected: frozenset[Item], product: ImbalanceProduct) -> Ints:
    """(pairs, 4) the sample and row of two calls that lost opposite haplotypes, or gained them."""

    def one_sided(profile: Profile, row: int) -> bool:
        stands = not profile.calls.at_baseline[row] and Item("call", row, profile.sample) not in rejected
        return stands and not Change.of(profile, row).is_balanced

    pairs = []
    for first, second in combinations([each for each in profiles if not each.excluded], 2):
        lengths = first.segments.length, second.segments.length
        for row in (row for row in range(len(first.segments)) if one_sided(first, row)):
            for other, overlap in np.column_stack(_overlapping(first, row, second)).tolist():
                if overlap < COVERED * min(lengths[0][row], lengths[1][other]) or not one_sided(
                    second, other
                ):
                    continue
                start = int(max(first.segments.start[row], second.segments.start[other]))
                shared = int(first.segments.contig[row]), start, start + overlap - 1
                if (
                    Change.of(first, row).resembles(Change.of(second, other))
                    and product(first, second, *shared) < 0
                ):
                    pairs.append((first.sample, row, second.sample, other))
    return np.array(pairs, np.int32).reshape(-1, 4)


def _overlapping(profile: Profile, row: int, other: Profile) -> tuple[Ints, Ints]:
    """The other sample's segments that overlap this one, and by how many bases."""
    own, segments = profile.segments, other.segments
    overlap = np.minimum(segments.end, own.end[row]) - np.maximum(segments.start, own.start[row]) + 1
    rows = np.flatnonzero((segments.contig == own.contig[row]) & (overlap > 0))
    return rows, overlap[rows]
