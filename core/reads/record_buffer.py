"""One file's records in BAM's layout, from a chosen place on, a buffer at a time."""

import struct
from typing import TYPE_CHECKING

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError
from core.reads import records
from core.reads.alignments import Alignments
from core.reads.bgzf import COPY_AGAIN, MAX_BLOCK, Blocks, damaged
from core.reads.index_builder import unsorted
from core.reads.records import AT, FILLED, LAST_POSITION, N_LIVE
from core.reads.reference import open_reference, spellings_in

if TYPE_CHECKING:
    from core.reads.cram import CramRecords

BATCH = 1 << 19  # bytes inflated at a time: they are still in the processor's cache when they are walked
NOWHERE = 1 << 62
_CRAM_SEEK = 30_000  # judgement, for speed: bases that a seek in a CRAM decodes before it finds a read
# Stands after the last record, so that the end of the file is the end of a contig like any other
_UNPLACED = np.frombuffer(struct.pack("<iiiB24x", records.MIN_RECORD - 4, -1, -1, 1), np.uint8)
CODE_LETTERS = np.frombuffer(b"=ACMGRSVTWYHKDBN", np.uint8)  # by BAM's code for a base
_CODES = np.full(256, 15, np.uint8)
_CODES[CODE_LETTERS[1:]] = range(1, 16)


class RecordBuffer:
    """`data`, `cursor` and `live` are as the kernels of `records` take them. For one thread."""

    def __init__(self, file: Alignments, with_tags: bool, batch: int | None = None) -> None:
        assert file.index
        self.data: Ints = np.empty(0, np.uint8)
        self.live: Ints = np.empty(0, np.int64)
        self.cursor = np.zeros(4, np.int64)
        self.contig = -1  # in the file's own header
        self._file, self._index, self._most = file, file.index, batch or BATCH
        self._skip, self._batch, self._has_equal_signs = 0, MAX_BLOCK, False
        self._source: Blocks | CramRecords
        if file.kind == "CRAM":
            from core.reads import cram  # pysam is needed for nothing else

            self._source = cram.CramRecords(file.path, file.index.path, file.reference, with_tags)
        else:
            self._source = Blocks(file.path, 0)

    def seek(self, contig: int, low: int, high: int) -> None:
        """To before the first record that overlaps [low, high). The contig has reads."""
        self.contig = contig
        self.cursor[:] = 0
        self.cursor[LAST_POSITION] = -1
        self._batch = MAX_BLOCK  # grows, so that a region with few reads inflates little beyond them
        if isinstance(self._source, Blocks):
            block, self._skip = divmod(self._index.offset(contig, low), 1 << 16)
            self._source.seek(block)
        else:
            self._source.seek(contig, low, high)

    def is_near(self, position: int) -> bool:
        """Whether reading on reaches a later position of the contig as soon as a seek would."""
        if isinstance(self._source, Blocks):
            return self._index.offset(self.contig, position) >> 16 < self._source.offset
        return bool(position - self.cursor[LAST_POSITION] < _CRAM_SEEK)

    def refill(self) -> None:
        cursor = self.cursor
        records.compact(self.data, cursor, self.live)
        filled = int(cursor[FILLED])
        room = max(self._batch, filled)  # in a deep pile, no more is walked again than is new
        self._batch = min(2 * self._batch, self._most)
        if filled + room > len(self.data):
            self.data = _grown(self.data[:filled], 2 * (filled + room))
            self.live = _grown(self.live[: cursor[N_LIVE]], len(self.data) // records.MIN_RECORD + 1)
        made = self._source.read_into(self.data[filled : filled + room])
        if not made:
            if cursor[AT] < filled or self._skip:
                raise InputError(self._file.path, "the file is cut short inside a read", COPY_AGAIN)
            made = len(_UNPLACED)
            self.data[filled : filled + made] = _UNPLACED
        skipped = min(self._skip, made)
        self._skip -= skipped
        cursor[AT] += skipped
        cursor[FILLED] += made
        self._has_equal_signs = self._has_equal_signs or records.has_equal_signs(
            self.data, cursor, self.contig
        )
        if self._has_equal_signs:
            self._spell_out()

    def next_position(self, status: int) -> int:
        """Of the record at which a kernel stopped with `status`. Raises if it stopped at damage."""
        if status not in (records.PAST_WINDOW, records.PAST_CONTIG):
            raise self._refusal(status)
        contig, position = struct.unpack_from("<ii", self.data.data, self.cursor[AT] + 4)
        if not -1 <= contig < len(self._file.names):
            raise self._refusal(records.MALFORMED)
        if self.cursor[LAST_POSITION] < 0 and contig != self.contig and self._file.kind == "BAM":
            raise damaged(self._file.path, "its index does not lead to its reads")
        return int(position) if contig == self.contig else NOWHERE

    def close(self) -> None:
        self._source.close()

    def _spell_out(self) -> None:
        low, high = records.spell_out(self.data, self.cursor, self.contig, 0, _CODES[:0])
        if low >= high:
            return
        file, name, letters = self._file, self._file.names[self.contig], ""
        if file.fasta:
            with open_reference(file.fasta) as fasta:
                if spelling := spellings_in(fasta, [name])[0]:
                    letters = fasta.fetch(spelling, max(low, 0), high).upper()
        if not letters:
            raise InputError(
                file.path,
                f"its reads on {name} have '=' in place of the bases that match the reference",
                "Give the FASTA file that the reads were aligned to as the reference (--reference).",
            )
        codes = _CODES[np.frombuffer(letters.encode(), np.uint8)]
        records.spell_out(self.data, self.cursor, self.contig, max(low, 0), codes)

    def _refusal(self, status: int) -> InputError:
        path = self._file.path
        place = f"{self._file.names[self.contig]}:{max(self.cursor[LAST_POSITION], 0) + 1:,}"
        if status == records.UNSORTED:
            return unsorted(path)
        if status == records.OVERSIZED:
            limit = records.MAX_RECORD >> 20
            return InputError(path, f"a record near {place} is over the limit of {limit} MB", COPY_AGAIN)
        return damaged(path, f"a record near {place} is malformed")


def _grown(array: Ints, length: int) -> Ints:
    grown = np.empty(length, array.dtype)
    grown[: len(array)] = array
    return grown
