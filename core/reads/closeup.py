"""Loads one file's reads around one place, and compares them with the reference."""

import heapq
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pysam

from core.base.arrays import Ints
from core.base.progress import Progress
from core.model.read_views import Closeup, Read, Spot
from core.model.settings import Settings

MAX_READS = 3000  # judgement: kept of each sample, which is more than the view has rows for
MIN_CLIP = 5  # judgement: bases; a shorter one is a read's ragged end, not a break
_NEAR_BREAK = 10  # bases
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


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

    kept = heapq.nsmallest(MAX_READS, counted(), key=lambda read: zlib.crc32(str(read.query_name).encode()))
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
        cuts = [cut for cut, clip in zip((start - 1, position - 1), clips, strict=True) if clip >= MIN_CLIP]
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
