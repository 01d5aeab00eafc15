"""Finds the junctions that leave a stretch on one side, from the reads of all biopsies together.

Discordant pairs and split reads say roughly where the other breakpoint is. Clipped reads then place both to
the base. A clip counts only if its bases are found at the other breakpoint, which an adapter's, a bad
cycle's or another junction's are not. Neither a reference nor an SA tag is needed.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Ints
from core.genome import contig_key
from core.model.sv_types import EXACT_SLACK, IMPRECISE_SLACK
from core.model.svs import LEFT, RIGHT, Breakpoint
from core.reads.junctions import OVERHANG, split_parts
from core.reads.libraries import Libraries
from core.reads.region_reads import MATE_REVERSE, REVERSE, SOFT_CLIP, Reads, Record
from core.reads.sample_reads import SampleReads

MIN_FRAGMENTS = 3  # judgement: with different ends. Two chimeras, or a chimera's unmarked copies, may agree
MAX_PARTNERS = 4  # judgement, for speed: the best supported of a stretch's; more are a repeat's scatter
MIN_REACH = 300  # judgement: bases within which the reads of one junction lie, in a library with no mates
MAX_HOMOLOGY = 50  # judgement: bases by which the two breakpoints' clips may each run into the other side
_PIECE = 20_000  # no effect on results: bases fetched at once
_DRAWN_READS = 60  # judgement, for speed: from each file, enough to spell the bases beside a breakpoint
_ON_REFERENCE = re.compile(r"([0-9]{1,9})[MDN=X]")
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")

File = tuple[SampleReads, Libraries]
Junction = tuple[Breakpoint, Breakpoint]


@dataclass(frozen=True)
class _Link:
    """A fragment that goes on elsewhere. `here` and `there` are as near to each break as it was aligned."""

    chrom: str  # the other breakpoint's, by its key
    side: int
    here: int
    there: int
    fragment: tuple[int, int]  # its file and its name
    outer: tuple[int, int]  # where its two reads begin, which duplicates share
    split: bool  # the aligner placed the other part with confidence


@dataclass(frozen=True)
class _Flank:
    """The reads on the joined side of one breakpoint."""

    end: Breakpoint  # as the links place it
    reads: list[Reads]  # by file, the well mapped
    origin: int
    bases: bytes  # the reads' consensus from `origin` on; empty where they have no bases


def junctions_in(
    files: Sequence[File], chrom: str, low: int, high: int, side: int, min_mapq: int
) -> Iterator[Junction]:
    """Those with a cut from `low` to `high` or near, joined on this side. The best supported come first."""
    reach = max(MIN_REACH, *(libraries.reach for _, libraries in files))
    low, high = (low - reach, high) if side == LEFT else (low, high + reach)
    links: list[_Link] = []
    for index, (file, libraries) in enumerate(files):
        for start in range(low, high, _PIECE) if file.name_of(chrom) else ():
            reads = file.fetch(chrom, start, min(start + _PIECE, high)).usable()
            reads = reads.only((reads.mapq >= min_mapq) & ((reads.start >= start) | (start == low)))
            links += _pair_links(index, file, libraries, reads, chrom, side)
            links += _split_links(index, reads, chrom, side, min_mapq, reach)
    for cluster in _clusters(links, reach)[:MAX_PARTNERS]:
        partner = cluster[0]
        ends = (
            Breakpoint(chrom, _innermost([link.here for link in cluster], side), side, IMPRECISE_SLACK),
            Breakpoint(
                partner.chrom,
                _innermost([link.there for link in cluster], partner.side),
                partner.side,
                IMPRECISE_SLACK,
            ),
        )
        here, there = (_flank(files, end, reach, min_mapq) for end in ends)
        # A mate's mapping quality is known only where it lies. In a repeat, it could be at any copy.
        placed = {
            (index, name) for index, reads in enumerate(there.reads) for name in reads.name_key.tolist()
        }
        if _support([link for link in cluster if link.split or link.fragment in placed]) >= MIN_FRAGMENTS:
            yield _to_the_base(here, _at_mates(there, cluster))


def _pair_links(
    index: int, file: SampleReads, libraries: Libraries, reads: Reads, chrom: str, side: int
) -> Iterator[_Link]:
    """Not a pair that is only a little too long or too short, as a library's tails are."""
    number, names = file.reader.numbers[file.name_of(chrom) or ""], file.reader.file.names
    far = np.abs(reads.mate_start - reads.start) > min(each.longest for each in libraries.each)
    same_strand = (reads.flag & REVERSE != 0) == (reads.flag & MATE_REVERSE != 0)
    known = (reads.mate_contig >= 0) & (reads.mate_contig < len(names))
    reads = reads.only(known & (far | same_strand | (reads.mate_contig != number)))
    pairing = libraries.pairing(reads, number)
    near = (reads.mate_contig == number) & (np.abs(reads.mate_start - reads.start) <= pairing.longest)
    wanted = pairing.mated & (pairing.side == side) & (~near | (pairing.mate_side == side))
    for read, mate_side, length in zip(
        reads.only(wanted),
        pairing.mate_side[wanted].tolist(),
        pairing.read_length[wanted].tolist(),
        strict=True,
    ):
        # The mate may be clipped at the break, so only half of it is sure to lie before it.
        there = read.mate_start + int(length / 2) * (mate_side == LEFT)
        partner = contig_key(names[read.mate_contig])
        yield _Link(partner, mate_side, _cut(read, side), there, (index, read.name_key), _outer(read), False)


