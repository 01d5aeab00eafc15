"""The lanes of dots and segment lines: coverage, B-allele fraction and allelic ratios."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from app.panels.canvas import CENTER, Frame, arrowhead, fill_rects, pen, round_step, write
from app.panels.marks import UNCHANGED, against_copies, inks
from app.panels.tracks.cloud import MAX_DOTS, Cloud, Tints, rescaled
from app.panels.tracks.lane import REACH, Lane
from app.panels.tracks.points import SamplePoints
from app.style import theme
from core.base.arrays import Floats
from core.case.wording import size_text
from core.model.profile import Profile

MAX_GUIDES = 60  # copies
HAPLOTYPE_NAMES = ("one parent’s copy (H1)", "the other parent’s copy (H2)")
MIN_STROKE = 7  # pixels; a narrower bin is hidden by its own dot


class MeasureLane(Lane):
    nothing_to_show = "No heterozygous sites"

    @property
    def profile(self) -> Profile:
        return self.document.rows.result.profiles[self.sample]

    def cloud(self, points: SamplePoints, frame: Frame) -> tuple[Cloud, Frame]:
        """The dots, and the frame that puts them where the fit in use has them."""
        raise NotImplementedError

    def draw_guides(self, painter: QPainter, frame: Frame) -> None:
        painter.setPen(pen(theme.current().grid))
        for value, _ in self.ticks(frame):
            painter.drawLine(QLineF(0, round(frame.y(value)), frame.width, round(frame.y(value))))

    def draw_segments(self, painter: QPainter, frame: Frame) -> None:
        pass

    def tints(self) -> Tints:
        marks, colors = self.scene.marks(self.sample), theme.current()
        tinted = (theme.blend(ink, colors.dots, 0.88) for ink in inks()[1:])
        return Tints(marks.left, marks.right, marks.ink, (colors.dots, *tinted))

    def draw(self, painter: QPainter, frame: Frame) -> None:
        self.draw_guides(painter, frame)
        points = self.scene.points.of(self.sample)
        if points:
            cloud, its_frame = self.cloud(points, frame)
            cloud.draw(painter, its_frame, self.tints())
        if points is None or not len(cloud.x):
            words = self.nothing_to_show if points else "Drawing the dots…"
            write(painter, frame.width / 2, frame.height / 4, words, theme.current().muted, CENTER)
        self.draw_segments(painter, frame)

    def describe(self, frame: Frame, x: float, y: float) -> str:
        marks, axis, points = (
            self.scene.marks(self.sample),
            self.document.axis,
            self.scene.points.of(self.sample),
        )
        along, values = frame.value_x(x), ""
        if points:
            cloud, its_frame = self.cloud(points, frame)
            if (dot := cloud.nearest(its_frame, x, y)) is not None:
                along, values = cloud.x[dot], ": " + self.dot_values(points, dot)
        lines = [axis.point_name(along) + values]
        if (row := marks.at(along, REACH * frame.per_pixel)) is not None:
            call = marks.calls[row]
            measures = {
                f"log₂ ratio {against_copies(call.germline_copies)}:": call.log2_ratio,
                "minor allele fraction:": call.maf,
                "major ratio:": call.major_ratio,
                "minor ratio:": call.minor_ratio,
            }
            numbers = ", ".join(
                f"{name} {value:.2f}" for name, value in measures.items() if value is not None
            )
            lines += [call.sentence, numbers]
        return "\n".join(filter(None, lines))

    def dot_values(self, points: SamplePoints, dot: int) -> str:
        sites, site = self.document.evidence.sites, points.site[dot]
        tumor, normal = sites.tumors[self.sample, site], sites.normal[site]
        in_normal = f", normal {normal[0]} and {normal[1]}" if normal.any() else ""
        return f"BAF {points.baf.y[dot, 0]:.2f}; tumour reads {tumor[0]} and {tumor[1]}{in_normal}"

    def levels_in_view(self, values: Floats) -> Floats:
        """Inside one chromosome the scale grows to hold these; over the genome they would flatten it."""
        span = self.document.view.span
        if self.document.axis.only_contig(span) is None:
            return values[:0]
        shown = values[self.scene.marks(self.sample).between(*span)]
        return shown[np.isfinite(shown)]

    def draw_levels(
        self,
        painter: QPainter,
        frame: Frame,
        values: Floats,
        errors: Floats | None = None,
        width: float = 3,
    ) -> None:
        marks, colors = self.scene.marks(self.sample), theme.current()
        rows = marks.between(frame.left, frame.right)
        rows = rows[np.isfinite(values[rows])]
        left, right = frame.pinned_x(marks.left[rows]), frame.pinned_x(marks.right[rows])
        spare = np.maximum(0, np.where(marks.ink[rows] == UNCHANGED, 1, 4) - (right - left)) / 2
        left, right, y = left - spare, right + spare, frame.pinned_y(values[rows]).round()
        off_scale = (values[rows] > frame.high).astype(int) - (values[rows] < frame.low)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        length, ink = right - left, marks.ink[rows]
        half = np.where(ink == UNCHANGED, 0.5, width / 2)
        if errors is not None:
            error_bar = np.nan_to_num(2 * errors[rows]) * frame.height / (frame.high - frame.low)
            for each in np.unique(ink[(error_bar > 1.5) & (spare == 0)]):
                at = (ink == each) & (error_bar > 1.5) & (spare == 0)
                fill_rects(
                    painter,
                    theme.faded(inks()[each], 0.25),
                    left[at],
                    (y - error_bar)[at],
                    length[at],
                    2 * error_bar[at],
                )
        fill_rects(painter, theme.faded(colors.surface, 0.45), left, y - half - 1, length, 2 * half + 2)
        for each, color in enumerate(inks()):
            at = ink == each
            fill_rects(
                painter,
                theme.blend(color, colors.text, 0.8),
                left[at],
                (y - half)[at],
                length[at],
                2 * half[at],
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for at in np.flatnonzero(off_scale):
            x, color = (left[at] + right[at]) / 2, inks()[marks.ink[rows[at]]]
            arrowhead(painter, x, y[at] + 2 * off_scale[at], 0, -off_scale[at], color, 5)


def _whole_ticks(frame: Frame, least_step: float) -> list[tuple[float, str]]:
    step = max(least_step, round_step(17 * (frame.high - frame.low) / frame.height))
    steps = range(math.ceil(frame.low / step), math.floor(frame.high / step) + 1)
    return [(each * step, f"{each * step:g}".replace("-", "−")) for each in steps]


class CoverageLane(MeasureLane):
    nothing_to_show = "No depth was measured"

    def scale(self) -> tuple[float, float]:
        saved = self.document.result.profiles[self.sample]  # so that the scale stays put during a drag
        middle, levels = round(2 * saved.fit.shift) / 2, self.levels_in_view(saved.calls.log2_ratio)
        low, high = np.min(levels, initial=middle - 1), np.max(levels, initial=middle + 1)
        return max(math.floor(2 * low) / 2, -4) - 0.6, math.ceil(2 * high) / 2 + 0.6

    def ticks(self, frame: Frame) -> Sequence[tuple[float, str]]:
        return _whole_ticks(frame, 1)

    def cloud(self, points: SamplePoints, frame: Frame) -> tuple[Cloud, Frame]:
        return points.depth, rescaled(frame, offset=self.profile.fit.shift)

    def unit_in(self, frame: Frame) -> str:
        return f"{self.unit}\n{against_copies(self._germline_copies(frame))}"

    def _germline_copies(self, frame: Frame) -> int:
        """Of most of what is in view. On a male's X and Y the ratio is to one copy, so the guides differ."""
        marks = self.scene.marks(self.sample)
        shown = np.clip(marks.right, frame.left, frame.right) - np.clip(marks.left, frame.left, frame.right)
        return 1 if shown[self.profile.segments.germline_copies == 1].sum() > shown.sum() / 2 else 2

    def _guides(self, frame: Frame) -> list[tuple[int, float]]:
        """Whole copy numbers and their heights, from the baseline outwards, as far as there is room."""
        fit, germline = self.profile.fit, self._germline_copies(frame)
        if fit.purity is None:
            return [(germline, frame.y(0))]
        ratios = 1 - fit.purity + fit.purity * np.arange(MAX_GUIDES) / germline
        heights, found = frame.y(np.log2(np.maximum(ratios, 1e-6))).tolist(), list[tuple[int, float]]()
        for copies in sorted(range(MAX_GUIDES), key=lambda each: abs(each - germline * (fit.baseline))):
            y = heights[copies]
            if 5 < y < frame.height - 5 and all(abs(y - other) >= 11 for _, other in found):
                found.append((copies, y))
        return found

    def draw_guides(self, painter: QPainter, frame: Frame) -> None:
        marks = self.scene.marks(self.sample)
        others = self.profile.segments.germline_copies == 3 - self._germline_copies(frame)
        cuts = frame.pinned_x(
            np.r_[frame.left, np.column_stack([marks.left, marks.right])[others].ravel(), frame.right], 0
        )
        stretches = [(left, right) for left, right in cuts.reshape(-1, 2).tolist() if right - left > 2]
        painter.setPen(
            pen(theme.blend(theme.current().muted, theme.current().surface, 0.4), 1, Qt.PenStyle.DotLine)
        )
        painter.drawLines(
            [
                QLineF(left, round(y), right, round(y))
                for _, y in self._guides(frame)
                for left, right in stretches
            ]
        )

    def paint_margin(self, painter: QPainter, frame: Frame) -> None:
        for copies, y in self._guides(frame):
            write(painter, 0, y, f"×{copies}", theme.current().muted)

    def draw_segments(self, painter: QPainter, frame: Frame) -> None:
        if points := self.scene.points.of(self.sample):
            self._draw_wide_bins(painter, frame, points)
        self.draw_levels(painter, frame, self.profile.calls.log2_ratio)

    def _draw_wide_bins(self, painter: QPainter, frame: Frame, points: SamplePoints) -> None:
        """A stroke through the dot of a bin between the targets, for as far as it reaches."""
        shown = points.depth.in_view(frame)
        if points.wide is None or shown.stop - shown.start > MAX_DOTS:
            return
        shown = slice(max(shown.start - 1, 0), shown.stop + 1)
        rows = shown.start + np.flatnonzero(points.wide[shown] > MIN_STROKE * frame.per_pixel)
        left, right = (
            frame.pinned_x(points.depth.x[rows] + side * points.wide[rows]) for side in (-0.5, 0.5)
        )
        y = frame.pinned_y(points.depth.y[rows, 0] + self.profile.fit.shift)
        fill_rects(painter, theme.faded(theme.current().dots, 0.5), left, y - 0.6, right - left, 1.2)

    def dot_values(self, points: SamplePoints, dot: int) -> str:
        bases = 0 if points.wide is None else int(points.wide[dot])
        where = f", over {size_text(bases)} between the targets" if bases else ""
        return f"log₂ ratio {points.depth.y[dot, 0] + self.profile.fit.shift:.2f}{where}"


