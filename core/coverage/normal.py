"""The normal as the patient's germline would have given it."""

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.model.evidence import Evidence, Sites
from core.model.noise import Noise
from core.model.normal_changes import NormalChange

MIN_KEPT_DEPTH = 0.25  # judgement: a normal with less of a chromosome left has too few reads to scale up


def germline_depth(
    evidence: Evidence, noise: Noise, rows: slice | Ints, normal: Floats, tumor: Floats
) -> Floats:
    """The `normal` depth of these bins, less the tumour cells in it and its own changes.

    Where that cannot be told, the tumour is taken as unchanged.
    """
    depth, bins = without_tumor(normal, tumor, noise), evidence.bins
    for change in noise.normal_changes:
        if change.depth != 1 and (here := within(change, bins.contig[rows], bins.start[rows])).any():
            known = change.depth >= MIN_KEPT_DEPTH
            depth = np.where(
                here, depth / change.depth if known else (tumor + 0.5) / noise.depth_scale, depth
            )
    return depth


def germline_alleles(sites: Sites, sample: int, rows: Ints, noise: Noise) -> tuple[Floats, Floats]:
    """The normal's (rows, 2) counts as far as they show each site's own bias, and any inherited imbalance."""
    counts = without_tumor(sites.normal[rows].astype(float), sites.tumors[sample, rows].astype(float), noise)
    counts = despite_foreign(counts, noise.foreign_in_normal)
    inherited = np.zeros(len(rows))
    for change in noise.normal_changes:
        here = within(change, sites.contig[rows], sites.position[rows])
        if change.cause == "inherited":
            inherited[here] = change.imbalance
        elif change.cause == "clone":
            counts[here] = 0
    return counts, inherited


def despite_foreign(counts: Floats, share: float) -> Floats:
    """A second person moves a fraction by up to half their share: as few reads as would scatter so much."""
    return np.asarray(counts / (1 + share**2 * counts.sum(axis=1, keepdims=True))) if share else counts


def without_tumor(normal: Floats, tumor: Floats, noise: Noise) -> Floats:
    share = noise.tumor_in_normal
    if not share:
        return normal
    return np.asarray(np.maximum(normal - share * tumor / noise.depth_scale, 0.1 * normal) / (1 - share))


def within(change: NormalChange, contig: Ints, position: Ints) -> Bools:
    return np.asarray((contig == change.contig) & (position >= change.start) & (position <= change.end))
