"""A BGZF file's inflated bytes together with where its blocks lie, as an index needs them."""

import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.arrays import Ints
from core.reads.bgzf import Blocks, readable

# A block's inflated size, which ends it, and then the next block's header as far as its packed size less one
_JOINT = struct.Struct("<I16xH")


class Piece(NamedTuple):
    data: Ints  # the inflated bytes of whole blocks. The next piece overwrites them
    packed_at: Ints  # (blocks + 1,) where each block starts in the file, and where the next one would
    inflated_at: Ints  # (blocks + 1,) likewise, counted from the file's first inflated byte


def pieces(path: Path, size: int) -> Iterator[Piece]:
    """`size` is a block's at least. Raises InputError at damage."""
    room, packed, inflated = np.empty(size, np.uint8), [0], [0]
    with closing(Blocks(path, 0)) as blocks, readable(path), path.open("rb", buffering=0) as file:
        _, next_size = _JOINT.unpack((bytes(4) + file.read(_JOINT.size - 4)).ljust(_JOINT.size, b"\0"))
        while made := blocks.read_into(room):  # it has checked the blocks that are stepped over here
            packed, inflated = packed[-1:], inflated[-1:]
            while inflated[-1] < inflated[0] + made:
                packed.append(packed[-1] + next_size + 1)
                file.seek(packed[-1] - 4)
                holds, next_size = _JOINT.unpack(file.read(_JOINT.size).ljust(_JOINT.size, b"\0"))
                inflated.append(inflated[-1] + holds)
            yield Piece(room[:made], np.array(packed), np.array(inflated))
