"""Robust statistics that several stages use."""

import numpy as np

from core.base.arrays import Floats

_MAD_TO_SD = 1.4826  # one over the upper quartile of a standard normal


def robust_sd(deviations: Floats) -> float:
    """The standard deviation of normal values with these deviations from their centre, outliers aside."""
    return _MAD_TO_SD * float(np.median(np.abs(deviations)))
