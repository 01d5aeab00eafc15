"""Which allele of each site lies on the major haplotype."""

from itertools import pairwise

import numpy as np

from core.base.arrays import Floats, Ints
from core.coverage.alleles import NORMAL_PER_TUMOR, effective_alleles
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.segment.binomial_mixture import OUTLIER_SITES, fit_ratios


def site_phases(evidence: Evidence, profile: Profile, sites: Ints) -> Floats:
    """For these heterozygous sites, in order, the chance that the second allele is on the major haplotype.

    One half where the segment is balanced.
    """
    counted = evidence.sites
    counts = effective_alleles(counted, profile.sample, sites, profile.noise)
    segment = profile.segments.at(counted.contig[sites], counted.position[sites])
    phase = np.full(len(sites), 0.5)
    edges = np.flatnonzero(np.diff(segment, prepend=-2, append=-2))
    for low, high in pairwise(edges):
        maf, here = max(profile.calls.maf[segment[low]], 1e-3), slice(low, high)
        if segment[low] >= 0 and maf < 0.5:
            weight, ratio = np.ones(high - low), 1 / NORMAL_PER_TUMOR
            phase[here] = fit_ratios(counts[here], weight, ratio, 2 * maf, 2 - 2 * maf, OUTLIER_SITES, 1)[2]
    return phase
