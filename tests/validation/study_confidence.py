"""Whether a call's confidence is the chance that it is right, in tumours with artefacts and subclones."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.genome import centromere
from core.model.fit import AMPLIFIED_TOLERANCE, SURE, UNKNOWN, amplified_from
from core.simulate.counts import truth_at
from tests.scoreboard import Figure, Remark, at_least, at_most
from tests.validation.hard_tumors import SEEDS, analyzed_case

EDGES = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1.0)
SHORT_CALL = 3e6


@dataclass(frozen=True)
class Scored:
    confidence: np.ndarray  # (calls,)
    right: np.ndarray  # (calls,) at most of its sites
    length: np.ndarray  # (calls,)
    arms: np.ndarray  # (true arm-level changes,) most of its sites are in sure calls that are right there


def scored(tumor, sex, evidence, profile):
    """A change is arm-level if it holds half of the sites of an arm."""
    sites, segments, calls = evidence.sites, profile.segments, profile.calls
    truth = truth_at(tumor, sex, evidence.genome, sites.contig, sites.position)
    at = segments.at(sites.contig, sites.position)
    total, minor = truth.copies.sum(axis=1), truth.copies.min(axis=1)
    right = (calls.total[at] == total) & ((calls.minor[at] == minor) | (calls.minor[at] == UNKNOWN))
    amplified = calls.total[at] >= amplified_from(profile.fit.doubled)
    right |= amplified & (np.abs(calls.total[at] - total) <= AMPLIFIED_TOLERANCE * total)
    inside = at >= 0
    share_right = np.bincount(at[inside], right[inside], len(segments)) / np.maximum(
        np.bincount(at[inside], minlength=len(segments)), 1
    )
    found = inside & right & (calls.confidence[at] >= SURE)
    changed, arms = (truth.copies != truth.baseline).any(axis=1), []
    for contig in range(22):
        on_long_arm = sites.position > centromere(evidence.genome, contig)[0]
        for arm in (on_long_arm, ~on_long_arm):
            rows = np.flatnonzero(arm & (sites.contig == contig))
            if len(rows) < 100:  # an acrocentric's short arm
                continue
            state = (total[rows] * 1000 + minor[rows]) * changed[rows] + changed[rows]
            commonest = state == np.bincount(state).argmax()
            if commonest.mean() >= 0.5 and state[commonest][0]:
                arms.append(found[rows[commonest]].mean() > 0.5)
    made = ~calls.at_baseline
    return Scored(
        calls.confidence[made], share_right[made] > 0.5, segments.length[made], np.array(arms, bool)
    )


def pooled(scores):
    return Scored(*map(np.concatenate, zip(*(vars(each).values() for each in scores), strict=True)))


def curve(score):
    """For each bin that has calls: its edges, their number, their mean confidence and the share right."""
    for low, high in pairwise(EDGES):
        if (rows := (score.confidence >= low) & (score.confidence < high)).any():
            yield low, high, int(rows.sum()), score.confidence[rows].mean(), score.right[rows].mean()


def figures(scores) -> Iterator[Figure | Remark]:
    score = pooled(scores)
    sure, short = score.confidence >= SURE, score.length < SHORT_CALL
    for what, rows in (("calls", sure), ("calls under 3 Mb", sure & short)):
        what, limit = (
            f"{what} with confidence 0.9 or more that are right",
            at_least(0.95 if rows is sure else 0.9, goal=0.95),
        )
        yield Figure(what, score.right[rows].mean(), "{:.1%}", limit, f"of {rows.sum():,}")
    what = "true arm-level changes among those calls"
    yield Figure(what, score.arms.mean(), "{:.1%}", at_least(0.7, goal=0.7), f"of {len(score.arms):,}")
    bins = list(curve(score))
    gap = sum(n * abs(said - right) for _, _, n, said, right in bins) / len(sure)
    yield Figure("mean gap between confidence and the share right", gap, "{:.3f}", at_most(0.06, goal=0.03))
    for low, high, n, said, right in bins:
        yield Remark(
            f"confidence {low:.2f} to {high:.2f}", f"{n:,} calls, mean {said:.1%}, right {right:.1%}"
        )


def run(seeds=SEEDS):
    yield from figures(scored(*analyzed_case(seed)) for seed in seeds)
