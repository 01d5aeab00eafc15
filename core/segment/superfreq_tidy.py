"""superFreq's post-processing (section 1.6.2): join neighbours that little or nothing tells apart."""

from itertools import pairwise

import numpy as np

from core.arrays import Bools
from core.evidence import Evidence
from core.fit.calls import call
from core.fit.choose import rival_fits
from core.fit.model import Calls
from core.fit.search import Problem, survey
from core.segment.sample import Cuts, SampleLoci
from core.segment.segments import Segments
from core.workers import Workers

LOCAL_SNPS = 100_000  # bases; SNPs all this close together may share one artefact
UNFITTED = 4.0  # errors from every call: the paper's 2, in its units of two errors


def tidied(evidence: Evidence, sample: SampleLoci, cuts: list[Cuts], workers: Workers) -> list[Cuts]:
    """Fit, join until nothing more joins, and fit again, until a new fit changes nothing."""
    segments, changed = sample.segments(cuts, workers), True
    while changed and len(segments):
        fit = rival_fits(segments, survey(Problem.of(segments), workers), None, None)[0]
        changed = False
        while (joins := _joins(segments, call(segments, fit), _local(evidence, sample, cuts), cuts)).any():
            firsts = np.cumsum([0, *(len(own.edges) - 1 for own in cuts)])
            cuts = [
                Cuts(own.edges[~np.append(joins[low:high], False)])
                for own, (low, high) in zip(cuts, pairwise(firsts), strict=True)
            ]
            segments, changed = sample.segments(cuts, workers), True
    return cuts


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

    suspect = local | (calls.misfit > UNFITTED)
    by_snps = (apart(segments.log2_ratio, segments.log2_error) <= 1) & (suspect[1:] | suspect[:-1])
    same_call = (np.diff(calls.total) == 0) & (np.diff(calls.minor) == 0)
    same_call &= apart(calls.cell_fraction, calls.cell_fraction_error) <= 2
    joins = np.append(False, by_snps | same_call)
    joins[np.cumsum([0, *(len(own.edges) - 1 for own in cuts[:-1])])] = False
    for i in np.flatnonzero(joins):
        joins[i] = not joins[i - 1]
    return joins
