"""When two cell fractions count as the same. Each use has its own tolerance, and all stand here."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats


@dataclass(frozen=True)
class Tolerance:
    """The wider of a fixed difference and a number of standard errors."""

    difference: float = 0.0
    errors: float = 0.0

    def exceeded(self, one: Floats | float, other: Floats | float, error: Floats | float = 0.0) -> Bools:
        """`error` is that of the difference. What is not estimable differs from nothing."""
        return np.asarray(np.abs(one - other) > np.maximum(self.difference, self.errors * error))


# Judgement: a call that moves further in a refit reads differently, and is no longer what was decided.
SAME_DECISION = Tolerance(difference=0.05)
# OncoSNP-SEQ2 steps through prevalences in tenths, so no closer agreement can be asked of the methods.
SAME_OPINION = Tolerance(difference=0.1, errors=2.0)
# Judgement: neighbouring calls with the same copies are one event unless they plainly differ.
SAME_EVENT = Tolerance(errors=3.0)
