from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.case.migrations import migrate
from core.fit.calls import call
from core.model.fit import DOUBT_REASONS, Doubt, Fit, ManualCopies
from tests.core.fit.test_likelihood import exact_segments

FIT = Fit(0.9, 2.0, 0.0, False, 1.0)


def after_a_long_flat_stretch(state, **columns):
    flat = exact_segments([(1, 1, 0.9), state], 0.9)
    flat = replace(
        flat, contig=np.zeros(2, int), start=np.array([1, 10**9]), end=np.array([10**9 - 1, 2 * 10**9])
    )
    return replace(
        flat, **{name: np.array([getattr(flat, name)[0], value]) for name, value in columns.items()}
    )


@pytest.mark.parametrize(
    ("state", "columns", "fit", "reasons"),
    [
        ((1, 0, 0.9), {}, FIT, 0),
        ((1, 0, 0.5), {}, replace(FIT, purity=None), Doubt.NO_PURITY),
        ((2.5, 0, 0.9), {}, FIT, Doubt.POOR_FIT),
        ((1, 0, 0.9), {}, replace(FIT, purity_error=1.0), Doubt.VAGUE_FRACTION),
        ((4, 1, 0.9), {"log2_error": 0.2, "maf_error": 0.05}, FIT, Doubt.RIVAL_GENOTYPE),
        ((2, 0, 0.9), {"log2_error": 0.15, "maf_error": 0.1}, FIT, Doubt.FAINT),
        ((1, 0, 0.5), {"end": 10**9 + 10**5, "n_hets": 20}, FIT, Doubt.SHORT),
    ],
)
def test_each_reason_is_given_alone_where_it_holds(state, columns, fit, reasons):
    calls = call(after_a_long_flat_stretch(state, **columns), fit)
    assert calls.doubt_reasons.tolist() == [0, reasons]


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_a_mark_has_a_reason_and_format_1_is_given_none_that_the_fit_lacks(seed, has_purity):
    rng = np.random.default_rng(seed)
    states = np.column_stack([rng.uniform(1, 3, 40), rng.integers(0, 2, 40), rng.uniform(0, 0.9, 40)])
    noisy = {"log2_error": rng.uniform(0.01, 0.3, 40), "maf_error": rng.uniform(0.005, 0.1, 40)}
    segments, fit = (
        replace(exact_segments(states, 0.9), **noisy),
        FIT if has_purity else replace(FIT, purity=None),
    )
    calls = call(segments, fit, [ManualCopies(3, 1, 20_000_000, 4, 0)])
    assert np.array_equal(calls.doubt > 0, calls.doubt_reasons > 0)

    old = {name: column for name, column in vars(calls).items() if name != "doubt_reasons"}
    migrate({"@record": "Profile", "calls": old, "fit": vars(fit)}, 1)
    assert np.array_equal(calls.doubt > 0, old["doubt_reasons"] > 0)
    assert not np.any(old["doubt_reasons"] & ~(calls.doubt_reasons | Doubt.UNRECORDED))


def test_every_reason_has_words():
    assert set(DOUBT_REASONS) == set(Doubt)
