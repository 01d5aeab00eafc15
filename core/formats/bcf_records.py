"""Prints BCF records as VCF lines (VCF specification, section 6).

Nothing in a record is trusted. A reading step that would pass the `end` of its part returns `end + 1`, and
so does every step after it. A writing step counts on past the end of `out`, and writes nothing there.
"""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from core.base.arrays import Ints
from core.base.kernel import kernel, step

_TAB, _NEWLINE, _DOT, _COMMA, _COLON, _SEMICOLON, _EQUALS, _MINUS, _PLUS, _ZERO = b"\t\n.,:;=-+0"
_UNPHASED, _PHASED, _E, _G, _T, _MISSING_TEXT = b"/|eGT\x07"
_INT32, _FLOAT, _TEXT = 3, 5, 7
_SIZES = np.array([0, 1, 2, 4, -1, 4, -1, 1, *[-1] * 8])  # in bytes, by type; -1 where there is none
_MISSING = np.array([0, -(2**7), -(2**15), -(2**31), 0, 0x7F800001])  # by type; the next value ends a vector
_FIXED = 32  # bytes before a record's ID
_FIGURES = 6  # of a float, as bcftools prints it
_TENS = np.array([float(10**power) for power in range(60)])
_NOT_FINITE = np.frombuffer(b"infnan", np.uint8)
_wide = cast(Callable[[Any], int], np.int64)


@kernel
def print_records(
    data: Ints, names: Ints, contigs: Ints, keys: Ints, samples: int, listed: bool, out: Ints
) -> tuple[int, int, int]:
    """Stops before a record that is not whole, not sound or has no room.

    `listed`: a list of strings opens with a comma, as in BCF 2.1. Returns bytes used, bytes made and records.
    """
    used = done = records = _wide(0)
    fields = np.zeros((255, 4), np.int64)
    while used + _FIXED <= len(data):
        middle = used + 8 + (_integer(data, used, _INT32) & 0xFFFFFFFF)
        end = middle + (_integer(data, used + 4, _INT32) & 0xFFFFFFFF)
        if middle < used + _FIXED or end > len(data):
            break
        made = _site(data, used, middle, names, contigs, keys, listed, out, done)
        if made >= 0 and samples:
            sizes = _integer(data, used + 28, _INT32)
            given = fields[: sizes >> 24 & 255]
            if len(given) and sizes & 0xFFFFFF != samples:
                break
            made = _genotypes(data, middle, end, names, keys, given, samples, listed, out, made)
        if not 0 <= made < len(out):
            break
        used, done, records = end, _letter(out, made, _NEWLINE), records + 1
    return used, done, records


@step
def _site(
    data: Ints,
    start: int,
    end: int,
    names: Ints,
    contigs: Ints,
    keys: Ints,
    listed: bool,
    out: Ints,
    made: int,
) -> int:
    """CHROM to INFO. -1 if they are damaged."""
    contig, position = _integer(data, start + 8, _INT32), _integer(data, start + 12, _INT32) + 1
    sizes = _integer(data, start + 24, _INT32)
    n_info, n_alleles = sizes & 0xFFFF, sizes >> 16 & 0xFFFF
    if not _is_named(contigs, contig) or position < 0 or not n_alleles:
        return -1
    made = _letter(out, _name(names, contigs, contig, out, made), _TAB)
    made, at = _decimal(out, made, position, 0), start + _FIXED
    for column in range(1 + n_alleles):  # ID, REF, then each of ALT
        kind, count, at = _vector(data, at, end, 1)
        made = _letter(out, made, _TAB if column < 3 else _COMMA)
        made, at = _values(data, at, kind, count, False, out, made), at + count * _SIZES[kind]
    if n_alleles == 1:
        made = _letter(out, _letter(out, made, _TAB), _DOT)
    made = _letter(out, _values(data, start + 20, _FLOAT, 1, False, out, _letter(out, made, _TAB)), _TAB)

    kind, count, at = _vector(data, at, end, 1)
    for index in range(count):
        key = _integer(data, at, kind) if kind <= _INT32 else -1
        if not _is_named(keys, key) or made > len(out):
            return -1
        made = _name(names, keys, key, out, _letter(out, made, _SEMICOLON) if index else made)
        at += _SIZES[kind]
    made = _letter(out, made if count else _letter(out, made, _DOT), _TAB)

    for index in range(n_info):
        key, at = _scalar(data, at, end)
        kind, count, at = _vector(data, at, end, 1)
        if not _is_named(keys, key) or made > len(out):
            return -1
        made = _name(names, keys, key, out, _letter(out, made, _SEMICOLON) if index else made)
        if count and not (keys[key, 2] and kind <= _INT32):  # some writers give a flag the value 1
            made = _values(data, at, kind, count, listed, out, _letter(out, made, _EQUALS))
        at += count * _SIZES[kind]
    return -1 if at != end else made if n_info else _letter(out, made, _DOT)


