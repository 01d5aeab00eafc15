"""Reads BAI, CSI and CRAI indexes, and tests them against their file.

Dates say nothing, because copying changes them. The test is whether the index's offsets lead to the records
it says they do, and whether it reaches from the file's first record to its last.
"""

import gzip
import struct
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from core.base.arrays import Ints
from core.reads.bgzf import MAX_BLOCK, Blocks

MAX_INDEX = 512 << 20  # bytes, inflated; that of a whole human genome takes 10 MB
_PROBES = 40  # offsets tried in each test


class ForeignIndex(Exception):
    """The index is damaged, or was made from other contents."""


@dataclass(frozen=True)
class Index:
    path: Path
    # For each contig with reads: ascending positions, and the virtual offset before which no read reaches
    # each. Both are empty for a CRAM, which htslib seeks in.
    landmarks: dict[int, tuple[Ints, Ints]]

    def offset(self, contig: int, position: int) -> int:
        positions, offsets = self.landmarks[contig]
        return int(offsets[np.searchsorted(positions, max(position, 0), "right") - 1])


def beside(path: Path, kind: str) -> list[Path]:
    """The indexes in the file's folder, and in that of the file it links to, in either usual spelling."""
    suffixes = (".crai",) if kind == "CRAM" else (".bai", ".csi")
    names = [
        file.with_name(stem + suffix)
        for file in (path, path.resolve())
        for stem in (file.name, file.stem)
        for suffix in suffixes
    ]
    return [name for name in dict.fromkeys(names) if name.is_file()]


def read_index(index: Path, path: Path, kind: str, n_contigs: int, header_size: int) -> Index:
    """Raises ForeignIndex if the index fails its test."""
    try:
        with index.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
        with gzip.open(index) if packed else index.open("rb") as file:
            content = file.read(MAX_INDEX)
        if kind == "CRAM":
            return Index(index, _tested_crai(content, path, n_contigs))
        landmarks, end = _bam_landmarks(content, n_contigs)
        _test_bam_landmarks(landmarks, path, header_size, end)
        return Index(index, landmarks)
    except (struct.error, zlib.error, ValueError, IndexError, OverflowError, EOFError, OSError) as error:
        raise ForeignIndex from error


def _require(condition: bool) -> None:
    if not condition:
        raise ForeignIndex


