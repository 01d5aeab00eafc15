"""The part of the maypole that is shown, the same in the window and on paper."""

import math
from dataclasses import dataclass

import numpy as np

from app.panels.canvas import round_step
from core.base.arrays import Bools, Floats
from core.model.phasing import is_faint
from core.model.profile import Profile

# It is shifted by the fit, so it is no ratio to the normal's depth.
COVERAGE_TITLE = "Coverage, log₂ ratio to 2 copies"
FAINT_VIEW, MIN_VIEW = 2.5, 0.08  # of the usual range, a faint sample shows its purity times the first
VAGUE = 1.75  # times the error of the best-measured segments
PALE = 0.3  # the opacity of a vague dot


@dataclass(frozen=True)
class Scale:
    left: float
    right: float
    low: float
    across: float = 0.5  # between ticks
    down: float = 0.25
    close_up: bool = False  # it has no error bars, which would cover the whole plot

    @classmethod
    def of(cls, profile: Profile) -> "Scale":
        fit = profile.fit
        if fit.purity and is_faint(profile.phasing):  # its rings would all lie on the top of the pole
            view = min(max(FAINT_VIEW * fit.purity, MIN_VIEW), 1.0)
            left, right, low = -1.25 * view, 1.25 * view + max(fit.shift, 0), 0.5 - 0.35 * view
            return cls(left, right, low, round_step((right - left) / 5), round_step((0.5 - low) / 3), True)
        six_copies = math.log2(1 + 2 * (fit.purity or 1.0)) * fit.doubled
        no_copies = math.log2(max(1 - (fit.purity or 1.0), 1e-3))  # its ring is shown whole, or not at all
        left = min(-1.25, no_copies - 0.15) if no_copies > -1.45 else -1.25
        return cls(left, max(1.25, math.ceil(2 * max(fit.shift + 0.5, six_copies)) / 2 + 0.25), -0.07)

    @property
    def high(self) -> float:
        return 0.5 + 0.21 * (0.5 - self.low)

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return _named(self.across * np.arange(math.ceil(self.left / self.across), self.right / self.across))

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return _named(0.5 - self.down * np.arange((0.5 - self.low) / self.down))

    def pale(self, across: Floats, upright: Floats) -> Bools:
        """From errors in pixels, the dots that a close-up plays down."""
        errors = np.hypot(across, upright)
        if not (self.close_up and errors.any()):
            return np.zeros(len(errors), bool)
        return np.asarray(errors > VAGUE * np.quantile(errors[errors > 0], 0.05))


def _named(values: Floats) -> list[tuple[float, str]]:
    return [(value, f"{value + 0:g}".replace("-", "−")) for value in values.tolist()]
