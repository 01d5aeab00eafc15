"""Sorts the pairs around two breakpoints into normal, discordant and clipped, as BreakDown does.

A cut is a break's place: the number of bases before it. Each fragment counts once, as clipped if it is both.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from core.base.arrays import Bools
from core.model.svs import LEFT, RIGHT, Breakpoint
from core.reads.libraries import Libraries, Pairing
from core.reads.region_reads import ALIGNED, DELETION, INSERTION, SKIP, Reads, Record
from core.reads.sample_reads import SampleReads

OVERHANG = 15  # judgement: bases that a fragment needs on both sides of a break to speak for either allele
BIN_BASES = 100  # BreakDown's default window
SIDES = tuple(product((LEFT, RIGHT), (LEFT, RIGHT)))
_SEARCH = 50  # judgement: bases around a stated breakpoint in which clips may agree on the true one
_IN_REPEAT = 0.5  # judgement: a breakpoint with under this share of the other's usable reads lies in a repeat
_CLIP_SCATTER = 3  # judgement: bases of homology by which the clips of one junction differ


@dataclass(frozen=True)
class Pairs:
    """Counts of fragments. The mappings are by the joined side of each breakpoint, for all four ways."""

    discordant: Mapping[tuple[int, int], int]
    clipped: Mapping[tuple[int, int], int]
    spanning: tuple[int, int]  # normal pairs across each breakpoint
    reads: tuple[int, int]  # near each breakpoint
    usable: tuple[float, float]  # the share of those that are mapped well enough

    @property
    def visible(self) -> list[int]:
        """Which of the breakpoints, 0 and 1, the file shows: not one in a repeat, or outside a slice."""
        return [which for which in (0, 1) if self.usable[which] > _IN_REPEAT * max(self.usable)]


@dataclass(frozen=True)
class SplitPart:
    """Where the aligner put another part of a read, from its SA tag. Positions are as in `Reads`."""

    chrom: str
    start: int
    reverse: bool
    cigar: str
    mapq: int


def count_pairs(
    file: SampleReads, ends: tuple[Breakpoint, Breakpoint], libraries: Libraries, min_mapq: int
) -> Pairs:
    """The breakpoints' contigs are spelled as in the file."""
    reaches = [libraries.reach + max(end.slack, _SEARCH) for end in ends]
    near = [
        file.fetch(end.chrom, end.cut - reach, end.cut + reach).usable()
        for end, reach in zip(ends, reaches, strict=True)
    ]
    good = [found.only(found.mapq >= min_mapq) for found in near]
    usable = [len(kept) / max(len(found), 1) for kept, found in zip(good, near, strict=True)]
    numbers = [file.reader.numbers[end.chrom] for end in ends]
    discordant: dict[tuple[int, int], set[int]] = {sides: set() for sides in SIDES}
    clipped: dict[tuple[int, int], set[int]] = {}
    spanning = []
    for which, (end, other) in enumerate((ends, ends[::-1])):
        reads = good[which]
        pairing = libraries.pairing(reads, numbers[which])
        # A pair whose mate is at neither breakpoint belongs to another junction that shares this one.
        elsewhere = pairing.mated.copy()
        for number, each in zip(numbers, ends, strict=True):
            distance = np.abs(reads.mate_start - each.cut)
            elsewhere &= (reads.mate_contig != number) | (distance > pairing.longest + each.slack)
        # But where the other breakpoint is in a repeat, a mate may have been put at any of its copies.
        anywhere = bool(near[1 - which]) and usable[1 - which] <= _IN_REPEAT * usable[which]
        facing, fitting = _joined(reads, pairing, end, other)
        fitting &= reads.mate_contig == numbers[1 - which]
        for sides in SIDES:
            joined = (elsewhere & anywhere) | (fitting & (pairing.mate_side == sides[1]))
            names = reads.name_key[facing & joined & (pairing.side == sides[0])]
            discordant[sides[::-1] if which else sides].update(names.tolist())
        clips = _breaks(reads.only(pairing.normal | anywhere | ~elsewhere), end, other)
        cuts = [end.cut]
        for side, seen in clips.items():
            agreed, clipped[which, side] = _agreeing(seen, end)
            if len(clipped[which, side]) > 1:
                cuts.append(agreed)
        spanning.append(_across(reads, pairing, cuts[-1], ends))
    split = {(first, second): clipped[0, first] | clipped[1, second] for first, second in SIDES}
    broken = set().union(*split.values())
    return Pairs(
        discordant={sides: len(discordant[sides] - split[sides]) for sides in SIDES},
        clipped={sides: len(split[sides]) for sides in SIDES},
        spanning=(len(spanning[0] - broken), len(spanning[1] - broken)),
        reads=(len(near[0]), len(near[1])),
        usable=(usable[0], usable[1]),
    )


