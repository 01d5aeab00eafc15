"""The lanes, stacked on one genome axis."""

from dataclasses import dataclass, replace

import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetrics, QPainter

from app.panels.canvas import Frame, Layer, frame_of, new_box, small_font
from app.panels.short_names import distinct_names
from app.panels.tracks.bars import CallsLane, OpinionLane
from app.panels.tracks.genes import GenesLane
from app.panels.tracks.lane import TICKS, Lane, Scene
from app.panels.tracks.measures import BafLane, CoverageLane, NormalBafLane, RatiosLane
from app.panels.tracks.overview import OverviewLane
from app.panels.tracks.points import PointStore
from app.panels.tracks.variants import VariantsLane
from app.state.document import Document
from app.style import theme
from core.genome import genes

GUTTER, MARGIN = 96, 28
MAX_WITH_BAF, MAX_WITH_COVERAGE = 3, 6  # stacked biopsies; more than this have room for their calls only


@dataclass(frozen=True)
class Hit:
    """A point of a lane, in its own pixels."""

    lane: Lane
    frame: Frame
    x: float
    y: float

    @property
    def along(self) -> float:
        return self.frame.value_x(self.x)


def lanes_for(scene: Scene) -> list[Lane]:
    document = scene.document
    result, view = document.result, document.view
    lanes: list[Lane] = [OverviewLane(scene, "Genome")]
    if view.stacked:
        metrics = QFontMetrics(small_font(bold=True))
        names = distinct_names(result.samples, lambda name: metrics.horizontalAdvance(name) <= GUTTER - TICKS)
        for sample, name in enumerate(names):
            mark = "excluded" * result.is_excluded(sample)
            if len(result.samples) <= MAX_WITH_COVERAGE:
                lanes.append(CoverageLane(scene, name, f"{mark}\nlog₂ ratio", sample))
            if len(result.samples) <= MAX_WITH_BAF:
                lanes.append(BafLane(scene, name, mark or "BAF", sample))
            lanes.append(CallsLane(scene, name, mark, sample))
            if len(result.samples) > 2 * MAX_WITH_COVERAGE:
                lanes[-1].height = None
    else:
        lanes += [
            CoverageLane(scene, "Coverage", "log₂ ratio"),
            BafLane(scene, "BAF", "B-allele\nfraction"),
            RatiosLane(scene, "Allelic ratio", "major\nand minor"),
            CallsLane(scene, "Calls"),
        ]
        lanes += [OpinionLane(scene, opinion) for opinion in document.comparison.opinions(document.sample)]
    if view.normal_baf:
        lanes.insert(1 if view.stacked else 3, NormalBafLane(scene, "Normal", "B-allele\nfraction"))
    snvs, svs = (result.variants.snvs.contig >= 0).any(), len(result.variants.svs)
    if (snvs or svs) and not view.stacked:
        titles = ("Mutations", "VAF; SVs" if svs else "VAF") if snvs else ("SVs", "")
        lanes.append(VariantsLane(scene, *titles))
    if genes(result.genome, 0):
        lanes.append(GenesLane(scene, "Genes"))
    return lanes


class LaneStack(pg.GraphicsLayoutWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.points = PointStore(document, self)
        self.drawing = Scene(document, self.points)
        self.lanes: list[Lane] = []
        self._boxes: list[pg.ViewBox] = []
        self.ci.setContentsMargins(4, 2, 2, 2)
        self.ci.layout.setHorizontalSpacing(0)
        self.ci.layout.setVerticalSpacing(4)
        for signal in (
            document.result_changed,
            document.sample_changed,
            document.view.options_changed,
            document.comparison.changed,
            theme.scheme().changed,
        ):
            signal.connect(self._rebuild)
        document.selection_changed.connect(self._redraw)
        document.trial_changed.connect(self._redraw)
        document.view.moved.connect(self._follow_view)
        self.points.arrived.connect(self._redraw)
        self._rebuild()

    def hit(self, point: QPointF) -> Hit | None:
        for each, box in zip(self.lanes, self._boxes, strict=True):
            rect = box.geometry()
            if rect.adjusted(0, -2, 0, 2).contains(point):
                return Hit(each, frame_of(box), point.x() - rect.left(), point.y() - rect.top())
        return None

    def point_of(self, lane: Lane, along: float) -> QPointF:
        """Where a place on the genome axis is drawn, half-way up a lane."""
        box = self._boxes[self.lanes.index(lane)]
        return QPointF(box.geometry().left() + frame_of(box).x(along), box.geometry().center().y())

    def _rebuild(self) -> None:
        self.setBackground(theme.current().surface)
        before, self.lanes = self.lanes, lanes_for(self.drawing)
        if [lane.height for lane in before] != [lane.height for lane in self.lanes]:
            self.ci.clear()
            self._boxes = [self._add_row(row, lane.height) for row, lane in enumerate(self.lanes)]
        self._redraw()

    def _add_row(self, row: int, height: int | None) -> pg.ViewBox:
        gutter, box, margin = (new_box(self.ci, row, column) for column in range(3))
        gutter.setFixedWidth(GUTTER)
        margin.setFixedWidth(MARGIN)
        for each in (gutter, box, margin):
            each.setMinimumHeight(height or 8)
            each.setMaximumHeight(height or 10_000)

        def paint_gutter(painter: QPainter, own: Frame) -> None:
            self.lanes[row].paint_gutter(painter, own.rect, replace(frame_of(box), height=own.height))

        Layer(gutter, paint_gutter)
        Layer(box, lambda painter, frame: self.lanes[row].paint(painter, frame))
        Layer(margin, lambda painter, _: self.lanes[row].paint_margin(painter, frame_of(box)))
        return box

    def _redraw(self) -> None:
        self.drawing.forget()
        self._follow_view()

    def _follow_view(self) -> None:
        for lane, box in zip(self.lanes, self._boxes, strict=True):
            box.setRange(xRange=self.document.view.span, yRange=lane.scale(), padding=0)
        self.viewport().update()
