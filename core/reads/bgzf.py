"""Inflates a BAM's blocks with libdeflate, outside the GIL, checking each block's CRC."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import numpy as np

from core.base import system
from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.kernel import kernel

MAX_BLOCK = 1 << 16  # bytes, packed or inflated
_MAX_READ = 1 << 19
COPY_AGAIN = "Copy the file again from its source, or make it again."

# In a kernel, `int` leaves a byte a byte, and mixing it with signed numbers can make floats
as_int64 = cast(Callable[[Any], int], np.int64)

_libdeflate = system.libdeflate()
_new_inflater = ctypes.CFUNCTYPE(ctypes.c_size_t)(("libdeflate_alloc_decompressor", _libdeflate))
_free_inflater = ctypes.CFUNCTYPE(None, ctypes.c_size_t)(("libdeflate_free_decompressor", _libdeflate))
_gunzip = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * 6)(("libdeflate_gzip_decompress", _libdeflate))


def damaged(path: Path, how: str) -> InputError:
    return InputError(path, f"the file is damaged: {how}", COPY_AGAIN)


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """A share that goes away during a long read is the user's to mend."""
    try:
        yield
    except OSError as error:
        mend = "Check that you may read it, and that its disk or share is still there."
        raise InputError(path, f"it cannot be read ({error.strerror})", mend) from error


@kernel
def _inflate(gunzip: Callable[..., int], inflater: int, packed: Ints, out: Ints) -> tuple[int, int, bool]:
    """Inflate whole blocks while they fit. Returns the bytes used and made, and whether all is well."""
    at = made = 0
    while at + 18 <= len(packed):
        if packed[at + 3] & 4 == 0 or packed[at + 12] != 66 or packed[at + 13] != 67:  # the BC field
            return at, made, False
        size = 1 + as_int64(packed[at + 16]) + (as_int64(packed[at + 17]) << 8)
        if size < 26:
            return at, made, False
        if at + size > len(packed):
            break
        inflated = 0
        for i in range(4):
            inflated |= as_int64(packed[at + size - 4 + i]) << 8 * i
        if inflated > MAX_BLOCK:
            return at, made, False
        if made + inflated > len(out):
            break
        if gunzip(
            inflater, packed.ctypes.data + np.uint64(at), size, out.ctypes.data + np.uint64(made), inflated, 0
        ):
            return at, made, False
        at += size
        made += inflated
    return at, made, True


class Blocks:
    """The inflated bytes of a BGZF file from the block at byte `offset` on. For one thread."""

    def __init__(self, path: Path, offset: int) -> None:
        self._path, self._offset = path, offset
        with readable(path):
            self._file = path.open("rb", buffering=0)
        self._inflater = _new_inflater()
        self._buffer = np.empty(_MAX_READ, np.uint8)
        self._packed = self._buffer[:0]  # read, and not yet inflated

    @property
    def offset(self) -> int:
        """Of the next block to be inflated."""
        return self._offset

    def seek(self, offset: int) -> None:
        self._offset, self._packed = offset, self._buffer[:0]

    def read_into(self, out: Ints) -> int:
        """Fill the front of `out`, which has room for a block at least. Returns 0 at the end of the file."""
        while True:
            used, made, sound = _inflate(_gunzip, self._inflater, self._packed, out)
            self._offset += used
            self._packed = self._packed[used:]
            if not sound:
                raise damaged(self._path, f"the block at byte {self._offset:,} fails its checks")
            if made:
                return made
            waiting = len(self._packed)
            room = self._buffer[: waiting + max(len(out), MAX_BLOCK)]
            with readable(self._path):
                self._file.seek(self._offset)
                self._packed = room[: self._file.readinto(room.data)]
            if len(self._packed) <= waiting:
                if waiting:
                    raise InputError(self._path, "the file is cut short", COPY_AGAIN)
                return 0

    def close(self) -> None:
        _free_inflater(self._inflater)
        self._inflater = 0
        self._file.close()
