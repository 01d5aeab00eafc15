"""One panel, or all of them, as a figure for a slide or a paper. It needs no window."""

import math

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from app.panels.clones.picture import Picture
from app.report import clonal
from app.report.figures import LANES, SampleFigures
from app.report.flow import STRONG, Flow, Paint
from app.report.genome import add_tracks
from core.base.errors import InputError
from core.case.fit_wording import fit_text
from core.export.catalog import CLONES, COPY_NUMBER
from core.export.reviewed import Reviewed

WIDE, NARROW = 1100, 560
LANE_HEIGHT, MAYPOLE_HEIGHT, RIVER_HEIGHT = 95, 280, 260


def lay_out_sheet(reviewed: Reviewed, panel: str) -> Flow:
    """A single page, as long as it need be. `panel` is one of `app.exporting.run.PANELS`."""
    result = reviewed.result
    need = CLONES if panel in ("tree", "river") or (panel == "all" and not result.profiles) else COPY_NUMBER
    if not need.met(result):
        raise InputError(reviewed.case.path, f"has {need.lack}, so there is nothing to draw", need.mend)
    figures = [SampleFigures(reviewed, sample) for sample in reviewed.segments]
    alone = panel in ("tree", "river") or (panel == "maypole" and len(figures) == 1)
    flow = Flow(NARROW if alone else WIDE, math.inf)
    if figures and panel in ("all", "genome", *LANES):
        lanes = [panel] if panel in LANES else list(LANES)
        add_tracks(flow, figures, lanes, LANE_HEIGHT * max(len(lanes), 2))
    if figures and panel in ("all", "maypole"):
        flow.space(12)
        flow.side_by_side(MAYPOLE_HEIGHT, [_maypole(flow, each) for each in figures], 1 if alone else 2)
    if result.lineage.clones and panel in ("all", "tree", "river"):
        picture = Picture.of(result, reviewed.samples)
        blocks = {
            "tree": clonal.tree_block(flow, picture),
            "river": (RIVER_HEIGHT, clonal.river_block(picture)[1]),
        }
        heights, paints = zip(
            *(block for name, block in blocks.items() if panel in ("all", name)), strict=True
        )
        flow.space(12)
        flow.side_by_side(max(heights), paints, len(paints))
    return flow


def _maypole(flow: Flow, figures: SampleFigures) -> Paint:
    def paint(painter: QPainter, rect: QRectF) -> None:
        values = fit_text(figures.profile.fit)
        figures.paint_maypole(painter, rect.adjusted(0, STRONG.line + 4, 0, 0))
        title = flow.type.elided(f"{figures.name}: {values}", STRONG, rect.width())
        flow.type.write(painter, rect.left(), rect.top(), title, STRONG)

    return paint
