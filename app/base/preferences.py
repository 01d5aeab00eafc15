"""What the window remembers from one start to the next. Nothing here changes a result."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from core.base import system

RECENT_CASES = 8


def _store() -> QSettings:
    return QSettings(str(system.config_folder() / "window.ini"), QSettings.Format.IniFormat)


def text(key: str, default: str = "") -> str:
    value = _store().value(key)
    return value if isinstance(value, str) else default


def state(key: str) -> QByteArray:
    value = _store().value(key)
    return value if isinstance(value, QByteArray) else QByteArray()


def remember(key: str, value: str | QByteArray) -> None:
    _store().setValue(key, value)


def recent_cases() -> list[Path]:
    return [Path(path) for place in range(RECENT_CASES) if (path := text(f"recent/{place}"))]


def add_recent_case(path: Path) -> None:
    path = path.absolute()
    store = _store()
    for place, each in enumerate([path, *(old for old in recent_cases() if old != path)][:RECENT_CASES]):
        store.setValue(f"recent/{place}", str(each))


def clear_recent_cases() -> None:
    _store().remove("recent")
