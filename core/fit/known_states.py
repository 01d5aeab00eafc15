"""The states that a first fit leads us to expect in a sample."""

import numpy as np

from core.base.arrays import Floats
from core.fit.calls import call
from core.model.fit import UNKNOWN, Fit
from core.model.segments import Segments

# Judgement: no change, a loss, a gain and copy-neutral LOH are to be expected in any tumour.
SIMPLE_CHANGES = ((0, 0), (0, -1), (1, 0), (1, -1))
SAME_STATE = 0.05  # judgement: haplotype ratios this close are one state


def known_states(segments: Segments, fit: Fit) -> Floats:
    """(states, 2) log2 ratio before the shift, and maf.

    The simplest changes in every tumour cell, and each state that a confident call has.
    """
    if fit.purity is None:
        return np.zeros((0, 2))
    calls, base = call(segments, fit), fit.baseline
    sure = (
        ~calls.at_baseline & (calls.doubt == 0) & (calls.minor != UNKNOWN) & (segments.germline_copies == 2)
    )
    fraction = np.nan_to_num(calls.cell_fraction[sure], nan=fit.purity)
    seen = (np.column_stack([calls.major[sure], calls.minor[sure]]) - base) * fraction[:, None]
    changes = np.concatenate([np.array(SIMPLE_CHANGES) * fit.purity, seen])
    kept: list[Floats] = []
    for change in changes:
        if all(np.abs(change - other).max() > SAME_STATE for other in kept):
            kept.append(change)
    ratios = np.maximum(1 + fit.purity * (base - 1) + np.array(kept), 0.005)
    total = ratios.sum(axis=1)
    return np.column_stack([np.log2(total / 2) - fit.shift, ratios[:, 1] / total])
