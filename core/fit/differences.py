"""Which calls another fit would change."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Ints
from core.fit.genotypes import Genotypes, alike
from core.model.fit import Calls, Fit, amplified_from
from core.model.segments import Segments


@dataclass(frozen=True)
class Differences:
    """Each array is (segments,). The last three hold under one of the two fits, and not under the other."""

    segments: Bools  # those that get other copies
    calls: Bools  # those of them that are calls now: not at the baseline
    genome_share: float  # of `segments`, by length
    deletions: Bools  # homozygous
    amplifications: Bools
    loh: Bools


def differences(segments: Segments, fit: Fit, calls: Calls, other: Fit) -> Differences:
    """`calls` are those under `fit`. Copies that were set by hand hold under any fit."""
    best = Genotypes.of(segments, other).best
    total, minor = best["major"] + best["minor"], best["minor"]
    amplified = calls.total >= amplified_from(fit.doubled), total >= amplified_from(other.doubled)
    differ = ~alike(calls.total, calls.minor, total, minor, amplified[0]) & ~calls.manual

    def loh(total: Ints, minor: Ints) -> Bools:
        return np.asarray((segments.germline_copies == 2) & (total > 0) & (minor == 0))

    return Differences(
        segments=differ,
        calls=differ & ~calls.at_baseline,
        genome_share=float(segments.length[differ].sum() / max(segments.length.sum(), 1)),
        deletions=differ & ((calls.total == 0) != (total == 0)),
        amplifications=differ & (amplified[0] != amplified[1]),
        loh=differ & (segments.n_hets > 0) & (loh(calls.total, calls.minor) != loh(total, minor)),
    )
