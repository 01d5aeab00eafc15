"""The whole genome of each sample: in full, and stacked in whatever room page one has."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from app.panels.canvas import write
from app.panels.short_names import distinct_names
from app.report.figures import AXIS, GUTTER, LANE_GAP, SampleFigures, paint_legend
from app.report.flow import CAPTION, STRONG, Flow
from app.style.theme import LIGHT

LEGEND, TITLE = 16, STRONG.line + 8
BOTH_LANES = ("coverage", "baf")
MIN_BOTH_LANES, MAX_BOTH_LANES = 90, 220
MIN_STRIP, MAX_STRIP, MAX_STRIPS = 26, 70, 6


def add_tracks(flow: Flow, figures: Sequence[SampleFigures], lanes: Sequence[str], height: float) -> None:
    for each in figures:
        flow.subheading(each.name, keep=height)
        flow.block(height, partial(each.paint_tracks, lanes=lanes))
    flow.block(LEGEND, partial(paint_legend, phased="baf" in lanes and any(each.phased for each in figures)))


def least_genome_height(figures: Sequence[SampleFigures]) -> float:
    if len(figures) < 2:
        return len(figures) * (TITLE + MIN_BOTH_LANES + LEGEND)
    return TITLE + min(len(figures), MAX_STRIPS) * (MIN_STRIP + LANE_GAP) + AXIS + LEGEND


def add_genome(flow: Flow, figures: Sequence[SampleFigures], room: float) -> bool:
    """Returns whether each sample got both lanes. With less room, each has a strip of its coverage."""
    height = (room - LEGEND) / len(figures) - TITLE
    if height >= MIN_BOTH_LANES or len(figures) == 1:
        add_tracks(flow, figures, BOTH_LANES, min(max(height, MIN_BOTH_LANES), MAX_BOTH_LANES))
        return True
    shown = figures[:MAX_STRIPS]
    step = min(max((room - LEGEND - TITLE - AXIS) / len(shown), MIN_STRIP + LANE_GAP), MAX_STRIP)
    names = distinct_names(
        [each.plain_name for each in shown], lambda name: flow.type.width(name, CAPTION) <= GUTTER - 20
    )

    def paint(painter: QPainter, rect: QRectF) -> None:
        for place, (each, name) in enumerate(zip(shown, names, strict=True)):
            strip = QRectF(rect.left(), rect.top() + place * step, rect.width(), step - LANE_GAP + AXIS)
            each.paint_tracks(painter, strip, ("coverage",), name=name, with_axis=each is shown[-1])
            if each.profile.excluded:
                write(painter, rect.left() + GUTTER + 2, strip.top() + 8, "Excluded", LIGHT.bad, backed=True)

    which = f", in the first {len(shown)} of {len(figures)} samples" * (len(shown) < len(figures))
    flow.subheading(
        "Whole genome", 0, f"Coverage, as the log₂ ratio to 2 copies{which}. The appendix has more."
    )
    flow.block(len(shown) * step - LANE_GAP + AXIS, paint)
    flow.block(LEGEND, paint_legend)
    return False
