from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.segment.hmm import segmenter
from core.segment.hmm.states import GENOTYPES, PREVALENCES, States
from core.segment.hmm.viterbi import emissions, viterbi
from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, MB, WHOLE, X, codes, copies_at, counted, profiled, segment_at

shapes = st.tuples(st.integers(1, 4), st.integers(1, 3), st.integers(1, 3))


def path_score(path, emission, genotype_cost, prevalence_cost):
    score = sum(emission[i][tuple(state)] for i, state in enumerate(path))
    for i in range(1, len(path)):
        score -= genotype_cost[i] * (path[i][0] != path[i - 1][0])
        score -= prevalence_cost * (path[i][1] != path[i - 1][1])
    return score


@given(shapes, st.integers(0, 2**32 - 1), st.floats(0, 4), st.booleans())
def test_viterbi_equals_brute_force(shape, seed, prevalence_cost, with_ties):
    rng = np.random.default_rng(seed)
    emission = (rng.integers(-3, 3, shape) if with_ties else rng.normal(0, 3, shape)).astype(np.float32)
    genotype_cost = rng.integers(0, 4, shape[0]).astype(float)
    costs = emission.astype(float), genotype_cost, prevalence_cost
    every = product(product(range(shape[1]), range(shape[2])), repeat=shape[0])
    best = max(every, key=lambda path: path_score(path, *costs))
    score, path = viterbi(emission, genotype_cost, prevalence_cost)
    assert score == pytest.approx(path_score(best, *costs)) == path_score(path, *costs)
    assert with_ties or np.array_equal(path, best)


def test_emissions_are_students_t_with_the_alleles_and_the_prior():
    rng = np.random.default_rng(0)
    root, error, allelic, share = (
        rng.random(5),
        np.r_[rng.random(4), np.inf],
        rng.random((5, 4)),
        rng.random(5),
    )
    expected, at, prior = rng.random(6), np.linspace(0, 3, 6), rng.random(6)
    plain = stats.t.logpdf((root[:, None] - expected) / error[:, None], 4) - stats.t.logpdf(0, 4)
    plain += [np.interp(at, range(4), row) for row in allelic] + share[:, None] * prior
    assert emissions(root, error, allelic, share, expected, at, prior) == pytest.approx(plain, abs=1e-5)


def test_states_match_the_papers_worked_example():
    """AAAAB in 60% of the cells is all but AAAB in all of them."""
    states, state = States.at(1.0, 2), (GENOTYPES.tolist().index([4, 1]), PREVALENCES.tolist().index(0.6))
    assert (2 * states.ratio[state], states.maf[state]) == pytest.approx((3.8, 0.26), abs=0.01)


def test_a_segment_has_the_rank_at_which_it_first_arose():
    by_rank = np.zeros((3, 12, 2), np.int64)
    by_rank[1:, :4] = 2, 0
    by_rank[2, :4, 1] = 1  # a prevalence one step away is the same call
    by_rank[2, 8:10] = 5, 3
    edges, rank = segmenter.ranked(by_rank)
    assert (edges.tolist(), rank.tolist()) == ([0, 4, 8, 10, 12], [2, 1, 3, 1])


def test_a_tumour_from_coarse_to_fine():
    fine = Change(9, 60 * MB, 75 * MB, (1, 0)), Change(13, *WHOLE, (1, 0), 0.5)
    profile = profiled(counted(Tumor(0.7, (*CHANGES, *fine)), sex="male", n_sites=8000), method="hmm")
    assert profile.fit.purity == pytest.approx(0.7, abs=0.03) and not profile.fit.doubled
    places = [(2, 50 * MB), (7, 90 * MB), (9, 67 * MB), (X, 100 * MB)]
    assert [copies_at(profile, *place) for place in places] == [(2, 0), (2, 1), (1, 0), (1, 0)]
    whole, _, focal, on_x = (segment_at(profile, *place) for place in places)
    assert profile.segments.rank[whole] < profile.segments.rank[focal] and profile.calls.at_baseline[on_x]
    assert profile.calls.cell_fraction[segment_at(profile, 13, 60 * MB)] == pytest.approx(0.35, abs=0.05)
    landscape = profile.landscape
    top = np.unravel_index(np.argmax(landscape.log_score), landscape.log_score.shape)
    assert (landscape.purity[top[0]], landscape.ploidy[top]) == pytest.approx(
        (0.7, profile.fit.ploidy), abs=0.05
    )
    assert any(rival.doubled for rival in profile.rivals[1:])


def test_three_subclones_in_a_diploid_genome_are_not_read_as_hexaploid():
    changes = tuple(Change(contig, *WHOLE, (2, 0), (0.3, 0.6, 0.9)[contig % 3]) for contig in range(8, 20))
    assert profiled(counted(Tumor(1.0, changes), n_sites=6000), method="hmm").fit.ploidy == pytest.approx(
        2, abs=0.1
    )


def test_a_flat_genome_gets_no_purity():
    profile = profiled(counted(Tumor(0.7), n_sites=4000), method="hmm")
    assert profile.fit.purity is None and "no_aberrations" in codes(profile)
