"""How often a read shows a wrong allele: what is usual, and what a scan measured in each library."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats, Ints

# Judgement: one particular wrong letter, among bases of quality 20 and up, where none was measured.
MISCALL_RATE = 5e-4
# Judgement: lower, so that a deep table's SNV at a few reads in a thousand can still join a small clone.
CLUSTERING_MISCALL_RATE = 3e-4
# Judgement: higher, as a tumour alone has no normal to show which sites err more than the average.
UNMATCHED_MISCALL_RATE = 0.002
# Judgement: the share of reads that a wholly lost allele keeps, through misread bases and mismapped reads.
LOST_ALLELE_FRACTION = 0.003
MIN_ERROR_RATE = 2e-5  # judgement: no library is trusted further, as some reads are mismapped in any
# Judgement: beside what was seen, the usual rate counts as so many errors, and for gaps as so many places.
_USUAL_WEIGHT, _USUAL_PLACES = 3, 5
# Judgement: a place stands out of its class with this Poisson chance of its reads, at so many times the rate.
OUTLYING_P, OUTLYING_FACTOR = 0.01, 3
MAX_MUTATED = 0.6  # judgement: of a class's reads, those at places that may be left out as mutated
_ROUNDS = 12  # judgement: by then the rates have settled
# Judgement: a cell's polymerase slips where a library's does. At this usual rate, an indel is as common
# as an SNV.
COMMON_SLIPPAGE = 0.001

# Judgement: a repeat's unit has at most this many bases, and longer repeats than this slip alike.
MAX_UNIT, MAX_REPEAT = 4, 31
# A gap's class is its repeat's, then its step. A repeat's is (unit - 1) * (MAX_REPEAT + 1) + its length in
# bases, and 0 for none. The steps are 1, 2 and more units lost, then the same gained.
REPEATS, STEPS = MAX_UNIT * (MAX_REPEAT + 1), 6  # by definition
BREAK = REPEATS * STEPS  # the class of a read that is clipped at a base


def usual_gap_rates() -> Floats:
    """(classes,) in a library that was amplified: it doubles with about each further unit, up to a tenth."""
    unit, length = np.divmod(np.arange(REPEATS), MAX_REPEAT + 1)
    one_lost = 1 / (10 + 1e5 * 0.55 ** (length / np.sqrt(unit + 1)))
    further = np.clip(4 * one_lost, 0.03, None)[:, None] ** np.array([0, 1, 2, 0, 1, 2])
    return np.append(one_lost[:, None] * further * np.repeat([1, 0.5], 3), 5e-5)


@dataclass(frozen=True)
class ErrorRates:
    """The chance that a read shows an allele which its place lacks. The first axis is the file's."""

    miscalls: Floats  # (files, 4, 4) by the true letter of ACGT and the one read
    gaps: Floats  # (files, classes)


def usual_rates(files: int) -> ErrorRates:
    gaps = np.tile(usual_gap_rates().clip(MISCALL_RATE), (files, 1))
    return ErrorRates(np.full((files, 4, 4), MISCALL_RATE), gaps)


def miscall_rates(letters: Ints) -> Floats:
    """From each file's bases (files, 4, 4), by their place's letter and their own."""
    read = letters.sum(axis=2, keepdims=True)
    return np.asarray((letters + _USUAL_WEIGHT) / (read + _USUAL_WEIGHT / MISCALL_RATE)).clip(
        MIN_ERROR_RATE, 0.5
    )


def gap_rates(stray: Ints, exposure: Ints, kind: Ints, reads: Ints, depth: Ints) -> Floats:
    """One library's rates, from its reads with a gap and at risk of one, by class.

    The places with several such reads come apart, each with its class. Those that stand out are left out, as
    a tumour that lacks mismatch repair has mutated many. A class that was seldom met takes the usual rate,
    scaled by how the library compares over all repeats.
    """
    from scipy.special import gammainc  # slow to load, and opening a case does without

    order = np.lexsort((-reads / depth.clip(1), kind))
    kind, reads, depth = kind[order], reads[order], depth[order]
    rates, usual, repeats = np.zeros(len(stray)), usual_gap_rates(), slice(STEPS, BREAK)
    usual_places = _USUAL_PLACES * (np.median(depth) if len(depth) else 0)
    for _ in range(_ROUNDS):
        mutated = (reads > 0) & (gammainc(reads, OUTLYING_FACTOR * rates[kind] * depth) < OUTLYING_P)
        so_far = np.append(0, np.cumsum(depth * mutated))
        mutated &= (
            so_far[1:] - so_far[np.searchsorted(kind, kind)] <= MAX_MUTATED * (exposure + usual_places)[kind]
        )
        seen = stray + np.bincount(kind, reads * ~mutated, len(stray))
        at_risk = (exposure - np.bincount(kind, depth * mutated, len(stray))).clip(0)
        scale = (seen[repeats].sum() + _USUAL_WEIGHT) / (at_risk[repeats] @ usual[repeats] + _USUAL_WEIGHT)
        weight = _USUAL_WEIGHT / (scale * usual) + usual_places
        rates = (seen + weight * scale * usual) / (at_risk + weight)
    return rates.clip(MIN_ERROR_RATE, 0.5)
