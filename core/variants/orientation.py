"""Tells damage from mutation by the strand that a fragment was copied from.

Formalin turns C to T, and oxidation G to T, in one strand of a molecule. The first read of each of its copies
then points the same way, whereas a mutation is in both strands (Costello et al. 2013).
"""

from collections import defaultdict

import numpy as np

from core.base.arrays import Bools, Ints
from core.model.snvs import Snvs
from core.variants.recount import Recount
from core.variants.somatic import allele_fractions

STRAY_SHARE = 0.02  # judgement: of a damaged site's variant reads, those that point the other way
# Judgement: the share of a sound library's candidates that are damage, and how many this counts as.
USUAL_SHARE, USUAL_WEIGHT = 0.001, 3
_ROUNDS = 30  # judgement: of expectation and maximization, which by then has settled


def is_damage(snvs: Snvs, counts: Recount) -> Bools:
    """Its share is learnt for each substitution in each tumour, from the variants that it shows best."""
    kinds, damaged = defaultdict(list), np.zeros(len(snvs), bool)
    best = allele_fractions(snvs.ref_count, snvs.alt_count).argmax(axis=0)
    for row, (ref, alt, sample) in enumerate(zip(snvs.ref, snvs.alt, best.tolist(), strict=True)):
        if len(ref) == len(alt) == 1:
            kinds[ref, alt, sample].append(row)
    for rows in kinds.values():
        damaged[rows] = _is_damage(counts.orientation[..., rows])
    return damaged


def _is_damage(orientation: Ints) -> Bools:
    """Where all fragments point one way, as in some amplicons, the variant's doing so says nothing."""
    alt, both = orientation[1], orientation.sum(axis=0)
    chances = (both + 0.5) / (both + 0.5).sum(axis=0)
    by_mutation = (alt * np.log(chances)).sum(axis=0)
    by_damage = alt * np.log(1 - STRAY_SHARE) + alt[::-1] * np.log(STRAY_SHARE)
    ratios = np.exp((by_damage - by_mutation).clip(max=50))  # (ways, variants)
    shares = np.full((2, 1), 0.25)
    for _ in range(_ROUNDS):
        odds = shares * ratios / (1 - shares.sum(axis=0))
        posterior = odds / (1 + odds.sum(axis=0))
        others = posterior.sum(axis=1, keepdims=True) - posterior  # a variant is no evidence for itself
        shares = (others + USUAL_WEIGHT * USUAL_SHARE) / (alt.shape[1] - 1 + USUAL_WEIGHT)
    return np.asarray(posterior.sum(axis=0) > 0.5)
