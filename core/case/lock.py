"""One writer for each case.

The lock is the operating system's, held on a small file beside the case, so it ends with its process however
that ends. The file that a crash leaves behind means nothing. The case itself is not locked this way, because
on NFS and SMB that would collide with SQLite's own locks.
"""

import os
from contextlib import suppress
from pathlib import Path

from core.base import system


class Held(Exception):
    """Another opener has the lock. The message says who, as far as is known."""


class WriterLock:
    """Raises Held, or OSError where the folder cannot be written to or cannot hold locks."""

    def __init__(self, case: Path) -> None:
        real = Path(os.path.realpath(case))
        self._path = real.with_name(f".{real.name}.lock")
        while not self._acquire():
            self._file.close()
        with suppress(OSError):  # the name is a courtesy, and the file may be another user's
            self._file.truncate(0)
            self._file.write(f"{system.user_name()} on {system.host_name()}".encode(errors="replace"))

    def _acquire(self) -> bool:
        """False if the last holder removed the file between our opening and our locking it."""
        try:
            self._file = system.open_lock_file(self._path)
        except PermissionError:
            if not self._path.exists():
                raise
            self._file = self._path.open("rb", buffering=0)
        try:
            if system.try_lock(self._file):
                return os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        except FileNotFoundError:
            return False
        except OSError:
            self._file.close()
            raise
        with self._file:
            raise Held(self._holder())

    def _holder(self) -> str:
        with suppress(OSError):  # SMB's locks also forbid reading
            if name := self._file.read(200).decode(errors="replace"):
                return name
        return "someone else"

    def release(self) -> None:
        if self._file.closed:
            return
        with suppress(OSError):
            if os.path.samestat(os.fstat(self._file.fileno()), self._path.stat()):
                self._path.unlink()
        self._file.close()
