"""A profile with the reviewer's breakpoints."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Ints
from core.base.workers import Workers
from core.copy_number.prepare import sample_loci
from core.coverage.hets import heterozygous
from core.fit.refit import with_fit
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.segments import Segments
from core.segment.measure import joined, measure


def with_segments(evidence: Evidence, profile: Profile, contig: Ints, start: Ints, end: Ints) -> Profile:
    """Measure and call these segments under the fit in use. One that keeps its edges keeps its measures.

    A segment begins at the first locus at or after its `start`, and runs to the next segment. One that holds
    no locus is dropped, and the edges of a male's pseudoautosomal regions always stay.
    """
    old = profile.segments
    parts = []
    for index in np.unique(old.contig).tolist():
        before, wanted = old.contig == index, contig == index
        if np.array_equal(old.start[before], start[wanted]) and np.array_equal(old.end[before], end[wanted]):
            parts.append(old.take(before))
            continue
        hets, cuts = heterozygous(evidence), start[wanted]
        sample = sample_loci(
            evidence, profile.sample, [index], hets, profile.noise, profile.sex, Workers(), cuts
        )
        for loci, scores in zip(sample.stretches, sample.scores, strict=True):
            edges = np.unique([0, *np.searchsorted(loci.start, start[wanted]), len(loci)])
            rank = old.rank[old.at(np.full(len(edges) - 1, index), loci.start[edges[:-1]])]
            parts.append(_or_as_before(measure(loci, scores, edges, profile.noise, rank), old))
    return with_fit(replace(profile, segments=joined(parts)), profile.fit)


def _or_as_before(new: Segments, old: Segments) -> Segments:
    """An edit elsewhere must not move a call, though an older version of the program measured it."""
    row = old.at(new.contig, new.start)
    same = (row >= 0) & (old.start[row] == new.start) & (old.end[row] == new.end)
    return joined([new, old]).take(np.where(same, len(new) + row, np.arange(len(new))))
