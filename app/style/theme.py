"""The colours of everything that is drawn, in a light and a dark scheme.

Loss, gain and LOH are blue, vermilion and gold after Okabe and Ito, so they stay apart for colour-blind
readers. Nothing here needs a display, so the report draws with `LIGHT` too.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor


@dataclass(frozen=True)
class Theme:
    """Colours as "#rrggbb"."""

    dark: bool
    window: str  # behind and between the panels
    surface: str  # a panel's, a plot's or a table's background
    stripe: str  # every other chromosome or row
    grid: str
    border: str
    text: str
    muted: str  # axes, captions and help
    accent: str  # the selection and the main button; no call has this hue
    on_accent: str
    dots: str
    loss: str
    gain: str
    loh: str
    unchanged: str
    haplotypes: tuple[str, str]  # purple and green, which also differ in lightness
    good: str
    warn: str
    bad: str
    clones: tuple[str, ...]

    def clone(self, color: int | None) -> str:
        """The colour for a `Clone.color`; grey for an event with no clone."""
        return self.muted if color is None else self.clones[color % len(self.clones)]


LIGHT = Theme(
    dark=False,
    window="#eef1f4",
    surface="#ffffff",
    stripe="#f6f8fa",
    grid="#e3e7ec",
    border="#d0d6de",
    text="#1b232c",
    muted="#5c6875",
    accent="#0b7a75",
    on_accent="#ffffff",
    dots="#66727f",
    loss="#0f6fc0",
    gain="#d4421e",
    loh="#d19400",
    unchanged="#39434e",
    haplotypes=("#762a93", "#2fa24f"),
    good="#1a7f4b",
    warn="#9a6200",
    bad="#bf2f38",
    clones=("#5b54c4", "#12a07a", "#cf5fa0", "#8b8f22", "#38a6d4", "#96602f", "#882255", "#55707f"),
)
DARK = Theme(
    dark=True,
    window="#12161b",
    surface="#1b2128",
    stripe="#20272f",
    grid="#2b343e",
    border="#37424e",
    text="#e5eaf0",
    muted="#9aa7b4",
    accent="#3cc4b9",
    on_accent="#08211f",
    dots="#8896a5",
    loss="#56aef5",
    gain="#ff7752",
    loh="#f2c039",
    unchanged="#cfd7e0",
    haplotypes=("#b878f0", "#8fe388"),
    good="#55cf8d",
    warn="#eeb34c",
    bad="#ff7f86",
    clones=("#9a94f5", "#3ccfa4", "#f08cc6", "#c2c652", "#7fd0f2", "#cf9a66", "#d9628f", "#93aebd"),
)


class Scheme(QObject):
    """The theme in use. A panel that keeps pens or brushes redraws on `changed`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT

    def use(self, theme: Theme) -> None:
        self.theme = theme
        self.changed.emit()


_imposed: ContextVar[Theme | None] = ContextVar("theme", default=None)


@cache
def scheme() -> Scheme:
    return Scheme()


def current() -> Theme:
    return _imposed.get() or scheme().theme


@contextmanager
def using(theme: Theme) -> Iterator[None]:
    """For this thread alone, as when a light report is drawn behind a dark window."""
    token = _imposed.set(theme)
    try:
        yield
    finally:
        _imposed.reset(token)


def faded(color: str, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


@cache
def blend(color: str, background: str, share: float) -> str:
    """The opaque colour that `share` of one makes over the other."""
    front, back = QColor(color), QColor(background)
    return QColor(
        round(back.red() + share * (front.red() - back.red())),
        round(back.green() + share * (front.green() - back.green())),
        round(back.blue() + share * (front.blue() - back.blue())),
    ).name()
