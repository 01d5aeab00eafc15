"""Draws the calibration curve that the `confidence` study has printed, for the manual:

python -m tests.validation confidence | python -m tests.validation.calibration_picture > calibration.svg
"""

import re
import sys

from core.model.fit import SURE

BIN = re.compile(r"([\d,]+) calls, mean ([\d.]+)%, right ([\d.]+)%")
LEFT, TOP, SIDE = 64, 20, 380
INK, GRID, ACCENT = "#1f2933", "#d9dee3", "#0f766e"


def picture(printed):
    bins = [(calls, float(said) / 100, float(right) / 100) for calls, said, right in BIN.findall(printed)]
    if not bins:
        sys.exit("No calibration curve was read: give the output of the confidence study on standard input.")

    def x(value):
        return round(LEFT + SIDE * value, 1)

    def y(value):
        return round(TOP + SIDE * (1 - value), 1)

    def text(at_x, at_y, words, anchor="middle", more=""):
        return f'<text x="{at_x}" y="{at_y}" text-anchor="{anchor}" {more}>{words}</text>'

    parts = [
        f'<rect x="{x(SURE)}" y="{TOP}" width="{SIDE * (1 - SURE):.0f}" height="{SIDE}" fill="#e6f4f1"/>'
    ]
    for tick in (0, 0.25, 0.5, 0.75, 1):
        parts += [
            f'<path d="M{x(tick)} {y(0)}V{y(1)}M{x(0)} {y(tick)}H{x(1)}" stroke="{GRID}"/>',
            text(x(tick), y(0) + 18, f"{tick:.0%}"),
            text(x(0) - 8, y(tick) + 4, f"{tick:.0%}", "end"),
        ]
    points = " ".join(f"{x(said)},{y(right)}" for _, said, right in bins)
    parts += [
        f'<path d="M{x(0)} {y(0)}L{x(1)} {y(1)}" stroke="{INK}" stroke-dasharray="4 4"/>',
        f'<polyline points="{points}" fill="none" stroke="{ACCENT}" stroke-width="2"/>',
        text(x(0.5), y(0) + 40, "Mean confidence (shaded: no mark). Beside each point, its number of calls"),
        text(-y(0.5), 16, "Calls that are right", more='transform="rotate(-90)"'),
    ]
    for index, (calls, said, right) in enumerate(bins):
        last = index == len(bins) - 1
        parts += [
            f'<circle cx="{x(said)}" cy="{y(right)}" r="4.5" fill="{ACCENT}"/>',
            text(x(said) + 9, y(right) + (4 if last else -6 if right < 0.05 else 16), calls, "start"),
        ]
    font = f'font-family="sans-serif" font-size="12" fill="{INK}"'
    size = f'width="{LEFT + SIDE + 60}" height="{TOP + SIDE + 52}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>',
            f'<rect {size} fill="white"/>',
            *parts,
            "</svg>",
        ]
    )


if __name__ == "__main__":
    print(picture(sys.stdin.read()))
