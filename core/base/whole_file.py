"""Writing a file so that it appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from core.base import system
from core.base.errors import InputError


def unwritable(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or str(error)
    return InputError(
        path,
        f"cannot be written ({cause[:1].lower()}{cause[1:]})",
        "Choose a folder that exists, that you may write to and that has room.",
    )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield an empty file beside `path`, which takes its place if the block ends well.

    An OSError becomes an InputError. A link is followed, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    part = target.with_name(f".clonelens-{secrets.token_hex(6)}.part")
    try:
        part.touch(exist_ok=False)
        yield part
        system.flush_to_disk(part)
        with suppress(OSError):  # nothing to replace, or a share without permissions
            shutil.copymode(target, part)
        part.replace(target)
        with suppress(OSError):  # some network file systems cannot flush a folder
            system.flush_to_disk(target.parent)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            part.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error
