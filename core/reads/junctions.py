"""Sorts the pairs around two breakpoints into normal, discordant and clipped, as BreakDown does.

A cut is a break's place: the number of bases before it. Each fragment counts once, as clipped if it is both.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pysam

from core.base.arrays import Ints
from core.model.svs import LEFT, RIGHT, Breakpoint
from core.reads.libraries import Libraries, Library
from core.reads.pileup import UNUSABLE

OVERHANG = 15  # judgement: bases that a fragment needs on both sides of a break to speak for either allele
BIN_BASES = 100  # BreakDown's default window
SIDES = tuple(product((LEFT, RIGHT), (LEFT, RIGHT)))
_SEARCH = 50  # judgement: bases around a stated breakpoint in which clips may agree on the true one
_IN_REPEAT = 0.5  # judgement: a breakpoint with under this share of the other's usable reads lies in a repeat
_CLIP_SCATTER = 3  # judgement: bases of homology by which the clips of one junction differ
_CLIPS = (pysam.CSOFT_CLIP, pysam.CHARD_CLIP)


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


def count_pairs(
    reads: pysam.AlignmentFile, ends: tuple[Breakpoint, Breakpoint], libraries: Libraries, min_mapq: int
) -> Pairs:
    near = [_reads_near(reads, end, libraries.reach) for end in ends]
    good = [[read for read in found if read.mapping_quality >= min_mapq] for found in near]
    usable = [len(kept) / max(len(found), 1) for kept, found in zip(good, near, strict=True)]
    discordant: dict[tuple[int, int], set[str]] = {sides: set() for sides in SIDES}
    clipped: dict[tuple[int, int], set[str]] = {}
    spanning = []
    for which, (end, other) in enumerate((ends, ends[::-1])):
        # Where the other breakpoint is in a repeat, a mate may have been put at any of its copies.
        anywhere = bool(near[1 - which]) and usable[1 - which] <= _IN_REPEAT * usable[which]
        normal: dict[str, tuple[int, int, float]] = {}
        clips: dict[int, list[tuple[int, str]]] = {LEFT: [], RIGHT: []}
        for read in good[which]:
            name, library = str(read.query_name), libraries.of(read)
            if span := _normal_span(read, library):
                normal[name] = (*span, library.read_length if library.paired else np.inf)
            else:
                for sides in _joined_sides(read, library, end, other, anywhere):
                    discordant[sides[::-1] if which else sides].add(name)
            for side, cut in _breaks(read, end, other):
                if span or anywhere or not _mate_elsewhere(read, library, end, other):
                    clips[side].append((cut, name))
        cuts = [end.cut]
        for side, seen in clips.items():
            agreed, clipped[which, side] = _agreeing(seen, end)
            if len(clipped[which, side]) > 1:
                cuts.append(agreed)
        spanning.append(_across(normal, cuts[-1], ends))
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
    reads: pysam.AlignmentFile, chrom: str, start: int, stop: int, libraries: Libraries, min_mapq: int
) -> tuple[int, int]:
    """The normal pairs that start in a 0-based stretch, and the bases that they were counted over.

    Bins in which over half the reads have mapping quality 0 are left out.
    """
    if stop <= start:
        return 0, 0
    edges = np.r_[start:stop:BIN_BASES, stop]
    counts: Ints = np.zeros((3, len(edges) - 1), np.int64)  # reads, those of quality 0, normal pairs
    for read in reads.fetch(chrom, start, stop):
        if read.flag & UNUSABLE or read.reference_start < start:
            continue
        column, library = (read.reference_start - start) // BIN_BASES, libraries.of(read)
        counts[0, column] += 1
        counts[1, column] += read.mapping_quality == 0
        leads = not read.is_paired or read.is_reverse == library.outward
        if leads and read.mapping_quality >= min_mapq and _normal_span(read, library):
            counts[2, column] += 1
    kept = 2 * counts[1] <= counts[0]
    return int(counts[2, kept].sum()), int(np.diff(edges)[kept].sum())


def _normal_span(read: pysam.AlignedSegment, library: Library) -> tuple[int, int] | None:
    """Where a fragment lies, if its reads face each other at the library's usual distance."""
    if not read.is_paired:
        return read.reference_start, read.reference_end or 0
    if read.mate_is_unmapped or read.next_reference_id != read.reference_id:
        return None
    leads = read.is_reverse == library.outward
    size = read.template_length if leads else -read.template_length
    if read.is_reverse == read.mate_is_reverse or not library.shortest <= size <= library.longest:
        return None
    start = read.reference_start if leads else read.next_reference_start
    return start, start + size


def _reads_near(reads: pysam.AlignmentFile, end: Breakpoint, reach: int) -> list[pysam.AlignedSegment]:
    reach += max(end.slack, _SEARCH)
    found = reads.fetch(end.chrom, max(end.cut - reach, 0), end.cut + reach)
    return [read for read in found if not read.flag & UNUSABLE and read.reference_end]