class BafLane(MeasureLane):
    def scale(self) -> tuple[float, float]:
        return -0.04, 1.04

    def ticks(self, frame: Frame) -> Sequence[tuple[float, str]]:
        return [(0, "0"), (0.5, "0.5"), (1, "1")] if frame.height > 36 else [(0.5, "0.5")]

    def cloud(self, points: SamplePoints, frame: Frame) -> tuple[Cloud, Frame]:
        return points.baf, frame

    def tints(self) -> Tints:
        return Tints.unplaced(theme.current().dots, *theme.current().haplotypes)

    def dot_values(self, points: SamplePoints, dot: int) -> str:
        haplotype = 0 if points.baf.kind is None else points.baf.kind[dot]
        where = f"; the B allele is on {HAPLOTYPE_NAMES[haplotype - 1]}" if haplotype else ""
        return super().dot_values(points, dot) + where

    def paint_margin(self, painter: QPainter, frame: Frame) -> None:
        points = self.scene.points.of(self.sample)
        if points and len(self.cloud(points, frame)[0].layers) > 1:
            for place, color in enumerate(theme.current().haplotypes):
                y = frame.height / 2 + 13 * (place - 0.5)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(color), 6, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoint(QPointF(7, y))
                write(painter, 9, y, f"H{place + 1}", theme.current().muted)

    def draw_segments(self, painter: QPainter, frame: Frame) -> None:
        """Thin lines, or they would hide the colours of the dots."""
        maf, width = self.profile.calls.maf, 2 if frame.height > 60 else 1
        self.draw_levels(painter, frame, maf, width=width)
        self.draw_levels(painter, frame, np.where(maf < 0.5, 1 - maf, np.nan), width=width)


