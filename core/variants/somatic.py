"""Whether a variant is somatic: superFreq's section 1.3, allowing for tumour cells in the normal.

Counts are (samples, variants) for the tumours and (variants, 2) for the normal.
"""

import numpy as np
from scipy.special import bdtrc, betaln, expit, logsumexp, xlog1py, xlogy

from core.base.arrays import Bools, Floats, Ints
from core.model.read_errors import MISCALL_RATE

# Judgement: the chance, before any read is seen, that a place holds a given somatic allele. There are about
# ten in a megabase, and one is far likelier once a caller lists it.
SCAN_PRIOR, CALLER_PRIOR = 3e-6, 1e-3
# Judgement: the same for an inherited allele, of which there is about one in a kilobase.
INHERITED_PRIOR = 1e-3
ARTIFACT_PRIOR = 3e-6  # judgement: and for mismapped reads, at the same level in the normal
SURE_POSTERIOR = 0.8  # judgement: the posterior from which a variant is a call
MAX_FISHER_P = 0.01  # superFreq 1.3: for the difference from the normal
MIN_EXCESS = 0.05  # superFreq 1.3: of the tumour's allele fraction over the normal's
MIN_SNVS_IN_NORMAL = 10  # judgement: a few SNVs with reads in the normal may all be artefacts
# Judgement: from a share that no read would show, up to one half.
_TUMOR_IN_NORMAL_GRID = np.r_[0, np.geomspace(0.005, 0.5, 40)]
TUMOR_IN_NORMAL_LOG_ODDS = 7  # judgement: any is reported only if 1,000 times likelier than none
NORMAL_PENALTY, FULL_DEPTH = 5, 10  # superFreq 1.3: times the normal's allele fraction; reads with no penalty


def allele_fractions(ref: Ints, alt: Ints) -> Floats:
    return np.asarray(alt / (ref + alt).clip(1))


def somatic_posterior(
    ref: Ints, alt: Ints, normal: Ints | None, tumor_in_normal: Floats, prior: float
) -> Floats:
    """The chance that each variant is somatic, and not error, inherited or an artefact of both samples.

    `tumor_in_normal` is each tumour's share in the normal.
    """
    real = _log_against_error(ref, alt)
    if normal is None:
        return np.asarray(expit(np.log(prior) + real))
    somatic = np.log(prior) + _log_binomial(normal, _expected_in_normal(ref, alt, tumor_in_normal))
    error = _log_binomial(normal, MISCALL_RATE) - real
    return np.asarray(expit(somatic - np.logaddexp(error, _log_shared(ref, alt, normal))))


def estimate_tumor_in_normal(ref: Ints, alt: Ints, normal: Ints, prior: float) -> Floats | None:
    """Each tumour's share in the normal, from its SNVs' reads there. None with too few SNVs to tell."""
    real = np.log(prior) + _log_against_error(ref, alt) > 0
    ref, alt, normal = ref[:, real], alt[:, real], normal[real]
    shared = _log_shared(ref, alt, normal)
    shares, informed = np.zeros(len(ref)), False
    for sample, vaf in enumerate(allele_fractions(ref, alt)):
        # Where this tumour lacks a variant, its reads in the normal came from elsewhere.
        held = vaf >= 2 * MIN_EXCESS
        somatic = np.log(prior) + _log_binomial(
            normal[held], MISCALL_RATE + _TUMOR_IN_NORMAL_GRID[:, None] * vaf[held] * 0.99
        )
        scores = np.logaddexp(somatic, shared[held]).sum(axis=1)
        best = scores.argmax()
        if np.count_nonzero(somatic[best] > shared[held]) >= MIN_SNVS_IN_NORMAL:
            informed = True
            is_clear = scores[best] - scores[0] > TUMOR_IN_NORMAL_LOG_ODDS
            shares[sample] = _TUMOR_IN_NORMAL_GRID[best] if is_clear else 0.0
    return shares if informed else None


def against_normal(ref: Ints, alt: Ints, normal: Ints, tumor_in_normal: Floats) -> tuple[Bools, Floats]:
    """Whether the normal has too many variant reads, and the penalty for those beyond its tumour cells'."""
    reads, depth, level = normal[:, 1], normal.sum(axis=1), _expected_in_normal(ref, alt, tumor_in_normal)
    too_many = (reads >= np.sqrt(depth) / 2) & (bdtrc(reads - 1, depth, level) < MAX_FISHER_P)
    explained = depth * (level - MISCALL_RATE)
    excess = (reads - explained - 3 * np.sqrt(explained)).clip(0)
    return too_many, (1 - NORMAL_PENALTY * excess / depth.clip(1)).clip(0)