@step
def _genotypes(
    data: Ints,
    at: int,
    end: int,
    names: Ints,
    keys: Ints,
    fields: Ints,
    samples: int,
    listed: bool,
    out: Ints,
    made: int,
) -> int:
    """FORMAT and each sample; -1 if they are damaged. A field holds all the samples' values in one run."""
    for field in range(len(fields)):
        key, at = _scalar(data, at, end)
        kind, count, at = _vector(data, at, end, samples)
        if not _is_named(keys, key) or at > end or made > len(out):
            return -1
        made = _name(names, keys, key, out, _letter(out, made, _COLON if field else _TAB))
        first = keys[key, 0]
        is_gt = keys[key, 1] == first + 2 and names[first] == _G and names[first + 1] == _T and kind <= _INT32
        fields[field, 0], fields[field, 1], fields[field, 2], fields[field, 3] = at, kind, count, is_gt
        at += count * _SIZES[kind] * samples
    for _ in range(0 if len(fields) else samples + 1):
        made = _letter(out, _letter(out, made, _TAB), _DOT)
    for sample in range(samples):
        if made > len(out):
            break
        for field in range(len(fields)):
            kind, count = fields[field, 1], fields[field, 2]
            own = fields[field, 0] + sample * count * _SIZES[kind]
            made = _letter(out, made, _COLON if field else _TAB)
            if fields[field, 3]:
                made = _alleles(data, own, kind, count, out, made)
            else:
                made = _values(data, own, kind, count, listed, out, made)
    return made if at == end else -1


@step
def _integer(data: Ints, at: int, kind: int) -> int:
    """Signed. Of a float, its bits."""
    value, size = 0, _SIZES[kind]
    for byte in range(size):
        value |= _wide(data[at + byte]) << 8 * byte
    return int(value - (value >> 8 * size - 1 << 8 * size))


@step
def _scalar(data: Ints, at: int, end: int) -> tuple[int, int]:
    """One integer that states its type, and where it ends. -1 for anything else."""
    kind = _wide(data[at]) - 16 if at < end else 0
    if not 0 < kind <= _INT32 or at + 1 + _SIZES[kind] > end:
        return -1, end + 1
    return _integer(data, at + 1, kind), at + 1 + _SIZES[kind]


@step
def _vector(data: Ints, at: int, end: int, repeats: int) -> tuple[int, int, int]:
    """The type and the number of the values that follow, and where they begin."""
    if at >= end:
        return 0, 0, end + 1
    kind, count, at = _wide(data[at]) & 15, _wide(data[at]) >> 4, at + 1
    if count == 15:
        count, at = _scalar(data, at, end)
    if count < 0 or _SIZES[kind] < 0 or at + count * _SIZES[kind] * repeats > end:
        return 0, 0, end + 1
    return kind, count if kind else 0, at


