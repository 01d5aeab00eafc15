"""Whether two biopsies favour the same haplotype over a stretch (superFreq 1.6.3)."""

from collections.abc import Callable

import numpy as np

from core.coverage.hets import looks_heterozygous
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.segment.phase import DECISIVE_ERRORS

MIN_SITES, MAX_SITES = 10, 4000  # judgement: fewer give no error, and more do not change the sign

ImbalanceProduct = Callable[[Profile, Profile, int, int, int], float]  # `imbalance_product` on one Evidence


def imbalance_product(
    evidence: Evidence, first: Profile, second: Profile, contig: int, start: int, end: int
) -> float:
    """The product of the two samples' departures from an allele fraction of one half.

    It is negative where they changed opposite haplotypes, and 0 where the sites cannot tell. Each sample
    phases the other, so it shows an imbalance that is too faint to be called alone.
    """
    sites = evidence.sites
    on_contig = rows_of(sites.contig, contig)
    low, high = on_contig.start + np.searchsorted(sites.position[on_contig], [start, end + 1])
    inside, declared = slice(low, high), sites.declared_het
    hets = looks_heterozygous(sites.normal[inside]) if declared is None else declared[inside]
    rows = low + np.flatnonzero(hets)
    counts = sites.tumors[np.ix_([first.sample, second.sample], rows[:: 1 + len(rows) // MAX_SITES])]
    depth = counts.sum(axis=2)
    weight = depth.min(axis=0)
    if np.count_nonzero(weight) < MIN_SITES:
        return 0.0
    balance = np.array([[first.noise.reference_fraction], [second.noise.reference_fraction]])
    product = np.prod(counts[:, :, 0] / np.maximum(depth, 1) - balance, axis=0)
    product -= min(first.noise.bias_variance, second.noise.bias_variance)  # which every sample shares
    mean = np.average(product, weights=weight)
    error = np.linalg.norm(weight * (product - mean)) / weight.sum()
    return float(mean) if abs(mean) > DECISIVE_ERRORS * error else 0.0
