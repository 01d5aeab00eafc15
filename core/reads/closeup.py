"""Loads the reads around one place, and compares them with the reference."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.base.arrays import Bools, Ints
from core.base.progress import Progress
from core.model.read_views import Closeup, Read, Spot
from core.model.settings import Settings
from core.reads.region import RegionReader
from core.reads.region_reads import (
    ALIGNED,
    DELETION,
    INSERTION,
    NO_READS,
    SKIP,
    SOFT_CLIP,
    Reads,
    Record,
)
from core.reads.vicinity import Vicinity, vicinity_of
from core.reads.votes import ALT, votes

MAX_READS = 3000  # judgement: kept of each sample, which is more than the view has rows for
MIN_CLIP = 5  # judgement: bases; a shorter one is a read's ragged end, not a break
_NEAR_BREAK = 10  # bases
_HIDDEN = 0x704  # unmapped, secondary, failed or duplicate. A supplementary piece is part of the picture
_STIR = np.uint64(0x9E3779B97F4A7C15)  # 2 ** 64 over the golden ratio
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


class Fetched(NamedTuple):
    """One file's reads at a spot."""

    reads: Reads
    names: tuple[str, ...]  # of the file's contigs
    contig: int  # the spot's among them


def fetch_spot(reader: RegionReader, contig: str | None, spot: Spot) -> Fetched:
    """`contig` is the file's own name for the spot's, if it has one."""
    if contig is None:
        return Fetched(NO_READS, reader.file.names, -1)
    reads = reader.fetch(contig, spot.low - 1, spot.high)
    return Fetched(reads.only(reads.flag & _HIDDEN == 0), reader.file.names, reader.numbers[contig])


def closeups_of(
    files: Sequence[Fetched], matched: bool, spot: Spot, settings: Settings, progress: Progress
) -> Iterator[Closeup]:
    """One for each file, of which the last is the normal if `matched`."""
    low, every = spot.position - 1, [file.reads for file in files]
    vicinity = (
        vicinity_of(low, low + len(spot.ref), every, len(files) - matched, matched, settings)
        if spot.alt
        else None
    )
    for file in files:
        kept = file.reads.only(_blind_order(file.reads)[:MAX_READS])
        longest, described = _longest_ordinary(kept), []
        for read, carries in zip(kept, _carriers(vicinity, kept, spot).tolist(), strict=True):
            progress.check()
            if read.cigar:
                odd_mate = _odd_mate(read, file, longest)
                supports = carries if spot.alt else _shows_break(read, spot, bool(odd_mate), longest)
                described.append(_described(read, spot, odd_mate, supports, settings))
        yield Closeup(tuple(described), len(file.reads), _depth(file.reads, spot, progress))


def _carriers(vicinity: Vicinity | None, reads: Reads, spot: Spot) -> Bools:
    """By the recount's own verdict, so that the picture agrees with the counts above it."""
    if vicinity is None:
        return np.zeros(len(reads), bool)
    found = votes(vicinity, reads, (spot.position, spot.ref, spot.alt))
    return np.asarray((found.allele == ALT) & (found.quality >= vicinity.settings.min_baseq))


def _shows_break(read: Record, spot: Spot, discordant: bool, longest: float) -> bool:
    ends = (read.start, read.left_clip), (read.end, read.right_clip)
    slack = _NEAR_BREAK if spot.exact else spot.reach
    at_partner = spot.partner is None or abs(read.mate_start - spot.partner) <= longest
    clipped = any(clip >= MIN_CLIP and abs(cut - spot.position) <= slack for cut, clip in ends)
    return clipped or (discordant and at_partner)


def _blind_order(reads: Reads) -> Ints:
    """By their names' keys, stirred so that names that differ in a digit do not stay together."""
    keys = reads.name_key.astype(np.uint64)
    return np.argsort((keys ^ keys >> np.uint64(32)) * _STIR, kind="stable")


def _depth(reads: Reads, spot: Spot, progress: Progress) -> Ints:
    """Of aligned bases, so that a deletion is a dip."""
    span = reads.end - reads.start
    whole = (reads.longest_gap == 0) & (span + reads.left_clip + reads.right_clip == reads.length)
    blocks = []
    for read in reads.only(~whole):
        progress.check()
        position = read.start
        for operation, length in read.cigar:
            blocks += [(position, position + length)] * (operation in ALIGNED)
            position += length * (operation in (*ALIGNED, DELETION, SKIP))
    edges = np.hstack([[reads.start[whole], reads.end[whole]], np.array(blocks, np.int64).reshape(-1, 2).T])
    size = spot.high - spot.low + 1
    rises, falls = (np.bincount(each, minlength=size + 1) for each in (edges + 1 - spot.low).clip(0, size))
    return np.cumsum(rises - falls)[:size]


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


def _longest_ordinary(reads: Reads) -> float:
    """Five robust standard deviations above the median of these reads' own fragments."""
    lengths = np.abs(reads.template)
    lengths = lengths[(lengths > 0) & (lengths < 2000)]
    if len(lengths) < 20:
        return 1000
    middle = np.median(lengths)
    return float(middle + 5 * max(1.48 * np.median(np.abs(lengths - middle)), 20))


def _odd_mate(read: Record, file: Fetched, longest: float) -> str:
    if not read.is_paired or read.mate_is_unmapped or not 0 <= read.mate_contig < len(file.names):
        return ""
    place = f"{file.names[read.mate_contig]}:{read.mate_start + 1:,}"
    ahead = (read.start - read.mate_start) * (1 if read.is_reverse else -1)
    if read.mate_contig != file.contig:
        return f"Its mate is on another chromosome, at {place}"
    if read.is_reverse == read.mate_is_reverse:
        return f"Its mate, at {place}, points the same way, as over an inversion"
    if ahead < read.start - read.end:
        return f"Its mate, at {place}, points away from it, as over a duplication"
    if abs(read.template) > longest:
        return f"Its mate, at {place}, is too far away, as over a deletion"
    return ""


def _described(read: Record, spot: Spot, odd_mate: str, supports: bool, settings: Settings) -> Read:
    position, offset, gaps, insertions = read.start + 1, 0, [], []
    places = np.zeros(read.length, np.int64)  # none where the file leaves the bases out
    for operation, length in read.cigar:
        if operation in ALIGNED:
            places[offset : offset + length] = np.arange(position, position + min(length, read.length))
        elif operation in (DELETION, SKIP):
            gaps.append((position, position + length - 1))
        elif operation == INSERTION:
            insertions.append(position - 1)
        offset += length * (operation in (*ALIGNED, INSERTION, SOFT_CLIP))
        position += length * (operation in (*ALIGNED, DELETION, SKIP))
    letters = read.bases
    good = (places >= spot.low) & (places <= spot.high) & (letters[:, None] == _LETTERS).any(axis=1)
    good &= read.qualities >= min(max(settings.min_baseq, 0), 255)
    return Read(
        read.name,
        read.start + 1,
        read.end,
        read.start + 1 - read.left_clip,
        read.end + read.right_clip,
        tuple(gaps),
        tuple(insertions),
        places[good],
        letters[good],
        read.is_reverse,
        read.mapq,
        read.mapq < settings.min_mapq,
        odd_mate,
        supports,
    )
