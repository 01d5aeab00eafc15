"""The scenes side by side, each with the tumour above the normal. They zoom and pan together."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from app.panels.reads_view.lane import CAPTION, LEGIBLE, Lane, base_colors, read_colors
from app.style import theme
from app.style.widgets import plain_tip
from core.genome.genome import Genome
from core.model.read_views import Read, Scene

_MARGIN, _GUTTER, _LINE = 10, 24, 20  # pixels
_MIN_REACH = 15  # bases on each side


class Sheet(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Reads; plus and minus zoom, the arrows pan, Home goes back")
        self.scenes: Sequence[Scene] = ()
        self._titles: Sequence[str] = ()
        self._captions: Sequence[str] = ()
        self.half_width, self.shift = 1.0, 0.0  # in bases, about each scene's spot
        self._grip = 0.0
        self.lanes: list[Lane] = []  # as last drawn
        theme.scheme().changed.connect(self.update)

    def show_scenes(self, scenes: Sequence[Scene], genome: Genome, captions: Sequence[str]) -> None:
        """`captions` has one for each file. The view stays as it is if the places do."""
        moved = [scene.spot for scene in scenes] != [scene.spot for scene in self.scenes]
        self.scenes, self._captions = scenes, captions
        self._titles = [
            f"{genome.contigs[scene.spot.contig].name}:{scene.spot.position:,}   {scene.spot.title}"
            for scene in scenes
        ]
        if moved:
            self.go_home()
        self.update()

    def go_home(self) -> None:
        spot = self.scenes[0].spot
        self._look(max(50, len(spot.ref)) if spot.alt else 0.4 * self._reach(), 0)

    def zoom(self, factor: float) -> None:
        self._look(self.half_width / factor, self.shift)

    def _reach(self) -> int:
        return min(scene.spot.reach for scene in self.scenes)

    def _look(self, half_width: float, shift: float) -> None:
        self.half_width = float(np.clip(half_width, _MIN_REACH, self._reach()))
        slack = self._reach() - self.half_width
        self.shift = float(np.clip(shift, -slack, slack))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.lanes = []
        width = (self.width() - 2 * _MARGIN + _GUTTER) / max(len(self.scenes), 1) - _GUTTER
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().surface))
            for number, scene in enumerate(self.scenes):
                box = QRectF(_MARGIN + number * (width + _GUTTER), 2, width, self.height() - _LINE - 6)
                self._paint_scene(painter, scene, self._titles[number], box)
            self._paint_legend(painter)

    def _paint_scene(self, painter: QPainter, scene: Scene, title: str, box: QRectF) -> None:
        colors, spot = theme.current(), scene.spot
        mark = sum(spot.edges) / 2
        # An estimate is looser than a junction beside it, so it is shown the wider
        half, shift = (each * spot.reach / self._reach() for each in (self.half_width, self.shift))
        left = max(mark + shift - half, spot.low - 1)
        top = box.top() + 2 * _LINE
        height = (box.bottom() - top) / len(scene.closeups)
        for number, closeup in enumerate(scene.closeups):
            lane = Lane(
                closeup,
                spot.low,
                QRectF(box.left(), top + number * height, box.width(), height),
                left,
                left + 2 * half,
            )
            painter.setPen(QColor(colors.border))
            painter.drawLine(QLineF(lane.box.topLeft(), lane.box.topRight()))
            lane.paint(painter, self._captions[number])
            painter.setPen(
                QPen(QColor(colors.accent), 1, Qt.PenStyle.SolidLine if spot.exact else Qt.PenStyle.DashLine)
            )
            for x in map(lane.x, set(spot.edges)):
                if box.left() <= x <= box.right() and lane.rows:
                    painter.drawLine(QLineF(x, lane.box.top() + CAPTION, x, lane.box.bottom() - 2))
            self.lanes.append(lane)
        painter.save()
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QColor(colors.text))
        title = painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(
            QRectF(box.left(), box.top(), box.width(), _LINE), Qt.AlignmentFlag.AlignVCenter, title
        )
        painter.restore()
        self._paint_ruler(painter, scene, lane, QRectF(box.left(), box.top() + _LINE, box.width(), _LINE))

    def _paint_ruler(self, painter: QPainter, scene: Scene, lane: Lane, line: QRectF) -> None:
        """The bases themselves where they can be read, else positions."""
        first, last = int(np.ceil(lane.left)) + 1, min(int(lane.right), scene.spot.high)
        if lane.scale >= LEGIBLE:
            bases = base_colors()
            for position in range(first, last + 1):
                if (letter := scene.letters[position - scene.spot.low]) in bases:
                    painter.setPen(QColor(bases[letter]))
                    cell = QRectF(lane.x(position - 0.5) - 10, line.top(), 20, _LINE)
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, chr(letter))
            return
        room = painter.fontMetrics().horizontalAdvance(f"{last:,}") + 30
        step = next(
            n * 10**power for power in range(9) for n in (1, 2, 5) if n * 10**power * lane.scale >= room
        )
        painter.setPen(QColor(theme.current().muted))
        for position in range(-(-first // step) * step, last + 1, step):
            x = lane.x(position - 0.5)
            painter.drawLine(QLineF(x, line.bottom() - 3, x, line.bottom()))
            if line.left() + room / 2 - 15 <= x <= line.right() - room / 2 + 15:
                label = QRectF(x - room / 2, line.top(), room, _LINE - 3)
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, f"{position:,}")

    def _paint_legend(self, painter: QPainter) -> None:
        basis = "the reference" if all(scene.from_reference for scene in self.scenes) else "most reads"
        keys = [(color, chr(letter)) for letter, color in base_colors().items()]
        keys[-1] = (keys[-1][0], f"T  where unlike {basis}")
        keys += [(color, words) for words, color in reversed(read_colors().items()) if words != "ordinary"]
        keys.append((theme.current().text, "insertion or deletion"))
        x, top = float(_MARGIN), self.height() - _LINE - 2
        painter.setPen(QColor(theme.current().muted))
        for color, words in keys:
            width = painter.fontMetrics().horizontalAdvance(words)
            if x + 14 + width > self.width():
                return
            painter.fillRect(QRectF(x, top + 5, 10, 10), QColor(color))
            painter.drawText(QRectF(x + 14, top, width + 2, _LINE), Qt.AlignmentFlag.AlignVCenter, words)
            x += 14 + width + (8 if len(words) == 1 else 20)

    def tip_at(self, point: QPointF) -> str:
        read = next((lane.read_at(point) for lane in self.lanes if lane.box.contains(point)), None)
        return _in_words(read) if read else ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            tip = self.tip_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tip and plain_tip(tip), self)
            return True
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and _is_ours(event):
            event.accept()  # the same keys move the tracks
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._grip = event.position().x() - self._grip, event.position().x()
        self._look(
            self.half_width, self.shift - moved * 2 * self.half_width * len(self.scenes) / self.width()
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not _is_ours(event):
            super().keyPressEvent(event)
        elif event.key() == Qt.Key.Key_Home:
            self.go_home()
        else:
            factor, pan = _KEYS[event.key()]
            self._look(self.half_width / factor, self.shift + pan * self.half_width)


_KEYS: dict[int, tuple[float, float]] = {  # the zoom, and the pan in half widths
    Qt.Key.Key_Plus: (1.6, 0),
    Qt.Key.Key_Equal: (1.6, 0),
    Qt.Key.Key_Minus: (1 / 1.6, 0),
    Qt.Key.Key_Left: (1, -0.4),
    Qt.Key.Key_Right: (1, 0.4),
}


def _is_ours(event: QKeyEvent) -> bool:
    held = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
    return not held and (event.key() in _KEYS or event.key() == Qt.Key.Key_Home)


def _in_words(read: Read) -> str:
    strand = "reverse" if read.reverse else "forward"
    lines = [read.name, f"{read.start:,} to {read.end:,}, {strand} strand, mapping quality {read.mapq}"]
    clips = (read.start - read.left, read.right - read.end)
    lines += [
        f"{n} bases clipped on the {side}" for n, side in zip(clips, ("left", "right"), strict=True) if n
    ]
    differing = zip(read.letters[:4].tolist(), read.positions[:4].tolist(), strict=True)
    lines += [f"{chr(letter)} at {position:,}" for letter, position in differing]
    return "\n".join([*lines, read.odd_mate]).strip()
