"""superFreq's post-processing (section 1.6.2): join neighbours that little or nothing tells apart."""

from itertools import pairwise

import numpy as np

from core.base.arrays import Bools
from core.model.evidence import Evidence
from core.model.fit import Calls
from core.model.segments import Segments
from core.segment.sample_loci import Cuts, SampleLoci

LOCAL_SNPS = 100_000  # superFreq 1.6.2: SNPs all within so many bases may share one artefact
MAX_MISFIT = 4.0  # superFreq 1.6.2: errors from every call; the paper's 2, in its units of two errors


def join_neighbors(
    evidence: Evidence, sample: SampleLoci, cuts: list[Cuts], segments: Segments, calls: Calls
) -> list[Cuts] | None:
    """One round of joins among the segments that `cuts` make. None if nothing joins."""
    joins = _joins(segments, calls, _local(evidence, sample, cuts), cuts)
    if not joins.any():
        return None
    firsts = np.cumsum([0, *(len(own.edges) - 1 for own in cuts)])
    return [
        Cuts(own.edges[~np.append(joins[low:high], False)])
        for own, (low, high) in zip(cuts, pairwise(firsts), strict=True)
    ]


def _local(evidence: Evidence, sample: SampleLoci, cuts: list[Cuts]) -> Bools:
    """(segments,) whether it has no SNPs beyond one small place."""
    local = []
    for loci, own in zip(sample.stretches, cuts, strict=True):
        position = evidence.sites.position[loci.site]
        for low, high in pairwise(loci.first_het[own.edges]):
            reach = position[high - 1] - position[low] if high > low else 0
            local.append(reach < (LOCAL_SNPS if evidence.genome.positioned else 10))
    return np.array(local)


def _joins(segments: Segments, calls: Calls, local: Bools, cuts: list[Cuts]) -> Bools:
    """(segments,) whether it joins the one before. No segment joins both ways at once."""

    def apart(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
        errors = np.hypot(errors[1:], errors[:-1])
        return np.asarray(np.nan_to_num(np.abs(np.diff(values)) / np.maximum(errors, 1e-9)))

    suspect = local | (calls.misfit > MAX_MISFIT)
    by_snps = (apart(segments.log2_ratio, segments.log2_error) <= 1) & (suspect[1:] | suspect[:-1])
    same_call = (np.diff(calls.total) == 0) & (np.diff(calls.minor) == 0)
    same_call &= apart(calls.cell_fraction, calls.cell_fraction_error) <= 2
    joins = np.append(False, by_snps | same_call)
    joins[np.cumsum([0, *(len(own.edges) - 1 for own in cuts[:-1])])] = False
    for i in np.flatnonzero(joins):
        joins[i] = not joins[i - 1]
    return joins
