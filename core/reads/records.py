"""The kernels that walk BAM records: for the scan, its counts and piles; for a region, a table of its reads.

They share the steps that parse a record, and so this file: see `core.base.kernel`.

Positions here are 0-based and half-open, as in the file. The layout of a record is that of the SAM
specification, section 4.2. No length in the file is used before it has been held against the record's size.
"""

from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

from core.base.arrays import Ints
from core.base.kernel import kernel
from core.model.sightings import CLIPPED_BEFORE, CLIPPED_FROM
from core.reads.bgzf import as_int64

MAX_RECORD = 64 << 20  # bytes; a read of four million bases takes about a tenth of this
# Judgement: mates that span at most this many bases are one fragment, counted at its middle.
MAX_FRAGMENT = 1000
STRIP_BITS = 6  # the pile is marked as used in strips of 64 positions, so that empty ones cost nothing

# What `walk` returns
NEEDS_BYTES, PAST_WINDOW, PAST_CONTIG, MALFORMED, OVERSIZED, UNSORTED = range(6)
# The slots of its `cursor`
AT, FILLED, N_LIVE, LAST_POSITION = range(4)
# The slots of its `tally`: reads by what the filters made of them, then what the usable ones are like
USABLE, UNMAPPED, NOT_PRIMARY, FAILED, DUPLICATE, LOW_MAPQ = range(6)
LONG, SPLICED, NO_QUALITIES, FRAGMENTS, SAME_ENDS, NEARLY_SAME_ENDS, TALLY_SLOTS = range(6, 13)
RECENT_SLOTS = 4 * (MAX_FRAGMENT + 1)  # in its `recent`
# The columns of its `gaps`: an offset in the window, a size, the next row at that offset, each file's reads
GAP_AT, GAP_SIZE, GAP_NEXT, GAP_READS = range(4)
MIN_CLIP = 4  # judgement: good bases; an aligner clips fewer for one mismatch
# The columns of the table that `collect` writes
OFFSET, START, END, FLAGS, MAPQ, MATE_CONTIG, MATE_START, TEMPLATE, LENGTH, CIGAR_AT, OPERATIONS = range(11)
BASES_AT, NAME_KEY, LEFT_CLIP, RIGHT_CLIP, GAP, COLUMNS = range(11, 17)

# Offsets from the start of a record, its size field included
_CONTIG, _POSITION, _NAME_SIZE, _MAPQ, _N_CIGAR, _FLAG, _N_BASES = 4, 8, 12, 13, 16, 18, 20
_MATE_CONTIG, _MATE_POSITION, _TEMPLATE, _NAME = 24, 28, 32, 36
MIN_RECORD = _NAME + 1

# Sets of CIGAR operations, one bit for each of MIDNSHP=X
_ALIGNED, _ON_READ, _ON_REFERENCE = 0b110000001, 0b110010011, 0b110001101

_AT_ONCE = 16  # bases that `_add_run` takes
_u = np.uint64  # an unsigned index spares Numba's test for a negative one


@intrinsic
def _borrowed(_: Any, array: Any) -> Any:
    """The array without its reference count, which Numba would change atomically at every inner call.

    For arguments only: their caller keeps them alive.
    """

    def generate(context: Any, code: Any, _: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, code, arguments[0])
        view.meminfo = view.meminfo.type(None)
        return view._getvalue()

    return array(array), generate


