"""Finds the junctions that leave a stretch on one side, from the reads of all biopsies together.

Discordant pairs and split reads say roughly where the other breakpoint is. Clipped reads then place both to
the base. A clip counts only if its bases are found at the other breakpoint, which an adapter's, a bad
cycle's or another junction's are not. Neither a reference nor an SA tag is needed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from core.genome import contig_key
from core.genome.genetic_code import BASES, reverse_complement
from core.model.sv_types import EXACT_SLACK, IMPRECISE_SLACK
from core.model.svs import LEFT, RIGHT, Breakpoint
from core.reads import read_bases
from core.reads.junctions import OVERHANG, split_parts
from core.reads.libraries import Libraries
from core.reads.region_reads import MATE_REVERSE, REVERSE, SOFT_CLIP, Reads, Record
from core.reads.regions import LETTERS
from core.reads.sample_reads import SampleReads

MIN_FRAGMENTS = 3  # judgement: with different ends. Two chimeras, or a chimera's unmarked copies, may agree
MAX_PARTNERS = 4  # judgement, for speed: the best supported of a stretch's; more are a repeat's scatter
MIN_REACH = 300  # judgement: bases within which the reads of one junction lie, in a library with no mates
MAX_HOMOLOGY = 50  # judgement: bases by which the two breakpoints' clips may each run into the other side
_PIECE = 20_000  # no effect on results: bases fetched at once
_DRAWN_READS = 60  # judgement, for speed: from each file, enough to spell the bases beside a breakpoint
_ON_REFERENCE = re.compile(r"([0-9]{1,9})[MDN=X]")

File = tuple[SampleReads, Libraries]
Junction = tuple[Breakpoint, Breakpoint]
Fragments = dict[tuple[int, int], tuple[int, int]]  # as in a link: `outer` by `fragment`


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
    bases: bytes  # the reads' consensus from `origin` on, with "-" for none; empty if they have no bases


@dataclass(frozen=True)
class _Pile:
    """Fragments that are clipped at one cut."""

    cut: int
    fragments: int
    leads_to: int | None  # the cut at which their bases go on; None if they have none, or new ones come first


def junctions_in(
    files: Sequence[File], chrom: str, low: int, high: int, side: int, min_mapq: int
) -> Iterator[Junction]:
    """Those with a cut from `low` to `high` or near, joined on this side."""
    reach = max(MIN_REACH, *(libraries.reach for _, libraries in files))
    low, high = (low - reach, high) if side == LEFT else (low, high + reach)
    links: list[_Link] = []
    for index, (file, libraries) in enumerate(files):
        for start in range(low, high, _PIECE) if file.name_of(chrom) else ():
            reads = file.fetch(chrom, start, min(start + _PIECE, high)).usable()
            reads = reads.only((reads.mapq >= min_mapq) & ((reads.start >= start) | (start == low)))
            links += _pair_links(index, file, libraries, reads, chrom, side)
            links += _split_links(index, reads, chrom, side, min_mapq, reach)
    # Hairpins that form as a library is made look like fold-backs, and some libraries have them everywhere.
    # They gather at palindromes, so all that are usual within reach could share one base.
    own = contig_key(chrom), side
    folded = [(link.chrom, link.side) == own and abs(link.there - link.here) <= reach for link in links]
    hairpins, others = list(compress(links, folded)), list(compress(links, np.logical_not(folded)))
    places = list({link.fragment: link.here for link in hairpins}.values())
    usual = int(np.median(np.histogram(places, max((high - low) // reach, 1), (low, high))[0]))
    for group, least_clips in ((others, 0), (hairpins, MIN_FRAGMENTS + usual)):
        for cluster in _clusters(group, reach, max(least_clips, MIN_FRAGMENTS)):
            if ends := _junction(files, chrom, side, cluster, least_clips, reach, min_mapq):
                yield ends


def _junction(
    files: Sequence[File],
    chrom: str,
    side: int,
    cluster: list[_Link],
    least_clips: int,
    reach: int,
    min_mapq: int,
) -> Junction | None:
    partner = cluster[0]
    here, there = (
        _flank(files, Breakpoint(name, _innermost(places, joined), joined, IMPRECISE_SLACK), reach, min_mapq)
        for name, joined, places in (
            (chrom, side, [link.here for link in cluster]),
            (partner.chrom, partner.side, [link.there for link in cluster]),
        )
    )
    # A mate's mapping quality is known only where it lies. In a repeat, it could be at any copy.
    cluster = list(_with_mates(cluster, there))
    if _support(cluster) < MIN_FRAGMENTS:
        return None
    nearer = replace(there.end, cut=_innermost([link.there for link in cluster], partner.side))
    ends, clips = _to_the_base(here, replace(there, end=nearer))
    crossing = [
        link for link in cluster if _crosses(link, ends) or (least_clips and _crosses(link, ends[::-1]))
    ]
    return ends if _support(crossing) >= MIN_FRAGMENTS and clips >= least_clips else None


def _with_mates(cluster: Sequence[_Link], flank: _Flank) -> Iterator[_Link]:
    """The split reads, and the pairs whose mate is well mapped, with `there` where that mate ends."""
    cuts = {
        ((index, name), start): end if flank.end.side == LEFT else start
        for index, reads in enumerate(flank.reads)
        for name, start, end in zip(
            reads.name_key.tolist(), reads.start.tolist(), reads.end.tolist(), strict=True
        )
    }
    for link in cluster:
        there = link.there if link.split else cuts.get((link.fragment, link.outer[1]))
        if there is not None:
            yield replace(link, there=there)


def _crosses(link: _Link, ends: Junction) -> bool:
    """Neither part runs on past its break, and a split read's both reach theirs."""
    short = [end.side * (end.cut - place) for end, place in zip(ends, (link.here, link.there), strict=True)]
    return min(short) >= -MAX_HOMOLOGY and not (link.split and max(short) > MAX_HOMOLOGY)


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
    return read.end + read.right_clip if read.is_reverse else read.start - read.left_clip, read.mate_start


