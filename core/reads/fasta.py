"""Reads and indexes a FASTA, plain or bgzipped. The indexes are samtools' own `.fai` and `.gzi`."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.kernel import kernel
from core.reads.bgzf import MAX_BLOCK, Blocks
from core.reads.block_edges import pieces

_BATCH = 1 << 20  # bytes scanned at a time
_AHEAD = 1 << 13  # bytes read at least, as the next request is usually close by
_BLANKS = bytes(range(33))
# The slots of `_measure`'s state: the sequence so far, its first line, the line in hand, and whether a
# shorter line has been met, which must be the last
_LENGTH, _LINE_BASES, _LINE_BYTES, _BASES, _BYTES, _ENDED = range(6)
_RAGGED = -1


class Ragged(Exception):
    """The file is cut short, or a base's place in it cannot be worked out from the length of a line."""


class _Row(NamedTuple):
    length: int
    offset: int  # of the first base, inflated
    line_bases: int
    line_bytes: int

    def offset_of(self, base: int) -> int:
        lines, rest = divmod(base, self.line_bases)
        return self.offset + lines * self.line_bytes + rest


class Fasta:
    """Holds no file open, so threads may share it. Raises OSError or ValueError at a bad index."""

    def __init__(self, path: Path, fai: Path, gzi: Path | None) -> None:
        self.path = path
        self._held = 0, b""
        self._rows: dict[str, _Row] = {}
        for name, *numbers in (line.split(b"\t") for line in fai.read_bytes().splitlines()):
            length, offset, line_bases, line_bytes = map(int, numbers[:4])
            if min(length, offset) < 0 or (length and not 0 < line_bases <= line_bytes):
                raise ValueError(f"impossible lengths for {name!r}")
            self._rows.setdefault(name.decode(errors="replace"), _Row(length, offset, line_bases, line_bytes))
        self.references = tuple(self._rows)
        self.lengths = tuple(row.length for row in self._rows.values())
        self._edges: Ints | None = None  # (2, blocks): where each starts, packed and inflated
        if gzi:
            numbers_in = np.frombuffer(gzi.read_bytes(), "<i8")
            if not len(numbers_in) or len(numbers_in) != 2 * numbers_in[0] + 1:
                raise ValueError("the list of blocks is cut short")
            self._edges = np.r_[0, 0, numbers_in[1:]].reshape(-1, 2).T.copy()

    def get_reference_length(self, name: str) -> int:
        return self._rows[name].length

    def fetch(self, name: str, start: int = 0, stop: int | None = None) -> str:
        """The bases of the 0-based [start, stop) that the contig has, in the file's own case."""
        row = self._rows[name]
        start, stop = max(int(start), 0), row.length if stop is None else min(int(stop), row.length)
        if start >= stop:
            return ""
        try:
            lines = self._bytes(row.offset_of(start), row.offset_of(stop - 1) + 1)
        except (OSError, InputError) as error:
            raise self._unreadable(name) from error
        bases = lines.replace(b"\n", b"")
        if len(bases) > stop - start:
            bases = bases.translate(None, _BLANKS)
        if len(bases) != stop - start or b">" in bases or not bases.isascii():
            raise self._unreadable(name)
        return bases.decode()

    def __enter__(self) -> "Fasta":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def _unreadable(self, name: str) -> InputError:
        return InputError(self.path, f"{name} cannot be read from it", "Copy the file again.")

    def _bytes(self, low: int, high: int) -> bytes:
        first, held = self._held
        if not first <= low <= high <= first + len(held):
            first, held = self._held = self._stretch(low, max(high, low + _AHEAD))
        return held[low - first : high - first]

    def _stretch(self, low: int, high: int) -> tuple[int, bytes]:
        """Bytes that hold what the file has of [low, high), and the offset of the first."""
        if self._edges is None:
            with self.path.open("rb") as file:
                file.seek(low)
                return low, file.read(high - low)
        block = np.searchsorted(self._edges[1], low, "right") - 1
        packed, first = self._edges[:, block].tolist()
        room, filled = np.empty(high - first + MAX_BLOCK, np.uint8), 0
        with closing(Blocks(self.path, packed)) as blocks:
            while filled < high - first and (made := blocks.read_into(room[filled:])):
                filled += made
        return first, room[:filled].tobytes()


def write_indexes(path: Path, fai: Path, gzi: Path | None) -> None:
    """`gzi` is given for a bgzipped file. Raises Ragged, or InputError at a damaged block."""
    edges: list[Ints] = [np.empty((0, 2), np.int64)]

    def batches() -> Iterator[bytes]:
        if gzi:
            for piece in pieces(path, _BATCH):
                edges.append(np.column_stack([piece.packed_at, piece.inflated_at])[:-1])
                yield piece.data.tobytes()
        else:
            with path.open("rb") as file:
                yield from iter(lambda: file.read(_BATCH), b"")
        yield b"\n"  # the last line may lack its own

    rows: dict[bytes, _Row] = {}
    for name, row in _sequences(batches()):
        rows.setdefault(name, row)
    fai.write_bytes(b"".join(b"%s\t%d\t%d\t%d\t%d\n" % (name, *row) for name, row in rows.items()))
    if gzi:
        later = np.concatenate(edges)[1:]  # the first block goes without saying
        gzi.write_bytes(np.r_[len(later), later.ravel()].astype("<i8").tobytes())


def _sequences(batches: Iterator[bytes]) -> Iterator[tuple[bytes, _Row]]:
    state, passed, offset = np.zeros(6, np.int64), 0, 0
    state[_ENDED] = True  # no base may come before the first title
    name: bytes | None = None
    title: bytes | None = None  # what has been read of a title line that is not yet whole

    def row() -> _Row:
        return _Row(int(state[_LENGTH]), offset, int(state[_LINE_BASES]), int(state[_LINE_BYTES]))

    for batch in batches:
        at, data = 0, np.frombuffer(batch, np.uint8)
        while at < len(batch):
            if title is None:
                if (at := _measure(data, at, state)) == _RAGGED:
                    raise Ragged
                if at < len(batch):
                    yield from [] if name is None else [(name, row())]
                    title = b""
            elif (end := batch.find(b"\n", at)) < 0:
                title, at = (title + batch[at:])[:_BATCH], len(batch)
            else:
                name = b"".join((title + batch[at:end])[1:].split(maxsplit=1)[:1])
                title, at, offset, state[:] = None, end + 1, passed + end + 1, 0
        passed += len(batch)
    if name is None or not state[_LENGTH]:
        raise Ragged
    yield name, row()


@kernel
def _measure(data: Ints, at: int, state: Ints) -> int:
    """Go through lines of bases. Returns where a title starts, or the end of `data`, or _RAGGED."""
    length, line_bases, line_bytes, bases, size, ended = state
    while at < len(data):
        byte = data[np.uint64(at)]
        if 32 < byte < 127:
            if byte == 62 and size == 0:
                break
            if ended or size > bases:
                return _RAGGED
            bases += 1
        size += 1
        if byte == 10:
            if length == 0:
                line_bases, line_bytes = bases, size
            if bases > line_bases:
                return _RAGGED
            if bases == 0 or bases < line_bases or size != line_bytes:
                ended = 1
            length, bases, size = length + bases, 0, 0
        at += 1
    state[:] = length, line_bases, line_bytes, bases, size, ended
    return at
