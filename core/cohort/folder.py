"""The cases in a folder, each by its summary alone."""

import os
from dataclasses import dataclass
from pathlib import Path

from core.base.errors import InputError
from core.base.progress import Progress
from core.case import SUFFIX, Summary, read_summary
from core.genome.names import display_rank


@dataclass(frozen=True)
class Listed:
    path: Path
    summary: Summary | None  # None for a case that cannot be read
    fault: str = ""


def case_paths(folder: Path) -> list[Path]:
    """By name, with P2 before P10. Raises InputError."""
    try:
        names = [name for name in os.listdir(folder) if name.endswith(SUFFIX) and name[0] != "."]  # noqa: PTH208
    except OSError as error:
        mend = "Check that it is still there, and that you may read it."
        raise InputError(folder, f"the folder cannot be read ({error.strerror})", mend) from error
    return [folder / name for name in sorted(names, key=lambda name: display_rank(name.casefold()))]


def list_cases(folder: Path, progress: Progress) -> list[Listed]:
    """It takes no lock, so cases under review are listed too."""
    cases = []
    for path in case_paths(folder):
        progress.check()
        try:
            cases.append(Listed(path, read_summary(path)))
        except InputError as error:
            cases.append(Listed(path, None, f"{error.cause.rstrip('.')}. {error.mend}"))
    return cases
