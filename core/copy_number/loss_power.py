"""Whether the loss of one copy of a short stretch, in every tumour cell, would have become a segment.

The loss is planted in the stretch's own targets and sites, as unluckily as a true one may come out,
and put to the default segmenter's own test. Of the tumour's reads there only their number is used, since a
loss that was missed would make a planted one look the plainer. They are asked apart whether they deny one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.base.arrays import Bools, Floats
from core.base.workers import Workers
from core.copy_number.prepare import sample_loci
from core.coverage.alleles import NORMAL_PER_TUMOR
from core.coverage.hets import heterozygous
from core.coverage.loci import Loci
from core.fit.known_states import known_states
from core.fit.recall_table import MIN_BINS
from core.model.evidence import Evidence
from core.model.gaps import gaps_over
from core.model.noise import Artifacts
from core.model.profile import Profile
from core.segment.artifacts import MAX_INDEX, TAIL_RUNS
from core.segment.binomial_mixture import MAF_GRID, OUTLIER_SITES, grid_log_likelihood
from core.segment.criterion import criterion_of
from core.segment.locus_scores import CURVE, HET_READS, NORMAL, TARGETS, TUMOR
from core.segment.prune import Criterion, prune
from core.segment.sample_loci import SampleLoci

# From the `gene_answer` study: errors by which the planted depth and alleles may each be off.
UNLUCKY_ERRORS = 2.0
MIN_DENIAL = math.log(100)  # judgement: the log odds by which a stretch's own reads must speak against a loss


@dataclass(frozen=True)
class Trial:
    """Of one stretch."""

    has_data: bool
    found: bool  # a loss of it would have been
    denied: bool  # its own reads speak against a loss, and lie at the depth of its segment

    @property
    def ruled_out(self) -> bool:
        return self.found and self.denied


class LossPower:
    """For one sample under one fit. It keeps one chromosome's loci, so ask in the genome's order."""

    def __init__(self, evidence: Evidence, profile: Profile) -> None:
        self.evidence, self.profile = evidence, profile
        self._loaded: tuple[int, SampleLoci] | None = None
        self._trials: dict[tuple[int, int, int, float], Trial] = {}

    @property
    def least_purity(self) -> float:
        fit = self.profile.fit
        return min(fit.purity or 0.0, (fit.purity_interval or (1.0,))[0])

    def trial(self, contig: int, span: tuple[int, int], within: tuple[int, int], purity: float) -> Trial:
        """`within` is the unchanged stretch around the span, from which a loss would have to stand out."""
        key = contig, max(span[0], within[0]), min(span[1], within[1]), purity
        if key not in self._trials:
            self._trials[key] = self._tried(contig, key[1:3], within, purity)
        return self._trials[key]

    @cached_property
    def _hets(self) -> Bools:
        return heterozygous(self.evidence)

    @cached_property
    def _criterion(self) -> Criterion:
        """True losses lengthen the artefacts' tails, against which they are then judged."""
        segments = self.profile.segments
        n_breakpoints = int(np.sum(np.diff(segments.contig) == 0))
        known_cost = math.log(max(segments.n_targets.sum(), 1) / max(n_breakpoints, 1))
        noise = replace(self.profile.noise, artifacts=tuple(map(_at_longest, self.profile.noise.artifacts)))
        return criterion_of(noise, known_states(segments, self.profile.fit), known_cost)

    def _loci(self, contig: int) -> SampleLoci:
        loaded, profile = self._loaded, self.profile
        if loaded is None or loaded[0] != contig:
            given = self._hets, profile.noise, profile.sex, Workers()
            loaded = self._loaded = contig, sample_loci(self.evidence, profile.sample, [contig], *given)
            for loci, scores in zip(loaded[1].stretches, loaded[1].scores, strict=True):
                for gap in gaps_over(profile, contig, loci.start[0], loci.end[-1]):  # failed probes
                    scores[_inside(loci, gap), : TARGETS + 1] = 0
        return loaded[1]

    def _tried(self, contig: int, span: tuple[int, int], within: tuple[int, int], purity: float) -> Trial:
        sample = self._loci(contig)
        for loci, scores in zip(sample.stretches, sample.scores, strict=True):
            touching = slice(loci.end.searchsorted(span[0]), loci.start.searchsorted(span[1], "right"))
            if scores[touching, [TARGETS, HET_READS]].any():
                rows = _inside(loci, span)
                own, around = (
                    scores[each].sum(axis=0, dtype=float) for each in (rows, _inside(loci, within))
                )
                if own[TARGETS] < MIN_BINS or around[TUMOR] == 0:
                    return Trial(True, False, False)
                loss = _Loss(self.profile, loci.germline_copies, purity, around[TUMOR] / around[NORMAL])
                planted = loss.planted(own, loci, rows)
                found = all(self._stands_out(each, around, rows, len(loci)) for each in planted)
                return Trial(True, found, loss.is_denied_by(own))
        return Trial(False, False, False)

    def _stands_out(self, planted: Floats, around: Floats, rows: slice, n_loci: int) -> bool:
        edges = np.array([0, 1, 1, 2]) + np.array([0, 0, 1, 1]) * (rows.stop - rows.start)
        running = np.zeros((edges[-1] + 1, len(planted)))
        running[edges[1:]] = np.cumsum([around / 2, planted, around / 2], axis=0)
        costs = np.full(len(edges), math.log(max(n_loci, 1000)))
        return len(prune(running, edges, costs, self._criterion)) == len(edges)