class NormalBafLane(BafLane):
    def cloud(self, points: SamplePoints, frame: Frame) -> tuple[Cloud, Frame]:
        return points.normal_baf, frame

    def tints(self) -> Tints:
        return Tints.unplaced(theme.current().dots)

    def draw_segments(self, painter: QPainter, frame: Frame) -> None:
        pass


class RatiosLane(MeasureLane):
    def scale(self) -> tuple[float, float]:
        saved = self.document.result.profiles[self.sample]
        usual = 3.5 if saved.fit.doubled else 2.4
        high = math.ceil(1.15 * np.max(self.levels_in_view(saved.calls.major_ratio), initial=usual)) + 0.2
        return -0.05 * high, high

    def ticks(self, frame: Frame) -> Sequence[tuple[float, str]]:
        return _whole_ticks(frame, 1)

    def cloud(self, points: SamplePoints, frame: Frame) -> tuple[Cloud, Frame]:
        return points.ratios, rescaled(frame, factor=2**self.profile.fit.shift)

    def tints(self) -> Tints:
        """Paler than in the other lanes: here the lines and their errors are what is read."""
        usual = super().tints()
        paler = tuple(theme.blend(color, theme.current().surface, 0.68) for color in usual.colors)
        return Tints(usual.left, usual.right, usual.ink, paler)

    def draw_segments(self, painter: QPainter, frame: Frame) -> None:
        calls = self.profile.calls
        self.draw_levels(painter, frame, calls.major_ratio, calls.major_ratio_error, 3)
        self.draw_levels(painter, frame, calls.minor_ratio, calls.minor_ratio_error, 2)
