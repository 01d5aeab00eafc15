"""One file's records over one region, fed to the kernel a window at a time."""

from typing import Any

import numpy as np

from core.base.progress import Progress
from core.model.settings import Settings
from core.reads import records
from core.reads.alignments import Alignments
from core.reads.record_buffer import NOWHERE, RecordBuffer


class Stream:
    """`contig` counts in the file's own header. For one thread."""

    def __init__(self, file: Alignments, contig: int, low: int, high: int, settings: Settings) -> None:
        self.tally = np.zeros(records.TALLY_SLOTS, np.int64)
        self.next_position = low  # nothing lies before it
        self._min_mapq, self._min_baseq = settings.min_mapq, min(max(settings.min_baseq, 0), 255)
        self._recent = np.full(records.RECENT_SLOTS, -NOWHERE, np.int64)
        self._buffer = RecordBuffer(file, with_tags=False)
        # A read before the region may have its fragment's middle in it
        self._buffer.seek(contig, max(low - records.MAX_FRAGMENT, 0), high)

    def count(self, low: int, high: int, tile_bits: int, into: tuple[Any, ...], progress: Progress) -> None:
        """Add the window's reads to the last eight arguments of `records.walk`."""
        buffer, new_window = self._buffer, True
        while True:
            status = records.walk(
                buffer.data, buffer.cursor, buffer.live, buffer.contig, low, high, new_window,
                self._min_mapq, self._min_baseq, self.tally, self._recent, tile_bits, *into,
            )  # fmt: skip
            if status != records.NEEDS_BYTES:
                break
            progress.check()
            buffer.refill()
            new_window = False
        following = buffer.next_position(status)
        self.next_position = high if buffer.cursor[records.N_LIVE] else following

    def close(self) -> None:
        self._buffer.close()
