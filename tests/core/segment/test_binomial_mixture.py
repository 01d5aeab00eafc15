import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from core.segment.binomial_mixture import MAF_GRID, fit_ratios, grid_log_likelihood
from tests.public_data import public


def plain_likelihood(counts, depth_ratio, minor, major):
    """Equation 1 of the paper, for each site and each phase."""
    xa, xb, ya, yb = counts.T
    pa, pb = (ratio * depth_ratio / (1 + ratio * depth_ratio) for ratio in (minor, major))
    return np.array([binom.pmf(xa, xa + ya, p) * binom.pmf(xb, xb + yb, q) for p, q in ((pa, pb), (pb, pa))])


def sites(seed, minor, major, n=300, depth=30):
    rng = np.random.default_rng(seed)
    a_on_minor = rng.random(n) < 0.5
    tumor = np.where(a_on_minor[:, None], [minor, major], [major, minor]) * depth
    return rng.poisson(np.column_stack([tumor, np.full((n, 2), depth)])).astype(float), a_on_minor


@given(st.lists(st.tuples(*[st.integers(0, 8)] * 4), min_size=1, max_size=5), st.floats(0.5, 2))
def test_grid_equals_the_binomial_mixture_up_to_a_constant_for_each_site(rows, depth_ratio):
    counts, mafs = np.array(rows, float), MAF_GRID[:12]
    ours = grid_log_likelihood(counts, depth_ratio, mafs, 0.0)
    plain = np.log([plain_likelihood(counts, depth_ratio, 2 * m, 2 - 2 * m).sum(axis=0) for m in mafs]).T
    np.testing.assert_allclose(ours - ours[:, :1], plain - plain[:, :1], atol=1e-4)


@given(st.integers(0, 999))
def test_em_ends_at_a_maximum_of_the_plain_likelihood(seed):
    counts, _ = sites(seed, 0.5, 1.4, n=60)
    minor, major, _ = fit_ratios(counts, np.ones(60), 1.0, 0.8, 1.2, 0.0, 500)
    steps = [(0, 0), (0.01, 0), (-0.01, 0), (0, 0.01), (0, -0.01)]
    scores = [np.log(plain_likelihood(counts, 1.0, minor + a, major + b).sum(axis=0)).sum() for a, b in steps]
    assert np.argmax(scores) == 0


def test_phases_name_the_haplotype():
    counts, a_on_minor = sites(1, 0.3, 1.7)
    phase = fit_ratios(counts, np.ones(300), 1.0, 0.8, 1.2, 0.0, 100)[2]
    assert np.mean((phase > 0.5) == a_on_minor) > 0.99


def test_false_sites_do_not_pull_a_loss_towards_balance():
    counts = np.concatenate([sites(2, 0.1, 1.9, depth=60)[0], sites(3, 1, 1, n=15, depth=60)[0]])
    robust, plain = (fit_ratios(counts, np.ones(315), 1.0, 0.2, 1.8, share, 100)[0] for share in (0.02, 0.0))
    assert robust == pytest.approx(0.1, abs=0.01)
    assert plain > 0.125


def test_ratios_match_falcons_on_its_own_segments():
    counts = pd.read_csv(public("counts/falcon_example/counts.tsv"), sep="\t")[["AT", "BT", "AN", "BN"]]
    theirs = pd.read_csv(public("counts/falcon_example/falcon.segments.tsv"), sep="\t")
    long = theirs[theirs.last1 - theirs.first1 + 1 >= 50]
    assert len(long) == 9
    for row in long.itertuples():
        here = np.ascontiguousarray(counts[row.first1 - 1 : row.last1], float)
        ours = fit_ratios(here, np.ones(len(here)), row.rdep, 0.8, 1.2, 0.0, 5000)[:2]
        assert ours == pytest.approx((row.cn1_threshold0, row.cn2_threshold0), abs=0.01)
