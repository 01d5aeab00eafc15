"""Measures each library's errors in the scan's windows, and keeps the gaps that may be variants."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Ints
from core.base.kernel import kernel
from core.model.read_errors import BREAK, REPEATS, STEPS
from core.model.snvs import MIN_CALLABLE_DEPTH, MIN_CALLABLE_NORMAL
from core.reads import repeats
from core.reads.records import GAP_READS, STRIP_BITS

_STRIP = 1 << STRIP_BITS
MAX_ERROR_PERCENT = 5  # judgement: where two reads and more than this differ, it may be a variant
_u = np.uint64

Wanted = Callable[[Ints, Ints], Bools]  # of contigs and 1-based positions


@dataclass(frozen=True)
class Survey:
    """Of one region. The normal is the first file, if there is one. Positions are 0-based."""

    faint: Ints  # alleles that make no site, in rows as `sites.pick` writes them
    gaps: Ints  # rows as `repeats.take_gaps` writes them, with positions for offsets
    letters: Ints  # (files, 4, 4) bases, by their position's commonest letter and their own
    slips: Ints  # (files, classes) reads with a gap that is no lead
    exposure: Ints  # (files, classes) reads that could have had it
    callable_bases: Ints  # (tumours,)


@kernel
def _read_strips(piles: Ints, used: Ints, consensus: Ints, depths: Ints, letters: Ints) -> None:
    """Write each used strip's commonest letters and depths, and add its bases to `letters`.

    The strips beside them are blanked, and the others are left as they were.
    """
    total, row = np.empty(4 * _STRIP, np.int32), np.empty(_STRIP, np.int32)
    sums = np.empty(4 * (repeats.UNKNOWN + 1), np.int64)
    for strip in range(len(used)):
        start = strip * _STRIP
        if not used[strip]:
            if (strip > 0 and used[strip - 1]) or (strip + 1 < len(used) and used[strip + 1]):
                consensus[start : start + _STRIP] = repeats.UNKNOWN
                depths[:, start : start + _STRIP] = 0
            continue
        total[:] = 0
        for file in range(len(piles)):
            for lane in range(4 * _STRIP):
                total[lane] += piles[file, _u(4 * start + lane)]
        for i in range(_STRIP):
            a, c, g, t = total[_u(4 * i)], total[_u(4 * i + 1)], total[_u(4 * i + 2)], total[_u(4 * i + 3)]
            most = max(max(a, c), max(g, t))
            best = (a < most) * (1 + (c < most) * (1 + (g < most)))
            others = a + c + g + t - most
            consensus[_u(start + i)] = best + repeats.UNKNOWN * (most == 0)
            is_variant = (others > 1) & (100 * others > MAX_ERROR_PERCENT * most)
            row[i] = 4 * (repeats.UNKNOWN if is_variant else best)
        for file in range(len(piles)):
            sums[:] = 0
            for i in range(_STRIP):
                at, to, depth = _u(4 * (start + i)), _u(row[i]), 0
                for lane in range(4):
                    sums[to + _u(lane)] += piles[file, at + _u(lane)]
                    depth += piles[file, at + _u(lane)]
                depths[file, _u(start + i)] = depth
            for lane in range(16):
                letters[file, lane >> 2, lane & 3] += sums[lane]


@kernel
def _count_callable(depths: Ints, strips: Ints, matched: bool) -> Ints:
    """(tumours, strips) positions that are deep enough for a call."""
    counts = np.zeros((len(depths) - matched, len(strips)), np.uint8)
    for tumor in range(len(counts)):
        for column, strip in enumerate(strips):
            count = 0
            for i in range(strip * _STRIP, (strip + 1) * _STRIP):
                count += (depths[tumor + matched, _u(i)] >= MIN_CALLABLE_DEPTH) & (
                    depths[0, _u(i)] >= MIN_CALLABLE_NORMAL * matched
                )
            counts[tumor, column] = count
    return counts


class Surveyor:
    """For one region, whose windows have `width` positions; with none it does nothing."""

    def __init__(self, files: int, matched: bool, width: int) -> None:
        self.gaps = np.zeros(width + 1, np.int32), np.zeros((width, GAP_READS + files), np.int32)
        self._rows = np.empty((2 * width, 3 + 2 * files), np.int32)
        self.faint, self._leads = [self._rows[:0]], [self._rows[:0]]
        self._matched = matched
        self._consensus, self._depths = np.empty(width, np.uint8), np.empty((files, width), np.int32)
        self._letters, self._slips = np.zeros((files, 4, 4), np.int64), np.zeros((files, BREAK + 1), np.int64)
        self._exposure = np.zeros((files, REPEATS), np.int64)
        self._starts = [np.empty(0, np.int64)]
        self._callable: list[Ints] = [np.empty((files - matched, 0), np.uint8)]

    def look(self, piles: Ints, used: Ints, low: int) -> None:
        """At the window that starts at `low`, before it is cleared."""
        strips = np.flatnonzero(used)
        if not len(strips):
            return
        consensus, depths = self._consensus, self._depths
        _read_strips(piles, used, consensus, depths, self._letters)
        repeats.add_repeats(consensus, strips, depths, self._exposure)
        found = repeats.take_gaps(*self.gaps, consensus, depths, self._matched, self._slips, self._rows)
        self._rows[:found, 0] += low
        self._leads.append(self._rows[:found].copy())
        self._starts.append(low + strips * _STRIP)
        self._callable.append(_count_callable(depths, strips, self._matched))

    def finished(self, contig: int, wanted: Wanted | None) -> Survey:
        """A strip is wanted, or not, by its middle."""
        middles = np.concatenate(self._starts) + _STRIP // 2
        kept = wanted(np.full(len(middles), contig), middles) if wanted else slice(None)
        bases = self._letters.sum(axis=(1, 2))
        self._exposure[:, 0] = bases
        exposure = np.column_stack([self._exposure.repeat(STEPS, axis=1), bases])
        callable_bases = np.hstack(self._callable)[:, kept].sum(axis=1, dtype=np.int64)
        faint, leads = np.concatenate(self.faint), np.concatenate(self._leads)
        return Survey(faint, leads, self._letters, self._slips, exposure, callable_bases)
