"""Which cluster to give up when no tree has room for them all (superFreq 1.7.2)."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.clones.trees import list_trees, search
from core.model.lineage import SNV, Trees

NEARBY_BASES = 10_000  # superFreq 1.7.2: SNVs this close suggest one misalignment
BOTH_KINDS = -0.2  # superFreq 1.7.2: the discount for a cluster with both SNVs and copy-number changes
ARTIFACT_RANGE = 0.5  # superFreq 1.7.2: a change between samples that no artefact shows


def warning_signs(
    kind: Ints, place: Ints, fraction: Floats, error: Floats, steady_weight: float
) -> list[tuple[float, str]]:
    """The terms of superFreq's "dodginess", our artefact score, each in words. An SNV's `place` may be -1."""
    snvs = int(np.sum(kind == SNV))
    others = len(kind) - snvs
    gaps = np.diff(np.sort(place[(kind == SNV) & (place >= 0)]))
    known = np.isfinite(fraction)
    change = np.max((fraction - error)[known]) - np.min((fraction + error)[known])
    steady = float(np.clip(1 - change / ARTIFACT_RANGE, 0, 1)) if known.sum() > 1 else 0.0
    return [
        (1 / len(kind), "it rests on very few events"),
        (float(np.mean(gaps < NEARBY_BASES)) if len(gaps) else 0.0, "its mutations lie close together"),
        (others / (len(kind) + 1) + BOTH_KINDS * bool(snvs and others), "few point mutations support it"),
        (steady_weight * steady, "it is alike in every sample, as artefacts are"),
    ]


def prune(
    fraction: Floats, error: Floats, capacity: Floats, artifact_score: Floats
) -> tuple[list[int], list[int], Trees]:
    """The clusters kept, those removed, and the trees. Clusters come largest first, (clusters, samples).

    superFreq removes the highest scoring. Here it must also be one whose removal eases the conflict.
    """
    kept, removed = list(range(len(fraction))), []
    while (trees := list_trees(fraction[kept], error[kept], capacity)) is None:
        placed = search(fraction[kept], error[kept], capacity).placed
        involved = kept[: placed + 1]
        for suspect in sorted(involved, key=lambda cluster: (-artifact_score[cluster], -cluster)):
            rest = [cluster for cluster in involved if cluster != suspect]
            if suspect == involved[-1] or search(fraction[rest], error[rest], capacity).placed == len(rest):
                break
        kept.remove(suspect)
        removed.append(suspect)
    return kept, removed, trees
