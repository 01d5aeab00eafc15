"""What was read of a folder's cases, kept in the user's cache. Losing it, or damage to it, only costs time.

It is patient data. So only its owner may read it, and it holds no name of a file, a sample or a reviewer.
"""

import json
import os
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import deflate
import numpy as np

from core.base import system
from core.base.version import VERSION
from core.cohort.sightings import SIGHTING, key_of

EDITION = f"1 {VERSION}"  # raise the number when marks change; another release may group calls otherwise
MAX_UNUSED_SECONDS = 90 * 24 * 3600  # a folder that was not opened for so long is forgotten


@dataclass(frozen=True)
class Remembered:
    """One case."""

    assembly: str | None  # None where it cannot be compared with any other
    origins: tuple[int, ...]  # any of which it shares with a copy, or with another analysis of its tumours
    edits: int
    sightings: np.ndarray


def cache_file(folder: Path) -> Path:
    return system.cache_folder() / "memory" / f"{key_of(os.path.realpath(folder)):016x}"


def load(folder: Path) -> dict[int, Remembered]:
    """By each case's stamp. Empty where there is no sound cache."""
    try:
        path = cache_file(folder)
        header, _, rows = bytes(deflate.gzip_decompress(path.read_bytes())).partition(b"\n")
        edition, cases = json.loads(header)
        with suppress(OSError):
            os.utime(path)
        if edition != EDITION:
            return {}
        parts = np.split(np.frombuffer(rows, SIGHTING), np.cumsum([case[-1] for case in cases]))
        return {
            stamp: Remembered(assembly, tuple(origins), edits, sightings)
            for (stamp, assembly, origins, edits, _), sightings in zip(cases, parts, strict=False)
        }
    except (OSError, ValueError, TypeError, LookupError, MemoryError, deflate.DeflateError):
        return {}


def save(folder: Path, cases: Mapping[int, Remembered]) -> None:
    header = [
        [stamp, each.assembly, each.origins, each.edits, len(each.sightings)] for stamp, each in cases.items()
    ]
    rows = (each.sightings.tobytes() for each in cases.values())
    content = b"".join([json.dumps([EDITION, header]).encode(), b"\n", *rows])
    with suppress(OSError):
        path = cache_file(folder)
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor, part = tempfile.mkstemp(dir=path.parent)  # which only its owner may read
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(deflate.gzip_compress(content, 1))
            Path(part).replace(path)
        finally:
            Path(part).unlink(missing_ok=True)
        for other in path.parent.iterdir():
            if time.time() - other.stat().st_mtime > MAX_UNUSED_SECONDS:
                other.unlink()
