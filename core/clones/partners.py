"""What another biopsy shows at the place of a call."""

from dataclasses import dataclass

import numpy as np

from core.clones.haplotypes import ImbalanceProduct
from core.model.fit import UNKNOWN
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
    rows = np.flatnonzero((segments.contig == contig) & (segments.start <= end) & (segments.end >= start))
    overlap = np.minimum(segments.end[rows], end) - np.maximum(segments.start[rows], start) + 1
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
    return MASKED if overlap[excluded].sum() >= needed else UNSEEN
