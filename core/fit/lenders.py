"""Which biopsies can lend their phases, and what each has to lend."""

from collections.abc import Sequence

import numpy as np

from core.fit.doubt import is_short
from core.model.fit import UNKNOWN
from core.model.phasing import Haplotypes, is_faint
from core.model.profile import Profile

TRUNK_SHARE = 0.8  # judgement: a change in this share of the tumour cells cannot be told from one in all


def haplotypes_of(profile: Profile) -> Haplotypes:
    segments, calls, fit = profile.segments, profile.calls, profile.fit
    unsplit = calls.minor == UNKNOWN
    minor = np.where(unsplit, np.minimum(calls.total // 2, fit.baseline), calls.minor)
    major = calls.total - minor
    imbalanced = (major != minor) & (segments.n_hets > 0) & (segments.germline_copies == 2)
    clonal = calls.cell_fraction >= TRUNK_SHARE * (fit.purity or np.inf)
    return Haplotypes(
        sample=profile.sample,
        doubled=fit.doubled,
        dispersion=profile.noise.allele_dispersion,
        contig=segments.contig,
        start=segments.start,
        end=segments.end,
        imbalance=np.where(imbalanced, 0.5 - segments.maf, 0.0),
        major=major,
        minor=minor,
        confidence=np.nan_to_num(calls.confidence, nan=1.0),
        trunk=clonal & ~calls.at_baseline & ~is_short(segments) & ~segments.immune,
    )


def clarity(profile: Profile) -> float:
    """About how many sites its long clonal changes phase, each counted by how sure its phase is."""
    haplotypes, segments = haplotypes_of(profile), profile.segments
    rows = haplotypes.trunk & (haplotypes.imbalance > 0)
    squares = haplotypes.imbalance[rows] ** 2
    return float(segments.n_hets[rows] @ (squares / (squares + segments.site_noise[rows] ** 2)))


def clearest_first(profiles: Sequence[Profile]) -> list[Profile]:
    """Those that are neither excluded nor measured with another's phases."""
    own = [each for each in profiles if not each.excluded and not is_faint(each.phasing)]
    return sorted(own, key=lambda each: -clarity(each))
