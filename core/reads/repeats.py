"""The kernels that find short tandem repeats, and sort a window's gaps into slippage and leads.

Letters are lanes, 0 to 3 for ACGT and UNKNOWN where no read has a base.
"""

import numpy as np

from core.base.arrays import Ints
from core.base.kernel import kernel
from core.model.read_errors import BREAK, MAX_REPEAT, MAX_UNIT, STEPS
from core.model.sightings import CLIPPED_BEFORE
from core.reads.records import GAP_AT, GAP_NEXT, GAP_READS, GAP_SIZE, STRIP_BITS
from core.reads.sites import INHERITED_SHARE, MIN_SOMATIC_READS

UNKNOWN = 4
MIN_REPEAT, MIN_UNITS = 4, 3  # judgement: bases, and copies of the unit; fewer slip no more than other places
MIN_LONG_GAP = 4  # judgement: bases; an aligner clips many of the reads that have a longer gap
BREAK_REACH = 35  # judgement: bases within which the clips and gaps of one indel lie
BORROWED = BREAK + 1  # in place of a class, for a lead that counts those
MAX_CLIPPED = 0.02  # judgement: of the reads at one place, or one read, that count as clipped by chance

_u = np.uint64


@kernel
def _repeat_class(letters: Ints, start: int, stop: int, unit: int) -> int:
    """Of a stretch that has this period; 0 if it is too short, or has a shorter period too."""
    if stop - start < max(MIN_REPEAT, MIN_UNITS * unit):
        return 0
    is_shorter = unit > 1
    for i in range(start, start + unit):
        is_shorter &= letters[i] == letters[i + (2 if unit == 4 else 1)]
    return 0 if is_shorter else (unit - 1) * (MAX_REPEAT + 1) + min(stop - start, MAX_REPEAT)


@kernel
def gap_class(letters: Ints, at: int, size: int) -> int:
    """Of a gap that opens before `at`, by the repeat there that it would be whole units of."""
    repeat, steps = 0, abs(size)
    for unit in range(1, MAX_UNIT + 1):
        for seed in range(max(at - unit, 0), at + 1 if abs(size) % unit == 0 else 0):
            start, stop = seed, min(seed + unit, len(letters))
            while (
                start > 0
                and stop - start >= unit
                and letters[start - 1] == letters[start - 1 + unit] != UNKNOWN
            ):
                start -= 1
            while stop < len(letters) and letters[stop] == letters[stop - unit] != UNKNOWN:
                stop += 1
            found = _repeat_class(letters, start, stop, unit) * (stop >= at - min(size, 0))
            if found % (MAX_REPEAT + 1) > repeat % (MAX_REPEAT + 1):
                repeat, steps = found, abs(size) // unit
    return repeat * STEPS + min(steps, 3) - 1 + 3 * (size > 0)


@kernel
def add_repeats(letters: Ints, strips: Ints, depths: Ints, exposure: Ints) -> None:
    """Add each file's depth over each repeat in these strips to `exposure`, which is (files, repeats)."""
    first = 0
    for i in range(len(strips)):
        if i + 1 == len(strips) or strips[i + 1] != strips[i] + 1:
            _add_repeats_in(
                letters, strips[first] << STRIP_BITS, (strips[i] + 1) << STRIP_BITS, depths, exposure
            )
            first = i + 1


@kernel
def _add_repeats_in(letters: Ints, start: int, stop: int, depths: Ints, exposure: Ints) -> None:
    for unit in range(1, MAX_UNIT + 1):
        needed = max(MIN_REPEAT, MIN_UNITS * unit) - unit
        at = start + unit + needed - 1
        while at < stop:  # any run of enough matches holds `at`, so most places are never looked at
            first = at
            while first >= start + unit and letters[_u(first)] == letters[_u(first - unit)] != UNKNOWN:
                first -= 1
            if at - first < needed:
                at = first + needed
                continue
            while at < stop and letters[_u(at)] == letters[_u(at - unit)]:
                at += 1
            repeat = _repeat_class(letters, first + 1 - unit, at, unit)
            if repeat:
                for file in range(len(depths)):
                    exposure[file, repeat] += depths[file, _u(first + 1 - unit)]
            at += needed


@kernel
def _is_break(size: int) -> bool:
    return abs(size) >= MIN_LONG_GAP


@kernel
def _breaks_near(at: int, firsts: Ints, gaps: Ints, reads: Ints) -> None:
    reads[:] = 0
    for offset in range(max(at - BREAK_REACH, 0), min(at + BREAK_REACH + 1, len(firsts) - 1)):
        row = firsts[offset]
        while row:
            for file in range(len(reads)):
                reads[file] += gaps[row, GAP_READS + file] * _is_break(gaps[row, GAP_SIZE])
            row = gaps[row, GAP_NEXT]


@kernel
def _write_lead(at: int, size: int, kind: int, reads: Ints, depth: Ints, row: Ints) -> int:
    row[0], row[1], row[2] = at, size, kind
    for file in range(len(reads)):
        row[3 + 2 * file], row[4 + 2 * file] = max(depth[file] - reads[file], 0), reads[file]
    return 1


@kernel
def take_gaps(
    firsts: Ints,
    gaps: Ints,
    letters: Ints,
    depths: Ints,
    matched: bool,
    slips: Ints,
    rows: Ints,
) -> int:
    """Empty the gaps that `records.walk` kept, into a row for each lead, or else `slips` (files, classes).

    A row is an offset, a size and a class, then each file's reads without it and with it. A clip, or a long
    gap with few reads, also gets a row of all the reads that break nearby. Returns the number of rows.
    """
    n_rows, n_files = 0, len(depths)
    reads, depth = np.zeros(n_files, np.int64), np.zeros(n_files, np.int64)
    for row in range(1, firsts[-1] + 1):
        at, size, most = gaps[row, GAP_AT], gaps[row, GAP_SIZE], 0
        is_clip = size >= CLIPPED_BEFORE
        kind = BREAK if is_clip else gap_class(letters, at, size)
        for file in range(n_files):
            reads[file] = gaps[row, GAP_READS + file]
            depth[file] = max(depths[file, max(at - 1, 0)], depths[file, at], reads[file])
            most = max(most, reads[file] * (file >= matched))
        inherited = reads[0] > max(INHERITED_SHARE * depth[0], 1)
        for file in range(0 if inherited or (most >= MIN_SOMATIC_READS and not is_clip) else n_files):
            by_chance = min(reads[file], max(int(MAX_CLIPPED * depth[file]), 1))
            slips[file, kind] += by_chance if is_clip else reads[file]
        if matched and inherited:
            continue
        if most >= MIN_SOMATIC_READS:
            n_rows += _write_lead(at, size, kind, reads, depth, rows[n_rows])
        if _is_break(size) and (most > 1 if is_clip else 0 < most < MIN_SOMATIC_READS):
            _breaks_near(at, firsts, gaps, reads)
            if reads[int(matched) :].max() > max(most, MIN_SOMATIC_READS - 1):
                n_rows += _write_lead(at, size, BORROWED, reads, depth, rows[n_rows])
    for row in range(1, firsts[-1] + 1):
        firsts[gaps[row, GAP_AT]] = 0
        gaps[row] = 0
    firsts[-1] = 0
    return n_rows
