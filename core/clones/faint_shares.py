"""Shares of cells in a faint sample, measured on its phases, and bounds on those that are not seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from core.fit.guided import COPIES_ERROR
from core.model.lineage import SNV, SV, Clone, Item, Lineage
from core.model.phasing import is_faint
from core.model.profile import Profile

# Judgement: errors from 0 at which a clone is seen in a faint sample, and in one whose phases show no tumour.
SEEN_ERRORS, SEEN_ALONE_ERRORS = 2.0, 3.0
MIN_SHOWN = 0.005  # by definition: a smaller share rounds to 0%
BOUND_ERRORS = float(ndtri(0.95))  # by definition


def phased_share(
    faint: Profile, profiles: Sequence[Profile], partners: Sequence[set[int]], rejected: frozenset[Item]
) -> tuple[float, float]:
    """The share of a faint sample's cells that have a clear biopsy's change, and its error; else NaN.

    `partners` are each sample's segments with the change. Noise may take the share below 0, and must, or the
    mean over a clone that is absent would not be 0.
    """
    for loan in faint.phasing.loans if faint.phasing else ():
        lent, clear = loan.haplotypes, profiles[loan.haplotypes.sample]
        middles = (lent.start + lent.end) // 2
        rows, own_rows = (each.segments.at(lent.contig, middles) for each in (clear, faint))
        here = np.isin(rows, [row for row in partners[clear.sample] if row >= 0]) & np.isfinite(
            loan.imbalance
        )
        here &= clear.calls.major[rows] > clear.calls.minor[rows]
        here[here] = [Item("call", row, faint.sample) not in rejected for row in own_rows[here].tolist()]
        if not here.any():
            continue
        major, minor, base = clear.calls.major[rows[here]], clear.calls.minor[rows[here]], clear.fit.baseline
        purity = faint.fit.purity or 0.0
        # A share f gives an imbalance of f (major - minor) / 2 over the copies of all cells.
        copies = 2 + purity * (2 * base - 2)
        weight, share = loan.error[here] ** -2.0, 0.0
        for _ in range(3):
            slope = (major - minor) / 2 / (copies + np.clip(share, 0, purity) * (major + minor - 2 * base))
            share = float(weight @ (slope * loan.imbalance[here]) / (weight @ slope**2))
        error = float(np.hypot((weight @ slope**2) ** -0.5, COPIES_ERROR * purity))
        # No change is in more cells than the tumour has. The trunk's say how many that is, and may scatter.
        most = (faint.fit.purity_interval or (0, purity))[1] + SEEN_ERRORS * error * lent.trunk[here].any()
        return min(share, most), error
    return np.nan, np.nan


def with_bounds(lineage: Lineage, profiles: Sequence[Profile]) -> Lineage:
    """A clone that is not seen in a sample gets the most cells that it could have there."""
    most, empty = np.full(len(lineage.capacity), np.nan), np.zeros(len(lineage.capacity), bool)
    for profile in (each for each in profiles if is_faint(each.phasing)):
        most[profile.sample] = (profile.fit.purity_interval or (0, 1))[1]
        empty[profile.sample] = profile.fit.purity is None

    def bounded(index: int, clone: Clone) -> Clone:
        least = np.select(
            [empty, most > 0], [SEEN_ALONE_ERRORS * clone.error, SEEN_ERRORS * clone.error], MIN_SHOWN
        )
        own, ceiling = (
            clone.measured + BOUND_ERRORS * clone.error,
            np.maximum(most, np.nan_to_num(clone.cell_fraction)),
        )
        # With only changes of copy number, a clone can add nothing to phases that show no tumour.
        silent = empty & ~np.isin(lineage.events.kind[lineage.events.clone == index], (SNV, SV)).any()
        bound = np.minimum(np.where(silent, ceiling, np.fmin(own, ceiling)), 1)
        return replace(clone, upper_bound=np.where((clone.measured >= least) & ~silent, np.nan, bound))

    events = replace(lineage.events, cell_fraction=np.maximum(lineage.events.cell_fraction, 0))
    return replace(lineage, clones=tuple(bounded(*each) for each in enumerate(lineage.clones)), events=events)
