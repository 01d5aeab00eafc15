"""Empties a counted window, keeping the positions and the tiles that are worth it."""

import numpy as np

from core.base.arrays import Ints
from core.base.kernel import kernel
from core.model.read_errors import MISCALL_RATE

# Judgement: lenient, because a skewed site is the evidence for a swap. Which sites are heterozygous is
# decided later.
MIN_MINOR_READS = 2
MIN_MINOR_PERCENT = 10  # judgement: likewise
MIN_NORMAL_DEPTH = 3  # judgement: fewer reads cannot show that the normal lacks a tumour's allele
MIN_SOMATIC_READS = 3  # judgement: two reads with one error are common in a genome
MIN_SOMATIC_PERCENT = 2  # judgement: a fainter allele is no site for the copy number, and only a lead
INHERITED_SHARE = 0.25  # judgement: of a normal's reads, from which an allele is the patient's own
MAX_ERROR_P = 1e-5  # judgement: lenient, as each candidate is then recounted

_KNOWN = 1 << 30  # above any count of reads; marks a position as the known site of that number


@kernel
def stands_out(reads: int, depth: int) -> bool:
    """Whether so many reads of one allele are too many for sequencing error at this depth."""
    if reads < MIN_SOMATIC_READS or 100 * reads < MIN_SOMATIC_PERCENT * depth:
        return False
    chance = 1.0  # C(depth, reads) e^reads, which bounds the binomial's tail
    for i in range(min(reads, 12)):  # beyond 12 reads the share alone settles it
        chance *= MISCALL_RATE * (depth - i) / (i + 1)
    return reads > 12 or chance < MAX_ERROR_P


@kernel
def _commonest(piles: Ints, samples: int, at: int, but: int) -> int:
    """The lane other than `but` with most reads in the first `samples` piles; the first of equals."""
    best, most = -1, -1
    for lane in range(4):
        reads = 0
        for sample in range(samples):
            reads += piles[sample, at + lane]
        if lane != but and reads > most:
            best, most = lane, reads
    return best


@kernel
def _depth(piles: Ints, sample: int, at: int) -> int:
    return int(piles[sample, at] + piles[sample, at + 1] + piles[sample, at + 2] + piles[sample, at + 3])


@kernel
def _alleles(piles: Ints, at: int, matched: bool, discover: bool) -> tuple[int, int]:
    """The two lanes to keep at a position, or -1 for the second if it is no site."""
    n_samples = len(piles)
    first = _commonest(piles, 1 if matched else n_samples, at, -1)
    if matched:
        depth, second = _depth(piles, 0, at), _commonest(piles, 1, at, first)
        minor = piles[0, at + second]
        if minor >= MIN_MINOR_READS and 100 * minor >= MIN_MINOR_PERCENT * depth:
            return first, second if discover else -1
        if depth < MIN_NORMAL_DEPTH:
            return first, -1
    second, most = -1, 0
    for sample in range(int(matched), n_samples):
        for lane in range(4):
            reads = piles[sample, at + lane]
            if lane != first and reads > most and stands_out(reads, _depth(piles, sample, at)):
                second, most = lane, reads
    return first, second


@kernel
def _is_lead(piles: Ints, at: int, matched: bool, lane: int) -> bool:
    """Whether some tumour has enough reads of a letter that the normal has few of."""
    if matched and piles[0, at + lane] > INHERITED_SHARE * _depth(piles, 0, at):
        return False
    most = 0
    for sample in range(int(matched), len(piles)):
        most = max(most, piles[sample, at + lane])
    return most >= MIN_SOMATIC_READS


@kernel
def _write_row(piles: Ints, at: int, position: int, first: int, second: int, row: Ints) -> None:
    row[0], row[1], row[2] = position, first, second
    for sample in range(len(piles)):
        row[3 + 2 * sample], row[4 + 2 * sample] = piles[sample, at + first], piles[sample, at + second]


