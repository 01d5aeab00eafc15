"""Which allele of a variant each read shows.

Aligners place an indel anywhere in its repeat, or clip the read instead, so for all but a single letter the
CIGAR is no guide. The read's bases are compared with each haplotype, built on the patient's own letters.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from core.base.arrays import Bools, Ints
from core.reads import read_bases
from core.reads.read_bases import EDGE, LANE, LANES, MISFITS, NO_FIT, QUALITY, READ_OFFSET, SCORE, SHIFT
from core.reads.region_reads import Reads
from core.reads.repeats import UNKNOWN
from core.reads.vicinity import Vicinity

REF, ALT, OTHER, SILENT = 0, 1, 2, -1  # the last for a read that cannot tell
FLANK = 20  # judgement: bases compared on either side, beyond the repeat
MAX_SPANNED = 100  # judgement: a short read cannot span a longer repeat with both flanks
_CORE = 4  # judgement: bases on either side of the change that must fit, whatever lies beyond
# Judgement: a read shows neither haplotype with more mismatches there than one, and one in this many bases.
_BASES_PER_MISFIT = 20

Allele = tuple[int, str, str]  # position, ref and alt, as in a VCF


@dataclass(frozen=True)
class Votes:
    """Each array is (reads,)."""

    allele: Ints
    quality: Ints  # of the deciding base, or the mean around a longer change if that is higher
    edge: Ints  # bases from the alignment's nearer end; for a longer change, from the read's
    offset: Ints  # in the read, of the change's first base


@dataclass(frozen=True)
class Haplotypes:
    """Rival spellings of the positions [low, high), which are alike for their first FLANK letters."""

    low: int
    high: int
    each: tuple[Ints, ...]
    stops: tuple[int, ...]  # in each, where its own letters end
    deciding: int  # the letter by which every two have differed

    def fits(self, reads: Reads, min_baseq: int) -> Ints:
        """(haplotypes, reads, columns) as `read_bases.fit` gives them."""
        span = int(self.low), int(self.high)
        cores = ((FLANK - _CORE, self.deciding, max(stop, self.deciding + 1) + _CORE) for stop in self.stops)
        return np.array(
            [
                read_bases.fit(reads.data, reads.table, letters, span, core, min_baseq)
                for letters, core in zip(self.each, cores, strict=True)
            ]
        )


def lanes(text: str) -> Ints:
    return np.asarray(LANES[np.frombuffer(text.encode(), np.uint8)])


def haplotypes(vicinity: Vicinity, start: int, stop: int, middles: Sequence[Ints]) -> Haplotypes:
    """With each of `middles` in place of the positions [start, stop)."""
    before, after = vicinity.letters(start - FLANK, start), vicinity.letters(stop, stop + MAX_SPANNED + FLANK)
    each = [np.concatenate([before, middle, after]) for middle in middles]
    deciding = max(_first_difference(*pair) for pair in combinations(each, 2))
    spare = max(min(map(len, each)) - max(deciding + 1, FLANK + min(map(len, middles))) - FLANK, 0)
    return Haplotypes(
        start - FLANK,
        stop + len(after) - spare,
        tuple(letters[: len(letters) - spare] for letters in each),
        tuple(FLANK + len(middle) for middle in middles),
        deciding,
    )


def _first_difference(one: Ints, other: Ints) -> int:
    shared = min(len(one), len(other))
    differs = one[:shared] != other[:shared]
    return int(differs.argmax()) if differs.any() else shared


def rivals_of(vicinity: Vicinity, allele: Allele) -> Haplotypes:
    position, ref, alt = allele
    anchor = int(ref[0] == alt[0])
    return haplotypes(
        vicinity, position - 1 + anchor, position - 1 + len(ref), [lanes(ref[anchor:]), lanes(alt[anchor:])]
    )


def votes(vicinity: Vicinity, reads: Reads, allele: Allele) -> Votes:
    position, ref, alt = allele
    if len(ref) == len(alt) == 1:
        return _base_votes(vicinity, reads, position - 1, *lanes(ref + alt))
    return haplotype_votes(rivals_of(vicinity, allele), reads, vicinity.settings.min_baseq)


def haplotype_votes(rivals: Haplotypes, reads: Reads, min_baseq: int) -> Votes:
    """A read must reach from the base before the change to the first at which the haplotypes differ.

    That stretch is as long in both, so neither allele is favoured.
    """
    fits = rivals.fits(
        reads, min_baseq // 2
    )  # a doubtful base still counts, as its neighbours decide with it
    allele = (fits[ALT, :, SCORE] > fits[REF, :, SCORE]).astype(np.int64)
    best, tied = fits[allele, np.arange(len(reads))], fits[ALT, :, SCORE] == fits[REF, :, SCORE]
    edge = np.minimum(best[:, SHIFT] + FLANK - 1, reads.length - 1 - best[:, SHIFT] - rivals.deciding)
    compared = np.maximum(np.array(rivals.stops)[allele], rivals.deciding + 1) - FLANK + 2 * _CORE
    allele[tied | (best[:, MISFITS] > 1 + compared // _BASES_PER_MISFIT)] = OTHER
    allele[(edge < 0) | (best[:, SCORE] == NO_FIT) | (tied & (best[:, MISFITS] == 0))] = SILENT
    return Votes(allele, best[:, QUALITY], edge, best[:, SHIFT] + FLANK)


def sole_fit(fits: Ints) -> Bools:
    """(haplotypes, reads): whether the read fits that one, and has a mismatch with every other."""
    possible = fits[..., MISFITS] == 0
    return np.asarray(possible & (possible.sum(axis=0) == 1) & (fits[..., SCORE] > NO_FIT))


def _base_votes(vicinity: Vicinity, reads: Reads, position: int, ref: int, alt: int) -> Votes:
    """Where the patient has neither allele, their own letter counts as the reference's."""
    bases, allele_of = read_bases.bases_at(reads.data, reads.table, position), np.full(UNKNOWN + 1, OTHER)
    allele_of[[vicinity.background[position - vicinity.low], ref, alt, UNKNOWN]] = REF, REF, ALT, SILENT
    allele = np.where(bases[:, READ_OFFSET] < 0, SILENT, allele_of[bases[:, LANE]])
    return Votes(allele, bases[:, QUALITY], bases[:, EDGE], bases[:, READ_OFFSET])
