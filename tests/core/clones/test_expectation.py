import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import expit, gammaln, logit, logsumexp
from scipy.stats import betabinom, binom, norm

from core.clones.expectation import MIN_SHAPE, RULED_OUT_ORDER, log_rising, reads_term
from core.clones.mixture import Mixture, Scatter
from core.clones.observations import from_estimates, joined
from core.clones.snv_orders import ORDERS, snv_observations
from core.model.read_errors import CLUSTERING_MISCALL_RATE
from core.model.snvs import GivenCopies
from tests.core.clones.tables import counted


@given(st.floats(0.5, 1e5), st.integers(0, 20_000))
def test_the_rising_factorial_equals_scipys(base, steps):
    assert log_rising(base, float(steps)) == pytest.approx(gammaln(base + steps) - gammaln(base), abs=1e-6)


def log_choose(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


@given(st.integers(0, 1000), st.sampled_from([1e-4, 0.003, 0.03]))
def test_membership_equals_a_plain_sum_over_clusters_and_orders(seed, dispersion):
    rng, shape = np.random.default_rng(seed), (2, 12)
    minor = rng.integers(0, 3, shape)
    copies = GivenCopies(minor + rng.integers(0, 3, shape), minor, np.full(shape, 2), np.full(shape, 0.8))
    snvs = snv_observations(counted(rng.uniform(0, 0.5, shape), 60, rng, given=copies), (), False)
    estimates = from_estimates(np.array([[0.5, np.nan], [0.1, 0.6]]), np.full((2, 2), 0.2), ORDERS)
    centers, sizes = rng.uniform(0, 0.8, (3, 2)), np.array([5.0, 3.0, 6.0])

    f, extra, cna_fraction = centers[None, :, None], snvs.extra[:, None], snvs.cna_fraction[:, None, None]
    n, a = snvs.weight[:, None, None], snvs.value[:, None, None]
    share = np.clip((f + extra * np.minimum(1, f / cna_fraction)) / snvs.copies[:, None, None], 0, 1)
    p = CLUSTERING_MISCALL_RATE + (1 - 2 * CLUSTERING_MISCALL_RATE) * share
    size = np.maximum(1 / dispersion - 1, MIN_SHAPE / np.minimum(p, 1 - p))
    against = np.any((extra != 0) & (f < 0.75 * cna_fraction - 0.02), axis=3)
    by_order = betabinom.logpmf(a, n, p * size, (1 - p) * size).sum(axis=3) + snvs.log_prior[:, None]
    by_reads = logsumexp(by_order + RULED_OUT_ORDER * against, axis=2)
    by_estimate = np.nansum(norm.logpdf(np.array([[0.5, np.nan], [0.1, 0.6]])[:, None], centers, 0.2), axis=2)
    strays = np.append(np.log(0.01) - np.log(snvs.weight + 1).sum(axis=1), np.log([0.05, 0.05]))
    terms = np.column_stack([np.vstack([by_reads, by_estimate]) + np.log(sizes / sizes.sum()), strays])
    expected = np.exp(terms - logsumexp(terms, axis=1, keepdims=True))[:, :3]

    mixture = Mixture(joined(snvs, estimates), np.full(2, 0.8), False, (0.01, 0.05))
    found = mixture.fit(mixture.everywhere(centers, sizes, Scatter(dispersion, 0.0)), rounds=1)
    assert found.membership == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("variant", [(480.0, 330.0), (440.0, 290.0), (430.0, 340.0)])
def test_a_sites_own_bias_is_integrated_out_as_by_quadrature(variant):
    variant, depth, center, bias = np.array(variant), np.full(2, 1000.0), np.array([0.9, 0.6]), 0.01
    p = CLUSTERING_MISCALL_RATE + (1 - 2 * CLUSTERING_MISCALL_RATE) * center / 2
    exact, _ = quad(
        lambda b: binom.pmf(variant, depth, expit(logit(p) + b)).prod() * norm.pdf(b, 0, 0.1), -1, 1
    )
    scale = np.full(2, log_rising(1e7, 1000.0))
    term = reads_term(variant, depth, np.full(2, 2.0), np.ones(2), np.zeros(2), center, 1e7, bias, scale)
    assert term + log_choose(depth, variant).sum() == pytest.approx(np.log(exact), abs=0.05)
