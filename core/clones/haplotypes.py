"""Whether two biopsies changed the same haplotype (superFreq 1.6.3)."""

import numpy as np

from core.coverage.hets import looks_heterozygous
from core.evidence import Evidence
from core.profile import Profile

DECISIVE = 3.5  # errors
ENOUGH_SITES = 4000


def same_haplotype(
    evidence: Evidence, first: Profile, second: Profile, contig: int, start: int, end: int
) -> bool | None:
    """Do the heterozygous sites lean the same way in both samples? None where they cannot tell."""
    sites = evidence.sites
    low, high = np.searchsorted(sites.contig, np.array([contig, contig + 1], sites.contig.dtype))
    low, high = low + np.searchsorted(sites.position[low:high], [start, end + 1])
    inside = slice(low, high)
    declared = sites.declared_het
    rows = low + np.flatnonzero(
        looks_heterozygous(sites.normal[inside]) if declared is None else declared[inside]
    )
    rows = rows[:: 1 + len(rows) // ENOUGH_SITES]
    agreement = np.ones(len(rows))
    for profile in (first, second):
        counts = sites.tumors[profile.sample, rows]
        depth = counts.sum(axis=1)
        agreement *= (counts[:, 0] - profile.noise.reference_fraction * depth) / np.sqrt(np.maximum(depth, 1))
    z = agreement.sum() / np.sqrt(np.sum((agreement - agreement.mean()) ** 2) + 1e-9) if len(rows) > 4 else 0
    return bool(z > 0) if abs(z) > DECISIVE else None