def _at_longest(tail: Artifacts) -> Artifacts:
    return replace(tail, count=max(tail.count, TAIL_RUNS), exponent=min(tail.exponent, 1 / MAX_INDEX))


def _inside(loci: Loci, span: tuple[int, int]) -> slice:
    first = int(loci.start.searchsorted(span[0]))
    return slice(first, max(int(loci.end.searchsorted(span[1], "right")), first))


class _Loss:
    """What it does to a stretch whose surroundings have `level` reads of the tumour to one of the normal."""

    def __init__(self, profile: Profile, germline_copies: int, purity: float, level: float) -> None:
        haplotype = 1 + purity * (profile.fit.baseline - 1)
        copies = max(germline_copies, 1) * haplotype
        self.noise, self.level = profile.noise, level
        self.ratio = max(1 - purity / copies, 0.01)
        self.maf = float(np.clip((haplotype - purity) / max(copies - purity, 1e-9), MAF_GRID[-1], 0.5))

    def _error(self, own: Floats, ratio: float) -> float:
        """Of the depth over that of the surroundings, where that is truly `ratio`."""
        relative = 1 / own[NORMAL] + float(self.noise.systematic_variance(own[TARGETS]))
        return math.sqrt(ratio / (self.level * own[NORMAL]) + ratio**2 * relative)

    def planted(self, own: Floats, loci: Loci, rows: slice) -> Iterator[Floats]:
        """Too faint, and on to too deep: the sites bear out no depth that is lower than a loss can give."""
        totals, sites = own.copy(), slice(loci.first_het[rows.start], loci.first_het[rows.stop])
        totals[HET_READS] *= self.ratio
        if totals[HET_READS] > 0:
            error = math.sqrt(self.maf * (1 - self.maf) / totals[HET_READS])
            maf = min(self.maf + UNLUCKY_ERRORS * error, 0.5)
            reads = self.ratio * loci.counts[sites, :2].sum(axis=1, dtype=float)
            counts = np.outer(reads, [maf, 1 - maf, NORMAL_PER_TUMOR / 2, NORMAL_PER_TUMOR / 2])
            curves = grid_log_likelihood(counts, 1 / NORMAL_PER_TUMOR, MAF_GRID, OUTLIER_SITES)
            totals[CURVE:] = loci.weight[sites] @ curves
        for errors in np.linspace(UNLUCKY_ERRORS, -UNLUCKY_ERRORS, 5).tolist():
            ratio = np.clip(self.ratio + errors * self._error(own, self.ratio), 0.0, 1.0)
            totals[TUMOR] = ratio * self.level * own[NORMAL]
            yield totals.copy()

    def is_denied_by(self, own: Floats) -> bool:
        ratio = own[TUMOR] / own[NORMAL] / self.level
        lost, kept = (((ratio - each) / self._error(own, each)) ** 2 / 2 for each in (self.ratio, 1.0))
        alleles = own[CURVE] - np.interp(-self.maf, -MAF_GRID, own[CURVE:])
        return bool(abs(ratio - 1) < (1 - self.ratio) / 2 and lost - kept + alleles > MIN_DENIAL)
