"""Makes a BAM's index from its records' places: BAI (SAM specification, 5.2) or CSI (CSI version 1)."""

import struct
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from core.base.arrays import Ints
from core.reads.bam_places import Places

BAI_DEPTH, CSI_DEPTH = 5, 6  # levels of bins below the root: they reach 512 Mb, and past any position
_SHIFT = 14  # a window, and the smallest bin, has 2 ** 14 bases


class OutOfOrder(Exception):
    """The records are not sorted by position."""


class Order:
    """Contigs may come in any order, but each only once, and reads with no place come last."""

    def __init__(self) -> None:
        self.contigs: dict[int, None] = {}  # in the order met
        self._contig, self._start = -2, 0

    def runs(self, contig: Ints, start: Ints) -> Ints:
        """For each of the next records, its contig's place in `contigs`. Raises OutOfOrder."""
        fresh = np.diff(contig, prepend=self._contig) != 0
        if np.any((np.diff(start, prepend=self._start) < 0) & ~fresh & (contig >= 0)):
            raise OutOfOrder
        runs = len(self.contigs) - 1 + np.cumsum(fresh)
        for each in contig[fresh].tolist():
            if each in self.contigs or -1 in self.contigs:
                raise OutOfOrder
            self.contigs[each] = None
        if len(contig):
            self._contig, self._start = contig[-1], start[-1]
        return runs


def index_of(batches: Iterable[Places], n_contigs: int, depth: int) -> bytes:
    """BAI at its own depth, and else CSI. Raises OutOfOrder."""
    order, counts = Order(), np.zeros((n_contigs + 1, 2), np.int64)
    # A key is a run above 32 bits, and a bin or a window below them
    chunks: list[Ints] = [np.empty((3, 0), np.int64)]
    reaches: list[Ints] = [np.empty((2, 0), np.int64)]
    for places in batches:
        runs = order.runs(places.contig, places.start) << 32
        np.add.at(counts.ravel(), 2 * places.contig + places.unmapped, 1)
        first = places.start >> _SHIFT
        last = np.clip((places.end - 1) >> _SHIFT, first, 8**depth - 1)
        chunks.append(_merged(runs | _bins(first, last, depth), places.offsets[:-1], places.offsets[1:]))
        reaches.append(_furthest(runs | last, places.offsets[:-1]))
    all_chunks, all_reaches = _merged(*np.hstack(chunks)), _furthest(*np.hstack(reaches))
    parts = [bytes(8 if depth == BAI_DEPTH else 4)] * n_contigs
    for run, contig in enumerate(order.contigs):
        if contig >= 0:
            own = _of_run(all_chunks, run), _of_run(all_reaches, run)
            parts[contig] = b"".join(_contig_index(*own, counts[contig], depth))
    head = b"BAI\1" if depth == BAI_DEPTH else b"CSI\1" + struct.pack("<III", _SHIFT, depth, 0)
    return b"".join([head, struct.pack("<I", n_contigs), *parts, struct.pack("<Q", counts[-1].sum())])


def _bins(first: Ints, last: Ints, depth: int) -> Ints:
    """The smallest bin that holds both windows."""
    height = (np.frexp(first ^ last)[1].astype(np.int64) + 2) // 3
    return np.asarray(((1 << 3 * (depth - height)) - 1) // 7 + (first >> 3 * height))


def _merged(key: Ints, begin: Ints, end: Ints) -> Ints:
    """(3, chunks) by key. Stretches of one bin that meet in a block are one chunk."""
    rows = np.argsort(key, kind="stable")
    key, begin, end = key[rows], begin[rows], end[rows]
    opens = np.ones(len(key), bool)
    opens[1:] = (key[1:] != key[:-1]) | (begin[1:] >> 16 > end[:-1] >> 16)
    return np.stack([key[opens], begin[opens], end[np.roll(opens, -1)]])


def _furthest(key: Ints, offset: Ints) -> Ints:
    """(2, records): those that reach a later window than any before them."""
    leads = np.diff(np.maximum.accumulate(key), prepend=-1) > 0
    return np.stack([key[leads], offset[leads]])


def _of_run(table: Ints, run: int) -> Ints:
    low, high = np.searchsorted(table[0], [run << 32, run + 1 << 32])
    return np.vstack([table[0, low:high] & 0xFFFFFFFF, table[1:, low:high]])


def _contig_index(chunks: Ints, reaches: Ints, counts: Ints, depth: int) -> Iterator[bytes]:
    windows = reaches[1, np.searchsorted(reaches[0], np.arange(reaches[0, -1] + 1))]
    level_starts = (8 ** np.arange(depth + 2) - 1) // 7
    numbers, edges = np.unique(chunks[0], return_index=True)
    levels = np.searchsorted(level_starts, numbers, "right") - 1
    floors = windows[numbers - level_starts[levels] << 3 * (depth - levels)]
    pairs = np.ascontiguousarray(chunks[1:].T, "<i8")

    def head(number: int, floor: int, size: int) -> bytes:
        return (
            struct.pack("<II", number, size)
            if depth == BAI_DEPTH
            else struct.pack("<IQI", number, floor, size)
        )

    yield struct.pack("<I", len(numbers) + 1)
    for number, floor, (low, high) in zip(numbers, floors, pairwise([*edges, len(pairs)]), strict=True):
        yield head(number, floor, high - low) + pairs[low:high].tobytes()
    yield head(level_starts[-1] + 1, 0, 2) + struct.pack("<4Q", pairs.min(), pairs.max(), *counts)
    if depth == BAI_DEPTH:
        yield struct.pack("<I", len(windows)) + windows.astype("<i8").tobytes()
