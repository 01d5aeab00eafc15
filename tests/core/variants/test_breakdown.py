import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from core.model.svs import GENOTYPES
from core.variants.breakdown import Observation, allele_fraction, calibrated, estimate


def drawn(rng, vaf, direction, normal, local=False, clipped_share=1.0):
    unit = 0.01 if local else 1
    counts = rng.poisson([30 * vaf, 40 * vaf * clipped_share, normal * (1 + direction * vaf)])
    return Observation(
        counts[0], counts[1], 30 * unit, 40 * unit, counts[2], normal * unit, direction, local=local
    )


@given(
    st.integers(0, 60),
    st.integers(0, 400),
    st.sampled_from([0, 70, 300]),
    st.sampled_from([-1, 1]),
    st.sampled_from([0.5, 1]),
)
def test_the_closed_form_is_the_likelihoods_maximum(pairs, normal, expected, direction, level):
    normal *= bool(expected)  # 70 makes the printed root 0/0
    grid = np.linspace(0, level if direction < 0 else 8, 8001)
    plain = poisson.logpmf(pairs, 70 * grid) + poisson.logpmf(normal, expected * (level + direction * grid))
    found = allele_fraction(Observation(pairs, 0, 70, 0, normal, expected, direction, level))
    at_found = poisson.logpmf(pairs, 70 * found) + poisson.logpmf(
        normal, expected * max(level + direction * found, 0)
    )
    assert at_found >= plain.max() - 1e-6


@pytest.mark.parametrize(
    ("direction", "normal", "local"),
    [(-1, 200, False), (1, 200_000, False), (0, 0, False), (-1, 140, True), (0, 140, True)],
)
def test_errors_hold_the_truth_nineteen_times_in_twenty(direction, normal, local):
    rng = np.random.default_rng(0)
    found = [estimate(drawn(rng, 0.3, direction, normal, local), tumor=True) for _ in range(300)]
    assert np.mean([each.vaf for each in found]) == pytest.approx(0.3, abs=0.01)
    assert 0.9 <= np.mean([abs(each.vaf - 0.3) < 2 * each.error for each in found]) <= 0.98


def test_a_large_subclonal_deletion_scores_in_a_tumor_but_is_not_germline():
    seen = Observation(3, 4, 30, 40, 9000, 10_000, -1)
    assert estimate(seen, tumor=True).score > 100 and estimate(seen, tumor=True).genotype == 1
    assert estimate(seen, tumor=False).genotype == 0


def test_one_stray_pair_is_no_variant():
    found = estimate(Observation(1, 0, 30, 40), tumor=True)
    assert found.score < 10 and found.genotype == 0


def test_no_pairs_where_few_were_due_is_no_genotype():
    assert GENOTYPES[estimate(Observation(0, 0, 1, 2), tumor=True).genotype] == "./."


def test_the_only_x_of_a_male_is_lost_in_every_copy():
    found = estimate(Observation(15, 20, 30, 40, 0, 500, -1, level=0.5), tumor=False)
    assert (found.vaf, found.genotype) == (pytest.approx(0.5), 2)


def test_an_aligner_that_seldom_clips_is_allowed_for():
    rng = np.random.default_rng(1)
    seen = [drawn(rng, 0.4, 0, 0, clipped_share=0.2) for _ in range(60)]
    assert np.mean([estimate(each, True).vaf for each in seen]) < 0.25
    assert np.mean([estimate(each, True).vaf for each in calibrated(seen)]) == pytest.approx(0.4, abs=0.04)
