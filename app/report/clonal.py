"""The fit of each sample, and the clonal history."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from app.panels.clones.picture import Picture
from app.panels.clones.river import paint_river
from app.panels.clones.tree import paint_tree, tree_height
from app.panels.maypole.peaks import MEANING, Peaks
from app.panels.maypole.scale import Scale
from app.report.figures import SampleFigures
from app.report.flow import CAPTION, SMALL, Flow, Paint
from app.report.table import Column, Row, add_table
from app.style.theme import LIGHT
from core.case.fit_wording import borrowed_text, probability_text, purity_text, unseen_text
from core.case.wording import counted
from core.export.reviewed import Reviewed
from core.model.fit import Fit

MAYPOLE_HEIGHT, RIVER_HEIGHT = 205, 190
LISTED_RIVALS = 5
PEAKS_HEIGHT = 160
_FIT_COLUMNS = (
    Column("Fit"),
    *(Column(title, 50, right=True) for title in ("Purity", "Ploidy", "Doubled")),
    Column("Probability", 66, right=True),
)


def add_fits(flow: Flow, reviewed: Reviewed, figures: Sequence[SampleFigures]) -> None:
    caption = (
        "In the maypole each dot is a segment and each ribbon a genotype; a ring marks a change in every "
        "tumour cell. Under a good fit the dots lie on the ribbons."
    )
    if any(Scale.of(each.profile).close_up for each in figures):
        caption += " A faint sample is shown in close-up, with pale dots for the less precise segments."
    fits = (fit for each in figures for fit in (each.profile.fit, *each.profile.rivals) if fit.purity)
    if any(fit.probability is None for fit in fits):
        caption += " Where a fit has no probability, its odds against the best are given."
    flow.heading("Purity and ploidy", caption, keep=MAYPOLE_HEIGHT + 30)
    for each in figures:
        flow.subheading(each.name, keep=MAYPOLE_HEIGHT + (PEAKS_HEIGHT + 8) * bool(each.profile.mutations))
        flow.side_by_side(MAYPOLE_HEIGHT, [each.paint_maypole, _rivals(flow, reviewed, each)], 2)
        if each.profile.mutations:
            flow.space(8)
            flow.side_by_side(PEAKS_HEIGHT, [Peaks.of(each.profile).paint, _peaks_caption(flow)], 2)


def _peaks_caption(outer: Flow) -> Paint:
    flow = Flow((outer.width - 22) / 2, PEAKS_HEIGHT)
    flow.space(16)
    flow.text(f"Each row counts the point mutations on one genotype. {MEANING}", CAPTION)
    return _painted(flow)


def _rivals(outer: Flow, reviewed: Reviewed, figures: SampleFigures) -> Paint:
    profile, flow = figures.profile, Flow((outer.width - 22) / 2, MAYPOLE_HEIGHT)

    def row(title: str, fit: Fit) -> Row:
        score = f"{fit.score:.2f} : 1" if fit.score >= 0.01 else "<0.01 : 1"
        if fit.probability is not None:
            score = probability_text(fit.probability) if len(profile.rivals) > 1 else "–"
        cells = (
            title,
            purity_text(fit.purity or 0),
            f"{fit.ploidy or 0:.2f}",
            "yes" if fit.doubled else "no",
            score,
        )
        return Row([(cell, replace(SMALL, bold=fit is profile.fit)) for cell in cells])

    manual = reviewed.result.fit_origins[profile.sample] != "automatic"
    rows = [row("In use, manual" if manual else "In use", profile.fit)] * (profile.fit.purity is not None)
    borrowed = borrowed_text(profile, reviewed.result.samples)
    for place, fit in enumerate(profile.rivals[: LISTED_RIVALS - 2 * bool(borrowed)]):  # room to say so
        if fit != profile.fit and fit.purity is not None:
            rows.append(row("Rival" if place else "Automatic", fit))
    add_table(flow, _FIT_COLUMNS, rows)
    if not rows:
        flow.text(
            f"{unseen_text(profile) or 'Nothing in this sample shows its purity or its ploidy'}.", SMALL
        )
    elif borrowed:
        flow.space(4)
        flow.text(f"{borrowed}, whose ploidy is assumed.", CAPTION, after=0)
    return _painted(flow)


def _painted(flow: Flow) -> Paint:
    def paint(painter: QPainter, rect: QRectF) -> None:
        painter.translate(rect.topLeft())
        flow.paint_page(painter, 0, lambda: None)

    return paint


def tree_block(flow: Flow, picture: Picture, room: float = math.inf) -> tuple[float, Paint]:
    """A tree of very many clones is drawn smaller, so that it fits in the room."""
    height = tree_height(picture, SMALL.line, room)
    scale = min(1.0, room / height)

    def paint(painter: QPainter, rect: QRectF) -> None:
        painter.setFont(flow.type.font(SMALL))
        painter.translate(rect.topLeft())
        painter.scale(scale, scale)
        paint_tree(painter, QRectF(0, 0, rect.width() / scale, height), picture, LIGHT)

    return scale * height, paint


def river_block(picture: Picture) -> tuple[float, Paint]:
    return RIVER_HEIGHT, partial(paint_river, picture=picture, colors=LIGHT)


class History:
    """The tree for page one. The appendix has the river, and the clusters that fit no tree."""

    def __init__(self, reviewed: Reviewed) -> None:
        self._reviewed, lineage = reviewed, reviewed.result.lineage
        shown = lineage.clones and reviewed.included
        self._whole = whole = Picture.of(reviewed.result, reviewed.samples, reviewed.queue) if shown else None
        self._picture = whole and replace(whole, lineage=replace(whole.lineage, removed=()))

    def least_height(self, flow: Flow) -> float:
        return self._height(flow, 0)

    def most_height(self, flow: Flow) -> float:
        return self._height(flow, math.inf)

    def _height(self, flow: Flow, room: float) -> float:
        tree = tree_height(self._picture, SMALL.line, room) if self._picture else 0
        return flow.measure(self._add_heading) + tree

    def add_tree(self, flow: Flow, room: float) -> None:
        """Its heading too must fit in the room."""
        room -= flow.measure(self._add_heading)
        block = tree_block(flow, self._picture, room) if self._picture else None
        flow.need(flow.measure(self._add_heading) + (block[0] if block else 0))
        self._add_heading(flow)
        if block:
            flow.block(*block)

    def add_to_appendix(self, flow: Flow) -> None:
        if not (whole := self._whole):
            return
        blocks = [tree_block(flow, whole, flow.height / 2)] * bool(whole.lineage.removed) + [
            river_block(whole)
        ]
        caption = (
            "In the river each band is a clone, inside its parent, and as high as its share of all cells."
        )
        flow.heading("Clones in each biopsy", caption, blocks[0][0])
        for block in blocks:
            flow.block(*block)
            flow.space(8)

    def _add_heading(self, flow: Flow) -> None:
        lineage, picture = self._reviewed.result.lineage, self._picture
        if not picture:
            flow.subheading("Clonal history", keep=0)
            none_found = "No clone was found: no event is reliable enough to found one."
            excluded = "None: an excluded sample stays out of the tree."
            flow.text(none_found if self._reviewed.included else excluded, SMALL, 0)
            return
        trees = len(lineage.trees)
        rivals = f"{'' if lineage.trees.complete else 'Over '}{counted(trees, 'tree')} fit the data"
        which = "this one was chosen by hand (manual)" if lineage.chosen_by_hand else "this is the best"
        caption = (
            f"{rivals}; {which}, and a dashed edge is one that a rival lacks."
            if trees > 1
            else "One tree fits the data."
        )
        flow.subheading("Clonal history", 0, caption)
        caption = "A share is of all cells, descendants included."
        if any(np.isfinite(clone.upper_bound).any() for clone in picture.lineage.clones):
            caption += " < is the most that could hide."
        if lineage.removed:
            caption += f" The appendix adds {counted(len(lineage.removed), 'cluster')} that no tree fits."
        flow.text(caption, CAPTION, 2)