@kernel
def _count_other_alleles(piles: Ints, start: int, total: Ints, others: Ints) -> None:
    """For each position of a strip, all samples' reads that are not of the commonest letter.

    The loops have no branch, so they become vector instructions; few positions need a closer look.
    """
    for lane in range(len(total)):
        total[lane] = 0
    for sample in range(len(piles)):
        for lane in range(len(total)):
            total[lane] += piles[sample, np.uint64(4 * start + lane)]
    for i in range(len(others)):
        a, c = total[np.uint64(4 * i)], total[np.uint64(4 * i + 1)]
        g, t = total[np.uint64(4 * i + 2)], total[np.uint64(4 * i + 3)]
        others[i] = a + c + g + t - max(max(a, c), max(g, t))


@kernel
def _count_letters(total: Ints) -> tuple[int, int]:
    """A strip's positions at which most bases are G or C, and those at which most are A or T."""
    strong = weak = 0
    for i in range(len(total) // 4):
        lead = total[np.uint64(4 * i + 1)] + total[np.uint64(4 * i + 2)]
        lead -= total[np.uint64(4 * i)] + total[np.uint64(4 * i + 3)]
        strong += lead > 0
        weak += lead < 0
    return strong, weak


@kernel
def pick(
    piles: Ints,
    used: Ints,
    strip_bits: int,
    low: int,
    matched: bool,
    discover: bool,
    known: Ints,
    rows: Ints,
    letters: Ints,
) -> tuple[int, int]:
    """Write a row for each site of the window at `low`, and from the end for each further allele. Clear the
    window, and return the numbers of both.

    `piles` is (samples, 4 * positions), the normal first if `matched`. `known` is (sites, 3): a position
    and two lanes. A row is those three numbers, then each sample's reads of the two alleles.
    Without `discover`, a place where the normal shows two alleles is kept only if it is known.
    `letters` is (2, strips), and takes each used strip's positions of G or C, and of A or T.
    """
    n_rows = n_faint = next_known = 0
    total, others = np.empty(4 << strip_bits, np.int32), np.empty(1 << strip_bits, np.int32)
    for strip in range(len(used)):
        if not used[strip]:
            continue
        used[strip] = 0
        start = strip << strip_bits
        _count_other_alleles(piles, start, total, others)
        letters[0, strip], letters[1, strip] = _count_letters(total)
        while next_known < len(known) and known[next_known, 0] < low + start + len(others):
            if known[next_known, 0] >= low + start:
                others[known[next_known, 0] - low - start] = _KNOWN + next_known
            next_known += 1
        for i in range(len(others)):
            if others[i] < MIN_MINOR_READS:
                continue
            at = 4 * (start + i)
            if others[i] >= _KNOWN:
                first, second = int(known[others[i] - _KNOWN, 1]), int(known[others[i] - _KNOWN, 2])
            else:
                first, second = _alleles(piles, at, matched, discover)
            if second >= 0 and total[4 * i + first] + total[4 * i + second]:
                _write_row(piles, at, low + start + i, first, second, rows[n_rows])
                n_rows += 1
            for lane in range(4):
                if lane != first and lane != second and _is_lead(piles, at, matched, lane):
                    n_faint += 1
                    _write_row(piles, at, low + start + i, first, lane, rows[-n_faint])
        for sample in range(len(piles)):
            for lane in range(len(total)):
                piles[sample, np.uint64(4 * start + lane)] = 0
    return n_rows, n_faint


@kernel
def take_tiles(fragments: Ints, traits: Ints, low: int, tile_bits: int, strip_bits: int, rows: Ints) -> int:
    """Move each tile that holds anything to a row, and return how many.

    A row is the tile's number, each sample's fragments, and the `traits` of the strips that begin in it.
    """
    n_rows, n_samples, strip = 0, len(fragments), 0
    for tile in range(fragments.shape[1]):
        total, first = 0, strip
        while strip << strip_bits < (tile + 1) << tile_bits:
            for trait in range(len(traits)):
                total += traits[trait, strip]
            strip += 1
        for sample in range(n_samples):
            total += fragments[sample, tile]
        if total == 0:
            continue
        rows[n_rows, 0] = (low >> tile_bits) + tile
        for sample in range(n_samples):
            rows[n_rows, 1 + sample] = fragments[sample, tile]
            fragments[sample, tile] = 0
        for trait in range(len(traits)):
            rows[n_rows, 1 + n_samples + trait] = 0
            for each in range(first, strip):
                rows[n_rows, 1 + n_samples + trait] += traits[trait, each]
                traits[trait, each] = 0
        n_rows += 1
    return n_rows
