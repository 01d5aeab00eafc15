"""Recounts a variant in one file, under the scanner's rule, and keeps what the flags need.

A fragment votes once, and not at all where its mates disagree.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.kernel import kernel
from core.reads import read_bases
from core.reads.records import END, FLAGS, MAPQ, MATE_START, NAME_KEY, START, TEMPLATE
from core.reads.region_reads import PAIRED, REVERSE, SECOND_MATE, Reads
from core.reads.vicinity import Vicinity
from core.reads.votes import ALT, FLANK, OTHER, REF, SILENT, Allele, lanes, votes

QUALITIES = 64  # higher ones are counted as the last, so a read stored without qualities is trusted
READ_END = 5  # judgement: bases from an alignment's edge, within which an aligner prefers a mismatch to a gap
MAX_BLEMISHES = 1  # judgement: other mismatches, gaps and clips in a read that still looks clean


class Pileup(NamedTuple):
    """The axis after the variants' is ref, alt. Reads count whatever their quality, unlike fragments."""

    fragments: Ints  # (variants, 3), ending with those that show neither allele
    base_quality: Ints  # (variants, 2, QUALITIES) histograms of reads
    mapping_quality: Ints  # (variants, 2, QUALITIES)
    strand: Ints  # (variants, 2, 2) reads: forward, reverse
    at_read_end: Ints  # (variants, 2) reads
    orientation: Ints  # (variants, 2, 2) fragments whose first read is forward, reverse
    clean: Ints  # (variants, 2) fragments
    strays: Ints  # (variants, 2) of an SNV, the same substitution at other places nearby, by orientation
    mapped: Ints  # (variants, 2) all reads around the place: well and poorly
    distinct: Floats  # (variants, 2) the variant's fragments with ends of their own: seen, and by chance


def empty_pileup(variants: int) -> Pileup:
    shapes = ((3,), (2, QUALITIES), (2, QUALITIES), (2, 2), (2,), (2, 2), (2,), (2,), (2,))
    counts = [np.zeros((variants, *shape), np.int32) for shape in shapes]
    return Pileup._make([*counts, np.zeros((variants, 2))])


def pile_up(vicinity: Vicinity, file: int, allele: Allele, pileup: Pileup, row: int) -> None:
    """Add one file's reads to a row."""
    reads, settings, (position, ref, alt) = vicinity.reads[file], vicinity.settings, allele
    seen = votes(vicinity, reads, allele)
    rows = np.flatnonzero(seen.allele != SILENT)
    # A read that ends just past a longer change is clipped there, or aligned with mismatches
    expected, margin = vicinity.expected.copy(), 0 if len(ref) == len(alt) == 1 else FLANK // 2
    first = position - 1 - vicinity.low
    expected[first - margin : first + len(ref) + margin] = read_bases.ANYTHING
    table = reads.table[rows]
    faults = read_bases.blemishes(reads.data, table, vicinity.low, expected, settings.min_baseq, True)
    if not margin:
        pileup.strays[row] += _strays(vicinity, reads, expected, *lanes(ref + alt).tolist())
    pileup.mapped[row] += np.bincount(reads.mapq < settings.min_mapq, minlength=2)
    allele_of, quality = seen.allele[rows], seen.quality[rows]
    _tally_reads(table, allele_of, quality, seen.edge[rows], pileup, row)
    good = (table[:, MAPQ] >= settings.min_mapq) & (quality >= settings.min_baseq)
    _tally_fragments(table[good], allele_of[good], faults[good] <= MAX_BLEMISHES, pileup, row)


def _strays(vicinity: Vicinity, reads: Reads, expected: Ints, ref: int, alt: int) -> Ints:
    all_but_alt = np.where(vicinity.background == ref, expected | ~(1 << alt), read_bases.ANYTHING)
    floor, mapped = vicinity.settings.min_baseq, reads.only(reads.mapq >= vicinity.settings.min_mapq)
    counts = read_bases.blemishes(mapped.data, mapped.table, vicinity.low, all_but_alt, floor, False)
    side = (mapped.flag & REVERSE > 0) != (mapped.flag & SECOND_MATE > 0)
    return np.array([counts[~side].sum(), counts[side].sum()], np.int32)


@kernel
def _tally_reads(table: Ints, allele: Ints, quality: Ints, edge: Ints, pileup: Pileup, row: int) -> None:
    for i in range(len(table)):
        if allele[i] != OTHER:
            pileup.base_quality[row, allele[i], min(quality[i], QUALITIES - 1)] += 1
            pileup.mapping_quality[row, allele[i], min(table[i, MAPQ], QUALITIES - 1)] += 1
            pileup.strand[row, allele[i], int(table[i, FLAGS] & REVERSE > 0)] += 1
            pileup.at_read_end[row, allele[i]] += edge[i] < READ_END


@kernel
def _tally_fragments(table: Ints, allele: Ints, clean: Bools, pileup: Pileup, row: int) -> None:
    waiting = {0: 0}  # by name, the first of a fragment's reads
    waiting.clear()
    counted = np.ones(len(table), np.bool_)
    for i in range(len(table)):
        if table[i, FLAGS] & PAIRED:
            first = waiting.setdefault(table[i, NAME_KEY], i)
            counted[i] = first == i
            counted[first] &= allele[first] == allele[i]
    # For each pair of ends, the fragments that have it and whether one of them shows the variant
    ends, reads = {0: (0, False)}, np.zeros(OTHER + 1, np.int64)
    ends.clear()
    for i in range(len(table)):
        reads[allele[i]] += counted[i]
        if counted[i] and allele[i] != OTHER:
            side = int((table[i, FLAGS] & REVERSE > 0) != (table[i, FLAGS] & SECOND_MATE > 0))
            pileup.orientation[row, allele[i], side] += 1
            pileup.clean[row, allele[i]] += clean[i]
            copies, has_alt = ends.get(_ends(table[i]) << 1 | side, (0, False))
            ends[_ends(table[i]) << 1 | side] = copies + 1, has_alt or allele[i] == ALT
    pileup.fragments[row] += reads
    # By chance is what as many fragments drawn from all of them would give: in an amplicon, hardly any
    for copies, has_alt in ends.values():
        pileup.distinct[row, 0] += has_alt
        pileup.distinct[row, 1] += 1 - (reads[REF] / (reads[REF] + reads[ALT])) ** copies


@kernel
def _ends(row: Ints) -> int:
    """One number for where a read's fragment begins and ends."""
    if row[TEMPLATE]:
        return int(min(row[START], row[MATE_START]) << 31 | abs(row[TEMPLATE]))
    return int(row[END] if row[FLAGS] & REVERSE else row[START])