def _joined_sides(
    read: pysam.AlignedSegment, library: Library, end: Breakpoint, other: Breakpoint, anywhere: bool
) -> list[tuple[int, int]]:
    """The junctions across which a discordant pair would be a normal one."""
    side = LEFT if read.is_reverse == library.outward else RIGHT
    here = end.cut - read.reference_start if side == LEFT else (read.reference_end or 0) - end.cut
    if read.mate_is_unmapped or not -end.slack < here <= library.longest + end.slack:
        return []
    if anywhere and _mate_elsewhere(read, library, end, other):
        return [(side, LEFT), (side, RIGHT)]
    mate_side = LEFT if read.mate_is_reverse == library.outward else RIGHT
    mate_start = read.next_reference_start
    there = other.cut - mate_start if mate_side == LEFT else mate_start + library.read_length - other.cut
    fits = there > -other.slack and here + there <= library.longest + end.slack + other.slack
    return [(side, mate_side)] if fits and read.next_reference_name == other.chrom else []


def _breaks(read: pysam.AlignedSegment, end: Breakpoint, other: Breakpoint) -> list[tuple[int, int]]:
    """The side and cut of each place near a breakpoint where a read leaves the reference."""
    cigar = read.cigartuples or []
    if len(cigar) < 2:
        return []
    found = []
    for (operation, length), side, cut in (
        (cigar[0], RIGHT, read.reference_start),
        (cigar[-1], LEFT, read.reference_end or 0),
    ):
        if operation in _CLIPS and length >= OVERHANG and not _split_elsewhere(read, other):
            found.append((side, cut))
    # A short event fits inside one alignment, as a gap or an insertion of its own size.
    size, place, is_first = abs(other.cut - end.cut), read.reference_start, end.cut < other.cut
    for operation, length in cigar if end.chrom == other.chrom else ():
        if length >= OVERHANG and abs(length - size) <= 0.1 * size + end.slack:
            if operation == pysam.CDEL:
                found.append((LEFT, place) if is_first else (RIGHT, place + length))
            elif operation == pysam.CINS and is_first and -_SEARCH <= place - end.cut <= size + _SEARCH:
                found.append((RIGHT, end.cut))
        if operation in (pysam.CMATCH, pysam.CEQUAL, pysam.CDIFF, pysam.CDEL, pysam.CREF_SKIP):
            place += length
    return [(side, cut) for side, cut in found if abs(cut - end.cut) <= max(end.slack, _SEARCH)]


def _split_elsewhere(read: pysam.AlignedSegment, other: Breakpoint) -> bool:
    """Whether the aligner placed the clipped part with confidence, and not at the other breakpoint."""
    if not read.has_tag("SA"):
        return False
    reach = (read.infer_read_length() or 0) + max(other.slack, _SEARCH)
    parts = [part.rsplit(",", 5) for part in str(read.get_tag("SA")).split(";")]
    parts = [part for part in parts if len(part) == 6 and part[1].isdecimal() and part[4].isdecimal()]
    if any(part[0] == other.chrom and abs(int(part[1]) - other.cut) <= reach for part in parts):
        return False
    return any(int(part[4]) >= 30 for part in parts)


def _mate_elsewhere(read: pysam.AlignedSegment, library: Library, *ends: Breakpoint) -> bool:
    """Whether a pair belongs to another junction that shares this breakpoint."""
    return not read.mate_is_unmapped and not any(
        read.next_reference_name == end.chrom
        and abs(read.next_reference_start - end.cut) <= library.longest + end.slack
        for end in ends
    )


def _agreeing(clips: list[tuple[int, str]], end: Breakpoint) -> tuple[int, set[str]]:
    """The commonest cut and its fragments. A lone clip counts only at the stated breakpoint."""
    counts = Counter(cut for cut, _ in set(clips))
    cut = max(counts, key=lambda cut: (counts[cut], -abs(cut - end.cut), cut), default=end.cut)
    if counts[cut] < 2 and abs(cut - end.cut) > min(end.slack, OVERHANG):
        return end.cut, set()
    return cut, {name for place, name in clips if abs(place - cut) <= _CLIP_SCATTER}


def _across(
    normal: Mapping[str, tuple[int, int, float]], cut: int, ends: tuple[Breakpoint, Breakpoint]
) -> set[str]:
    """Normal pairs over a cut, but for those whose unread middle could hide the whole event."""
    low, high = sorted(end.cut for end in ends) if ends[0].chrom == ends[1].chrom else (-np.inf, np.inf)
    return {
        name
        for name, (start, stop, read_length) in normal.items()
        if start + OVERHANG <= cut <= stop - OVERHANG
        and not (start + read_length <= low + OVERHANG and stop - read_length >= high - OVERHANG)
    }
