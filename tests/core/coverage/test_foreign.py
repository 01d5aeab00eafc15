from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.coverage.site_runs import likeliest_states
from tests.core.patients import MB, codes, profiled
from tests.core.people import FLAT, USUAL, USUAL_CALLS, Patient, calls_of, sequenced

PEOPLE = "stranger", "sibling"


@given(st.integers(0, 2**32 - 1), st.integers(1, 6))
def test_no_path_is_likelier_than_viterbis(seed, n_sites):
    rng = np.random.default_rng(seed)
    log_likelihood, cost = rng.normal(0, 2, (n_sites, 3)), rng.uniform(0, 3, 3)

    def score(path):
        entries = [path[0], *(new for old, new in pairwise(path) if new != old)]
        return log_likelihood[np.arange(n_sites), path].sum() - cost[entries].sum()

    best = max(score(list(path)) for path in product(range(3), repeat=n_sites))
    assert score(likeliest_states(log_likelihood, cost)) == pytest.approx(best)


@pytest.mark.parametrize("who", PEOPLE)
@pytest.mark.parametrize("share", [0.04, 0.6])
def test_a_second_person_in_the_tumor_only_dilutes_it(who, share):
    profile = profiled(sequenced(Patient(second_person=who, foreign_in_tumor=share)))
    assert codes(profile) == ["contamination"]
    assert profile.noise.foreign_share == pytest.approx(share, rel=0.15)
    assert profile.fit.purity == pytest.approx(USUAL.purity * (1 - share), abs=0.03)
    assert calls_of(profile, shortest=MB) == USUAL_CALLS


@pytest.mark.parametrize("who", PEOPLE)
@pytest.mark.parametrize("share", [0.15, 0.4])
def test_a_second_persons_genotypes_are_no_imbalance(who, share):
    profile = profiled(sequenced(Patient(FLAT, second_person=who, foreign_in_tumor=share)))
    assert (codes(profile), calls_of(profile)) == (["contamination", "no_aberrations"], [])
