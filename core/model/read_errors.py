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
MAX_SLIPPAGE = 3  # judgement: times the rate, so that mutations at under a third of places hardly raise it
_ROUNDS = 12  # judgement: a rate can move threefold in each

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

    The places with several such reads come apart, each with its class. They may be mutations, as in a tumour
    that lacks mismatch repair, so each counts for a few times its class's rate at most. A class that was
    seldom met takes the usual rate, scaled by how the library compares over all repeats.
    """
    rates, usual, repeats = usual_gap_rates(), usual_gap_rates(), slice(STEPS, BREAK)
    usual_places = _USUAL_PLACES * (np.median(depth) if len(depth) else 0)
    for _ in range(_ROUNDS):
        seen = stray + np.bincount(kind, np.minimum(reads, MAX_SLIPPAGE * rates[kind] * depth), len(stray))
        scaled = (
            usual
            * (seen[repeats].sum() + _USUAL_WEIGHT)
            / (exposure[repeats] @ usual[repeats] + _USUAL_WEIGHT)
        )
        weight = _USUAL_WEIGHT / scaled + usual_places
        rates = (seen + weight * scaled) / (exposure + weight)
    return rates.clip(MIN_ERROR_RATE, 0.5)
