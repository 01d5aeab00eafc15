import pytest

from core.fit.checks import open_rivals
from core.model.fit import Fit

CHOSEN = Fit(purity=0.6, ploidy=2.0, shift=0.0, doubled=False, score=1.0)


@pytest.mark.parametrize(
    ("purity", "ploidy", "score", "told"),
    [
        (0.43, 3.9, 0.8, [True, False]),
        (0.3, 2.1, 0.8, [False, True]),
        (0.43, 3.9, 0.04, [False, False]),
        (0.62, 2.3, 0.8, [False, False]),
        (None, None, 1.0, [False, False]),
    ],
)
def test_a_probable_rival_leaves_the_ploidy_or_the_purity_open(purity, ploidy, score, told):
    rival = Fit(purity, ploidy, shift=0.0, doubled=False, score=score)
    assert [each is rival for each in open_rivals(CHOSEN, (CHOSEN, rival))] == told


def test_small_doubts_of_both_kinds_add_up():
    doubled, impure = Fit(0.43, 4.0, 0.0, True, 0.04), Fit(0.3, 2.0, 0.0, False, 0.03)
    assert open_rivals(CHOSEN, (CHOSEN, doubled, impure)) == (doubled, None)
