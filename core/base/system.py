"""All that depends on the operating system. A port to another one starts, and should end, here.

The linters keep such calls out of every other module: see `banned-api` in pyproject.toml.
"""

import ctypes
import fcntl
import getpass
import os
import platform
import signal
import sys
from pathlib import Path
from typing import IO, Any, BinaryIO

import platformdirs

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
NULL_DEVICE = os.devnull
SHARED_MEMORY = "/dev/shm"  # where processes keep the locks that they share
_PROGRAM = "clonelens"


def user_name() -> str:
    try:
        name = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"
    return name.encode(errors="replace").decode()


def host_name() -> str:
    return platform.node()


def usable_cores() -> int:
    """Those that this process may run on, which on a cluster's node are fewer than it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def has_display() -> bool:
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return named or sys.platform != "linux"


def cache_folder() -> Path:
    return platformdirs.user_cache_path(_PROGRAM)


def config_folder() -> Path:
    return platformdirs.user_config_path(_PROGRAM)


def log_folder() -> Path:
    return platformdirs.user_log_path(_PROGRAM)


def demo_folder() -> Path:
    return platformdirs.user_data_path(_PROGRAM) / "demo"


def may_write(path: Path) -> bool:
    return os.access(path, os.W_OK)


def flush_to_disk(path: Path) -> None:
    """A file's contents, or a folder's list of names."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def link_to(link: Path, target: Path) -> None:
    """Give a file a second name, on any disk, without copying it."""
    link.symlink_to(target)


def open_lock_file(path: Path) -> BinaryIO:
    """Unbuffered, and created if it is not there. A link in its place is refused."""
    return os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666), "r+b", buffering=0)


def try_lock(file: BinaryIO) -> bool:
    """Take a lock that ends when the file is closed or the process dies. False if another has it."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def is_stream(path: Path) -> bool:
    """A device or a pipe, or whatever /dev/stdout leads to: it is written to, and never replaced."""
    return path.exists() and (not path.is_file() or str(path).startswith(("/dev/std", "/dev/fd/")))


def descriptor_name(descriptor: int) -> bytes:
    """The name by which a C library can open one of our pipes."""
    return b"/dev/fd/%d" % descriptor


def discard_output(stream: IO[Any]) -> None:
    """Send the rest of a stream nowhere. Python would else flush a broken one as it exits, and complain."""
    with Path(NULL_DEVICE).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def c_runtime() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def libdeflate() -> ctypes.CDLL:
    """Its C functions, which the Python binding's own library exports."""
    import deflate._deflate

    return ctypes.CDLL(deflate._deflate.__file__)
