from dataclasses import replace
from functools import cache

import pytest

from core.case.fit_wording import (
    borrowed_text,
    probability_text,
    purity_with_interval,
    rival_text,
    unseen_text,
)
from core.model.fit import Fit
from core.model.phasing import Phasing
from core.simulate.counts import Tumor
from tests.core.case import patient

FIT = Fit(0.6, 2.0, 0.0, False, 0.1)


@cache
def flat():
    return patient.analyzed([Tumor(0.5)], n_sites=4000)[1].profiles[0]


@pytest.mark.parametrize(
    ("purity", "interval", "text"),
    [
        (0.6, None, "0.60"),
        (0.6, (0.6, 0.6), "0.60"),
        (0.6, (0.598, 0.603), "0.60 (0.59-0.61)"),
        (0.6, (0.57, 0.63), "0.60 (0.57-0.63)"),
        (0.012, (0.0061, 0.0172), "0.012 (0.006-0.018)"),
        (None, (0.0, 0.01), ""),
    ],
)
def test_an_interval_is_rounded_outwards_and_a_faint_purity_keeps_its_digits(purity, interval, text):
    assert purity_with_interval(replace(FIT, purity=purity, purity_interval=interval), "-") == text


def test_no_fit_is_called_certain_or_impossible():
    assert [probability_text(each) for each in (1.0, 0.996, 0.5, 0.0)] == [">99%", ">99%", "50%", "<1%"]


def test_a_fit_with_no_probability_falls_back_on_its_odds():
    assert rival_text(FIT, False) == "Rival fit, 10 times less likely: purity 0.60, ploidy 2.00"
    assert rival_text(replace(FIT, probability=0.08), False).startswith("Rival fit, 8% probable: ")


def test_no_tumour_is_seen_only_where_nothing_is_called_and_little_could_hide():
    def bounded(most):
        return replace(flat(), fit=replace(flat().fit, purity_interval=most and (0.0, most)))

    assert unseen_text(bounded(0.0111)) == "No tumour seen; up to 1.2% could hide"
    assert unseen_text(bounded(0.123)) == "No tumour seen; up to 13% could hide"
    called = replace(bounded(0.01), calls=replace(flat().calls, at_baseline=~flat().calls.at_baseline))
    assert unseen_text(bounded(None)) == unseen_text(bounded(1.0)) == unseen_text(called) == ""


def test_a_faint_sample_names_the_biopsy_that_it_was_measured_by():
    faint = replace(flat(), fit=FIT, phasing=replace(Phasing(1, False), borrowed=True))
    assert borrowed_text(faint, ("blood", "primary")).endswith("seen in primary")
    assert borrowed_text(flat(), ("blood",)) == borrowed_text(replace(faint, fit=flat().fit), ()) == ""
