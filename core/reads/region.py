"""The one way to the reads of a region, in a BAM or a CRAM."""

from types import TracebackType

import numpy as np

from core.reads import records
from core.reads.alignments import Alignments
from core.reads.bgzf import MAX_BLOCK
from core.reads.record_buffer import NOWHERE, RecordBuffer
from core.reads.region_reads import NO_READS, Reads, joined


class RegionReader:
    """Of an indexed file. Regions that come in ascending order share their decoding. For one thread."""

    def __init__(self, file: Alignments) -> None:
        assert file.index
        self.file = file
        self.numbers = {name: number for number, name in reversed(list(enumerate(file.names)))}
        self._with_reads = file.index.landmarks
        self._buffer = RecordBuffer(file, with_tags=True, batch=2 * MAX_BLOCK)
        self._held, self._low = NO_READS, NOWHERE  # all that were decoded and end past this position
        self._table = NO_READS.table

    def fetch(self, contig: str, low: int, high: int) -> Reads:
        """Every record that overlaps the 0-based [low, high), whatever its flags. The name is the file's.

        They are all held at once, so a long stretch is asked for in pieces. Raises InputError at damage.
        """
        buffer, number, low = self._buffer, self.numbers.get(contig, -1), max(int(low), 0)
        if number not in self._with_reads or low >= high:
            return NO_READS
        parts, reads_on = [], number == buffer.contig and low >= self._low and buffer.is_near(low)
        if reads_on:
            parts.append(self._held.only(self._held.end > low))
        else:
            buffer.seek(number, low, max(self.file.lengths[number], low + 1))
        self._low = NOWHERE  # if this fails, the next begins afresh
        while True:
            if len(self._table) < len(buffer.live):
                self._table = np.empty((len(buffer.live), records.COLUMNS), np.int64)
            status, found = records.collect(buffer.data, buffer.cursor, number, low, int(high), self._table)
            fresh = Reads(buffer.data, self._table[:found])
            if status != records.NEEDS_BYTES:
                break
            if found:
                parts.append(joined([fresh]))
            buffer.refill()
        buffer.next_position(status)
        self._held, self._low = joined([*parts, fresh]), low
        return self._held.only(self._held.start < high)

    def close(self) -> None:
        self._buffer.close()

    def __enter__(self) -> "RegionReader":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()
