"""Targets that lie far from their own segment. They were not enough for a segment, and must not tilt one."""

import math

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.kernel import kernel
from core.model.noise import Noise
from core.segment.locus_scores import NORMAL, TARGETS, TUMOR

STRAY_ERRORS = 3.5  # judgement: one sound target in two thousand lies further


def strays(scores: Floats, edges: Ints, noise: Noise) -> Bools:
    """(loci,) `edges` are 0, the first locus of each further segment, and the number of loci."""
    return far_from_level(
        scores[:, TUMOR].astype(float), scores[:, NORMAL].astype(float), edges, noise.wave_variance[0]
    )


def without_depth(scores: Floats, rows: Bools) -> Floats:
    """The scores as if these loci had no usable depth. Their sites still count."""
    if not rows.any():
        return scores
    scores = scores.copy()
    for column in (TUMOR, NORMAL, TARGETS):
        scores[rows, column] = 0
    return scores


@kernel
def far_from_level(tumor: Floats, normal: Floats, edges: Ints, wave_variance: float) -> Bools:
    """By the binomial deviance from the segment's median, then from the mean of those near it.

    A segment that would lose half of its targets has no one level, and keeps them all.
    """
    far = np.zeros(len(tumor), np.bool_)
    for k in range(len(edges) - 1):
        rows = edges[k] + np.flatnonzero(normal[edges[k] : edges[k + 1]] > 0)
        if len(rows) < 3:
            continue
        level = np.median((tumor[rows] + 0.5) / (normal[rows] + 0.5))
        for _ in range(2):
            share, near_tumor, near_normal = level / (1 + level), 0.5, 0.5
            for i in rows:
                reads = tumor[i] + normal[i]
                deviance = normal[i] * math.log(normal[i] / (reads * (1 - share)))
                deviance += tumor[i] * math.log(tumor[i] / (reads * share)) if tumor[i] > 0 else 0.0
                far[i] = 2 * deviance > STRAY_ERRORS**2 * (1 + reads * share * (1 - share) * wave_variance)
                near_tumor += tumor[i] * (not far[i])
                near_normal += normal[i] * (not far[i])
            level = near_tumor / near_normal
        if 2 * far[rows].sum() >= len(rows):
            far[rows] = False
    return far
