"""The kernels that look into a region's reads, base by base.

`data` and `table` are those of `Reads`. Letters are lanes, 0 to 3 for ACGT and UNKNOWN for any other.
"""

import numpy as np

from core.base.arrays import Ints
from core.base.kernel import kernel, step
from core.model.sightings import CLIPPED_BEFORE, CLIPPED_FROM
from core.reads.bgzf import as_int64
from core.reads.record_buffer import CODE_LETTERS
from core.reads.records import BASES_AT, CIGAR_AT, END, LENGTH, OFFSET, OPERATIONS, START
from core.reads.repeats import UNKNOWN

LANES = np.full(256, UNKNOWN, np.uint8)  # by ASCII letter
LANES[list(b"ACGT")] = range(4)
_LANE_OF_CODE = LANES[CODE_LETTERS]
MISMATCH_COST = 4  # BWA-MEM's, where a match scores 1
# The columns of what `bases_at` and `fit` return
READ_OFFSET, QUALITY, EDGE, LANE = range(4)
SCORE, MISFITS, SHIFT = range(3, 6)
NO_FIT, ANYTHING = -(1 << 20), -1


@step
def _lane(data: Ints, row: Ints, offset: int) -> int:
    byte = data[np.uint64(row[OFFSET] + row[BASES_AT] + (offset >> 1))]
    return as_int64(_LANE_OF_CODE[byte >> (4 - 4 * (offset & 1)) & 15])


@step
def _quality(data: Ints, row: Ints, offset: int) -> int:
    return as_int64(data[np.uint64(row[OFFSET] + row[BASES_AT] + (row[LENGTH] + 1 >> 1) + offset)])


@step
def _operation(data: Ints, row: Ints, number: int) -> tuple[int, int, int]:
    """A CIGAR operation's code, and the bases that it takes of the read and of the reference."""
    word = 0
    for i in range(4):
        word |= as_int64(data[np.uint64(row[OFFSET] + row[CIGAR_AT] + 4 * number + i)]) << 8 * i
    code, length = word & 15, word >> 4
    return code, length * (0b110010011 >> code & 1), length * (0b110001101 >> code & 1)


@step
def _operations(row: Ints) -> int:
    """None for a read without bases, in which there is nothing to look at."""
    return int(row[OPERATIONS] * (row[LENGTH] > 0))


@kernel
def pile(data: Ints, table: Ints, low: int, width: int, min_baseq: int) -> Ints:
    """(width, 4) good bases at each position from `low`."""
    counts = np.zeros((width, UNKNOWN + 1), np.int32)
    for row in table:
        position, offset = row[START] - low, 0
        for number in range(_operations(row)):
            _, on_read, on_reference = _operation(data, row, number)
            for k in range(max(-position, 0), min(on_read, on_reference, width - position)):
                is_good = _quality(data, row, offset + k) >= min_baseq
                counts[np.uint64(position + k), _lane(data, row, offset + k)] += is_good
            position, offset = position + on_reference, offset + on_read
    return counts[:, :UNKNOWN]


@kernel
def blemishes(data: Ints, table: Ints, low: int, expected: Ints, min_baseq: int, gaps: bool) -> Ints:
    """Each read's good bases whose lane is not among the bits of `expected`, and perhaps its gaps and clips.

    That starts at `low`. Nothing counts outside it, or where it is ANYTHING.
    """
    counts = np.zeros(len(table), np.int64)
    for i, row in enumerate(table):
        position, offset = row[START] - low, 0
        for number in range(_operations(row)):
            code, on_read, on_reference = _operation(data, row, number)
            if gaps and (code == 1 or code == 2 or code == 4) and 0 <= position < len(expected):
                counts[i] += expected[position] != ANYTHING
            for k in range(max(-position, 0), min(on_read, on_reference, len(expected) - position)):
                lane = _lane(data, row, offset + k)
                if lane != UNKNOWN and not expected[np.uint64(position + k)] >> lane & 1:
                    counts[i] += _quality(data, row, offset + k) >= min_baseq
            position, offset = position + on_reference, offset + on_read
    return counts


@kernel
def bases_at(data: Ints, table: Ints, place: int) -> Ints:
    """For each read, the base that is aligned to a position; its offset is -1 where there is none."""
    found = np.full((len(table), LANE + 1), -1, np.int64)
    for i, row in enumerate(table):
        position, offset = row[START], 0
        for number in range(_operations(row) if position <= place < row[END] else 0):
            _, on_read, on_reference = _operation(data, row, number)
            if on_read and position <= place < position + on_reference:
                at = offset + place - position
                found[i, READ_OFFSET], found[i, EDGE] = at, min(place - row[START], row[END] - 1 - place)
                found[i, QUALITY], found[i, LANE] = _quality(data, row, at), _lane(data, row, at)
            position, offset = position + on_reference, offset + on_read
    return found


