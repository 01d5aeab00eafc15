"""Each tumour's share in the normal, from the normal's reads at the tumour's mutations.

The variants are a mixture, in free proportions, of somatic ones, inherited ones that the normal shows too
faintly by chance, and artefacts of both samples. A share is believed only where the somatic ones outnumber
the artefacts.
"""

import numpy as np
from scipy.special import bdtr

from core.base.arrays import Bools, Floats, Ints
from core.reads.sites import INHERITED_SHARE
from core.variants.somatic import SCAN_PRIOR, AlleleCounts, is_sure, log_binomial, somatic_log_odds

MIN_SNVS = 10  # judgement: a few with reads in the normal may all be artefacts
MIN_FRACTION = (
    0.1  # judgement: where a tumour has less of a variant, the normal's reads of it came from elsewhere
)
MIN_LOG_ODDS = 7  # judgement: any is reported only if 1,000 times likelier than none
MAX_SNVS = 2000  # judgement, for speed: so many give the share to a few thousandths
# Judgement: from a share that no read would show, up to one half.
_SHARES = np.r_[0, np.geomspace(0.005, 0.5, 40)]
_INHERITED = (
    0.5,
    0.42,
)  # judgement: an inherited allele's share of the reads, without and with a bias in mapping
_ROUNDS = 60  # judgement: of expectation and maximization, which by then moves the likelihood little


def informative(counts: AlleleCounts) -> Ints:
    """The rows that are no error of the tumours. The normal only leaves out what is plainly its own."""
    rows = np.flatnonzero(
        (counts.fractions[counts.tumors] >= MIN_FRACTION).any(axis=0)
        & (counts.fractions[-1] <= INHERITED_SHARE)
    )
    rows = rows[:: 1 + len(rows) // (10 * MAX_SNVS)]
    chosen = counts.only(rows)
    tumors = AlleleCounts(chosen.ref[:-1], chosen.alt[:-1], chosen.error[:-1], matched=False)
    rows = rows[is_sure(somatic_log_odds(tumors, np.zeros(len(tumors.alt)), SCAN_PRIOR))]
    return rows[:: 1 + len(rows) // MAX_SNVS]


def estimate_tumor_in_normal(counts: AlleleCounts) -> Floats | None:
    """None with too few SNVs to tell. The caller gives only the variants that it trusts."""
    counts = counts.only(informative(counts))
    shares = [_share(counts, tumor, vaf >= MIN_FRACTION) for tumor, vaf in enumerate(counts.fractions[:-1])]
    return np.array([each or 0.0 for each in shares]) if any(each is not None for each in shares) else None


def _share(counts: AlleleCounts, tumor: int, held: Bools) -> float | None:
    counts = counts.only(held)
    if held.sum() < MIN_SNVS:
        return None
    reads, depth, vaf = counts.alt[-1], counts.ref[-1] + counts.alt[-1], counts.fractions[tumor]

    def chance(level: Floats | float) -> Floats:
        """Of the normal's reads, given that they were few enough for the variant to be here."""
        level = np.clip(level, 0, 0.5)
        few_enough = bdtr((INHERITED_SHARE * depth).astype(int), depth, level).clip(1e-300)
        return np.asarray(log_binomial(reads, depth - reads, level) - np.log(few_enough))

    # An artefact was chosen for its high count in the tumour, so its true level is about one error lower
    lower = vaf * (1 - 1 / np.sqrt(counts.alt[tumor]))
    rivals = [chance(level) for level in (vaf, lower, *_INHERITED)]
    logs = np.stack(np.broadcast_arrays(chance(counts.error[-1] + _SHARES[:, None] * vaf), *rivals))
    likelihoods = np.exp(logs - logs.max(axis=(0, 1))).clip(1e-12)  # (kinds, shares, variants)
    weights = np.full((*likelihoods.shape[:2], 1), 1 / len(likelihoods))
    for _ in range(_ROUNDS):
        parts = weights * likelihoods
        weights = (parts / parts.sum(axis=0)).mean(axis=2, keepdims=True)
    scores = np.log((weights * likelihoods).sum(axis=0)).sum(axis=1)
    best = scores.argmax() if scores.max() - scores[0] > MIN_LOG_ODDS else 0
    somatic, *artifacts = weights[:3, best, 0] * len(reads)
    return float(_SHARES[best]) if somatic > max(MIN_SNVS - 0.5, sum(artifacts)) else None