@intrinsic
def _add_run(
    _: Any, data: Any, bases: Any, qualities: Any, count: Any, floor: Any, pile: Any, at: Any
) -> Any:
    """The plain loop of `_add_bases` for up to 16 bases from a byte's start, as vector instructions.

    LLVM does not find this form by itself. It touches all 16 whatever
    `count` is, and checks no bounds: the caller does.
    """

    def generate(context: Any, code: Any, _: Any, arguments: Any) -> Any:
        byte, word = ir.IntType(8), ir.IntType(32)
        _, bases, qualities, count, floor, _, at = arguments
        content = context.make_array(data)(context, code, arguments[0]).data
        counts = context.make_array(pile)(context, code, arguments[5]).data

        def vector(kind: Any, values: Any) -> Any:
            return ir.Constant(ir.VectorType(kind, len(values)), list(values))

        def pointer(base: Any, offset: Any, kind: Any, length: int) -> Any:
            return code.bitcast(code.gep(base, [offset]), ir.VectorType(kind, length).as_pointer())

        def spread(number: Any) -> Any:
            one = code.insert_element(vector(byte, [0]), code.trunc(number, byte), word(0))
            return code.shuffle_vector(one, one, vector(word, [0] * 16))

        packed = code.load(pointer(content, bases, byte, 8), align=1)
        high, low = code.lshr(packed, vector(byte, [4] * 8)), code.and_(packed, vector(byte, [15] * 8))
        letters = code.shuffle_vector(high, low, vector(word, [i // 2 + 8 * (i % 2) for i in range(16)]))
        good = code.icmp_unsigned(
            ">=", code.load(pointer(content, qualities, byte, 16), align=1), spread(floor)
        )
        wanted = code.and_(good, code.icmp_unsigned("<", vector(byte, range(16)), spread(count)))
        letters = code.select(wanted, letters, vector(byte, [0] * 16))
        fourfold = code.shuffle_vector(letters, letters, vector(word, [i // 4 for i in range(64)]))
        hits = code.icmp_unsigned("==", fourfold, vector(byte, [1, 2, 4, 8] * 16))
        lanes = pointer(counts, at, word, 64)
        code.store(
            code.add(code.load(lanes, align=4), code.zext(hits, ir.VectorType(word, 64))), lanes, align=4
        )
        return context.get_dummy_value()

    return types.void(data, *[types.int64] * 4, pile, types.int64), generate


@kernel
def _uint16(data: Ints, at: int) -> int:
    return as_int64(data[_u(at)]) | as_int64(data[_u(at + 1)]) << 8


@kernel
def _int32(data: Ints, at: int) -> int:
    return ((_uint16(data, at) | _uint16(data, at + 2) << 16) ^ 0x80000000) - 0x80000000


@kernel
def _cigar_in_tag(data: Ints, at: int, end: int) -> tuple[int, int]:
    """Where the CG tag's operations start and how many there are; (0, 0) without one, (0, -1) if broken."""
    while at + 4 <= end:
        is_cg, kind, count = data[at] == 67 and data[at + 1] == 71, data[at + 2], 1
        at += 3
        if kind == 90 or kind == 72:  # Z and H end with a zero byte
            while at < end and data[at] != 0:
                at += 1
            at += 1
            continue
        is_array = kind == 66
        if is_array:
            if at + 5 > end:
                return 0, -1
            kind, count = data[at], _int32(data, at + 1)
            at += 5
        letter = kind | 32
        width = 1 if letter == 97 or letter == 99 else 2 if letter == 115 else 8 if letter == 100 else 4
        if count < 0 or at + count * width > end:
            return 0, -1
        if is_cg and is_array and letter == 105:
            return at, count
        at += count * width
    return 0, 0


@kernel
def _cigar(data: Ints, record: int) -> tuple[int, int]:
    """Where a record's operations start, and how many there are."""
    at = record + _NAME + as_int64(data[_u(record + _NAME_SIZE)])
    count, n_bases = _uint16(data, record + _N_CIGAR), _int32(data, record + _N_BASES)
    if count > 0 and _int32(data, at) == (n_bases << 4 | 4):  # wholly clipped: a stand-in for a long CIGAR
        tags = at + 4 * count + (n_bases + 1) // 2 + n_bases
        tag_at, tag_count = _cigar_in_tag(data, tags, record + 4 + _int32(data, record))
        if tag_count != 0:
            return tag_at, tag_count
    return at, count


@kernel
def _bases(data: Ints, record: int) -> int:
    """Where a record's bases start."""
    return record + _NAME + as_int64(data[_u(record + _NAME_SIZE)]) + 4 * _uint16(data, record + _N_CIGAR)


@kernel
def _span(data: Ints, record: int) -> int:
    """The reference bases that a record covers, or -1 if its CIGAR does not fit its bases."""
    at, count = _cigar(data, record)
    on_read = on_reference = 0
    for i in range(count):
        word = _int32(data, at + 4 * i) & 0xFFFFFFFF
        if word & 15 > 8:
            return -1
        on_read += (word >> 4) * (_ON_READ >> (word & 15) & 1)
        on_reference += (word >> 4) * (_ON_REFERENCE >> (word & 15) & 1)
    n_bases = _int32(data, record + _N_BASES)
    return -1 if count < 0 or (count > 0 and n_bases > 0 and on_read != n_bases) else on_reference


@kernel
def _add_bases(data: Ints, record: int, low: int, high: int, min_baseq: int, pile: Ints) -> None:
    """Add a record's good bases within [low, high) to `pile`, which has four lanes a position from `low`."""
    n_bases = _int32(data, record + _N_BASES)
    if n_bases == 0:
        return
    bases = _bases(data, record)
    qualities = bases + (n_bases + 1) // 2
    at, count = _cigar(data, record)
    position, read = _int32(data, record + _POSITION), 0
    for i in range(count):
        word = _int32(data, at + 4 * i) & 0xFFFFFFFF
        operation, length = word & 15, word >> 4
        if _ALIGNED >> operation & 1:
            shift = position - read - low
            base, stop = max(read, -shift), min(read + length, high - low - shift)
            while base < stop:
                lane = 4 * (shift + base)
                has_room = qualities + base + _AT_ONCE <= len(data) and lane + 4 * _AT_ONCE <= len(pile)
                if has_room and base & 1 == 0:
                    run = min(stop - base, _AT_ONCE)
                    _add_run(data, bases + (base >> 1), qualities + base, run, min_baseq, pile, lane)
                    base += _AT_ONCE
                    continue
                letter = data[_u(bases + (base >> 1))] >> (4 - 4 * (base & 1)) & 15
                for bit in range(4):  # A, C, G and T are 1, 2, 4 and 8
                    pile[_u(lane + bit)] += letter == 1 << bit and data[_u(qualities + base)] >= min_baseq
                base += 1
        read += length * (_ON_READ >> operation & 1)
        position += length * (_ON_REFERENCE >> operation & 1)
        if position >= high:
            return


@kernel
def _add_gap(offset: int, size: int, file: int, firsts: Ints, gaps: Ints) -> None:
    """`firsts` has the first row at each offset, or 0, and ends with the number of rows in use."""
    row = as_int64(firsts[offset])
    while row and gaps[row, GAP_SIZE] != size:
        row = as_int64(gaps[row, GAP_NEXT])
    if not row and firsts[-1] + 1 < len(gaps):  # row 0 takes what has no room, and is never read
        firsts[-1] += 1
        row = as_int64(firsts[-1])
        gaps[row, GAP_AT], gaps[row, GAP_SIZE], gaps[row, GAP_NEXT] = offset, size, firsts[offset]
        firsts[offset] = row
    gaps[row, GAP_READS + file] += 1


@kernel
def _add_gaps(
    data: Ints, record: int, low: int, high: int, min_baseq: int, file: int, firsts: Ints, gaps: Ints
) -> None:
    """Add a record's insertions, deletions and soft clips of good bases that open within [low, high)."""
    n_bases, (at, count) = _int32(data, record + _N_BASES), _cigar(data, record)
    qualities = _bases(data, record) + (n_bases + 1) // 2
    position, read = _int32(data, record + _POSITION), 0
    for i in range(count if 0 < n_bases <= MAX_FRAGMENT else 0):
        word = _int32(data, at + 4 * i) & 0xFFFFFFFF
        operation, length, size = word & 15, word >> 4, 0
        if operation == 1 or operation == 2:
            size = length if operation == 1 else -length
        elif operation == 4 and length >= MIN_CLIP:
            size = CLIPPED_FROM if read else CLIPPED_BEFORE
            for step in range(MIN_CLIP):
                size *= data[qualities + (read + step if read else length - 1 - step)] >= min_baseq
        if size and low <= position < high:
            _add_gap(position - low, size, file, firsts, gaps)
        read += length * (_ON_READ >> operation & 1)
        position += length * (_ON_REFERENCE >> operation & 1)


@kernel
def _are_mates(data: Ints, first: int, second: int) -> bool:
    if (
        _int32(data, first + _MATE_POSITION) != _int32(data, second + _POSITION)
        or _int32(data, second + _MATE_POSITION) != _int32(data, first + _POSITION)
        or data[first + _NAME_SIZE] != data[second + _NAME_SIZE]
    ):
        return False
    differences = 0
    for i in range(_NAME, _NAME + as_int64(data[first + _NAME_SIZE])):
        differences += data[_u(first + i)] != data[_u(second + i)]
    return differences == 0


@kernel
def _name_hash(data: Ints, record: int) -> int:
    """Of the name's last characters, where the names of one run differ."""
    size = as_int64(data[_u(record + _NAME_SIZE)])
    value = 0
    for i in range(max(size - 17, 0), size):
        value = value * 31 + as_int64(data[_u(record + _NAME + i)])
    return (value ^ value >> 17) & 0x7FFFFFFF


@kernel
def _filter_outcome(flag: int, mapq: int, min_mapq: int) -> int:
    if flag & 0x4:
        return UNMAPPED
    if flag & 0x900:
        return NOT_PRIMARY
    if flag & 0x200:
        return FAILED
    if flag & 0x400:
        return DUPLICATE
    return LOW_MAPQ if mapq < min_mapq else USABLE


@kernel
def _tally_read(data: Ints, record: int, span: int, tally: Ints) -> None:
    n_bases, (at, count) = _int32(data, record + _N_BASES), _cigar(data, record)
    spliced = False
    for i in range(1, count - 1):
        spliced |= data[_u(at + 4 * i)] & 15 == 3
    tally[SPLICED] += spliced
    tally[LONG] += (n_bases if n_bases or spliced else span) > MAX_FRAGMENT
    bases = _bases(data, record)
    tally[NO_QUALITIES] += n_bases == 0 or data[_u(bases + (n_bases + 1) // 2)] == 0xFF


@kernel
def _tally_ends(position: int, length: int, flag: int, counting: bool, recent: Ints, tally: Ints) -> None:
    """Whether an earlier fragment has this one's ends, and whether one lies a single base to its left.

    Chance gives both, but copying gives only the first. For each length and strand, `recent` holds the last
    even and the last odd position at which such a fragment began.
    """
    slot = 4 * length + (flag >> 3 & 2) + (position & 1)
    if counting:
        tally[FRAGMENTS] += 1
        tally[SAME_ENDS] += recent[_u(slot)] == position
        tally[NEARLY_SAME_ENDS] += recent[_u(slot ^ 1)] == position - 1
    recent[_u(slot)] = position


@kernel
def _fault(data: Ints, record: int, filled: int) -> int:
    """Why the record cannot be read yet, or at all; -1 if it can."""
    if record + 4 > filled:
        return NEEDS_BYTES
    size = _int32(data, record)
    if size > MAX_RECORD:
        return OVERSIZED
    if size + 4 < MIN_RECORD:
        return MALFORMED
    if record + 4 + size > filled:
        return NEEDS_BYTES
    name_size, n_bases = as_int64(data[_u(record + _NAME_SIZE)]), _int32(data, record + _N_BASES)
    needed = _NAME + name_size + 4 * _uint16(data, record + _N_CIGAR) + (n_bases + 1) // 2 + n_bases
    return MALFORMED if name_size == 0 or n_bases < 0 or needed > size + 4 else -1


@kernel
def walk(
    data: Ints,
    cursor: Ints,
    live: Ints,
    contig: int,
    low: int,
    high: int,
    new_window: bool,
    min_mapq: int,
    min_baseq: int,
    tally: Ints,
    recent: Ints,
    tile_bits: int,
    fragments: Ints,
    starts: Ints,
    pile: Ints,
    used: Ints,
    overlap: Ints,
    file: int,
    firsts: Ints,
    gaps: Ints,
) -> int:
    """Count the records in `data` that touch the window [low, high), until they or the window run out.

    `live` holds the offsets of the records met earlier that may still matter: they reach past the last
    position seen. They are counted again in a new window, each time only for what lies inside it, so a
    window's counts depend on its records alone and not on where buffers or regions are cut.

    `fragments` has a slot for each tile from `low`, `pile` four for each position (or none, to leave the
    bases out), and `used` one for each strip. `overlap` is as long as `pile`, and is zero before and after.
    `starts` is (2, strips): the usable reads that begin in each, and those that only map too poorly.
    `firsts` and `gaps` are shared by all files, as `_add_gap` keeps them, and go with `pile`.
    """
    data, pile, overlap = _borrowed(data), _borrowed(pile), _borrowed(overlap)
    tally, recent, firsts, gaps = _borrowed(tally), _borrowed(recent), _borrowed(firsts), _borrowed(gaps)
    at, filled, n_old = cursor[AT], cursor[FILLED], cursor[N_LIVE]
    last = cursor[LAST_POSITION]
    # Reads that wait for an overlapping mate, chained by the hash of their name
    n_chains = 16
    while n_chains * 256 < filled - at + 256 * n_old:
        n_chains *= 2
    chains = np.full(n_chains, -1, np.int32)
    behind = np.empty(len(live), np.int32)
    reaches = np.empty(len(live), np.int64)
    n_live = 0
    while True:
        is_old = n_live < n_old
        record = live[n_live] if is_old else at
        if not is_old:
            status = _fault(data, record, filled)
            if status >= 0:
                break
        position, flag = _int32(data, record + _POSITION), _uint16(data, record + _FLAG)
        if not is_old:
            if _int32(data, record + _CONTIG) != contig:
                status = PAST_CONTIG
                break
            if position < last or position >= high:
                status = UNSORTED if position < last else PAST_WINDOW
                break
            last = position
            at += 4 + _int32(data, record)
            outcome = _filter_outcome(flag, as_int64(data[_u(record + _MAPQ)]), min_mapq)
            tally[outcome] += position >= low
            if position >= low and outcome in (USABLE, LOW_MAPQ):
                starts[int(outcome == LOW_MAPQ), (position - low) >> STRIP_BITS] += 1
            if outcome != USABLE:
                continue
        span = _span(data, record)
        if span < 0:
            status = MALFORMED
            break
        end = position + span
        counting = new_window or not is_old

        has_mate = flag & 0x9 == 0x1
        mate_is_here = has_mate and _int32(data, record + _MATE_CONTIG) == contig
        template = _int32(data, record + _TEMPLATE)
        if mate_is_here and 0 < abs(template) <= MAX_FRAGMENT:
            length = template
        else:
            length = -1 if has_mate and flag & 0x80 else span
        middle = position + length // 2 if length >= 0 else -1
        if not is_old and position >= low:
            _tally_read(data, record, span, tally)
        if not is_old and 0 < length <= MAX_FRAGMENT:
            _tally_ends(position, length, flag, position >= low, recent, tally)
        if counting and low <= middle < high:
            fragments[(middle - low) >> tile_bits] += 1

        this = n_live
        live[this], reaches[this] = record, max(end, middle + 1)
        n_live += 1
        first, stop = max(position, low), min(end, high)
        if len(pile) == 0 or first >= stop:
            continue
        if counting:
            _add_bases(data, record, low, high, min_baseq, pile)
            if _uint16(data, record + _N_CIGAR) > 1:
                _add_gaps(data, record, low, high, min_baseq, file, firsts, gaps)
            for strip in range((first - low) >> STRIP_BITS, ((stop - 1 - low) >> STRIP_BITS) + 1):
                used[_u(strip)] = 1

        mate_position = _int32(data, record + _MATE_POSITION)
        if not mate_is_here or mate_position >= end:
            continue
        chain = (_name_hash(data, record) + position + mate_position) & (n_chains - 1)
        ahead, mate = -1, as_int64(chains[chain]) if mate_position <= position else -1
        while mate >= 0 and not _are_mates(data, live[mate], record):
            ahead, mate = mate, as_int64(behind[mate])
        if mate < 0:
            if mate_position >= position:
                behind[this], chains[chain] = chains[chain], this
            continue
        if ahead < 0:
            chains[chain] = behind[mate]
        else:
            behind[ahead] = behind[mate]
        if counting:
            stop = min(stop, reaches[mate])
            _add_bases(data, live[mate], first, stop, min_baseq, overlap)
            _add_bases(data, record, first, stop, min_baseq, overlap)
            _take_back_second_votes(overlap, stop - first, pile, first - low)

    horizon = last if status == NEEDS_BYTES else high
    n_kept = 0
    for i in range(n_live):
        if reaches[i] > horizon:
            live[n_kept] = live[i]
            n_kept += 1
    cursor[AT], cursor[N_LIVE], cursor[LAST_POSITION] = at, n_kept, last
    return status


@kernel
def _take_back_second_votes(overlap: Ints, length: int, pile: Ints, offset: int) -> None:
    """Where both mates voted, one vote stays if they agree and none if they do not."""
    for i in range(length):
        at = _u(4 * i)
        twice = overlap[at] + overlap[at + _u(1)] + overlap[at + _u(2)] + overlap[at + _u(3)] == 2
        for lane in range(4):
            pile[_u(4 * (offset + i) + lane)] -= twice & (overlap[at + _u(lane)] > 0)
            overlap[at + _u(lane)] = 0


@kernel
def compact(data: Ints, cursor: Ints, live: Ints) -> None:
    """Move the live records, and then the unread bytes, to the front of `data`."""
    to = 0
    for i in range(cursor[N_LIVE] + 1):
        if i < cursor[N_LIVE]:
            start, size = live[i], 4 + _int32(data, live[i])
            live[i] = to
        else:
            start, size = cursor[AT], cursor[FILLED] - cursor[AT]
            cursor[AT], cursor[FILLED] = to, to + size
        for byte in range(size):
            data[_u(to + byte)] = data[_u(start + byte)]
        to += size


@kernel
def _describe(data: Ints, record: int, span: int, row: Ints) -> None:
    row[START], row[FLAGS] = _int32(data, record + _POSITION), _uint16(data, record + _FLAG)
    row[END], row[MAPQ] = row[START] + max(span, 1), data[record + _MAPQ]
    row[MATE_CONTIG] = _int32(data, record + _MATE_CONTIG)
    row[MATE_START] = _int32(data, record + _MATE_POSITION)
    row[TEMPLATE], row[LENGTH] = _int32(data, record + _TEMPLATE), _int32(data, record + _N_BASES)
    at, count = _cigar(data, record)
    row[CIGAR_AT], row[OPERATIONS], row[BASES_AT] = at - record, count, _bases(data, record) - record
    key = 0
    for i in range(as_int64(data[record + _NAME_SIZE])):  # Fowler, Noll and Vo's hash, which may overflow
        key = (key ^ as_int64(data[_u(record + _NAME + i)])) * 0x100000001B3
    row[NAME_KEY], row[LEFT_CLIP], row[RIGHT_CLIP], row[GAP] = key, 0, 0, 0
    side = LEFT_CLIP
    for i in range(count):
        word = _int32(data, at + 4 * i) & 0xFFFFFFFF
        if word & 15 == 4 or word & 15 == 5:
            row[side] += word >> 4
            continue
        side = RIGHT_CLIP
        if word & 15 == 1 or word & 15 == 2:
            row[GAP] = max(row[GAP], word >> 4)


@kernel
def collect(data: Ints, cursor: Ints, contig: int, low: int, high: int, table: Ints) -> tuple[int, int]:
    """Write a row for each record that overlaps [low, high), until they or `data` run out.

    Returns why it stopped, as `walk` does, and the number of rows. `table` has room for all of `data`.
    """
    data, n_rows = _borrowed(data), 0
    while True:
        record = cursor[AT]
        status = _fault(data, record, cursor[FILLED])
        if status >= 0:
            return status, n_rows
        if _int32(data, record + _CONTIG) != contig:
            return PAST_CONTIG, n_rows
        position = _int32(data, record + _POSITION)
        if position < cursor[LAST_POSITION] or position >= high:
            return UNSORTED if position < cursor[LAST_POSITION] else PAST_WINDOW, n_rows
        span = 0 if _uint16(data, record + _FLAG) & 0x4 else _span(data, record)
        if span < 0:
            return MALFORMED, n_rows
        cursor[AT], cursor[LAST_POSITION] = record + 4 + _int32(data, record), position
        if position + max(span, 1) > low:
            table[n_rows, OFFSET] = record
            _describe(data, record, span, table[n_rows])
            table[n_rows, OPERATIONS] *= not table[n_rows, FLAGS] & 0x4  # an unmapped read's are not checked
            n_rows += 1


@kernel
def has_equal_signs(data: Ints, cursor: Ints, contig: int) -> bool:
    """Whether an unread record begins with a `=`. Nearly all do, where a file uses them."""
    data, record = _borrowed(data), cursor[AT]
    while _fault(data, record, cursor[FILLED]) < 0 and _int32(data, record + _CONTIG) == contig:
        if _int32(data, record + _N_BASES) > 0 and data[_u(_bases(data, record))] < 16:
            return True
        record += 4 + _int32(data, record)
    return False


@kernel
def spell_out(data: Ints, cursor: Ints, contig: int, first: int, reference: Ints) -> tuple[int, int]:
    """Replace each `=` among the unread records' bases by `reference`'s code, which starts at `first`.

    Returns the stretch that the records cover, so a call with no codes tells which are needed.
    """
    data, record, low, high = _borrowed(data), cursor[AT], 1 << 62, 0
    while _fault(data, record, cursor[FILLED]) < 0 and _int32(data, record + _CONTIG) == contig:
        bases, n_bases = _bases(data, record), _int32(data, record + _N_BASES)
        if n_bases > 0 and not _uint16(data, record + _FLAG) & 0x4 and _span(data, record) > 0:
            position, read = _int32(data, record + _POSITION), 0
            low, high = min(low, position), max(high, position + _span(data, record))
            at, count = _cigar(data, record)
            for i in range(count):
                word = _int32(data, at + 4 * i) & 0xFFFFFFFF
                for step in range((word >> 4) * (_ALIGNED >> (word & 15) & 1)):
                    byte, shift = bases + (read + step >> 1), 4 - 4 * (read + step & 1)
                    if 0 <= position + step - first < len(reference) and data[byte] >> shift & 15 == 0:
                        data[byte] |= reference[position + step - first] << shift
                read += (word >> 4) * (_ON_READ >> (word & 15) & 1)
                position += (word >> 4) * (_ON_REFERENCE >> (word & 15) & 1)
        record += 4 + _int32(data, record)
    return low, high
