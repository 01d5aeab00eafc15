import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.base.workers import Workers
from core.copy_number.methods import postprocessed
from core.copy_number.prepare import prepared
from core.coverage.hets import heterozygous
from core.segment.sample_loci import Cuts
from core.segment.superfreq import segmenter
from core.segment.superfreq.balance import ALTERNATIVES, NULL_MEAN, RATIO, effective_coverage, snp_terms
from core.segment.superfreq.hierarchy import T_STEP, balance_posterior, joining_odds, merge, summed_terms
from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, MB, codes, copies_at, counted, profiled

T_TABLE = np.log(2 * stats.t.sf(T_STEP * np.arange(600), 10))


def sums_of(rng, frequency, n_snps, coverage):
    reads = rng.binomial(coverage, frequency, n_snps)
    minor, depth = np.minimum(reads, coverage - reads), np.full(n_snps, coverage)
    sums = summed_terms(snp_terms(), depth, minor, np.ones(n_snps), np.array([0, n_snps]))[0]
    assert sums == pytest.approx(snp_terms()[depth, minor].sum(axis=0, dtype=float))
    return sums


def test_effective_coverage_is_the_coverage_until_it_nears_its_ceiling():
    assert effective_coverage(np.array([10, 150, 1e6])) == pytest.approx([10, 100, 150], rel=0.01)


def test_the_expected_ratio_is_what_balanced_snps_give():
    sums = sums_of(np.random.default_rng(1), 0.5, 20_000, 60)[:, ALTERNATIVES.tolist().index(0.4)]
    assert sums[RATIO] == pytest.approx(sums[NULL_MEAN], rel=0.05)


@pytest.mark.parametrize(
    ("frequency", "coverage", "low", "high"),
    [(0.5, 100, 0.4, 1), (0.35, 100, 0, 1e-6), (0.45, 30, 0.25, 0.6)],  # the last is held up by the floor
)
def test_balance_posterior(frequency, coverage, low, high):
    assert low <= balance_posterior(sums_of(np.random.default_rng(2), frequency, 3000, coverage)) <= high


def test_joining_odds_follow_fishers_combination():
    left, right = np.array([400, 0, 1000, 400.0]), np.array([100, 30, 500, 170.0])
    p_depth = 2 * stats.t.sf(0.3 / np.sqrt(1 / 400 + 1 / 100), 10)
    each = sorted([2 * stats.binom.sf(399, 1000, 570 / 1500), 2 * stats.binom.cdf(170, 500, 570 / 1500)])
    both = stats.combine_pvalues([p_depth, min(2 * each[0], each[1])]).pvalue
    prior = np.exp(-1e6 / 1e8)
    odds = joining_odds(left, right, 0.0, 1e6, 0.0, T_TABLE)
    assert odds == pytest.approx(np.log(prior * both / (1 - prior)), abs=0.05)


@given(st.integers(1, 14), st.integers(0, 2**32 - 1))
def test_merge_equals_scoring_every_pair_afresh(n, seed):
    rng = np.random.default_rng(seed)
    frequency, ratio = rng.choice([0.5, 0.5, 0.25], n), rng.choice([0, 0, 0, 0.6], n) + rng.normal(0, 0.1, n)
    sums = np.array([sums_of(rng, each, 5, 60) for each in frequency])
    regions = np.column_stack([np.full(n, 100.0), 100 * ratio, np.full(n, 300), rng.binomial(300, frequency)])
    distance, edges = rng.uniform(1e4, 1e7, n), list(range(n + 1))

    def odds(k):
        sides = slice(edges[k - 1], edges[k]), slice(edges[k], edges[k + 1])
        low, high = sorted(balance_posterior(sums[side].sum(axis=0)) for side in sides)
        left, right = (regions[side].sum(axis=0) for side in sides)
        return joining_odds(left, right, min(2 * low, high), distance[edges[k]], 0.001, T_TABLE)

    while len(edges) > 2 and odds(best := max(range(1, len(edges) - 1), key=odds)) > np.log(0.05 / 0.95):
        del edges[best]
    assert merge(regions.copy(), sums.copy(), distance, 0.001, T_TABLE).tolist() == edges[:-1]


@pytest.mark.parametrize(("claimed", "corrected"), [(0.05, 0.1), (0.2, 0.2)])
def test_variances_are_raised_to_what_neighbours_show_and_never_lowered(claimed, corrected):
    ratio = 0.1 * np.random.default_rng(3).standard_t(10, 5000) + np.repeat([0, 1], 2500)
    (genes,) = segmenter.consistent([segmenter.Genes(np.arange(5001), ratio, np.full(5000, claimed**2))], 10)
    assert np.sqrt(genes.variance) == pytest.approx(corrected, rel=0.05)


def test_neighbours_with_one_call_are_joined():
    evidence = counted(Tumor(0.7, CHANGES), n_sites=8000)
    sample = prepared(evidence, 0, heterozygous(evidence), "female", Workers())
    cuts = segmenter.segment(evidence, 0, sample, Workers())
    cuts[2] = Cuts(np.linspace(0, len(sample.stretches[2]), 5).astype(np.int64))
    after = postprocessed(evidence, sample, cuts, Workers())
    assert [len(after[contig].edges) - 1 for contig in (0, 2)] == [2, 1]


def test_a_tumour_against_its_normal():
    profile = profiled(
        counted(Tumor(0.7, (*CHANGES, Change(9, 60 * MB, 70 * MB, (0, 0))))), method="superfreq"
    )
    assert profile.fit.purity == pytest.approx(0.7, abs=0.03)
    places = [(0, 50 * MB), (0, 200 * MB), (2, 50 * MB), (7, 90 * MB), (9, 65 * MB)]
    assert [copies_at(profile, *place) for place in places] == [(1, 0), (1, 1), (2, 0), (2, 1), (0, 0)]
    assert "no_aberrations" in codes(profiled(counted(Tumor(0.7), n_sites=4000), method="superfreq"))
