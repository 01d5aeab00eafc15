"""Which of two haplotypes a read shows, for indels and longer substitutions.

Aligners place an indel anywhere in its repeat, or clip the read instead, so the CIGAR is no guide. The read's
bases are compared with both haplotypes, which are built from the reads' own consensus and need no FASTA.
"""

from collections.abc import Iterator

import numpy as np
import pysam

from core.base.arrays import Ints

REF, ALT, OTHER = 0, 1, 2
FLANK = 20  # judgement: bases compared on either side, beyond the repeat
_MAX_REPEAT = 80  # judgement: a short read cannot span a longer one with both flanks
_MAX_MISMATCHES = 0.1  # judgement: of the bases compared; a read with more shows neither haplotype
_LETTERS = np.frombuffer(b"NACGT", np.uint8)  # N first, so that it stands where no read is aligned
_LANE = np.zeros(256, np.int64)
_LANE[_LETTERS] = range(5)
_UNKNOWN = ord("N")


def haplotype_votes(
    reads: list[pysam.AlignedSegment], position: int, ref: str, alt: str
) -> Iterator[tuple[pysam.AlignedSegment, int, int, int]]:
    """For each read that can tell: itself, its allele, and the quality and offset of the deciding base.

    `position` is 0-based. A read must reach from the base before the variant to the first base at which the
    haplotypes differ. That stretch is as long in both, so neither allele is favoured.
    """
    low, high = position - FLANK, position + len(ref) + _MAX_REPEAT + FLANK
    placed = [(read, _letters(read.query_sequence), _aligned(read)) for read in reads if read.query_sequence]
    consensus = _consensus(placed, low, high)
    haplotypes = [
        np.r_[consensus[:FLANK], _letters(allele), consensus[FLANK + len(ref) :]] for allele in (ref, alt)
    ]
    shared = min(map(len, haplotypes))
    differences = np.flatnonzero(haplotypes[REF][:shared] != haplotypes[ALT][:shared])
    if not len(differences):
        return
    deciding = int(differences[0])
    spare = max(shared - max(deciding, FLANK + min(len(ref), len(alt))) - FLANK, 0)
    haplotypes, high = [haplotype[: len(haplotype) - spare] for haplotype in haplotypes], high - spare
    before = FLANK if ref[0] == alt[0] else FLANK - 1
    for read, bases, (offsets, places) in placed:
        inside = np.flatnonzero((places >= low) & (places < high))
        if not len(inside):
            continue
        # Where the haplotype begins in the read, going by the read's first aligned base and by its last
        from_left = offsets[inside[0]] - (places[inside[0]] - low)
        read_end = offsets[inside[-1]] + (high - places[inside[-1]])
        fits = [
            min(_misfit(bases, haplotype, shift) for shift in (from_left, read_end - len(haplotype)))
            for haplotype in haplotypes
        ]
        allele = int(fits[ALT][0] < fits[REF][0])
        mismatches, compared, shift = fits[allele]
        if fits[REF][0] == fits[ALT][0] or shift + before < 0 or shift + deciding >= len(bases):
            continue
        qualities = read.query_qualities
        quality = 255 if qualities is None else qualities[shift + deciding]
        yield read, OTHER if mismatches > _MAX_MISMATCHES * compared else allele, quality, shift + deciding


def _letters(text: str) -> Ints:
    return np.frombuffer(text.encode(), np.uint8)


def _aligned(read: pysam.AlignedSegment) -> Ints:
    """(2, bases): offsets in the read, and the positions that they are aligned to."""
    return np.array(read.get_aligned_pairs(matches_only=True), np.int64).reshape(-1, 2).T


def _consensus(placed: list[tuple[pysam.AlignedSegment, Ints, Ints]], low: int, high: int) -> Ints:
    counts = np.zeros((high - low, len(_LETTERS)), np.int32)
    for _, bases, (offsets, places) in placed:
        inside = (places >= low) & (places < high)
        counts[places[inside] - low, _LANE[bases[offsets[inside]]]] += 1
    return _LETTERS[counts.argmax(axis=1)]


def _misfit(bases: Ints, haplotype: Ints, shift: int) -> tuple[int, int, int]:
    """Mismatches and bases compared, with the haplotype's first base laid at the read's offset `shift`."""
    start, stop = max(shift, 0), min(shift + len(haplotype), len(bases))
    if stop <= start:
        return len(haplotype), 0, shift
    expected = haplotype[start - shift : stop - shift]
    return (
        int(np.count_nonzero((bases[start:stop] != expected) & (expected != _UNKNOWN))),
        stop - start,
        shift,
    )
