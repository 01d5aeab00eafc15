"""Tells damage from mutation by the strand that a fragment was copied from.

Formalin turns C to T, and oxidation G to T, in one strand of a molecule. The first read of each of its copies
then points the same way, whereas a mutation is in both strands (Costello et al. 2013).
"""

from collections import defaultdict

import numpy as np
from scipy.special import betaln

from core.base.arrays import Bools, Floats, Ints
from core.model.snvs import Snvs
from core.variants.recount import Recount
from core.variants.somatic import allele_fractions

STRAY_SHARE = 0.02  # judgement: of a damaged site's variant reads, those that point the other way
# Judgement: the share of a sound library's candidates that are damage, and how many this counts as.
USUAL_SHARE, USUAL_WEIGHT = 0.001, 3
# Judgement: a library's miscalls count as this many at most, beside so many that point like all its reads.
MAX_STRAYS, EVEN_STRAYS = 300, 10
MAX_LOG_ODDS = 50  # no effect on results: it keeps the odds finite
_ROUNDS = 30  # judgement: of expectation and maximization, which by then has settled


def is_damage(snvs: Snvs, counts: Recount) -> Bools:
    """Its share is learnt for each substitution in each tumour, from the variants that it shows best."""
    damaged = np.zeros(len(snvs), bool)
    for rows in _by_substitution(snvs, allele_fractions(snvs.ref_count, snvs.alt_count).argmax(axis=0)):
        damaged[rows] = _is_damage(counts.orientation[..., rows])
    return damaged


def odds_against_error(snvs: Snvs, counts: Recount) -> Floats:
    """How much likelier each SNV's orientations are for a mutation than for this library's errors.

    It is about 1 in a sound library. In a damaged one, it lets a mutation beat the raised error rate.
    """
    log_odds = np.zeros(len(snvs))
    for rows in _by_substitution(snvs, np.zeros(len(snvs), int)):
        orientation, strays = counts.orientation[..., rows], counts.strays[:, rows].sum(axis=1, keepdims=True)
        usual = strays * min(1, MAX_STRAYS / max(strays.sum(), 1)) + EVEN_STRAYS * _chances(orientation)
        by_error = betaln(*(orientation[1] + usual)) - betaln(*usual)
        by_mutation = (orientation[1] * np.log(_chances(orientation))).sum(axis=0)
        log_odds[rows] = (by_mutation - by_error) * counts.strays[:, rows].any()
    return np.asarray(np.exp(log_odds.clip(-MAX_LOG_ODDS, MAX_LOG_ODDS)))


def _by_substitution(snvs: Snvs, group: Ints) -> list[list[int]]:
    """The rows of the single-base changes, for each kind within each group."""
    kinds = defaultdict(list)
    for row, (ref, alt, own) in enumerate(zip(snvs.ref, snvs.alt, group.tolist(), strict=True)):
        if len(ref) == len(alt) == 1:
            kinds[ref, alt, own].append(row)
    return list(kinds.values())


def _chances(orientation: Ints) -> Floats:
    """(ways, variants) from all the fragments at each."""
    both = orientation.sum(axis=0) + 0.5
    return np.asarray(both / both.sum(axis=0))


def _is_damage(orientation: Ints) -> Bools:
    """Where all fragments point one way, as in some amplicons, the variant's doing so says nothing."""
    alt = orientation[1]
    by_mutation = (alt * np.log(_chances(orientation))).sum(axis=0)
    by_damage = alt * np.log(1 - STRAY_SHARE) + alt[::-1] * np.log(STRAY_SHARE)
    ratios = np.exp((by_damage - by_mutation).clip(max=MAX_LOG_ODDS))  # (ways, variants)
    shares = np.full((2, 1), 0.25)
    for _ in range(_ROUNDS):
        odds = shares * ratios / (1 - shares.sum(axis=0))
        posterior = odds / (1 + odds.sum(axis=0))
        others = posterior.sum(axis=1, keepdims=True) - posterior  # a variant is no evidence for itself
        shares = (others + USUAL_WEIGHT * USUAL_SHARE) / (alt.shape[1] - 1 + USUAL_WEIGHT)
    return np.asarray(posterior.sum(axis=0) > 0.5)
