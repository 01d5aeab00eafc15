"""The normal as the patient's germline would have given it."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.model.evidence import Evidence
from core.model.noise import Noise


def germline_depth(
    evidence: Evidence, noise: Noise, rows: slice | Ints, normal: Floats, tumor: Floats
) -> Floats:
    """The `normal` depth of these bins, less the tumour cells in it."""
    return without_tumor(normal, tumor, noise)


def without_tumor(normal: Floats, tumor: Floats, noise: Noise) -> Floats:
    share = noise.tumor_in_normal
    if not share:
        return normal
    return np.asarray(np.maximum(normal - share * tumor / noise.depth_scale, 0.1 * normal) / (1 - share))