def _split_links(
    index: int, reads: Reads, chrom: str, side: int, min_mapq: int, reach: int
) -> Iterator[_Link]:
    for read in _clipped(reads, side):
        for part in split_parts(read):
            other_side = -side if part.reverse == read.is_reverse else side
            there = part.start + sum(map(int, _ON_REFERENCE.findall(part.cigar))) * (other_side == LEFT)
            here, partner = _cut(read, side), contig_key(part.chrom)
            is_indel = partner == contig_key(chrom) and other_side != side and abs(there - here) <= reach / 2
            if part.mapq >= min_mapq and not is_indel:
                yield _Link(partner, other_side, here, there, (index, read.name_key), _outer(read), True)


def _clipped(reads: Reads, side: int) -> Reads:
    return reads.only((reads.right_clip if side == LEFT else reads.left_clip) >= OVERHANG)


def _cut(read: Record, side: int) -> int:
    return read.end if side == LEFT else read.start


def _outer(read: Record) -> tuple[int, int]:
    return read.start, read.mate_start


def _support(links: Sequence[_Link]) -> int:
    """Fragments, with those that could be copies of one counted once."""
    return len(
        {(fragment[0], outer) for fragment, outer in {link.fragment: link.outer for link in links}.items()}
    )


def _clusters(links: Sequence[_Link], reach: int) -> list[list[_Link]]:
    """The links that could cross one junction, the best supported first."""

    def runs(group: list[_Link], place: str) -> Iterator[list[_Link]]:
        group = sorted(group, key=lambda link: getattr(link, place))
        gaps = np.flatnonzero(np.diff([getattr(link, place) for link in group]) > reach) + 1
        spans = zip([0, *gaps], [*gaps, len(group)], strict=True)
        return (group[first:last] for first, last in spans if last - first >= MIN_FRAGMENTS)

    groups: dict[tuple[str, int], list[_Link]] = {}
    for link in links:
        groups.setdefault((link.chrom, link.side), []).append(link)
    found = [
        cluster for group in groups.values() for run in runs(group, "there") for cluster in runs(run, "here")
    ]
    return sorted((each for each in found if _support(each) >= MIN_FRAGMENTS), key=_support, reverse=True)