@step
def _is_named(places: Ints, index: int) -> bool:
    return 0 <= index < len(places) and places[index, 1] > places[index, 0]


@step
def _name(names: Ints, places: Ints, index: int, out: Ints, made: int) -> int:
    for at in range(places[index, 0], places[index, 1]):
        made = _letter(out, made, _wide(names[at]))
    return made


@step
def _values(data: Ints, at: int, kind: int, count: int, listed: bool, out: Ints, made: int) -> int:
    start = made
    if kind == _TEXT:
        for index in range(1 if listed and count and data[at] == _COMMA else 0, count):
            letter = _wide(data[at + index])
            if letter == 0 or letter == _MISSING_TEXT:
                break
            # No VCF has a tab or a line's end in a value. As a NUL, it is refused with all damaged text.
            made = _letter(out, made, 0 if letter in (9, 10, 13) else letter)
    else:
        for index in range(count):
            value = _integer(data, at + index * _SIZES[kind], kind)
            if value == _MISSING[kind] + 1:
                break
            made = _letter(out, made, _COMMA) if index else made
            if value == _MISSING[kind]:
                made = _letter(out, made, _DOT)
                continue
            made = _letter(out, made, _MINUS) if value < 0 else made
            made = (
                _real(out, made, value & 0x7FFFFFFF) if kind == _FLOAT else _decimal(out, made, abs(value), 0)
            )
    return made if made > start else _letter(out, made, _DOT)


@step
def _alleles(data: Ints, at: int, kind: int, count: int, out: Ints, made: int) -> int:
    """GT. Each value is twice one more than the allele's index, plus 1 if it is phased."""
    start = made
    for index in range(count):
        value = _integer(data, at + index * _SIZES[kind], kind)
        if value < 0:
            break
        made = _letter(out, made, _PHASED if value & 1 else _UNPHASED) if index else made
        made = _decimal(out, made, (value >> 1) - 1, 0) if value > 1 else _letter(out, made, _DOT)
    return made if made > start else _letter(out, made, _DOT)


@step
def _real(out: Ints, made: int, bits: int) -> int:
    """A float32 with no sign, as C's %g."""
    exponent, fraction = bits >> 23, bits & 0x7FFFFF
    if exponent == 255:
        for index in range(3):
            made = _letter(out, made, _wide(_NOT_FINITE[index + 3 * (fraction > 0)]))
        return made
    if not bits:
        return _letter(out, made, _ZERO)
    value = math.ldexp(float(fraction | (exponent > 0) << 23), max(exponent, 1) - 150)
    power = math.floor(math.log10(value))
    places = _FIGURES - 1 - power
    figures = _wide(np.rint(value * _TENS[places] if places > 0 else value / _TENS[-places]))
    if figures >= _TENS[_FIGURES]:
        figures, power, places = figures // 10, power + 1, places - 1
    plain = -4 <= power < _FIGURES
    places = places if plain else _FIGURES - 1
    while places and figures % 10 == 0:
        figures, places = figures // 10, places - 1
    made = _decimal(out, made, figures, places)
    if plain:
        return made
    made = _letter(out, _letter(out, made, _E), _MINUS if power < 0 else _PLUS)
    return _letter(out, _letter(out, made, _ZERO + abs(power) // 10), _ZERO + abs(power) % 10)


@step
def _decimal(out: Ints, made: int, value: int, places: int) -> int:
    """`value` over ten to the power of `places`."""
    digits = places + 1
    while value >= _TENS[digits]:
        digits += 1
    end = at = made + digits + (places > 0)
    for digit in range(digits):
        if places and digit == places:
            at = _letter(out, at - 1, _DOT) - 1
        at, value = _letter(out, at - 1, _ZERO + value % 10) - 1, value // 10
    return end


@step
def _letter(out: Ints, made: int, letter: int) -> int:
    if made < len(out):
        out[made] = letter
    return made + 1
