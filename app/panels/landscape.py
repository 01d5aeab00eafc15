"""How well every pair of purity and ploidy explains a sample. The peaks are its rival fits."""

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter

from app.panels.canvas import CENTER, RIGHT, Frame, pen, small_font, write
from app.panels.heat_map import HeatMap, draw_axes, draw_key, say, shaded
from app.state.document import Document
from app.style import theme
from core.base.arrays import Floats
from core.case.edits import ChooseFit, PinFit
from core.case.fit_wording import borrowed_text, probability_text, rival_text, unseen_text
from core.model.fit import Fit, Landscape

PLOIDIES = np.linspace(1, 8, 281)
HALF_SHADE = 12.0  # log score below the best: wide enough that a weak peak still shows
MIN_PURITY = 0.01  # that a click can set
MARKER, REACH = 7.0, 14.0  # pixels


def by_ploidy(landscape: Landscape) -> Floats:
    """(purities, PLOIDIES) shades from 0 to 1. The landscape's own columns are shifts."""
    shades = 1 / (1 - landscape.log_score / HALF_SHADE)
    return np.array([np.interp(PLOIDIES, *row) for row in zip(landscape.ploidy, shades, strict=True)])


def _apart(one: QPointF, other: QPointF) -> float:
    return QLineF(one, other).length()


