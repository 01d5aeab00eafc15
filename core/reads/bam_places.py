"""Where each of a BAM's records lies, on the genome and in the file, from the first to the last."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.kernel import kernel
from core.reads.bgzf import as_int64, damaged
from core.reads.block_edges import pieces
from core.reads.records import MAX_RECORD, MIN_RECORD

_ON_REFERENCE = 0b110001101  # one bit for each of the CIGAR operations MIDNSHP=X
_MALFORMED = -1


class Places(NamedTuple):
    """Of a run of records. Positions are 0-based and half-open."""

    contig: Ints  # -1 for a read with no place
    start: Ints
    end: Ints
    unmapped: Ints
    offsets: Ints  # (records + 1,) the virtual offset of each, and of the next


def malformed(path: Path) -> InputError:
    return damaged(path, "a block of it fails its checks, or a record is malformed")


def bam_places(path: Path, header_size: int, n_contigs: int, batch: int) -> Iterator[Places]:
    """`batch` bytes are inflated at a time. Raises InputError at damage."""
    rest: Ints = np.empty(0, np.uint8)  # of a record that the last piece cut
    table = np.empty((5, batch // MIN_RECORD + 1), np.int64)
    last: Ints | None = None  # the virtual offset at which the last whole record, or the header, ended
    for piece in pieces(path, batch):
        stop = piece.inflated_at[-1]
        if stop < header_size:
            continue
        data = np.concatenate([rest, piece.data[max(header_size - piece.inflated_at[0], 0) :]])
        found = _walk(data, n_contigs, table)
        if found == _MALFORMED:
            raise malformed(path)
        contig, start, end, unmapped, after = table[:, :found].copy()
        rest = data[after[-1] :] if found else data
        edges = stop - len(data) + (np.r_[0, after] if last is None else after)
        block = np.searchsorted(piece.inflated_at, edges, "right") - 1
        offsets = piece.packed_at[block] << 16 | edges - piece.inflated_at[block]
        offsets = offsets if last is None else np.concatenate([last, offsets])
        last = offsets[-1:]
        if found:
            yield Places(contig, start, end, unmapped, offsets)
    if len(rest):
        raise malformed(path)


@kernel
def _number(data: Ints, at: int, size: int) -> int:
    """Little-endian; signed if it has four bytes."""
    value = 0
    for i in range(size):
        value |= as_int64(data[np.uint64(at + i)]) << 8 * i
    return (value ^ 0x80000000) - 0x80000000


@kernel
def _walk(data: Ints, n_contigs: int, table: Ints) -> int:
    """Fill a column of `table` for each whole record, and return their number or _MALFORMED.

    A CIGAR too long for its field leaves a stand-in of the same span there (SAM specification, 4.2.2).
    """
    at = found = 0
    while at + 4 <= len(data):
        size = 4 + _number(data, at, 4)
        if not MIN_RECORD <= size <= MAX_RECORD:
            return _MALFORMED
        if at + size > len(data):
            break
        contig, start = _number(data, at + 4, 4), max(_number(data, at + 8, 4), 0)
        name, operations = _number(data, at + 12, 1), _number(data, at + 16, 2)
        unmapped, bases = _number(data, at + 18, 2) >> 2 & 1, _number(data, at + 20, 4)
        cigar = 36 + name
        if not -1 <= contig < n_contigs or name < 1 or bases < 0:
            return _MALFORMED
        if cigar + 4 * operations + (bases + 1) // 2 + bases > size:
            return _MALFORMED
        span = 0
        for i in range(0 if unmapped else operations):
            word = _number(data, at + cigar + 4 * i, 4) & 0xFFFFFFFF
            span += (word >> 4) * (_ON_REFERENCE >> (word & 15) & 1)
        at += size
        table[0, found], table[1, found], table[2, found] = contig, start, start + max(span, 1)
        table[3, found], table[4, found] = unmapped, at
        found += 1
    return found