def _support(links: Sequence[_Link]) -> int:
    return _distinct({link.fragment: link.outer for link in links})


def _distinct(fragments: Fragments) -> int:
    """With those that could be copies of one counted once."""
    return len({(file, outer) for (file, _), outer in fragments.items()})


def _clusters(links: Sequence[_Link], reach: int, least: int) -> list[list[_Link]]:
    """The links that could cross one junction, the best supported first."""

    def crowds(group: list[_Link], place: Callable[[_Link], int]) -> Iterator[list[_Link]]:
        group = sorted(group, key=place)
        for _ in range(MAX_PARTNERS):
            places = np.array(list(map(place, group)), np.int64)
            within = np.searchsorted(places, places + reach, "right") - np.arange(len(places))
            if within.max(initial=0) < least:
                return
            first, last = within.argmax(), within.argmax() + within.max()
            yield group[first:last]
            del group[first:last]

    groups: dict[tuple[str, int], list[_Link]] = {}
    for link in links:
        groups.setdefault((link.chrom, link.side), []).append(link)
    found = [
        cluster
        for group in groups.values()
        for crowd in crowds(group, lambda link: link.there)
        for cluster in crowds(crowd, lambda link: link.here)
        if _support(cluster) >= least
    ]
    return sorted(found, key=_support, reverse=True)[:MAX_PARTNERS]


def _innermost(places: Sequence[int], side: int) -> int:
    """The nearest to the break, but for one in ten that may be strays."""
    return side * sorted(side * place for place in places)[-1 - len(places) // 10]


def _flank(files: Sequence[File], end: Breakpoint, reach: int, min_mapq: int) -> _Flank:
    low, high = max(end.cut - reach, 0), end.cut + reach
    fetched = [file.fetch(end.chrom, low, high).usable() for file, _ in files]
    found = [reads.only(reads.mapq >= min_mapq) for reads in fetched]
    counts = np.zeros((high - low, len(BASES)), np.int64)
    for reads in found:
        clips = reads.left_clip + reads.right_clip
        # Those whose stored bases lie one to one on the reference, soft clips aside
        plain = np.flatnonzero((reads.longest_gap == 0) & (reads.length == reads.end - reads.start + clips))
        drawn = reads.table[plain[:: len(plain) // _DRAWN_READS + 1]]
        counts += read_bases.pile(reads.data, drawn, low, high - low, 0)
    letters = np.where(counts.any(axis=1), LETTERS[counts.argmax(axis=1)], ord("-")).astype(np.uint8)
    return _Flank(end, found, low, letters.tobytes() if counts.any() else b"")


def _to_the_base(here: _Flank, there: _Flank) -> tuple[Junction, int]:
    """The junction, and the fragments that are clipped at the better of its breakpoints.

    Bases that both sides share are given to the same one, whichever edge the search began at.
    """
    flanks = here, there
    piles = [_pile(here, there), _pile(there, here)]
    cuts = [pile.cut if pile else None for pile in piles]
    for which in sorted((0, 1), key=lambda each: (contig_key(flanks[each].end.chrom), flanks[each].end.cut)):
        if (pile := piles[which]) and pile.leads_to is not None:
            cuts[1 - which] = pile.leads_to
            break
    first, second = (
        flank.end if cut is None else replace(flank.end, cut=cut, slack=EXACT_SLACK)
        for flank, cut in zip(flanks, cuts, strict=True)
    )
    return (first, second), max((pile.fragments for pile in piles if pile), default=0)


def _pile(flank: _Flank, other: _Flank) -> _Pile | None:
    """Where most fragments leave for the other flank. It takes one whose bases match, or two with none."""
    side = flank.end.side
    clipped: dict[int, Fragments] = defaultdict(dict)
    onward: dict[int, Counter[int]] = defaultdict(Counter)
    matched = set()
    for index, reads in enumerate(flank.reads):
        for read in _clipped(reads, side):
            cut, clip = _cut(read, side), _clipped_bases(read, side) if other.bases else None
            if found := clip and _match(clip, other):
                matched.add(cut)
                onward[cut].update([found[1]] * (found[0] == 0))
            if found or (clip is None and side * (cut - flank.end.cut) >= -MAX_HOMOLOGY):
                clipped[cut][index, read.name_key] = _outer(read)
    counts = {cut: _distinct(each) for cut, each in clipped.items() if cut in matched or _distinct(each) > 1}
    if not counts:
        return None
    cut = max(counts, key=lambda each: (counts[each], -side * each))
    return _Pile(cut, counts[cut], max(onward[cut], key=onward[cut].__getitem__, default=None))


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
    return reverse_complement(bases.decode()).encode()
