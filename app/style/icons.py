"""Line icons on a 16-unit grid, drawn when asked for, in the colours of the theme in use."""

from functools import cache

from PySide6.QtCore import QByteArray, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from app.style import theme

_RING = "M1.75 8a6.25 6.25 0 1 0 12.5 0a6.25 6.25 0 1 0-12.5 0"
_PATHS = {
    "new": "M8 3v10M3 8h10",
    "open": "M2 12.5v-9h4l1.5 2H14v7z",
    "back": "M10 3.5 5.5 8l4.5 4.5",
    "forward": "M6 3.5 10.5 8 6 12.5",
    "down": "M3.5 6 8 10.5 12.5 6",
    "search": "M2.5 7a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0M10.5 10.5 14 14",
    "genome": "M2 3.5v9M14 3.5v9M4.5 8h7M6.5 6l-2 2 2 2M9.5 6l2 2-2 2",
    "undo": "M5.5 3 2.5 6l3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7",
    "redo": "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3",
    "export": "M8 10V2.5M5 5.2l3-3 3 3M2.5 9.5v4h11v-4",
    "check": "M3 8.5 6.5 12 13 4.5",
    "cross": "M4 4l8 8M12 4l-8 8",
    "ring": "M4 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "mixed": "M3 8a5 5 0 1 0 10 0a5 5 0 1 0-10 0M8 3v10M6.6 3.6v8.8M5.2 4.2v7.6M4 6v4",
    "changed": "M13 8a5 5 0 1 1-1.7-3.8M11.8 1.8v2.8H9",
    "ok": _RING + "M5.2 8.2l2 2 3.6-4.2",
    "warning": "M8 2 14.5 13.5h-13zM8 6.5v3M8 11.5v.1",
    "info": _RING + "M8 7.5V11M8 5v.1",
    "help": _RING + "M6.2 6.4a1.8 1.8 0 1 1 2.7 1.6c-.6.3-.9.6-.9 1.2M8 11.3v.1",
    "lock": "M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 0 1 5 0v2",
    "play": "M4.5 2.5v11l9-5.5z",
    "list": "M6 4h8M6 8h8M6 12h8M2.5 4h.5M2.5 8h.5M2.5 12h.5",
    "stack": "M2.5 2.5h11v4.2h-11zM2.5 9.3h11v4.2h-11z",
    "pencil": "M3 13l.6-3L11 2.6 13.4 5 6 12.4zM9.5 4.1l2.4 2.4",
    "filter": "M2.5 4h11M4.5 8h7M6.5 12h3",
}


class _LineIcon(QIconEngine):
    def __init__(self, name: str, color: str) -> None:
        super().__init__()
        self._name, self._color = name, color

    def clone(self) -> QIconEngine:
        return _LineIcon(self._name, self._color)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colors = theme.current()
        color = getattr(colors, self._color)
        draw(painter, self._name, QRectF(rect), colors.border if mode == QIcon.Mode.Disabled else color)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap


def draw(painter: QPainter, name: str, rect: QRectF, color: str) -> None:
    _renderer(name, color).render(painter, rect)


@cache
def _renderer(name: str, color: str) -> QSvgRenderer:
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="{_PATHS[name]}" fill="none" '
        f'stroke="{color}" stroke-width="1.5" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    return QSvgRenderer(QByteArray(svg.encode()))


def icon(name: str, color: str = "muted") -> QIcon:
    """`color` names a field of Theme."""
    return QIcon(_LineIcon(name, color))
