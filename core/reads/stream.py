"""One file's records over one region, fed to the kernel a window at a time."""

import struct

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.progress import Progress
from core.model.settings import Settings
from core.reads import records
from core.reads.alignments import Alignments
from core.reads.bgzf import COPY_AGAIN, MAX_BLOCK, Blocks, damaged
from core.reads.cram import CramRecords
from core.reads.index_builder import unsorted
from core.reads.records import AT, FILLED, LAST_POSITION, N_LIVE

BATCH = 1 << 19  # bytes inflated at a time: they are still in the processor's cache when they are walked
NOWHERE = 1 << 62
# Stands after the last record, so that the end of the file is the end of a contig like any other
_UNPLACED = np.frombuffer(struct.pack("<iiiB24x", records.MIN_RECORD - 4, -1, -1, 1), np.uint8)


class Stream:
    """`contig` counts in the file's own header. For one thread."""

    def __init__(self, file: Alignments, contig: int, low: int, high: int, settings: Settings) -> None:
        assert file.index
        self.tally = np.zeros(records.TALLY_SLOTS, np.int64)
        self.next_position = low  # nothing lies before it
        self._file, self._contig = file, contig
        self._min_mapq, self._min_baseq = settings.min_mapq, min(max(settings.min_baseq, 0), 255)
        self._data: Ints = np.empty(0, np.uint8)
        self._live: Ints = np.empty(0, np.int64)
        self._cursor = np.zeros(4, np.int64)
        self._cursor[LAST_POSITION] = -1
        self._recent = np.full(records.RECENT_SLOTS, -NOWHERE, np.int64)
        self._batch = MAX_BLOCK  # grows, so that a region with few reads inflates little beyond them
        # A read before the region may have its fragment's middle in it
        early = max(low - records.MAX_FRAGMENT, 0)
        self._source: Blocks | CramRecords
        if file.kind == "CRAM":
            self._source = CramRecords(file.path, file.index.path, file.reference, contig, early, high)
            self._skip = 0
        else:
            block, self._skip = divmod(file.index.offset(contig, early), 1 << 16)
            self._source = Blocks(file.path, block)

    def count(self, low: int, high: int, tile_bits: int, into: tuple[Ints, ...], progress: Progress) -> None:
        """Add the window's reads to the last five arguments of `records.walk`."""
        cursor, new_window = self._cursor, True
        while True:
            status = records.walk(
                self._data, cursor, self._live, self._contig, low, high, new_window,
                self._min_mapq, self._min_baseq, self.tally, self._recent, tile_bits, *into,
            )  # fmt: skip
            if status != records.NEEDS_BYTES:
                break
            progress.check()
            self._refill()
            new_window = False
        if status not in (records.PAST_WINDOW, records.PAST_CONTIG):
            raise self._refusal(status)
        contig, position = struct.unpack_from("<ii", self._data.data, cursor[AT] + 4)
        if not -1 <= contig < len(self._file.names):
            raise self._refusal(records.MALFORMED)
        if cursor[LAST_POSITION] < 0 and contig != self._contig and self._file.kind == "BAM":
            raise damaged(self._file.path, "its index does not lead to its reads")
        self.next_position = high if cursor[N_LIVE] else position if contig == self._contig else NOWHERE

    def close(self) -> None:
        self._source.close()

    def _refill(self) -> None:
        cursor = self._cursor
        records.compact(self._data, cursor, self._live)
        filled = int(cursor[FILLED])
        room = max(self._batch, filled)  # in a deep pile, no more is walked again than is new
        self._batch = min(2 * self._batch, BATCH)
        if filled + room > len(self._data):
            self._data = _grown(self._data[:filled], 2 * (filled + room))
            self._live = _grown(self._live[: cursor[N_LIVE]], len(self._data) // records.MIN_RECORD + 1)
        made = self._source.read_into(self._data[filled : filled + room])
        if not made:
            if cursor[AT] < filled or self._skip:
                raise InputError(self._file.path, "the file is cut short inside a read", COPY_AGAIN)
            made = len(_UNPLACED)
            self._data[filled : filled + made] = _UNPLACED
        skipped = min(self._skip, made)
        self._skip -= skipped
        cursor[AT] += skipped
        cursor[FILLED] += made

    def _refusal(self, status: int) -> InputError:
        path = self._file.path
        place = f"{self._file.names[self._contig]}:{max(self._cursor[LAST_POSITION], 0) + 1:,}"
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
