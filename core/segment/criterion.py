"""A sample's noise, as the kernels that weigh breakpoints take it."""

import numpy as np

from core.base.arrays import Floats
from core.model.noise import Noise
from core.segment.artifacts import artifact_table
from core.segment.prune import Criterion


def criterion_of(noise: Noise, states: Floats | None = None, known_cost: float = 0.0) -> Criterion:
    """`states` are the log2 ratio and maf of those that the sample is known to hold."""
    known = np.zeros((0, 2)) if states is None else states.copy()
    known[:, 0] = noise.depth_scale * 2 ** known[:, 0]
    waves = np.log(noise.wave_bins), np.array(noise.wave_variance)
    return Criterion(*waves, known, known_cost, artifact_table(noise))
