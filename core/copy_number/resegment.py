"""A profile with the reviewer's breakpoints, or another biopsy's."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Ints
from core.base.workers import Workers
from core.copy_number.prepare import sample_loci
from core.coverage.hets import heterozygous
from core.fit.refit import with_fit
from core.model.evidence import Evidence
from core.model.phasing import Loan, is_faint
from core.model.profile import Profile
from core.model.segments import Segments
from core.segment.measure import joined, measure
from core.segment.phase import DECISIVE_ERRORS, PhasedReads, phased_reads


def with_segments(evidence: Evidence, profile: Profile, contig: Ints, start: Ints, end: Ints) -> Profile:
    """Measure and call these segments under the fit in use. One that keeps its edges keeps its measures.

    A segment begins at the first locus at or after its `start`, and runs to the next segment. One that holds
    no locus is dropped, and the edges of a male's pseudoautosomal regions always stay. A `start` at one
    of the sample's junctions is kept to the base, and the locus there goes to the side that has its middle.
    """
    segments = measured_at(evidence, profile, contig, start, end)
    if is_faint(profile.phasing):
        loan = profile.phasing.loans[0]
        reads = phased_reads(evidence, loan.haplotypes, profile.sample, profile.noise, heterozygous(evidence))
        segments = _or_as_before(with_phased_fractions(segments, reads, loan), profile.segments)
    return with_fit(replace(profile, segments=segments), profile.fit)


def measured_at(evidence: Evidence, profile: Profile, contig: Ints, start: Ints, end: Ints) -> Segments:
    """The segments of `with_segments`, from the sample's own reads alone."""
    old, hets = profile.segments, heterozygous(evidence)
    parts = []
    for index in np.unique(old.contig).tolist():
        before, wanted = old.contig == index, contig == index
        if np.array_equal(old.start[before], start[wanted]) and np.array_equal(old.end[before], end[wanted]):
            parts.append(old.take(before))
            continue
        cuts = start[wanted]
        sample = sample_loci(
            evidence, profile.sample, [index], hets, profile.noise, profile.sex, Workers(), cuts
        )
        ends = profile.junctions
        exact = ends.lie_before(contig[wanted], cuts) if ends else np.zeros(len(cuts), bool)
        for loci, scores in zip(sample.stretches, sample.scores, strict=True):
            at_junctions = np.searchsorted((loci.start + loci.end) // 2, cuts[exact])
            edges = np.unique([0, *np.searchsorted(loci.start, cuts[~exact]), *at_junctions, len(loci)])
            rank = old.rank[old.at(np.full(len(edges) - 1, index), loci.start[edges[:-1]])]
            new = measure(loci, scores, edges, profile.noise, rank)
            parts.append(
                _or_as_before(_starting_at(new, np.searchsorted(edges, at_junctions), cuts[exact]), old)
            )
    return joined(parts)


def _starting_at(segments: Segments, rows: Ints, starts: Ints) -> Segments:
    """One stretch's segments, with those before these rows ending where they now start."""
    start, end, inner = segments.start.copy(), segments.end.copy(), (rows > 0) & (rows < len(segments))
    start[rows[inner]], end[rows[inner] - 1] = starts[inner], starts[inner] - 1
    return replace(segments, start=start, end=end)


def with_phased_fractions(segments: Segments, reads: PhasedReads, loan: Loan) -> Segments:
    """Where the guide has phases, the minor allele fraction is measured on them, and no scatter blurs it."""
    imbalance, error, _ = reads.over(segments.contig, segments.start, segments.end)
    imbalance, error = imbalance - loan.offset, error * loan.spread
    phased = np.isfinite(imbalance) & (segments.n_hets > 0)
    imbalance = np.where(imbalance < -DECISIVE_ERRORS * error, -imbalance, imbalance)  # the other haplotype
    return replace(
        segments,
        maf=np.where(phased, np.clip(0.5 - imbalance, 0, 0.5), segments.maf),
        maf_error=np.where(phased, error, segments.maf_error),
        site_noise=np.where(phased, np.minimum(error, segments.site_noise), segments.site_noise),
    )


def _or_as_before(new: Segments, old: Segments) -> Segments:
    """An edit elsewhere must not move a call, though an older version of the program measured it."""
    row = old.at(new.contig, new.start)
    same = (row >= 0) & (old.start[row] == new.start) & (old.end[row] == new.end)
    return joined([new, old]).take(np.where(same, len(new) + row, np.arange(len(new))))
