"""The reads around one place, ready to be drawn. Positions are 1-based and inclusive."""

import heapq
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pysam

from core.arrays import Ints
from core.progress import Progress
from core.settings import Settings

MOST_READS = 3000  # kept of each sample
SHORTEST_CLIP = 5  # bases; a shorter one is a read's ragged end, not a break
ALWAYS_SHOWN = 4  # supporting reads: two in a normal are a finding, which thinning must not hide
_NEAR_BREAK = 10  # bases
_APART = 2  # bases between the reads of a row
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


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


def load_closeup(
    file: pysam.AlignmentFile, contig: str | None, spot: Spot, settings: Settings, progress: Progress
) -> Closeup:
    """`contig` is the file's own name for the spot's, if it has one."""
    steps = np.zeros(spot.high - spot.low + 2, np.int64)
    n_reads = 0

    def counted() -> Iterator[pysam.AlignedSegment]:
        nonlocal n_reads
        for read in file.fetch(contig, spot.low - 1, spot.high) if contig else ():
            progress.check()
            if not read.flag & 0x704 and read.cigartuples:  # a supplementary piece is part of the picture
                n_reads += 1
                for block in read.get_blocks():
                    first, stop = (min(max(edge + 1 - spot.low, 0), len(steps) - 1) for edge in block)
                    steps[first] += 1
                    steps[stop] -= 1
                yield read

    kept = heapq.nsmallest(MOST_READS, counted(), key=lambda read: zlib.crc32(str(read.query_name).encode()))
    longest = _longest_ordinary(kept)
    reads = tuple(_described(read, spot, longest, settings) for read in kept)
    return Closeup(reads, n_reads, np.cumsum(steps)[:-1])


def consensus(closeups: Sequence[Closeup], spot: Spot) -> Ints:
    """Stands in for a reference: at each position, the commonest letter of the first sample to have one."""
    letters = np.zeros(spot.high - spot.low + 1, np.uint8)
    for closeup in reversed(closeups):
        counts = np.zeros((len(letters), 4), np.int32)
        for read in closeup.reads:
            counts[read.positions - spot.low, np.searchsorted(_LETTERS, read.letters)] += 1
        letters = np.where(counts.any(axis=1), _LETTERS[counts.argmax(axis=1)], letters)
    known = np.frombuffer(spot.ref.encode(), np.uint8)[: spot.reach]
    letters[spot.position - spot.low :][: len(known)] = known
    return letters


def against(closeup: Closeup, letters: Ints, spot: Spot) -> Closeup:
    """With each read's bases cut down to those that differ from `letters`."""
    reads = []
    for read in closeup.reads:
        expected = letters[read.positions - spot.low]
        differs = (read.letters != expected) & (expected != ord("N"))
        reads.append(replace(read, positions=read.positions[differs], letters=read.letters[differs]))
    return replace(closeup, reads=tuple(reads))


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


def _longest_ordinary(reads: list[pysam.AlignedSegment]) -> float:
    """Five robust standard deviations above the median of these reads' own fragments."""
    lengths = np.abs([read.template_length for read in reads if 0 < abs(read.template_length) < 2000])
    if len(lengths) < 20:
        return 1000
    middle = np.median(lengths)
    return float(middle + 5 * max(1.48 * np.median(np.abs(lengths - middle)), 20))


def _odd_mate(read: pysam.AlignedSegment, longest: float) -> str:
    if not read.is_paired or read.mate_is_unmapped:
        return ""
    place = f"{read.next_reference_name}:{read.next_reference_start + 1:,}"
    ahead = (read.reference_start - read.next_reference_start) * (1 if read.is_reverse else -1)
    if read.next_reference_id != read.reference_id:
        return f"Its mate is on another chromosome, at {place}"
    if read.is_reverse == read.mate_is_reverse:
        return f"Its mate, at {place}, points the same way, as over an inversion"
    if ahead < -(read.reference_length or 0):
        return f"Its mate, at {place}, points away from it, as over a duplication"
    if abs(read.template_length) > longest:
        return f"Its mate, at {place}, is too far away, as over a deletion"
    return ""


def _described(read: pysam.AlignedSegment, spot: Spot, longest: float, settings: Settings) -> Read:
    start = position = read.reference_start + 1
    offset, clips, gaps, insertions, indels = 0, [0, 0], [], [], []
    places = np.zeros(read.infer_query_length() or 0, np.int64)
    for operation, length in read.cigartuples or ():
        if operation in (pysam.CMATCH, pysam.CEQUAL, pysam.CDIFF):
            places[offset : offset + length] = np.arange(position, position + length)
            offset, position = offset + length, position + length
        elif operation in (pysam.CDEL, pysam.CREF_SKIP):
            gaps.append((position, position + length - 1))
            indels.append((position - 1, -length))
            position += length
        elif operation == pysam.CINS:
            insertions.append(position - 1)
            indels.append((position - 1, length))
            offset += length
        elif operation in (pysam.CSOFT_CLIP, pysam.CHARD_CLIP):
            clips[position > start] += length
            offset += length * (operation == pysam.CSOFT_CLIP)
    letters = np.frombuffer((read.query_sequence or "").ljust(len(places), "N").encode(), np.uint8)
    good = (places >= spot.low) & (places <= spot.high) & (letters[:, None] == _LETTERS).any(axis=1)
    if read.query_qualities is not None:
        good &= np.asarray(read.query_qualities) >= settings.min_baseq
    odd_mate = _odd_mate(read, longest)

    if not spot.alt:
        cuts = [
            cut for cut, clip in zip((start - 1, position - 1), clips, strict=True) if clip >= SHORTEST_CLIP
        ]
        slack = _NEAR_BREAK if spot.exact else spot.reach
        at_partner = spot.partner is None or abs(read.next_reference_start - spot.partner) <= longest
        supports = bool(odd_mate and at_partner) or any(abs(cut - spot.position) <= slack for cut in cuts)
    elif change := len(spot.alt) - len(spot.ref):
        supports = any(size == change and abs(at - spot.position) <= _NEAR_BREAK for at, size in indels)
    else:
        inside = good & (places >= spot.position) & (places < spot.position + len(spot.alt))
        supports = letters[inside].tobytes() == spot.alt.encode()
    return Read(
        str(read.query_name),
        start,
        position - 1,
        start - clips[0],
        position - 1 + clips[1],
        tuple(gaps),
        tuple(insertions),
        places[good],
        letters[good],
        read.is_reverse,
        read.mapping_quality,
        read.mapping_quality < settings.min_mapq,
        odd_mate,
        supports,
    )
