import pytest

from core.fit.rivals import close_rival
from core.model.fit import Fit

CHOSEN = Fit(purity=0.6, ploidy=2.0, shift=0.0, doubled=False, score=1.0)


@pytest.mark.parametrize(
    ("purity", "ploidy", "score", "leaves_it_open"),
    [
        (0.6, 3.9, 0.8, True),
        (0.3, 2.1, 0.8, False),
        (0.87, 3.9, 0.01, False),
        (None, None, 1.0, False),
    ],
)
def test_a_rival_leaves_the_fit_open_when_probable_and_of_another_ploidy(
    purity, ploidy, score, leaves_it_open
):
    rival = Fit(purity, ploidy, shift=0.0, doubled=False, score=score)
    assert close_rival(CHOSEN, [CHOSEN, rival]) is (rival if leaves_it_open else None)