def count_starts(
    file: SampleReads, chrom: str, start: int, stop: int, libraries: Libraries, min_mapq: int
) -> tuple[int, int]:
    """The normal pairs that start in a 0-based stretch, and the bases that they were counted over.

    Bins in which over half the reads have mapping quality 0 are left out.
    """
    if stop <= start:
        return 0, 0
    edges, reads = np.r_[start:stop:BIN_BASES, stop], file.fetch(chrom, start, stop).usable()
    reads = reads.only(reads.start >= start)
    pairing, column = libraries.pairing(reads, file.reader.numbers[chrom]), (reads.start - start) // BIN_BASES
    leading = pairing.normal & (~pairing.mated | (pairing.side == LEFT)) & (reads.mapq >= min_mapq)
    every, unplaced, normal = (
        np.bincount(each, minlength=len(edges) - 1)
        for each in (column, column[reads.mapq == 0], column[leading])
    )
    kept = 2 * unplaced <= every
    return int(normal[kept].sum()), int(np.diff(edges)[kept].sum())


def split_parts(read: Record) -> list[SplitPart]:
    """None where the aligner writes no SA tag. A part that is misspelled is passed over."""
    parts = (part.rsplit(",", 5) for part in (read.text_tag("SA") or "").split(";"))
    return [
        SplitPart(part[0], int(part[1]) - 1, part[2] == "-", part[3], int(part[4]))
        for part in parts
        if len(part) == 6 and part[1].isdecimal() and part[4].isdecimal()
    ]


def _joined(reads: Reads, pairing: Pairing, end: Breakpoint, other: Breakpoint) -> tuple[Bools, Bools]:
    """The discordant reads that face a breakpoint, and those that the junction would make normal."""
    here = np.where(pairing.side == LEFT, end.cut - reads.start, reads.end - end.cut)
    there = np.where(
        pairing.mate_side == LEFT,
        other.cut - reads.mate_start,
        reads.mate_start + pairing.read_length - other.cut,
    )
    facing = pairing.mated & ~pairing.normal & (-end.slack < here) & (here <= pairing.longest + end.slack)
    return facing, (there > -other.slack) & (here + there <= pairing.longest + end.slack + other.slack)


def _breaks(reads: Reads, end: Breakpoint, other: Breakpoint) -> dict[int, list[tuple[int, int]]]:
    """By side, the cut and the fragment of each place near a breakpoint where a read leaves the reference."""
    found: dict[int, list[tuple[int, int]]] = {LEFT: [], RIGHT: []}
    reach = max(end.slack, _SEARCH)
    for side, clip, cut in ((RIGHT, reads.left_clip, reads.start), (LEFT, reads.right_clip, reads.end)):
        for read in reads.only((clip >= OVERHANG) & (np.abs(cut - end.cut) <= reach)):
            if not _split_elsewhere(read, other):
                found[side].append((read.end if side == LEFT else read.start, read.name_key))
    # A short event fits inside one alignment, as a gap or an insertion of its own size.
    size, is_first = abs(other.cut - end.cut), end.cut < other.cut
    for read in reads.only((reads.longest_gap >= OVERHANG) & (end.chrom == other.chrom)):
        place = read.start
        for operation, length in read.cigar:
            if length >= OVERHANG and abs(length - size) <= 0.1 * size + end.slack:
                if operation == DELETION:
                    found[LEFT if is_first else RIGHT].append(
                        (place + length * (not is_first), read.name_key)
                    )
                elif operation == INSERTION and is_first and -_SEARCH <= place - end.cut <= size + _SEARCH:
                    found[RIGHT].append((end.cut, read.name_key))
            place += length * (operation in (*ALIGNED, DELETION, SKIP))
    return {side: [each for each in seen if abs(each[0] - end.cut) <= reach] for side, seen in found.items()}


def _split_elsewhere(read: Record, other: Breakpoint) -> bool:
    """Whether the aligner placed the clipped part with confidence, and not at the other breakpoint."""
    reach = read.end - read.start + read.left_clip + read.right_clip + max(other.slack, _SEARCH)
    parts = split_parts(read)
    if any(part.chrom == other.chrom and abs(part.start + 1 - other.cut) <= reach for part in parts):
        return False
    return any(part.mapq >= 30 for part in parts)


def _agreeing(clips: list[tuple[int, int]], end: Breakpoint) -> tuple[int, set[int]]:
    """The commonest cut and its fragments. A lone clip counts only at the stated breakpoint."""
    counts = Counter(cut for cut, _ in set(clips))
    cut = max(counts, key=lambda cut: (counts[cut], -abs(cut - end.cut), cut), default=end.cut)
    if counts[cut] < 2 and abs(cut - end.cut) > min(end.slack, OVERHANG):
        return end.cut, set()
    return cut, {name for place, name in clips if abs(place - cut) <= _CLIP_SCATTER}


def _across(reads: Reads, pairing: Pairing, cut: int, ends: tuple[Breakpoint, Breakpoint]) -> set[int]:
    """Normal pairs over a cut, but for those whose unread middle could hide the whole event."""
    start, stop, read_length = pairing.start, pairing.stop, pairing.read_length
    over = pairing.normal & (start + OVERHANG <= cut) & (cut <= stop - OVERHANG)
    if ends[0].chrom == ends[1].chrom:
        low, high = sorted(end.cut for end in ends)
        over &= ~(
            pairing.mated & (start + read_length <= low + OVERHANG) & (stop - read_length >= high - OVERHANG)
        )
    return set(reads.name_key[over].tolist())
