import numpy as np
import pytest
from scipy.stats import hypergeom

from core.variants.filters import fisher_tail, quality_penalty


@pytest.mark.parametrize("most", [3, 40, 3000])
def test_the_tail_is_scipys(most):
    a, b, c, d = np.random.default_rng(most).integers(0, most, (4, 2, 50))
    expected = hypergeom.sf(a - 1, (a + b + c + d).clip(1), a + c, a + b)
    assert fisher_tail(a, b, c, d) == pytest.approx(expected, rel=1e-7, abs=1e-300)


def test_no_tables_give_no_tails():
    assert fisher_tail(*np.zeros((4, 0), int)).shape == (0,)


def test_the_quality_penalty_follows_each_tests_false_discovery_rate():
    p_values = np.array([[0.001, 0.02, 0.03, 0.9], [1, 1, 1, 1], [0, 1, 1, 1]])
    assert quality_penalty(p_values) == pytest.approx([0.804 * 0.8, 0.84, 0.84, 1])