def _innermost(places: Sequence[int], side: int) -> int:
    """The nearest to the break, but for one in ten that may be strays."""
    return side * sorted(side * place for place in places)[-1 - len(places) // 10]


def _flank(files: Sequence[File], end: Breakpoint, reach: int, min_mapq: int) -> _Flank:
    low, high = max(end.cut - reach, 0), end.cut + reach
    fetched = [file.fetch(end.chrom, low, high).usable() for file, _ in files]
    found = [reads.only(reads.mapq >= min_mapq) for reads in fetched]
    places, letters = [], []
    for reads in found:
        clips = reads.left_clip + reads.right_clip
        # Those whose stored bases lie one to one on the reference, soft clips aside
        plain = np.flatnonzero((reads.longest_gap == 0) & (reads.length == reads.end - reads.start + clips))
        for read in reads.only(plain[:: len(plain) // _DRAWN_READS + 1]):
            places.append(np.arange(read.start, read.end))
            letters.append(read.bases[read.left_clip : read.length - read.right_clip])
    bases = _consensus(np.concatenate(places) - low, np.concatenate(letters), high - low) if places else b""
    return _Flank(end, found, low, bases)


def _at_mates(flank: _Flank, cluster: Sequence[_Link]) -> _Flank:
    """With the breakpoint as near as the mates show it, now that their ends are known."""
    side, places = flank.end.side, [link.there for link in cluster if link.split]
    for index, reads in enumerate(flank.reads):
        mates = np.isin(reads.name_key, [link.fragment[1] for link in cluster if link.fragment[0] == index])
        places += (reads.end if side == LEFT else reads.start)[mates].tolist()
    return replace(flank, end=replace(flank.end, cut=_innermost(places, side)))


def _consensus(place: Ints, letter: Ints, length: int) -> bytes:
    """The commonest base at each place; "-" where there is none."""
    inside = (place >= 0) & (place < length)
    counts = [np.bincount(place[inside & (letter == each)], minlength=length) for each in b"-ACGT"]
    return np.frombuffer(b"-ACGT", np.uint8)[np.argmax(counts, axis=0)].tobytes()


def _to_the_base(here: _Flank, there: _Flank) -> Junction:
    """Bases that both sides share are given to one of them, whichever edge the search began at."""
    first, second = sorted((here, there), key=lambda each: (contig_key(each.end.chrom), each.end.cut))
    cut, leads_to = _agreed_clip(first, second)
    other_cut, leads_back = _agreed_clip(second, first)
    # In a fold-back the clips of both lie side by side, and only their bases tell them apart.
    if leads_to is not None:
        other_cut = leads_to
    elif leads_back is not None:
        cut = leads_back
    return _placed(first.end, cut), _placed(second.end, other_cut)


def _placed(end: Breakpoint, cut: int | None) -> Breakpoint:
    return end if cut is None else replace(end, cut=cut, slack=EXACT_SLACK)


def _agreed_clip(flank: _Flank, other: _Flank) -> tuple[int | None, int | None]:
    """The cut at which most reads leave for the other flank, and the cut there at which their bases go on."""
    side, votes = flank.end.side, Counter[int]()
    onward: dict[int, Counter[int]] = {}
    for reads in flank.reads:
        for read in _clipped(reads, side):
            cut = _cut(read, side)
            clip = _clipped_bases(read, side)
            if clip is None or not other.bases:
                votes[cut] += side * (cut - flank.end.cut) >= -MAX_HOMOLOGY
            elif found := _match(clip, other):
                votes[cut] += 2
                if found[0] == 0:
                    onward.setdefault(cut, Counter())[found[1]] += 1
    cut = max(votes, key=lambda each: (votes[each], -side * each), default=0)
    if votes[cut] < 2:  # one clip whose bases match, or two that have none
        return None, None
    return cut, onward[cut].most_common(1)[0][0] if cut in onward else None


def _clipped_bases(read: Record, side: int) -> bytes | None:
    """From the break outward, as the fragment would be read that way. None where they are not stored."""
    size = read.right_clip if side == LEFT else read.left_clip
    if not read.length or read.cigar[-1 if side == LEFT else 0] != (SOFT_CLIP, size):
        return None
    bases = read.bases.tobytes()
    return bases[-size:] if side == LEFT else _reversed(bases[:size])


def _match(clip: bytes, flank: _Flank) -> tuple[int, int] | None:
    """The first stretch of a clip that lies just once in a flank: its offset, and the cut where it begins.

    It is not the clip's start where the junction holds new bases, or the read an error.
    """
    for offset in range(0, len(clip) - OVERHANG + 1, OVERHANG // 3):
        word = clip[offset : offset + OVERHANG]
        word = word if flank.end.side == RIGHT else _reversed(word)
        at = flank.bases.find(word)
        if at >= 0 and at == flank.bases.rfind(word):
            return offset, flank.origin + at + OVERHANG * (flank.end.side == LEFT)
    return None


def _reversed(bases: bytes) -> bytes:
    return bases.translate(_COMPLEMENT)[::-1]