def _bam_landmarks(content: bytes, n_contigs: int) -> tuple[dict[int, tuple[Ints, Ints]], int]:
    """Each contig's landmarks, and the offset after the last placed read."""
    is_csi = content[:4] == b"CSI\1"
    _require(is_csi or content[:4] == b"BAI\1")
    shift, depth, skipped = struct.unpack_from("<III", content, 4) if is_csi else (14, 5, 0)
    _require(shift + 3 * depth < 63)
    at = 16 + skipped if is_csi else 4
    (n_indexed,) = struct.unpack_from("<I", content, at)
    _require(n_indexed <= n_contigs)
    at += 4
    level_starts = [(8**level - 1) // 7 for level in range(depth + 2)]
    bin_head = struct.Struct("<IQI" if is_csi else "<I0sI")
    landmarks, end = {}, 0
    for contig in range(n_indexed):
        (n_bins,) = struct.unpack_from("<I", content, at)
        at += 4
        chunks: list[int] = []
        marks, numbers = [], set()
        for _ in range(n_bins):
            number, floor, n_chunks = bin_head.unpack_from(content, at)
            at += bin_head.size
            _require(number not in numbers and (number < level_starts[-1] or n_chunks == 2))
            numbers.add(number)
            if number < level_starts[-1]:  # the one beyond holds statistics
                chunks += struct.unpack_from(f"<{2 * n_chunks}q", content, at)
                if is_csi:
                    level = ((7 * number + 1).bit_length() - 1) // 3
                    marks.append(((number - level_starts[level]) << shift + 3 * (depth - level), floor))
            at += 16 * n_chunks
        if is_csi:
            positions, offsets = np.array(sorted(marks), np.int64).reshape(-1, 2).T
        else:
            offsets = np.frombuffer(content, "<i8", struct.unpack_from("<I", content, at)[0], at + 4)
            positions = np.arange(len(offsets)) << shift
            at += 4 + offsets.nbytes
        if chunks:
            landmarks[contig] = np.r_[0, positions], np.maximum.accumulate(np.r_[min(chunks), offsets])
            end = max(end, *chunks)
    return landmarks, end


def _test_bam_landmarks(
    landmarks: dict[int, tuple[Ints, Ints]], path: Path, header_size: int, end: int
) -> None:
    opening = _place_at(path, 0, header_size)
    if opening is None or opening[0] < 0:
        _require(not landmarks)
        return
    _require(opening[0] in landmarks and _place_at(path, int(landmarks[opening[0]][1][0])) == opening)
    closing_place = _place_at(path, end)
    _require(closing_place is None or closing_place[0] == -1)
    for contig in _some(list(landmarks)):
        for offset in set(landmarks[contig][1][[0, -1]].tolist()):
            place = _place_at(path, offset)
            _require(place is not None and place[0] == contig)


def _some(things: list[int]) -> list[int]:
    return things[:: len(things) // _PROBES + 1] + things[-1:]


def _place_at(path: Path, offset: int, skipped: int = 0) -> tuple[int, int] | None:
    """The contig and position of the record `skipped` bytes after a virtual offset; None at the end."""
    block, within = offset >> 16, (offset & 0xFFFF) + skipped
    with path.open("rb") as file:
        file.seek(block)
        _require(block == path.stat().st_size or file.read(4) == b"\x1f\x8b\x08\x04")
    content, room = bytearray(), np.empty(MAX_BLOCK, np.uint8)
    with closing(Blocks(path, block)) as blocks:
        while len(content) < within + 12 and (made := blocks.read_into(room)):
            content += room[:made].tobytes()
    return None if len(content) == within else struct.unpack_from("<ii", content, within + 4)


def _tested_crai(content: bytes, path: Path, n_contigs: int) -> dict[int, tuple[Ints, Ints]]:
    rows = np.array(content.split(), np.int64).reshape(-1, 6)
    contigs, offsets = rows[:, 0], rows[:, 3]
    _require(bool(np.all(contigs < n_contigs)))
    with path.open("rb") as file:
        for row in _some(list(range(len(rows)))):
            _require(_container(file, int(offsets[row]))[0] in (contigs[row], -2))  # -2: several contigs
        first = _container(file, 26)[2]  # after the file's definition and its header
        _require(not len(rows) or offsets.min() == first)
        after = _container(file, int(offsets.max()))[2] if len(rows) else first
        _require(after == path.stat().st_size or _container(file, after)[1] == 0)
    none = np.empty(0, np.int64)
    return {contig: (none, none) for contig in set(contigs.tolist()) if contig >= 0}


def _container(file: BinaryIO, offset: int) -> tuple[int, int, int]:
    """The contig of a CRAM container, its number of records, and the offset of the next (CRAM 3.1, 7)."""
    file.seek(4)
    has_crc = file.read(1) >= b"\3"
    file.seek(offset)
    (size,) = struct.unpack("<i", file.read(4))
    contig, _, _, n_records = _integers(file, 4, longest=4)
    *_, n_landmarks = *_integers(file, 2, longest=8), *_integers(file, 2, longest=4)
    _require(0 <= n_landmarks < 1 << 16)
    list(_integers(file, n_landmarks, longest=4))
    return contig, n_records, file.tell() + 4 * has_crc + size


def _integers(file: BinaryIO, count: int, longest: int) -> Iterator[int]:
    """ITF-8 (`longest` 4) or LTF-8 (8): the first byte's leading ones count the bytes that follow."""
    for _ in range(count):
        first = file.read(1)[0]
        following = min(8 - (first ^ 0xFF).bit_length(), longest)
        rest = int.from_bytes(file.read(following))
        if following == longest == 4:
            value = (first & 15) << 28 | rest >> 8 << 4 | rest & 15
            yield (value ^ 1 << 31) - (1 << 31)
        else:
            yield (first & 0x7F >> following) << 8 * following | rest
