"""Where an export may go, and how it gets there."""

import stat
import sys
from pathlib import Path

from core.base import system
from core.base.errors import InputError
from core.base.whole_file import unwritable, whole_file
from core.case import SUFFIX, Case
from core.case.database import APPLICATION_ID
from core.model.sources import is_same_file

_INDEXES = (".bai", ".csi", ".crai", ".tbi", ".fai", ".gzi")


def check_output(case: Case, output: Path) -> None:
    """An earlier export may be replaced; a case or one of this case's inputs may not."""
    try:
        cause = _objection(case, output)
    except OSError as error:
        raise unwritable(output, error) from error
    if cause:
        raise InputError(output, cause, "Give another file name for the export.")


def deliver(content: bytes, output: Path | None) -> None:
    """To a file, whole or not at all; or to standard output, whose reader may stop when it likes."""
    if output is not None and not system.is_stream(output):
        with whole_file(output) as part:
            part.write_bytes(content)
        return
    try:
        if output is None:
            sys.stdout.flush()
            sys.stdout.buffer.write(content)
            sys.stdout.buffer.flush()
        else:
            with output.open("ab") as stream:
                stream.write(content)
    except OSError as error:
        if output is None:
            system.discard_output(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise unwritable(output or Path("standard output"), error) from error


def _objection(case: Case, output: Path) -> str | None:
    if output.name.endswith((SUFFIX, f"{SUFFIX}-journal")):
        return "is the name of a case, which an export never replaces"
    if not output.exists():
        return None
    found = output.stat()
    if stat.S_ISDIR(found.st_mode):
        return "is a folder"
    if not stat.S_ISREG(found.st_mode):
        return None
    if _same_file(output, case.path) or _is_case(output):
        return "is a case, which an export never replaces"
    for source in case.evidence.sources:
        path = Path(source.path)
        indexes = [Path(f"{stem}{index}") for stem in (path, path.with_suffix("")) for index in _INDEXES]
        if is_same_file(source, output) or any(_same_file(output, each) for each in (path, *indexes)):
            return "is an input of this case, which an export never replaces"
    return None


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _is_case(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(72)
    return head.startswith(b"SQLite format 3\0") and head[68:] == APPLICATION_ID.to_bytes(4)
