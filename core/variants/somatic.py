"""Whether a variant is somatic: superFreq's section 1.3, with measured errors and tumour in the normal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, betaln, expit, log_softmax, logit, logsumexp, xlog1py, xlogy

from core.base.arrays import Bools, Floats, Ints

# Judgement: the chance, before any read is seen, that a place holds a given somatic allele. There are about
# ten in a megabase, and one is far likelier at a hotspot, or once a caller lists it.
SCAN_PRIOR, HOTSPOT_PRIOR, CALLER_PRIOR = 3e-6, 1e-4, 1e-3
# Judgement: the same for an inherited allele. A kilobase has about one, of three thousand that it could.
INHERITED_PRIOR = 3e-4
ARTIFACT_PRIOR = 1e-6  # judgement: and for mismapped reads that no flag catches, which the normal has too
# Judgement: this share of variants is in small subclones, at about this fraction. The others are at any.
FAINT_SHARE, FAINT_FRACTION = 0.2, 0.03
SURE_POSTERIOR = 0.8  # judgement: the posterior from which a variant is a call
MAX_NORMAL_P = 0.01  # superFreq 1.3: for the variant's reads in the normal
NORMAL_PENALTY, FULL_DEPTH = 5, 10  # superFreq 1.3: times the normal's allele fraction; reads with no penalty
# Judgement: places err unequally, but alike in all libraries. The log of their factor has an SD of 1.
_DEVIATIONS = np.arange(-2.25, 7, 0.75)[:, None]
_FACTORS, _LOG_WEIGHTS = np.exp(_DEVIATIONS - 0.5), log_softmax(-(_DEVIATIONS**2) / 2)  # by definition
# Judgement: but the worst place errs in no more than this share of reads, plus so many times the mean rate.
MAX_ERROR, MAX_FACTOR = 0.04, 5
_AT_A_TIME = 20_000  # no effect on results: variants that are weighed at once


@dataclass(frozen=True)
class AlleleCounts:
    """Each array is (files, variants): the tumours, then the normal if `matched`."""

    ref: Ints
    alt: Ints
    error: Floats  # the rate at which that library shows such an allele by mistake
    matched: bool

    @property
    def tumors(self) -> slice:
        return slice(len(self.alt) - self.matched)

    @property
    def fractions(self) -> Floats:
        return allele_fractions(self.ref, self.alt)

    def only(self, rows: Bools | Ints | slice) -> "AlleleCounts":
        return AlleleCounts(self.ref[:, rows], self.alt[:, rows], self.error[:, rows], self.matched)


def allele_fractions(ref: Ints, alt: Ints) -> Floats:
    return np.asarray(alt / (ref + alt).clip(1))


def somatic_log_odds(
    counts: AlleleCounts, tumor_in_normal: Floats, prior: Floats | float, favor: Floats | float = 1.0
) -> Floats:
    """That each variant is somatic, and not error, inherited or an artefact of both samples.

    `tumor_in_normal` is each tumour's share in the normal. `favor` multiplies the prior of every kind
    of variant but error.
    """
    size = counts.alt.shape[1]
    priors, factors = (np.log(np.broadcast_to(each, size)) for each in (prior, favor))
    parts = (slice(first, first + _AT_A_TIME) for first in range(0, max(size, 1), _AT_A_TIME))
    return np.concatenate([_log_odds(counts.only(p), tumor_in_normal, priors[p], factors[p]) for p in parts])


def is_sure(log_odds: Floats) -> Bools:
    return np.asarray(log_odds >= logit(SURE_POSTERIOR))


def score(counts: AlleleCounts, log_odds: Floats) -> Floats:
    """The posterior, marked down where no tumour has enough depth."""
    depth = (counts.ref + counts.alt)[counts.tumors].max(axis=0)
    return np.asarray(expit(log_odds) * (depth / FULL_DEPTH).clip(max=1))


def against_normal(counts: AlleleCounts, tumor_in_normal: Floats) -> tuple[Bools, Floats]:
    """Whether the normal has too many variant reads, and the penalty for those that nothing explains."""
    reads, depth = counts.alt[-1], counts.ref[-1] + counts.alt[-1]
    level = (2 * counts.error[-1] + _from_tumors(counts, tumor_in_normal)).clip(max=0.5)
    too_many = (reads >= np.sqrt(depth) / 2) & (bdtrc(reads - 1, depth, level) < MAX_NORMAL_P)
    excess = (reads - depth * level - 3 * np.sqrt(depth * level)).clip(0)
    return too_many, (1 - NORMAL_PENALTY * excess / depth.clip(1)).clip(0)


def log_binomial(hits: Ints, misses: Ints, fraction: Floats | float) -> Floats:
    """Without the coefficient, which every rival explanation shares."""
    return np.asarray(xlogy(hits, fraction) + xlog1py(misses, -np.asarray(fraction)))


def _from_tumors(counts: AlleleCounts, tumor_in_normal: Floats) -> Floats:
    """The allele fraction that tumour cells give the normal."""
    return np.asarray((tumor_in_normal[:, None] * counts.fractions[counts.tumors]).max(axis=0))


def _log_at_any_level(alt: Ints, ref: Ints) -> Floats:
    faint = np.log(FAINT_SHARE / FAINT_FRACTION) + betaln(alt + 1, ref + 1 / FAINT_FRACTION)
    return np.asarray(np.logaddexp(faint, np.log1p(-FAINT_SHARE) + betaln(alt + 1, ref + 1)))


def _log_odds(counts: AlleleCounts, tumor_in_normal: Floats, prior: Floats, favor: Floats) -> Floats:
    """The priors are logs. Arrays of three axes are (files, factors, variants)."""
    ref, alt = counts.ref[counts.tumors], counts.alt[counts.tumors]
    mean = counts.error[:, None]
    rates = (1 / (1 / (mean * _FACTORS) + 1 / (MAX_ERROR + MAX_FACTOR * mean))).clip(max=0.5)
    by_error = log_binomial(counts.alt[:, None], counts.ref[:, None], rates)
    error = logsumexp(_LOG_WEIGHTS + by_error.sum(axis=0), axis=0)
    # A variant is at any level in the one tumour, or in each of several with even odds
    at_any_level = _log_at_any_level(alt, ref)[:, None]
    each = at_any_level if len(alt) == 1 else np.logaddexp(at_any_level, by_error[counts.tumors]) - np.log(2)
    real = _LOG_WEIGHTS + each.sum(axis=0)
    if not counts.matched:
        return np.asarray(prior + favor + logsumexp(real, axis=0) - error)
    normal = counts.alt[-1], counts.ref[-1]
    in_normal = log_binomial(*normal, (rates[-1] + _from_tumors(counts, tumor_in_normal)).clip(max=0.5))
    somatic, in_tumors = prior + logsumexp(real + in_normal, axis=0), logsumexp(real, axis=0)
    # Tumours that differ speak against one level. Tumours that agree say nothing, as a trunk's SNVs do too.
    hits, misses = alt.sum(axis=0), ref.sum(axis=0)
    as_in_tumors = betaln(normal[0] + hits + 1, normal[1] + misses + 1) - betaln(hits + 1, misses + 1)
    artifact = np.minimum(_log_at_any_level(hits, misses), in_tumors) + as_in_tumors
    inherited = in_tumors + np.logaddexp(log_binomial(*normal, 0.5), log_binomial(*normal, 0.99))
    shared = np.logaddexp(np.log(ARTIFACT_PRIOR) + artifact, np.log(INHERITED_PRIOR) + inherited)
    return np.asarray(somatic - np.logaddexp(error - favor, shared))
