"""The ways in which an SNV's reads can follow from its cell fraction (superFreq 1.7.1).

An SNV keeps one order in every sample, so a biopsy where the order is plain settles it for the rest.
"""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Bools, Floats
from core.clones.observations import Observations
from core.model.profile import Profile
from core.model.snvs import Snvs
from core.variants.local_copies import copies_at

# Judgement, favouring the simple. On one copy; before the change, on the major or the minor haplotype;
# between two gains; and before changes that took opposite haplotypes in different biopsies, either way round.
ORDER_PRIORS = np.array([1, 0.5, 0.5, 0.2, 0.15, 0.15])
CEILING_SHARE, CEILING_MARGIN = 1.3, 0.02  # judgement: how far above a limit is still within errors
MIN_COPIES = 0.05  # judgement: even a deleted place keeps about this many copies' worth of stray reads
ORDERS = len(ORDER_PRIORS)


def snv_observations(snvs: Snvs, profiles: Sequence[Profile], germline: bool) -> Observations:
    local = [copies_at(snvs, profiles, sample) for sample in range(len(snvs.alt_count))]
    purity, share, major, minor, mean, inherited = (
        np.column_stack([getattr(copies, name) for copies in local]).astype(float)
        for name in ("purity", "share", "major", "minor", "mean", "germline")
    )
    doubling = np.array([copies.doubling for copies in local])
    variant = np.where(snvs.observed, snvs.alt_count, 0).T.astype(float, order="C")
    depth = np.where(snvs.observed, snvs.alt_count + snvs.ref_count, 0).T.astype(float, order="C")
    mean = np.maximum(mean, MIN_COPIES)

    def extra(held: Floats) -> Floats:
        return share * (held - 1) + (purity - share) * (doubling - 1)

    on_major = extra(major)
    on_minor = np.where(inherited > 1, extra(minor), on_major)
    amplified = depth * (major > 2)
    held = np.sum(variant * mean / purity * (major > 2), axis=1) / np.maximum(amplified.sum(axis=1), 1)
    between = np.where(major > 2, extra(np.clip(np.round(held)[:, None], 2, major - 1)), on_major)
    other = _unlike_the_first(major, minor)
    crossed = np.where(other, on_minor, on_major), np.where(other, on_major, on_minor)
    orders = np.stack([np.zeros_like(mean), on_major, on_minor, between, *crossed], axis=1)

    # On one copy, an SNV cannot be older than a change to both haplotypes. Nor should a second copy be
    # mistaken for more cells than the tumour has.
    both_changed = (on_major != 0) & (on_minor != 0)
    cna_fraction = np.maximum(np.where(doubling > 1, purity, share), 1e-3)
    most = np.where(
        both_changed, np.maximum(cna_fraction, purity - share), np.where(on_major > 0, purity, np.inf)
    )
    repeated = np.zeros(orders.shape[:2], bool)
    for order in range(1, ORDERS):
        alike = np.all(orders[:, :order] == orders[:, order, None], axis=2)
        if germline:  # an inherited variant needs an order that has no ceiling
            alike[:, 0] &= np.isinf(most).all(axis=1)
        repeated[:, order] = alike.any(axis=1)
    return Observations(
        counted=np.ones(len(snvs), bool),
        value=variant,
        weight=depth,
        copies=mean,
        cna_fraction=cna_fraction,
        ceiling=CEILING_SHARE * most + CEILING_MARGIN,
        extra=orders,
        log_prior=np.where(repeated, -np.inf, np.log(ORDER_PRIORS)),
    )


def _unlike_the_first(major: Floats, minor: Floats) -> Bools:
    """Samples whose imbalance differs from that of the first sample with one."""
    first = np.arange(len(major)), np.argmax(major != minor, axis=1)
    return (major != major[first][:, None]) | (minor != minor[first][:, None])
