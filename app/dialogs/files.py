"""File pickers that start in the folder last used."""

import os
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from app.base import preferences
from core.case import SUFFIX

CASES = f"CloneLens cases (*{SUFFIX});;All files (*)"
ANY = "All files (*)"


def last_folder() -> Path:
    return Path(preferences.text("folder", str(Path.home())))


def _chosen(name: str) -> Path | None:
    if not name:
        return None
    preferences.remember("folder", str(Path(name).parent))
    return Path(name)


def choose_file(parent: QWidget, title: str, kinds: str = ANY) -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(last_folder()), kinds)[0])


def choose_files(parent: QWidget, title: str, kinds: str = ANY) -> list[Path]:
    names = QFileDialog.getOpenFileNames(parent, title, str(last_folder()), kinds)[0]
    return [path for name in names if (path := _chosen(name))]


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, str(last_folder())))


def choose_destination(parent: QWidget, title: str, suggestion: Path, kinds: str = ANY) -> Path | None:
    """Whether an existing file may be replaced is left to the caller."""
    options = QFileDialog.Option.DontConfirmOverwrite
    return _chosen(QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds, options=options)[0])


def as_case(path: Path) -> Path:
    return path if path.suffix == SUFFIX else path.with_name(path.name + SUFFIX)


def unused(path: Path) -> Path:
    """`path`, numbered if a file has that name."""
    free, number = path, 1
    while os.path.lexists(free):  # which never raises, whatever was typed
        number += 1
        free = path.with_name(f"{path.stem}-{number}{path.suffix}")
    return free
