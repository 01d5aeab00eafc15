"""The quick way through a block of plain VCF records. It gives up on anything that it is not sure of."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import Ints
from core.base.kernel import kernel

_TAB, _NEWLINE, _COLON, _COMMA, _DOT, _ZERO, _SYMBOLIC = b"\t\n:,.0<"
_A, _D, _R = b"ADR"
_MAX_ALLELES = 8
_MAX_DIGITS = 7  # in a count, so that their sum stays below the limit of a count
_MIN_LINES = 1000  # fewer are not worth loading a kernel for
_LETTERS = np.array([ord(c.upper()) if c in "ACGTacgt" else ord("N") for c in map(chr, range(256))], np.uint8)


@dataclass(frozen=True)
class Depths:
    """The single-base records of one block that have AD in the normal."""

    chrom: NDArray[Any]
    position: Ints
    letters: Ints  # (rows, 2)
    reads: Ints  # (rows, samples, 3) for the reference, the chosen alternate and all alleles; -1 if not given
    left_out: int


def plain_depths(block: bytes, samples: int, normal: int) -> Depths | None:
    lines, width = block.count(b"\n"), 9 + samples
    odd = not block.isascii() or not block.endswith(b"\n") or any(mark in block for mark in b'#" ')
    if lines < _MIN_LINES or odd:
        return None
    text = np.frombuffer(block, np.uint8)
    breaks = np.flatnonzero(text < 32)
    if (
        len(breaks) != lines * width
        or (text[breaks].reshape(lines, width) != [*[_TAB] * (width - 1), _NEWLINE]).any()
    ):
        return None
    starts, ends = np.r_[0, breaks[:-1] + 1].reshape(lines, width), breaks.reshape(lines, width)
    position, letters = np.zeros(lines, np.int64), np.zeros((lines, 2), np.uint8)
    reads, renamed = np.zeros((lines, samples, 3), np.int32), np.zeros(lines, np.bool_)
    if (starts == ends).any() or not _parse(text, starts, ends, normal, position, letters, reads, renamed):
        return None
    names = np.array(
        [block[starts[line, 0] : ends[line, 0]].decode() for line in np.flatnonzero(renamed)], object
    )
    kept = position > 0
    chrom = names[np.cumsum(renamed)[kept] - 1]
    return Depths(chrom, position[kept], _LETTERS[letters[kept]], reads[kept], lines - len(chrom))


@kernel
def _parse(
    text: Ints,
    starts: Ints,
    ends: Ints,
    normal: int,
    position: Ints,
    letters: Ints,
    reads: Ints,
    renamed: Any,
) -> bool:
    """Fills the last four. A record that is left out keeps position 0. False to give up."""
    samples = reads.shape[1]
    counts, alts = np.zeros((samples, _MAX_ALLELES), np.int64), np.zeros(_MAX_ALLELES, np.uint8)
    for line in range(len(starts)):
        start, end = starts[line], ends[line]
        renamed[line] = line == 0 or end[0] - start[0] != ends[line - 1, 0] - starts[line - 1, 0]
        for i in range(0 if renamed[line] else end[0] - start[0]):
            renamed[line] |= text[start[0] + i] != text[starts[line - 1, 0] + i]
        place = _whole(text, start[1], end[1], 11)
        field = _key_index(text, start[8], end[8], _A)
        if place < 0 or _key_index(text, start[8], end[8], _R) >= 0:
            return False
        if place == 0 or field < 0:
            continue

        single, n_alts, at = end[3] - start[3] == 1, 0, start[4]
        while at <= end[4]:
            stop = _next(text, at, end[4], _COMMA)
            n_alts += 1
            if stop == at or n_alts == _MAX_ALLELES:
                return False
            alts[n_alts] = text[at]
            single &= stop - at == 1 or text[at] == _SYMBOLIC
            at = stop + 1

        for sample in range(samples):
            at, stop = start[9 + sample], end[9 + sample]
            for _ in range(field):
                at = _next(text, at, stop, _COLON) + 1
            stop = _next(text, at, stop, _COLON)
            given = (
                0
                if at >= stop or (stop - at == 1 and text[at] == _DOT)
                else _list(text, at, stop, counts[sample])
            )
            if given < 0 or (given == 1 and alts[1] != _SYMBOLIC and (alts[1] != _DOT or n_alts > 1)):
                return False
            reads[line, sample, 2] = 0 if given else -1
            for allele in range(given, _MAX_ALLELES):
                counts[sample, allele] = 0
        if not single or reads[line, normal, 2] < 0:
            continue

        best, most = 1, -1
        for allele in range(1, n_alts + 1):
            support = counts[normal, allele] << 35  # the normal's reads first, then everyone's
            for sample in range(samples):
                support += counts[sample, allele]
            if support > most:
                best, most = allele, support
        position[line], letters[line, 0], letters[line, 1] = place, text[start[3]], alts[best]
        for sample in range(samples):
            absent = reads[line, sample, 2]
            reads[line, sample, 0], reads[line, sample, 1] = (
                counts[sample, 0] + absent,
                counts[sample, best] + absent,
            )
            for allele in range(_MAX_ALLELES):
                reads[line, sample, 2] += counts[sample, allele]
    return True


@kernel
def _next(text: Ints, at: int, end: int, mark: int) -> int:
    while at < end and text[at] != mark:
        at += 1
    return min(at, end)


@kernel
def _whole(text: Ints, at: int, end: int, most_digits: int) -> int:
    """-1 for anything but digits."""
    value = 0 if 0 < end - at <= most_digits else -1
    while at < end and value >= 0:
        value = 10 * value + text[at] - _ZERO if _ZERO <= text[at] < _ZERO + 10 else -1
        at += 1
    return value


@kernel
def _key_index(text: Ints, at: int, end: int, first_letter: int) -> int:
    """Where AD, or RD, stands among the FORMAT keys; -1 if nowhere."""
    index = 0
    while at < end:
        stop = _next(text, at, end, _COLON)
        if stop - at == 2 and text[at] == first_letter and text[at + 1] == _D:
            return index
        at, index = stop + 1, index + 1
    return -1


@kernel
def _list(text: Ints, at: int, end: int, counts: Ints) -> int:
    """Reads counts parted by commas. Returns how many, or -1."""
    given = 0
    while at <= end:
        stop = _next(text, at, end, _COMMA)
        value = _whole(text, at, stop, _MAX_DIGITS)
        if value < 0 or given == _MAX_ALLELES:
            return -1
        counts[given] = value
        at, given = stop + 1, given + 1
    return given
