from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.segment.binomial_mixture import MAF_GRID
from core.segment.falcon.proposals import best_breakpoints
from core.segment.locus_scores import CURVE, NORMAL, TARGETS, TUMOR
from core.segment.prune import Criterion, contrast, curve_peak, cut_likelihood, place, prune, running_totals

ODDS = np.array([0.5, 1.0, 2.0])


def criterion(wave=0.0):
    return Criterion(np.zeros(1), np.array([wave**2]), np.zeros((0, 2)), 0.0, np.zeros((0, 2, 4)))


def depth_only(levels, lengths, seed=0):
    rng = np.random.default_rng(seed)
    scores = np.zeros((sum(lengths), CURVE + len(MAF_GRID)), np.float32)
    scores[:, TUMOR] = rng.poisson(100 * np.repeat(levels, lengths))
    scores[:, NORMAL], scores[:, TARGETS] = rng.poisson(100, len(scores)), 1
    return scores


def penalized(scores, breakpoints, penalty):
    total = -penalty * len(breakpoints)
    for low, high in pairwise([0, *breakpoints, len(scores)]):
        part = scores[low:high].sum(axis=0, dtype=float)
        total += np.max(part[TUMOR] * np.log(ODDS / (1 + ODDS)) - part[NORMAL] * np.log1p(ODDS))
        total += part[CURVE:].max()
    return total


@given(st.integers(0, 9999), st.integers(1, 8), st.integers(1, 2), st.floats(0.5, 6))
def test_search_finds_what_trying_every_segmentation_finds(seed, n, block, penalty):
    rng = np.random.default_rng(seed)
    scores = np.column_stack([rng.integers(0, 30, (n, CURVE)), rng.normal(0, 2, (n, 3))]).astype(np.float32)
    places = range(block, n, block)
    best = max(penalized(scores, cuts, penalty) for k in range(n) for cuts in combinations(places, k))
    found = best_breakpoints(scores, ODDS, block, penalty)
    assert penalized(scores, found, penalty) == pytest.approx(best, abs=1e-3)


def test_running_totals_are_the_cumulative_sum():
    scores = depth_only([1], [50])
    np.testing.assert_array_equal(running_totals(scores)[1:], np.cumsum(scores, axis=0, dtype=float))


@given(st.floats(0.01, 0.49))
def test_curve_peak_finds_a_maximum_between_grid_points(maf):
    curve = -1e4 * ((0.5 - MAF_GRID) ** 2 - (0.5 - maf) ** 2) ** 2
    assert curve_peak(np.concatenate([np.zeros(CURVE), curve])) == pytest.approx((maf, 0), abs=1e-6)


def test_cut_likelihood_equals_a_sum_over_the_moved_loci():
    scores = depth_only([1, 2], [10, 10])
    rates = [
        (part[:, TUMOR].sum() + 0.5) / (part[:, :2].sum() + 1.0)
        for part in np.split(scores.astype(float), [8])
    ]
    left, right = (scores[:, TUMOR] * np.log(p) + scores[:, NORMAL] * np.log(1 - p) for p in rates)
    plain = np.array([left[:cut].sum() + right[cut:].sum() for cut in range(1, 20)])
    np.testing.assert_allclose(cut_likelihood(running_totals(scores), 0, 8, 20), plain - plain[7], atol=1e-6)


def test_contrast_is_the_likelihood_ratio_until_waves_discount_it():
    left, right = (depth_only([level], [20]).sum(axis=0, dtype=float) for level in (1, 1.2))

    def peak(total):
        return total[:2] @ np.log(total[:2] / total[:2].sum())

    plain = peak(left) + peak(right) - peak(left + right)
    assert contrast(left, right, criterion())[0] == pytest.approx(plain, rel=0.03)
    assert contrast(left, right, criterion(wave=0.2))[0] < 0.5


@given(st.sets(st.integers(1, 299), max_size=25))
def test_pruning_keeps_the_true_breakpoints_among_any_others(decoys):
    running = running_totals(depth_only([1, 2, 1], [100, 40, 160]))
    edges = np.array(sorted({0, 100, 140, 300, *decoys}))
    kept = place(running, prune(running, edges, np.full(len(edges), 7.0), criterion()))
    assert kept.tolist() == [0, 100, 140, 300]