class LandscapePanel(HeatMap):
    HELP = (
        "Every pair of purity and ploidy, shaded by how well it explains the segments and the point "
        "mutations. Each numbered peak is a rival fit, 1 being the automatic one, and the list gives their "
        "probabilities. The ring marks the fit in use. Two strong peaks mean "
        "that the data alone cannot choose.\n\n"
        "Click a peak to adopt it, or pick one with the arrow keys and Enter. Shift-click sets any pair."
    )
    limits = PLOIDIES[0], PLOIDIES[-1], 0.0, 1.04

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._pointed: int | None = None  # the rival under the pointer, or picked by key
        self._shown: tuple[Landscape, Floats] | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Landscape. The left and right arrows pick a rival fit, and Enter adopts it")
        for signal in (document.result_changed, document.sample_changed, document.trial_changed):
            signal.connect(self.update)

    @property
    def rivals(self) -> list[Fit]:
        profile = self._document.profile
        return [fit for fit in (profile.rivals if profile else ()) if fit.purity and fit.ploidy]

    def place(self, fit: Fit) -> QPointF:
        frame = self.frame
        return QPointF(frame.pinned_x(fit.ploidy, 0), frame.y(fit.purity))

    def draw(self, painter: QPainter, frame: Frame) -> None:
        profile, colors = self._document.profile, theme.current()
        if profile is None or not self.rivals:
            unseen = unseen_text(profile) if profile else ""
            why = unseen or "Nothing in this sample shows its purity"
            say(painter, frame, f"{why}. There are no fits to compare.")
            return
        landscape = profile.landscape
        if self._shown is None or self._shown[0] is not landscape:
            self._shown = landscape, by_ploidy(landscape)
        step = (landscape.purity[1] - landscape.purity[0]) / 2
        top, bottom = frame.y(landscape.purity[-1] + step), frame.y(landscape.purity[0] - step)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(frame.rect, QColor(colors.stripe))
        painter.drawImage(QRectF(0, top, frame.width, bottom - top), shaded(self._shown[1]))
        x_ticks, y_ticks = (
            [(x, str(x)) for x in range(1, 9)],
            [(y, f"{y:g}") for y in (0, 0.25, 0.5, 0.75, 1)],
        )
        draw_axes(painter, frame, ("Ploidy", x_ticks), ("Purity", y_ticks))
        draw_key(painter, frame, "fits badly", "best")
        if borrowed := borrowed_text(profile, self._document.result.samples):
            painter.fillRect(frame.rect.adjusted(1, 1, -1, -1), theme.faded(colors.surface, 0.8))
            painter.setPen(QColor(colors.text))
            painter.drawText(frame.rect.adjusted(16, 0, -16, 0), CENTER | Qt.TextFlag.TextWordWrap, borrowed)
        elif len(profile.rivals) > 1:
            self._draw_probabilities(painter, frame)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(small_font(bold=True))
        for index, (fit, center) in reversed(list(enumerate(zip(self.rivals, self._labels(), strict=True)))):
            self._draw_rival(painter, index, self.place(fit), center)
        if profile.fit.purity and profile.fit.ploidy:
            painter.setPen(pen(colors.text, 1.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(self.place(profile.fit), MARKER - 1, MARKER - 1)

    def _draw_probabilities(self, painter: QPainter, frame: Frame) -> None:
        """In the corner of pure tumours of the highest ploidy, where fits are rare."""
        colors, step = theme.current(), painter.fontMetrics().height()
        known = [
            (index, fit.probability) for index, fit in enumerate(self.rivals) if fit.probability is not None
        ]
        lines = ["Probability", *(f"fit {index + 1}: {probability_text(each)}" for index, each in known)]
        for place, line in enumerate(lines[: int(frame.height // step)] if known else ()):
            color = colors.text if place else colors.muted
            write(painter, frame.width - 2, 2 + (place + 0.5) * step, line, color, RIGHT, backed=True)

    def _labels(self) -> list[QPointF]:
        """Each rival's number stands beside its peak, so as not to hide it, and clear of the others."""
        taken: list[QPointF] = []
        for peak in map(self.place, self.rivals):
            peak.setY(min(peak.y(), self.frame.height - MARKER))
            places = [peak + QPointF(steps * (2 * MARKER + 2), 0) for steps in (1, -1, 2, -2, 3, -3)]
            inside = [place for place in places if MARKER < place.x() < self.frame.width]
            clear = (place for place in inside if all(_apart(place, other) > 2 * MARKER for other in taken))
            taken.append(next(clear, inside[0]))
        return taken

    def _draw_rival(self, painter: QPainter, index: int, peak: QPointF, center: QPointF) -> None:
        colors, pointed = theme.current(), index == self._pointed
        painter.setPen(pen(colors.text if pointed else colors.muted))
        painter.drawLine(peak + QPointF(3 if center.x() > peak.x() else -3, 0), center)
        painter.setBrush(QColor(colors.text if pointed else colors.surface))
        painter.drawEllipse(center, MARKER, MARKER)
        painter.setPen(QColor(colors.surface if pointed else colors.text))
        painter.drawText(QRectF(center.x() - 10, center.y() - 10, 20, 20), CENTER, str(index + 1))

    def _rival_near(self, point: QPointF) -> int | None:
        away = [
            min(_apart(self.place(fit), point), _apart(label, point))
            for fit, label in zip(self.rivals, self._labels(), strict=True)
        ]
        return int(np.argmin(away)) if away and min(away) <= REACH else None

    def _words(self, index: int) -> str:
        assert self._document.profile
        return rival_text(self.rivals[index], self.rivals[index] is self._document.profile.rivals[0])

    def tip(self, x: float, y: float) -> str:
        if (index := self._rival_near(QPointF(x, y))) is not None:
            return self._words(index)
        purity, ploidy = self._pair_at(QPointF(x, y))
        return f"purity {purity:.2f}, ploidy {ploidy:.2f}" if self.rivals else ""

    def _pair_at(self, point: QPointF) -> tuple[float, float]:
        purity = float(np.clip(self.frame.value_y(point.y()), MIN_PURITY, 1))
        return round(purity, 2), round(float(self.frame.value_x(point.x())), 2)

    def _point_to(self, index: int | None) -> None:
        self._pointed = None if self._document.read_only else index
        self.setCursor(
            Qt.CursorShape.ArrowCursor if self._pointed is None else Qt.CursorShape.PointingHandCursor
        )
        self.update()

    def _adopt(self, index: int | None) -> None:
        document = self._document
        if index is None or index >= len(self.rivals) or document.read_only or not document.profile:
            return
        if self.rivals[index] != document.profile.fit:
            document.submit(ChooseFit(document.sample, self.rivals[index]))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_to(self._rival_near(self.in_field(event.position())))

    def leaveEvent(self, event: QEvent) -> None:
        self._point_to(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, document = self.in_field(event.position()), self._document
        if event.button() != Qt.MouseButton.LeftButton or document.read_only or not self.rivals:
            return
        if not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._adopt(self._rival_near(point))
        elif self.frame.rect.contains(point):
            document.submit(PinFit(document.sample, *self._pair_at(point)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right) and self.rivals:
            step = 1 if event.key() == Qt.Key.Key_Right else -1
            index = 0 if self._pointed is None else (self._pointed + step) % len(self.rivals)
            self._point_to(index)
            self._document.remarked.emit(self._words(index))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._adopt(self._pointed)
        else:
            event.ignore()
