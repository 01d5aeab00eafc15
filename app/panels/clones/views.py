"""The three drawings as widgets that answer the mouse and the keys."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from app.panels.canvas import small_font, write
from app.panels.clones.picture import Picture
from app.panels.clones.river import River, paint_river
from app.panels.clones.scatter import Scatter, paint_scatter
from app.panels.clones.tree import Row, paint_tree, tree_height
from app.panels.clones.words import bound_if_unseen, event_name, share, shares
from app.state.document import Document
from app.state.selection import Selection
from app.style import theme
from app.style.widgets import plain_tip
from core.model.lineage import GERMLINE, REMOVED, ROOT

MARGIN = 6
UPDATING = "Updating the clones…"
MIN_RIVER = 5.0  # lines of text; with that much room to spare, the river flows under the tree
REACH = 8  # pixels


@dataclass(frozen=True)
class Marks:
    """What the window's selection means here."""

    clone: int | None = None  # the picked clone, or that of the picked event
    whole: bool = False  # the clone itself is picked, so that the others fade
    events: tuple[int, ...] = ()


class View(QWidget):
    rename_asked = Signal()

    def __init__(self, document: Document, picture: Picture, name: str) -> None:
        super().__init__()
        self.document, self.picture, self.marks = document, picture, Marks()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def present(self, picture: Picture, marks: Marks) -> None:
        self.picture, self.marks = picture, marks
        self.forget()
        self.update()

    def forget(self) -> None:
        """Drop what was last drawn, which a click must no longer find."""

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        raise NotImplementedError

    def clone_at(self, point: QPointF) -> int | None:
        return None

    def tip_at(self, point: QPointF) -> str:
        clone, lineage, samples = self.clone_at(point), self.picture.lineage, self.picture.samples
        if clone is None:
            return ""
        if clone == GERMLINE:
            return "In every cell of every sample. With no matched normal, these are taken to be inherited."
        if clone <= REMOVED:
            cluster = lineage.removed[REMOVED - clone]
            held = cluster.cell_fraction, cluster.error
            return f"{cluster.reason}\n{shares(samples, *held, bound_if_unseen(*held))}"
        one, parent = lineage.clones[clone], lineage.parents[clone]
        source = "normal cells" if parent == ROOT else f"clone {lineage.clones[parent].name}"
        sure = "" if lineage.trees.shared[clone] else " in this tree, but not in every tree that fits"
        lines = (
            f"Clone {one.name} descends from {source}{sure}.",
            self.picture.headlines[clone],
            self.picture.contents[clone],
        )
        return "\n".join(
            [*filter(None, lines), shares(samples, one.cell_fraction, one.error, one.upper_bound)]
        )

    def pick(self, point: QPointF) -> None:
        self.pick_clone(self.clone_at(point))

    def pick_clone(self, clone: int | None) -> None:
        clones = self.picture.lineage.clones
        if clone is not None and clone >= 0:
            self.document.select(Selection("clone", (clones[clone].id,)))
        elif clone is not None:
            lineage = self.picture.lineage
            members = np.flatnonzero(lineage.events.clone == clone)[:500]
            self.document.select_items([item for event in members for item in lineage.events.items(event)])
        elif self.document.selection.clone:
            self.document.select(Selection())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.current().surface))
            self.draw(painter, QRectF(self.rect()).adjusted(MARGIN, 0, -MARGIN, -2))
            if self.document.result.clones_behind:
                colors, seen = theme.current(), QRectF(self.visibleRegion().boundingRect())
                painter.fillRect(self.rect(), theme.faded(colors.surface, 0.5))
                patch = QRectF(
                    0, seen.top(), painter.fontMetrics().horizontalAdvance(UPDATING) + 3 * MARGIN, 18
                )
                painter.fillRect(patch, QColor(colors.surface))
                write(painter, MARGIN, patch.center().y(), UPDATING, colors.text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.pick(event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.clone_at(event.position()) is not None and self.marks.whole:
            self.rename_asked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        order = [clone for clone, _ in self.picture.descent()]
        step = {int(Qt.Key.Key_Down): 1, int(Qt.Key.Key_Up): -1}.get(event.key())
        if step and order:
            at = order.index(self.marks.clone) + step if self.marks.clone in order else 0
            self.pick_clone(order[min(max(at, 0), len(order) - 1)])
        elif event.key() == Qt.Key.Key_F2:
            self.rename_asked.emit()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            tip = self.tip_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tip and plain_tip(tip), self)
            return True
        return super().event(event)

    @property
    def current(self) -> int | None:
        return self.picture.column_of(self.document.sample)

    @property
    def faded_but(self) -> int | None:
        return self.marks.clone if self.marks.whole else None


class RiverView(View):
    river: River | None = None

    def forget(self) -> None:
        self.river = None

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        bed = rect.adjusted(0, MARGIN, 0, 0)
        self.river = paint_river(painter, bed, self.picture, theme.current(), self.faded_but, self.current)

    def clone_at(self, point: QPointF) -> int | None:
        return self.river.clone_at(point) if self.river else None


class TreeView(RiverView):
    """The tree, and below it the river where there is room."""

    rows: tuple[Row, ...] = ()

    def forget(self) -> None:
        super().forget()
        self.rows = ()
        self.setMinimumHeight(math.ceil(tree_height(self.picture, self._tight_line(), room=0)) + 2)

    def _tight_line(self) -> float:
        return QFontMetricsF(small_font()).height()

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        colors, self.river = theme.current(), None
        if tree_height(self.picture, self.fontMetrics().height(), room=0) > rect.height():
            painter.setFont(small_font())
        self.rows = tuple(paint_tree(painter, rect, self.picture, colors, self.marks.clone, self.current))
        if self.rows and self.picture.lineage.clones:
            rect.setTop(self.rows[-1].rect.bottom())
            if rect.height() >= MIN_RIVER * self.fontMetrics().height():
                super().draw(painter, rect)

    def clone_at(self, point: QPointF) -> int | None:
        return next((row.clone for row in self.rows if row.rect.contains(point)), super().clone_at(point))

    def tip_at(self, point: QPointF) -> str:
        samples = self.picture.samples
        for row in self.rows:
            at = min(
                int((point.x() - row.shares.left()) / row.shares.width() * len(samples)), len(samples) - 1
            )
            if point.x() >= row.shares.left() and point.y() < self.rows[0].rect.top():
                return samples[at]
            if row.clone >= 0 and row.shares.contains(point):
                one = self.picture.lineage.clones[row.clone]
                held = share(one.cell_fraction[at], one.error[at], one.upper_bound[at])
                return f"Clone {one.name} and its descendants in {samples[at]}: {held}"
        return super().tip_at(point)


class ScatterView(View):
    scatter: Scatter | None = None
    across, up = 0, 1

    def forget(self) -> None:
        self.scatter = None

    def draw(self, painter: QPainter, rect: QRectF) -> None:
        up = self.up if len(self.picture.samples) > 1 else None
        self.scatter = paint_scatter(
            painter,
            rect.adjusted(0, 2, 0, 0),
            self.picture,
            theme.current(),
            self.across,
            up,
            self.faded_but,
            self.marks.events,
        )

    def _event_at(self, point: QPointF) -> int | None:
        return self.scatter.event_at(point, REACH) if self.scatter else None

    def pick(self, point: QPointF) -> None:
        if (event := self._event_at(point)) is None:
            self.pick_clone(None)
            return
        items = self.picture.lineage.events.items(event)
        here = [
            item
            for item in items
            if item.kind in ("call", "doubling") and item.sample == self.document.sample
        ]
        self.document.select_items((here or items)[:1])

    def tip_at(self, point: QPointF) -> str:
        if (event := self._event_at(point)) is None:
            return ""
        lineage, samples = self.picture.lineage, self.picture.samples
        events, clone = lineage.events, lineage.events.clone[event]
        home = (
            f"In clone {lineage.clones[clone].name}"
            if clone >= 0
            else "Probably inherited"
            if clone == GERMLINE
            else "In no clone"
        )
        lines = [
            event_name(self.document.result, events.items(event)[0]),
            home + ", by hand" * bool(events.manual[event]),
        ]
        for at in sorted({self.across, self.up} & set(range(len(samples)))):
            held = events.cell_fraction[at, event], events.error[at, event]
            lines.append(f"{samples[at]}: {share(*held, float(bound_if_unseen(*held)))}")
        return "\n".join(lines)
