from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import xlogy

from core.coverage.estimate import UNMEASURED
from core.segment.artifacts import with_artifacts
from core.segment.binomial_mixture import MAF_GRID
from core.segment.criterion import criterion_of
from core.segment.locus_scores import CURVE, HET_READS, HETS, PLACES
from core.segment.prune import (
    BOTH_HAPLOTYPES,
    FALSE_PLACE_COST,
    MAX_ARTIFACTS,
    allelic_support,
    contrast,
    expected_artifacts,
)
from core.segment.strays import STRAY_ERRORS, far_from_level
from tests.core.segment.test_falcon import depth_only


def totals(level, n_targets, maf=None, places=10):
    total = depth_only([level], [n_targets]).sum(axis=0, dtype=float)
    if maf is not None:
        total[[PLACES, HETS, HET_READS]] = places, 10, 1000
        total[CURVE:] = -2e4 * ((0.5 - MAF_GRID) ** 2 - (0.5 - maf) ** 2) ** 2
    return total


def learnt(n_runs):
    """The noise of 20,000 targets, among which so many runs of four have lost up to half of their reads."""
    rng, levels = np.random.default_rng(1), np.ones(5000)
    levels[rng.choice(5000, n_runs, replace=False)] = rng.uniform(0.5, 1, n_runs) ** rng.uniform(0, 1, n_runs)
    return with_artifacts(UNMEASURED, [depth_only(levels, np.full(5000, 4))])


def test_a_short_loss_must_beat_the_samples_own_artefacts_and_a_gain_or_a_long_loss_need_not():
    clean, flawed, flank = criterion_of(learnt(0)), criterion_of(learnt(60)), totals(1, 500)

    def stays(level, n_targets, criterion):
        return expected_artifacts(totals(level, n_targets), flank, criterion)[0] < MAX_ARTIFACTS

    assert stays(0.6, 4, clean) and not stays(0.6, 4, flawed)
    assert stays(1.6, 4, flawed) and stays(0.6, 200, flawed) and stays(0.1, 4, flawed)


def test_expected_artifacts_follow_the_power_law():
    noise, short, flank = learnt(60), totals(0.6, 5), totals(1, 500)
    (tail,) = (each for each in noise.artifacts if each.n_targets == 4 and not each.upward)
    errors = np.sqrt(2 * contrast(short, flank, criterion_of(noise))[0])
    plain = tail.count * min(tail.errors / errors, 1) ** tail.exponent
    assert expected_artifacts(short, flank, criterion_of(noise))[0] == pytest.approx(plain)


def test_alleles_speak_for_a_change_only_where_they_agree_with_its_depth():
    flank = totals(1, 500, 0.5)
    assert allelic_support(totals(0.7, 8, 0.2 / 0.7), flank, 0.7) > 10
    assert allelic_support(totals(0.7, 8, 0.5), flank, 0.7) == pytest.approx(
        np.log(BOTH_HAPLOTYPES), abs=0.01
    )
    for ratio in (0.52, 0.47, 0.4):  # one copy lost in a pure tumour, whatever noise does to its depth
        assert allelic_support(totals(ratio, 8, 0.02), flank, ratio) > 10
    assert allelic_support(totals(0.7, 8), flank, 0.7) == 0
    # Normal cells are all that a homozygous deletion leaves, and they are in balance.
    assert allelic_support(totals(0.3, 8, 0.5), flank, 0.3) == pytest.approx(0, abs=0.01)


def test_the_sites_of_one_place_count_for_little_however_many():
    flank, criterion = totals(1, 500, 0.5, places=100), criterion_of(UNMEASURED)
    one, many = (contrast(totals(1, 8, 0.2, places), flank, criterion)[1] for places in (1, 10))
    assert one == FALSE_PLACE_COST < many


def plain_strays(tumor, normal, wave):
    level = np.median((tumor + 0.5) / (normal + 0.5))
    for _ in range(2):
        share, reads = level / (1 + level), tumor + normal
        deviance = 2 * (xlogy(tumor, tumor / (reads * share)) + xlogy(normal, normal / (reads * (1 - share))))
        far = deviance > STRAY_ERRORS**2 * (1 + reads * share * (1 - share) * wave)
        level = (tumor[~far].sum() + 0.5) / (normal[~far].sum() + 0.5)
    return far & (len(far) >= 3 and 2 * far.sum() < len(far))


@given(st.integers(0, 9999), st.sets(st.integers(1, 59), max_size=6), st.floats(0, 0.01))
def test_strays_are_those_of_the_plain_rule(seed, cuts, wave):
    rng, edges = np.random.default_rng(seed), np.array([0, *sorted(cuts), 60])
    tumor = rng.poisson(80 * rng.choice([0, 0.5, 1, 4], 60, p=[0.05, 0.1, 0.75, 0.1])).astype(float)
    normal = rng.poisson(80, 60) * (rng.random(60) < 0.9).astype(float)
    plain = np.zeros(60, bool)
    for low, high in pairwise(edges):
        if len(rows := low + np.flatnonzero(normal[low:high])):
            plain[rows] = plain_strays(tumor[rows], normal[rows], wave)
    np.testing.assert_array_equal(far_from_level(tumor, normal, edges, wave), plain)
