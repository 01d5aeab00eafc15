"""Recounts given variants in one file, under the scanner's rule, and keeps what the flags need.

A fragment votes once, and not at all where its mates disagree.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pysam

from core.base.arrays import Ints
from core.base.progress import Progress
from core.model.settings import Settings
from core.reads.pileup_haplotypes import ALT, FLANK, OTHER, REF, haplotype_votes

UNUSABLE = 0xF04  # unmapped, secondary, failed, duplicate or supplementary
QUALITIES = 64  # higher ones are counted as the last
NO_QUALITY = QUALITIES - 1  # a read stored without qualities is trusted
READ_END = 5  # judgement: bases from an alignment's edge, within which an aligner prefers a mismatch to a gap
_JOIN_WITHIN = 4000  # a seek decodes about twice this many bases before it finds a read

Allele = tuple[int, str, str]  # position, ref and alt, as in a VCF
_Vote = tuple[pysam.AlignedSegment, int, int, int]  # the read, its allele, base quality, offset in the read


@dataclass(frozen=True)
class Pileup:
    """The second axis is ref, alt. All but `fragments` count reads, whatever their quality."""

    fragments: Ints  # (variants, 2)
    base_quality: Ints  # (variants, 2, QUALITIES) histograms
    mapping_quality: Ints  # (variants, 2, QUALITIES)
    strand: Ints  # (variants, 2, 2) forward, reverse
    at_read_end: Ints  # (variants, 2)


def empty_pileup(variants: int) -> Pileup:
    shapes = ((2,), (2, QUALITIES), (2, QUALITIES), (2, 2), (2,))
    return Pileup(*(np.zeros((variants, *shape), np.int32) for shape in shapes))


def pile_up(
    reads: pysam.AlignmentFile, contig: str, alleles: Sequence[Allele], settings: Settings, progress: Progress
) -> Pileup:
    """`alleles` is sorted by position."""
    pileup = empty_pileup(len(alleles))
    for row, covering in _covering_reads(reads, contig, alleles):
        progress.check()
        position, ref, alt = alleles[row]
        if len(ref) == len(alt) == 1:
            votes = _base_votes(covering, position - 1, ref, alt)
        else:
            votes = haplotype_votes(covering, position - 1, ref, alt)
        _tally(pileup, row, votes, settings)
    return pileup


def _covering_reads(
    reads: pysam.AlignmentFile, contig: str, alleles: Sequence[Allele]
) -> Iterator[tuple[int, list[pysam.AlignedSegment]]]:
    """Each variant's row with the reads that reach it. Near neighbours share one pass over the file."""
    positions = [position for position, _, _ in alleles]
    first = 0
    for last in range(1, len(alleles) + 1):
        if last < len(alleles) and positions[last] - positions[last - 1] < _JOIN_WITHIN:
            continue
        # A read that carries an indel may be clipped short of it.
        longest = max(len(ref) + len(alt) for _, ref, alt in alleles[first:last])
        margin = 0 if longest == 2 else FLANK + longest
        done = first
        waiting: dict[int, list[pysam.AlignedSegment]] = {}
        for read in reads.fetch(contig, max(positions[first] - 1 - margin, 0), positions[last - 1] + margin):
            start = read.reference_start
            while done < last and positions[done] + margin <= start:
                yield done, waiting.pop(done, [])
                done += 1
            end = (read.reference_end or 0) + margin
            if done < last and positions[done] <= end and not read.flag & UNUSABLE:
                for row in range(done, bisect_left(positions, end + 1, done, last)):
                    waiting.setdefault(row, []).append(read)
        for row in range(done, last):
            yield row, waiting.pop(row, [])
        first = last


def _base_votes(reads: list[pysam.AlignedSegment], position: int, ref: str, alt: str) -> Iterator[_Vote]:
    allele_of = {ref: REF, "=": REF, alt: ALT, "N": None}
    for read in reads:
        offset, bases = _offset_in_read(read, position), read.query_sequence
        if offset is not None and bases and (allele := allele_of.get(bases[offset], OTHER)) is not None:
            qualities = read.query_qualities
            yield read, allele, NO_QUALITY if qualities is None else qualities[offset], offset


def _offset_in_read(read: pysam.AlignedSegment, position: int) -> int | None:
    """Of the base that is aligned to a 0-based position."""
    ahead, offset = position - read.reference_start, 0
    for operation, length in read.cigartuples or ():
        if ahead < 0:
            break
        if operation in (pysam.CMATCH, pysam.CEQUAL, pysam.CDIFF):
            if ahead < length:
                return offset + ahead
            ahead, offset = ahead - length, offset + length
        elif operation in (pysam.CDEL, pysam.CREF_SKIP):
            ahead -= length
        elif operation in (pysam.CINS, pysam.CSOFT_CLIP):
            offset += length
    return None


def _tally(pileup: Pileup, row: int, votes: Iterator[_Vote], settings: Settings) -> None:
    fragments: dict[object, int] = {}
    seen = []
    for read, allele, quality, offset in votes:
        mapping = read.mapping_quality
        if mapping >= settings.min_mapq and quality >= settings.min_baseq:
            name = read.query_name if read.is_paired else len(fragments)
            fragments[name] = allele if fragments.get(name, allele) == allele else OTHER
        if allele != OTHER:
            edge = min(offset - read.query_alignment_start, read.query_alignment_end - 1 - offset)
            seen.append((allele, quality, mapping, read.is_reverse, 0 <= edge < READ_END))
    if not seen:
        return
    alleles, qualities, mappings, strands, at_end = np.minimum(seen, QUALITIES - 1).T
    chosen = list(fragments.values())
    pileup.fragments[row] = chosen.count(REF), chosen.count(ALT)
    np.add.at(pileup.base_quality[row], (alleles, qualities), 1)
    np.add.at(pileup.mapping_quality[row], (alleles, mappings), 1)
    np.add.at(pileup.strand[row], (alleles, strands), 1)
    np.add.at(pileup.at_read_end[row], alleles, at_end)
