"""How often, and how far, short runs of a sample's targets stand out from both sides for no good reason.

Probes fail and reads mismap in runs, so depth has longer tails than its scatter implies. At each length,
upward and downward, the runs that stand out most give Hill's estimate of a power-law tail. That says how many
would stand out further still.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from core.base.arrays import Bools, Floats
from core.coverage.depth_noise import log_ratio
from core.model.noise import Artifacts, Noise
from core.segment.locus_scores import NORMAL, TARGETS, TUMOR
from core.segment.prune import DRASTIC, MAX_ARTIFACTS, allelic_support

LENGTHS = (1, 2, 4, 8, 16, 32, 64)  # judgement: targets; a longer run is a wave, or a true change
FLANK = 3  # judgement: runs on each side, whose median passes over another artefact
MIN_ERRORS = 3.0  # judgement: the tail begins no nearer
# Judgement: the runs that make a tail. A lone probe that fails is rarer, and may fail outright.
TAIL_RUNS, FAILED_PROBES = 20, 5
TRUE_RUNS = 1  # judgement: the run that stands out most may well be a true change, and does not count
CONFIRMED = 1.5  # judgement: nor does one whose alleles give these log odds of a true change
NORMAL_INDEX = 0.085  # by definition: Hill's estimate for normal noise beyond MIN_ERRORS
MAX_INDEX = 0.25  # judgement: a longer tail is made of true changes, unless it is of lone probes

_RUN = np.dtype([("ratio", float), ("errors", float)])


def with_artifacts(noise: Noise, stretches: Sequence[Floats]) -> Noise:
    """From each stretch's locus scores."""
    found = []
    for length in LENGTHS:
        systematic = float(noise.systematic_variance(np.array(length)))
        runs = np.concatenate([np.zeros(0, _RUN), *(_standing_out(s, length, systematic) for s in stretches)])
        for upward in (False, True):
            own = runs[(runs["ratio"] > 0) == upward]
            errors, drastic = own["errors"], np.abs(own["ratio"]) > DRASTIC
            if length == 1 and not upward:
                tail, share = _tail(errors, FAILED_PROBES, np.inf), 1.0
            else:
                # The plain ones among the drastic are amplifications and deletions, and show no artefact.
                counted = np.flatnonzero(~drastic | (errors < 2 * MIN_ERRORS))
                tail, largest = (
                    _tail(errors[counted], TAIL_RUNS, MAX_INDEX),
                    counted[np.argsort(-errors[counted])][:TAIL_RUNS],
                )
                share = (drastic[largest].sum() + 0.5) / (len(largest) + 1)
            if tail:
                found.append(Artifacts(length, upward, *tail, float(share)))
    return replace(noise, artifacts=tuple(found))


def artifact_table(noise: Noise) -> Floats:
    """As `Criterion` holds them."""
    table = np.zeros((len(LENGTHS), 2, 4))
    for each in noise.artifacts:
        tail = each.count, each.errors, each.exponent, each.drastic_share
        table[LENGTHS.index(each.n_targets), int(each.upward)] = tail
    return table


def least_errors(noise: Noise, n_targets: Floats, upward: Bools) -> Floats:
    """How far the depth of runs of these lengths must stand out to beat the artefacts; 0 with none."""
    least = np.zeros(len(n_targets))
    for each in noise.artifacts:
        rows = (upward == each.upward) & (n_targets >= each.n_targets) & (n_targets < 2 * each.n_targets)
        least[rows] = each.errors * (each.count / MAX_ARTIFACTS) ** (1 / each.exponent)
    return least


def _standing_out(scores: Floats, length: int, systematic: float) -> np.ndarray:
    """The runs that lie beyond both of their sides, with no support from their alleles, as rows of _RUN."""
    edges = np.flatnonzero(scores[:, TARGETS])[::length]
    if len(edges) <= 2 * FLANK + 1:
        return np.zeros(0, _RUN)
    tumor, normal = (
        np.add.reduceat(scores[:, column], edges, dtype=float)[:-1] for column in (TUMOR, NORMAL)
    )
    ratio, own = log_ratio(tumor, normal)[0], slice(FLANK, -FLANK)
    sides = np.sort(sliding_window_view(ratio, FLANK), axis=1)[:, FLANK // 2]
    left, right = sides[: -FLANK - 1], sides[FLANK + 1 :]
    excursion = ratio[own] - np.clip(ratio[own], np.minimum(left, right), np.maximum(left, right))
    # Taken a third of the way to the side, the variance gives about the root of the deviance.
    level = np.exp(ratio[own] - excursion / 3)
    errors = np.abs(excursion) / np.sqrt((1 + level) ** 2 / (level * (tumor + normal)[own]) + systematic)
    found = []
    for i in np.flatnonzero((errors > MIN_ERRORS) & (errors == maximum_filter1d(errors, FLANK))).tolist():
        first, low, high, last = edges[[i, i + FLANK, i + FLANK + 1, i + 2 * FLANK + 1]]
        run = scores[low:high].sum(axis=0, dtype=float)
        around = scores[first:last].sum(axis=0, dtype=float) - run
        if allelic_support(run, around, float(np.exp(excursion[i]))) < CONFIRMED:
            found.append((excursion[i], errors[i]))
    return np.array(found, _RUN)


def _tail(errors: Floats, n_runs: int, max_index: float) -> tuple[int, float, float] | None:
    """How many runs lie beyond how many errors, and the exponent. Too few are made up with normal ones."""
    largest = np.sort(errors)[::-1][TRUE_RUNS : TRUE_RUNS + n_runs + 1]
    beyond = float(largest[n_runs]) if len(largest) > n_runs else MIN_ERRORS
    excess = np.log(largest[:n_runs] / beyond)
    index = np.clip((excess.sum() + NORMAL_INDEX * (n_runs - len(excess))) / n_runs, 0.01, max_index)
    return (len(excess), beyond, float(1 / index)) if len(excess) else None
