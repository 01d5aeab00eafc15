"""Hands a CRAM's records to the scanner in BAM's layout. htslib decodes them, outside the GIL."""

import ctypes
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from core.base import system
from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.kernel import kernel
from core.reads import htslib
from core.reads.bgzf import COPY_AGAIN, as_int64

# htslib's bam1_t as 32-bit words. The layout has been part of its binary interface since version 1.10
_POSITION, _CONTIG, _MAPQ, _FLAG, _N_CIGAR, _N_BASES, _MATE_CONTIG, _MATE_POSITION = 0, 2, 3, 4, 5, 6, 7, 8
_TEMPLATE, _DATA, _DATA_SIZE, _WORDS = 10, 14, 16, 17

_copy = ctypes.CFUNCTYPE(*[ctypes.c_size_t] * 4)(("memcpy", system.c_runtime()))
_CG_ARRAY = int.from_bytes(b"CGBI", "little")
_DECODED, _NOT_DECODED, _END = 0, 1, -1  # the last is htslib's own, and it fails with anything lower


def undecodable(path: Path, has_reference: bool) -> InputError:
    if not has_reference:
        return InputError(
            path,
            "this CRAM cannot be read without the reference it was written against",
            "Give that FASTA file as the reference (--reference); nothing is ever downloaded.",
        )
    return InputError(
        path,
        "this CRAM cannot be decoded: it was written against another reference, or it is damaged",
        f"Give the very FASTA file that the reads were aligned to. If this is it: {COPY_AGAIN.lower()}",
    )


@kernel
def _put(out: Ints, at: int, value: int) -> None:
    for i in range(4):
        out[at + i] = value >> 8 * i & 255


@kernel
def _transcribe(
    decode: Callable[..., int],
    copy: Callable[..., int],
    file: int,
    query: int,
    read: Ints,
    state: int,
    out: Ints,
) -> tuple[int, int, int]:
    """Write records while they fit. Returns the bytes made, the new state, and the size of what is held."""
    at, base = 0, as_int64(out.ctypes.data)
    while True:
        if state == _NOT_DECODED:
            state = min(decode(0, query, read.ctypes.data, file), _DECODED)
        if state != _DECODED:
            return at, state, 0
        padded_name, n_cigar, n_bases = read[_FLAG] >> 16 & 0xFFFF, as_int64(read[_N_CIGAR]), read[_N_BASES]
        name = padded_name - (read[_MAPQ] >> 24 & 255)
        letters = read[_DATA_SIZE] - padded_name - 4 * n_cigar  # with the qualities and any tags
        in_tag = n_cigar > 0xFFFF  # BAM's own way with a CIGAR that its field cannot count
        size = 36 + name + 4 * n_cigar + letters + 12 * in_tag
        if at + size > len(out):
            return at, _DECODED, size
        _put(out, at, size - 4)
        _put(out, at + 4, as_int64(read[_CONTIG]))
        _put(out, at + 8, as_int64(read[_POSITION]))
        _put(out, at + 12, name | (read[_MAPQ] >> 16 & 255) << 8)
        _put(out, at + 16, (1 if in_tag else n_cigar) | (read[_FLAG] & 0xFFFF) << 16)
        _put(out, at + 20, as_int64(n_bases))
        _put(out, at + 24, as_int64(read[_MATE_CONTIG]))
        _put(out, at + 28, as_int64(read[_MATE_POSITION]))
        _put(out, at + 32, as_int64(read[_TEMPLATE]))
        data = (read[_DATA] & 0xFFFFFFFF) | as_int64(read[_DATA + 1]) << 32
        copy(base + at + 36, data, name)
        to, cigar = at + 36 + name, data + padded_name
        if in_tag:
            _put(out, to, n_bases << 4 | 4)
            copy(base + to + 4, cigar + 4 * n_cigar, letters)
            _put(out, to + 4 + letters, _CG_ARRAY)
            _put(out, to + 8 + letters, n_cigar)
            copy(base + to + 12 + letters, cigar, 4 * n_cigar)
        else:
            copy(base + to, cigar, 4 * n_cigar + letters)
        at += size
        state = _NOT_DECODED


class CramRecords:
    """The records that overlap the stretch last sought. For one thread."""

    def __init__(self, path: Path, index: Path, reference: Path | None, with_tags: bool) -> None:
        self._failure = undecodable(path, reference is not None)
        self._query, self._state, self._rest = 0, _END, np.empty(0, np.uint8)
        name = os.fsencode(path.absolute())
        with ExitStack() as stack:

            def own(handle: int, release: Callable[[int], object]) -> int:
                if not handle:
                    raise self._failure
                stack.callback(release, handle)
                return handle

            self._file = own(htslib.hts_open(name, b"r"), htslib.hts_close)
            if reference and htslib.hts_set_fai_filename(self._file, os.fsencode(reference.absolute())):
                raise self._failure
            htslib.choose_fields(self._file, with_tags)
            own(htslib.sam_hdr_read(self._file), htslib.sam_hdr_destroy)
            loaded = htslib.sam_index_load3(self._file, name, os.fsencode(index.absolute()), 0)
            self._index = own(loaded, htslib.hts_idx_destroy)
            stack.callback(lambda: htslib.hts_itr_destroy(self._query))
            read = own(htslib.bam_init1(), htslib.bam_destroy1)
            self._read = np.ctypeslib.as_array((ctypes.c_int32 * _WORDS).from_address(read))
            self._handles = stack.pop_all()

    def seek(self, contig: int, low: int, high: int) -> None:
        htslib.hts_itr_destroy(self._query)
        self._query = htslib.sam_itr_queryi(self._index, contig, low, high)
        if not self._query:
            raise self._failure
        self._state, self._rest = _NOT_DECODED, np.empty(0, np.uint8)

    def read_into(self, out: Ints) -> int:
        """Fill the front of `out`. Returns 0 after the last record."""
        if not len(self._rest):
            made, held = self._decode(out)
            if made or not held:
                return made
            self._rest = np.empty(held, np.uint8)  # one record that is larger than all of `out`
            self._decode(self._rest)
        made = min(len(out), len(self._rest))
        out[:made], self._rest = self._rest[:made], self._rest[made:]
        return made

    def _decode(self, out: Ints) -> tuple[int, int]:
        made, self._state, held = _transcribe(
            htslib.hts_itr_next, _copy, self._file, self._query, self._read, self._state, out
        )
        if self._state < _END:
            raise self._failure
        return made, held

    def close(self) -> None:
        self._handles.close()
