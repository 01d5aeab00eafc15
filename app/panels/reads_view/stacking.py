"""Packs reads into rows."""

import heapq
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from core.model.read_views import Read

ALWAYS_SHOWN = 4  # supporting reads: two in a normal are a finding, which thinning must not hide
_APART = 2  # bases between the reads of a row


def stacked(reads: Sequence[Read], most_rows: int) -> list[list[Read]]:
    """Rows of reads that do not touch, the supporting ones on top; thinned from the end until they fit."""
    spared = set([i for i, read in enumerate(reads) if read.supports][:ALWAYS_SHOWN])
    reads = [reads[i] for i in sorted(range(len(reads)), key=lambda i: i not in spared)]
    edges = np.array([(read.left, read.right + _APART, read.supports) for read in reads]).reshape(-1, 3)

    def n_rows(count: int) -> int:
        """Intervals need as many rows as overlap at the worst place."""
        total = 0
        for supports in (0, 1):
            lefts, rights = np.sort(edges[:count][edges[:count, 2] == supports, :2], axis=0).T
            total += np.max(np.arange(1, len(lefts) + 1) - np.searchsorted(rights, lefts), initial=0)
        return total

    kept = reads[: bisect_right(range(1, len(reads) + 1), max(most_rows, 1), key=n_rows)]
    return [row for top in (True, False) for row in _rows([read for read in kept if read.supports == top])]


def _rows(reads: list[Read]) -> list[list[Read]]:
    rows: list[list[Read]] = []
    taken: list[tuple[int, int]] = []  # heaps: how far each row is taken, and the rows that are free again
    free: list[int] = []
    for read in sorted(reads, key=lambda read: read.left):
        while taken and taken[0][0] < read.left:
            heapq.heappush(free, heapq.heappop(taken)[1])
        if not free:
            free.append(len(rows))
            rows.append([])
        rows[free[0]].append(read)
        heapq.heappush(taken, (read.right + _APART, heapq.heappop(free)))
    return rows
