"""Where the indexes that we build are kept. Never beside the inputs, whose folder may be read-only."""

import hashlib
import tempfile
from functools import cache
from pathlib import Path

from core.base import system


def cache_stem(path: Path, *details: str) -> Path:
    """A name in the cache that is this file's until the file changes."""
    status = path.stat()
    identity = repr((str(path.resolve()), status.st_size, status.st_mtime_ns, details))
    return _folder() / hashlib.sha256(identity.encode()).hexdigest()[:32]


def _folder() -> Path:
    folder = system.cache_folder() / "indexes"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(_temporary_folder().name)
    return folder if system.may_write(folder) else Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """For a user with no home to write in. It goes when the program ends."""
    return tempfile.TemporaryDirectory(prefix="clonelens-")
