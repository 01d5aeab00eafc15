"""The reads of a region: columns for all of them at once, and a slower view of each.

Positions are 0-based and half-open, as in the file.
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Ints
from core.reads import records
from core.reads.record_buffer import CODE_LETTERS

# The SAM specification's bits of a flag, and its CIGAR operations
PAIRED, UNMAPPED, MATE_UNMAPPED, REVERSE, MATE_REVERSE, SECOND_MATE = 0x1, 0x4, 0x8, 0x10, 0x20, 0x80
UNUSABLE = 0xF04  # unmapped, secondary, failed, duplicate or supplementary
MATCH, INSERTION, DELETION, SKIP, SOFT_CLIP, HARD_CLIP, PADDING, EQUAL, DIFFERENT = range(9)
ALIGNED = (MATCH, EQUAL, DIFFERENT)

_NAME_SIZE, _NAME = 12, 36  # offsets in a record
_TAG_WIDTHS = dict(zip(b"AcCsSiIfd", (1, 1, 1, 2, 2, 4, 4, 4, 8), strict=True))
_PAIRS = np.stack([CODE_LETTERS.repeat(16), np.tile(CODE_LETTERS, 16)], axis=1)  # the two bases of each byte


def _column(number: int) -> property:
    return property(lambda reads: reads.table[:, number])


@dataclass(frozen=True)
class Reads:
    """In the file's order. Each column is (reads,), and means what it does in `Record`."""

    data: Ints  # the records, in BAM's layout
    table: Ints  # (reads, records.COLUMNS)

    start, end = _column(records.START), _column(records.END)
    flag, mapq = _column(records.FLAGS), _column(records.MAPQ)
    mate_contig, mate_start = _column(records.MATE_CONTIG), _column(records.MATE_START)
    template, length = _column(records.TEMPLATE), _column(records.LENGTH)
    left_clip, right_clip = _column(records.LEFT_CLIP), _column(records.RIGHT_CLIP)
    longest_gap, name_key = _column(records.GAP), _column(records.NAME_KEY)

    def __len__(self) -> int:
        return len(self.table)

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self.data, *row) for row in self.table.tolist())

    def only(self, rows: Bools | Ints) -> "Reads":
        return Reads(self.data, self.table[rows])

    def usable(self) -> "Reads":
        return self.only(self.flag & UNUSABLE == 0)


NO_READS = Reads(np.empty(0, np.uint8), np.empty((0, records.COLUMNS), np.int64))


def joined(parts: Sequence[Reads]) -> Reads:
    """As one, with a copy of the stretch of bytes that holds each part's records."""
    pieces, tables, size = [NO_READS.data], [NO_READS.table], 0
    for part in filter(len, parts):
        first, last = part.table[:, records.OFFSET].min(), part.table[:, records.OFFSET].max()
        pieces.append(part.data[first : last + 4 + struct.unpack_from("<i", part.data.data, last)[0]])
        tables.append(part.table.copy())
        tables[-1][:, records.OFFSET] += size - first
        size += len(pieces[-1])
    return Reads(np.concatenate(pieces), np.concatenate(tables))


@dataclass(slots=True)
class Record:
    """One read. Its fields follow the columns of `records.collect`."""

    _data: Ints
    _offset: int
    start: int
    end: int  # one past the start, for a read that covers nothing
    flag: int
    mapq: int
    mate_contig: int  # in the file's own header; -1 for none
    mate_start: int
    template: int
    length: int  # of the stored bases; 0 where there are none
    _cigar_at: int
    _operations: int
    _bases_at: int
    name_key: int  # a 64-bit hash of the name, which mates share
    left_clip: int  # soft and hard together
    right_clip: int
    longest_gap: int  # of its insertions and deletions

    @property
    def is_paired(self) -> bool:
        return bool(self.flag & PAIRED)

    @property
    def is_reverse(self) -> bool:
        return bool(self.flag & REVERSE)

    @property
    def mate_is_reverse(self) -> bool:
        return bool(self.flag & MATE_REVERSE)

    @property
    def mate_is_unmapped(self) -> bool:
        return bool(self.flag & MATE_UNMAPPED)

    @property
    def name(self) -> str:
        size = int(self._data[self._offset + _NAME_SIZE])
        return self._bytes(_NAME, size - 1).tobytes().decode(errors="replace")

    @property
    def cigar(self) -> list[tuple[int, int]]:
        """Each operation and its length."""
        words = struct.unpack_from(f"<{self._operations}I", self._data.data, self._offset + self._cigar_at)
        return [(word & 15, word >> 4) for word in words]

    @property
    def bases(self) -> Ints:
        """In ASCII, along the reference's strand."""
        return _PAIRS[self._bytes(self._bases_at, (self.length + 1) // 2)].ravel()[: self.length]

    @property
    def qualities(self) -> Ints:
        """255 throughout where the file has none."""
        return self._bytes(self._bases_at + (self.length + 1) // 2, self.length)

    def text_tag(self, name: str) -> str | None:
        """An optional field that holds text, such as RG or SA. None if it is absent or broken."""
        first = self._bases_at + (self.length + 1) // 2 + self.length
        size = 4 + struct.unpack_from("<i", self._data.data, self._offset)[0]
        tags, at, wanted = self._bytes(first, size - first).tobytes(), 0, name.encode()
        while at + 4 <= len(tags):
            kind = tags[at + 2]
            if kind in b"ZH" and (stop := tags.find(0, at + 3)) >= 0:
                if tags[at : at + 2] == wanted:
                    return tags[at + 3 : stop].decode(errors="replace")
                at = stop + 1
            elif kind == ord("B") and tags[at + 3] in _TAG_WIDTHS:
                at += 8 + _TAG_WIDTHS[tags[at + 3]] * int.from_bytes(tags[at + 4 : at + 8], "little")
            elif kind in _TAG_WIDTHS:
                at += 3 + _TAG_WIDTHS[kind]
            else:
                break
        return None

    def _bytes(self, at: int, count: int) -> Ints:
        return self._data[self._offset + at : self._offset + at + count]