@kernel
def gaps_at(data: Ints, table: Ints, place: int, size: int) -> Ints:
    """For each read, the offset at which it has this gap or clip, as the scan counts them; or -1."""
    found = np.full(len(table), -1, np.int64)
    for i, row in enumerate(table):
        position, offset = row[START], 0
        for number in range(_operations(row)):
            code, on_read, on_reference = _operation(data, row, number)
            if position == place and code == 4 and size == (CLIPPED_FROM if offset else CLIPPED_BEFORE):
                found[i] = offset if offset else on_read
            elif position == place and (code == 1 or code == 2) and size == on_read - on_reference:
                found[i] = offset
            position, offset = position + on_reference, offset + on_read
    return found


@kernel
def stack(data: Ints, table: Ints, offsets: Ints, reach: int, min_baseq: int) -> Ints:
    """(2 * reach, 4) good bases, clipped ones too, with each read laid so that its offset is at `reach`."""
    counts = np.zeros((2 * reach, UNKNOWN + 1), np.int32)
    for i, row in enumerate(table):
        for at in range(max(offsets[i] - reach, 0), min(offsets[i] + reach, row[LENGTH])):
            counts[at - offsets[i] + reach, _lane(data, row, at)] += _quality(data, row, at) >= min_baseq
    return counts[:, :UNKNOWN]


@step
def _gain(data: Ints, row: Ints, offset: int, letter: int, min_baseq: int) -> int:
    lane = _lane(data, row, offset)
    if max(lane, letter) == UNKNOWN or _quality(data, row, offset) < min_baseq:
        return 0
    return 1 if lane == letter else -MISMATCH_COST


@step
def _score(
    data: Ints, row: Ints, haplotype: Ints, shift: int, first: int, stop: int, min_baseq: int
) -> tuple[int, int]:
    """Of haplotype[first:stop] with the best run on either side of it, and the mismatches in the former."""
    low, high = max(-shift, 0), min(row[LENGTH] - shift, len(haplotype))
    if max(first, low) >= min(stop, high):
        return NO_FIT, 0
    score = misfits = 0
    for at in range(max(first, low), min(stop, high)):
        gain = _gain(data, row, shift + at, haplotype[at], min_baseq)
        score, misfits = score + gain, misfits + (gain < 0)
    for begin, end, way in ((first - 1, low - 1, -1), (stop, high, 1)):
        run = best = 0
        for at in range(begin, end, way):
            run += _gain(data, row, shift + at, haplotype[at], min_baseq)
            best = max(best, run)
        score += best
    return score, misfits


@kernel
def fit(
    data: Ints,
    table: Ints,
    haplotype: Ints,
    span: tuple[int, int],
    core: tuple[int, int, int],
    min_baseq: int,
) -> Ints:
    """Each read's best fit, without gaps, to a haplotype that stands for the positions of `span`.

    It is laid by either end against each aligned stretch of the read. `core` is the start of the part that
    always counts, the deciding letter, and the stop. SHIFT is the offset in the read of the haplotype's first
    letter. QUALITY is the deciding base's, or the core's mean if that is higher.
    """
    (low, high), (first, deciding, stop) = span, core
    found = np.zeros((len(table), SHIFT + 1), np.int64)
    for i, row in enumerate(table):
        position, offset, found[i, SCORE] = row[START], 0, NO_FIT
        for number in range(_operations(row)):
            _, on_read, on_reference = _operation(data, row, number)
            if on_read and on_reference and position < high and position + on_reference > low:
                for shift in (offset + low - position, offset + high - position - len(haplotype)):
                    score, misfits = _score(data, row, haplotype, shift, first, stop, min_baseq)
                    if score > found[i, SCORE]:
                        found[i, SCORE], found[i, MISFITS], found[i, SHIFT] = score, misfits, shift
            position, offset = position + on_reference, offset + on_read
        if found[i, SCORE] > NO_FIT:
            begin, end = max(found[i, SHIFT] + first, 0), min(found[i, SHIFT] + stop, row[LENGTH])
            for at in range(begin, end):
                found[i, QUALITY] += _quality(data, row, at)
            found[i, QUALITY] //= end - begin
            if begin <= found[i, SHIFT] + deciding < end:
                found[i, QUALITY] = max(found[i, QUALITY], _quality(data, row, found[i, SHIFT] + deciding))
    return found
