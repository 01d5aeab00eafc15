"""What each of the four plots shows."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from app.panels.noise.plots import Axis, Chart, LengthAxis, RatioAxis, Series
from app.panels.noise.words import PROPERTIES
from core.base.arrays import Floats

if TYPE_CHECKING:
    from core.quality.depth_diagnostics import Bias, Diagnostics, Scatter

MIN_SCATTER = 1e-3  # the foot of a logarithmic scale


def bias_charts(bias: "Bias", unit: str) -> tuple[Chart, Chart | None]:
    """Before and after; the first alone where nothing was corrected."""
    shown, curve = PROPERTIES[bias.covariate], bias.curve
    ends = curve.x if curve else np.quantile(bias.before.x, [0.002, 0.998])
    x = _around(ends, 0.1, True) if shown.logarithmic else _around(ends, 0.01, False)
    bend = np.abs(curve.y).max() if curve else 0.0
    spread = np.quantile(np.abs(bias.after.y), 0.9)  # failed probes are pinned at the edge
    reach = max(2.5 * spread, bend + spread, 0.03)
    y = RatioAxis(-reach, reach, lambda ratio: f"×{round(ratio, 2):g}")
    dots = f"Each dot is one {unit}’s depth, over that of its segment."
    before = Series(f"A {unit}", bias.before.x, bias.before.y, "dots", "dots")
    if curve is None:
        return Chart("Depth, not corrected", dots, shown.axis, x, y, [before]), None
    fitted = Series("Bias that was taken out", curve.x, curve.y, "accent")
    after = Series(f"A {unit}", bias.after.x, bias.after.y, "dots", "dots")
    left = Series("Bias that is left", bias.remaining.x, bias.remaining.y, "accent")
    one = "The line is the bias that was learnt from this sample. The other corrections are already made."
    other = "The line joins the middles of the dots, and is flat where the correction worked."
    return (
        Chart("Depth before correction", f"{dots} {one}", shown.axis, x, y, [before, fitted]),
        Chart("Depth after correction", f"{dots} {other}", shown.axis, x, y, [after, left]),
    )


def depth_chart(shown: "Diagnostics", unit: str) -> Chart:
    explanation = (
        f"How far one {unit}’s corrected depth typically strays. “By chance” is what counting so many reads "
        "would give in a perfect library. “Allowed for” is what the analysis assumes, and should lie near "
        "what was measured."
    )
    return _scatter_chart("Noise by depth", explanation, f"Reads in a {unit}", _series(shown.by_depth))


def length_chart(shown: "Diagnostics", unit: str) -> Chart | None:
    if not len(shown.by_length.x):
        return None
    explanation = (
        f"How far the mean depth of neighbouring {unit}s typically strays. Where it falls more slowly than "
        "by chance, neighbours err together. A short gain or loss must move the depth by about as much as "
        "its line to be told from this sample’s artefacts, unless its alleles bear it out."
    )
    needed = [
        Series(f"Detectable {name}", np.log(line.x), np.log(line.y), name, "marked")
        for name, line in (("gain", shown.gain_needed), ("loss", shown.loss_needed))
    ]
    series = [*_series(shown.by_length), *needed]
    chart = _scatter_chart("Noise by length", explanation, f"{unit.capitalize()}s in a row", series)
    return replace(chart, x=LengthAxis(chart.x.low, chart.x.high, _number))


def _series(scatter: "Scatter") -> list[Series]:
    x = np.log(scatter.x)
    measured, counting, assumed = np.log(
        np.maximum([scatter.measured, scatter.counting, scatter.assumed], MIN_SCATTER)
    )
    return [
        Series("Measured", x, measured, "text", "marked"),
        Series("By chance", x, counting, "muted", "dotted"),
        Series("Allowed for", x, assumed, "accent", "dashed"),
    ]


def _scatter_chart(title: str, explanation: str, x_title: str, series: list[Series]) -> Chart:
    x, y = (np.concatenate([getattr(each, name) for each in series]) for name in "xy")
    shares = _around(y, 0.7, True)
    shares = Axis(shares.low, shares.high, lambda share: f"{100 * share:g}%", logarithmic=True)
    return Chart(title, explanation, x_title, _around(x, 0.3, True), shares, series)


def _around(values: Floats, least: float, logarithmic: bool) -> Axis:
    """With a margin, and at least `least` to each side of the middle. A linear one holds shares."""
    middle, half = (values.max() + values.min()) / 2, max(0.55 * np.ptp(values), least)
    label = _number if logarithmic else lambda share: f"{round(100 * share, 3):g}%"
    return Axis(float(middle - half), float(middle + half), label, logarithmic)


def _number(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 10_000 else f"{value:,g}"