def confidence(
    ref: Ints, alt: Ints, normal: Ints | None, tumor_in_normal: Floats, prior: float
) -> tuple[Bools, Floats]:
    """Whether some tumour shows each variant clearly, and the score of the one that shows it best.

    The paper asks for Fisher's p under 0.01, which at 30x needs a fifth of the tumour's reads. A variant
    that fails it is still a call where the posterior is sure.
    """
    posterior = somatic_posterior(ref, alt, normal, tumor_in_normal, prior)
    certainty, excess = np.broadcast_to(posterior, alt.shape), allele_fractions(ref, alt)
    clear = certainty >= SURE_POSTERIOR
    if normal is not None:
        p_value = fisher_tail(alt, ref, normal[:, 1], normal[:, 0])
        clear = clear | (p_value < MAX_FISHER_P)
        certainty = np.maximum(certainty, 1 - p_value / MAX_FISHER_P)
        excess = excess - allele_fractions(*normal.T)
    enough = excess >= MIN_EXCESS
    return np.asarray((clear & enough).any(axis=0)), (
        certainty * enough * ((ref + alt) / FULL_DEPTH).clip(max=1)
    ).max(axis=0)


def fisher_tail(hits: Ints, misses: Ints, other_hits: Ints, other_misses: Ints) -> Floats:
    """Fisher's exact test, one-sided: the chance of at least this many hits in the first group."""
    cells = np.broadcast_arrays(hits, misses, other_hits, other_misses)
    a, b, c, d = (np.ravel(cell).astype(np.int64) for cell in cells)
    terms = np.minimum(b, c) + 1  # the tables with these margins that are as extreme or more
    table = np.repeat(np.arange(len(a)), terms)
    moved = np.arange(len(table)) - (np.cumsum(terms) - terms)[table]
    first, second = (
        _log_ways(a[table] + moved, b[table] - moved),
        _log_ways(c[table] - moved, d[table] + moved),
    )
    chances = np.exp(first + second - _log_ways(a + c, b + d)[table])
    return np.minimum(np.bincount(table, chances, len(a)), 1.0).reshape(cells[0].shape)


def _log_ways(hits: Ints, misses: Ints) -> Floats:
    return np.asarray(-np.log1p(hits + misses) - betaln(hits + 1, misses + 1))


def _expected_in_normal(ref: Ints, alt: Ints, tumor_in_normal: Floats) -> Floats:
    """The allele fraction that the normal should show for a somatic variant."""
    return np.asarray(
        MISCALL_RATE + (tumor_in_normal[:, None] * allele_fractions(ref, alt)).max(axis=0).clip(max=0.5)
    )


def _log_binomial(counts: Ints, fraction: Floats | float) -> Floats:
    """Without the coefficient, which every rival explanation shares."""
    return np.asarray(xlogy(counts[..., 1], fraction) + xlog1py(counts[..., 0], -np.asarray(fraction)))


def _log_against_error(ref: Ints, alt: Ints) -> Floats:
    """The log Bayes factor for a variant at any level, in any of the tumours, against error in all."""
    each = betaln(alt + 1, ref + 1) - _log_binomial(np.stack([ref, alt], axis=-1), MISCALL_RATE)
    held = 1.0 if len(ref) == 1 else 0.5
    with np.errstate(divide="ignore"):
        return np.asarray(np.logaddexp(each + np.log(held), np.log(1 - held)).sum(axis=0))


def _log_shared(ref: Ints, alt: Ints, normal: Ints) -> Floats:
    """The normal's reads if the allele is the patient's own, or an artefact as strong as in the tumours."""
    hits, misses = alt.sum(axis=0), ref.sum(axis=0)
    pooled = betaln(hits + 1, misses + 1)
    artifact = betaln(normal[:, 1] + hits + 1, normal[:, 0] + misses + 1) - pooled
    # Tumours that differ speak against one level. Tumours that agree say nothing, as a trunk's SNVs do too.
    one_level = pooled - _log_binomial(np.stack([misses, hits], axis=-1), MISCALL_RATE)
    artifact += np.minimum(one_level - _log_against_error(ref, alt), 0)
    inherited = [np.log(INHERITED_PRIOR) + _log_binomial(normal, fraction) for fraction in (0.5, 0.99)]
    return np.asarray(logsumexp([np.log(ARTIFACT_PRIOR) + artifact, *inherited], axis=0))
