from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.case.migrations import migrate
from core.case.wording import confidence_text
from core.fit.calls import call
from core.fit.causes import BASELINE, larger_neighbors
from core.fit.confidence import with_exclusion
from core.fit.differences import differences
from core.model.fit import DOUBT_REASONS, SURE, UNLIKELY, Doubt, Fit, ManualCopies
from tests.core.fit.test_likelihood import exact_segments

FIT = Fit(0.9, 2.0, 0.0, False, 1.0)
MB = 10**6
FOCAL = {"bases": MB // 5, "n_bins": 12, "n_targets": 12, "log2_error": 0.07}
NO_SITES = {"n_hets": 0, "maf": np.nan, "maf_error": np.nan}
SITES = {"n_hets": 12, "maf_error": 0.015}


def inside(state, purity=0.9, around=(1, 1), bases=100 * MB, base=1, **columns):
    """The second of three segments of one chromosome, which is the whole genome."""
    segments = exact_segments([(*around, purity), state, (*around, purity)], purity, base)
    start = np.array([1, 1500 * MB, 1500 * MB + bases])
    segments = replace(
        segments,
        contig=np.zeros(3, int),
        start=start,
        end=np.append(start[1:] - 1, 3000 * MB),
        n_bins=np.array([30_000, 2000, 30_000]),
    )
    changed = {
        name: np.where([False, True, False], value, getattr(segments, name))
        for name, value in columns.items()
    }
    return replace(segments, **changed)


def confidence(segments, fit=FIT, manual=(), rivals=()):
    return call(segments, fit, manual, rivals).confidence[1]


@pytest.mark.parametrize(
    ("state", "columns", "fit", "reason"),
    [
        ((1, 0, 0.9), {}, FIT, 0),
        ((1, 0, 0.5), {}, FIT, 0),
        ((1, 0, 0.5), {}, replace(FIT, purity=None), Doubt.NO_PURITY),
        ((3.5, 0, 0.9), {}, FIT, Doubt.POOR_FIT),
        ((3, 1, 0.9), {"log2_error": 0.2, "maf_error": 0.05}, FIT, Doubt.RIVAL_GENOTYPE),
        ((2, 0, 0.9), {"log2_error": 0.15, "maf_error": 0.11}, FIT, Doubt.FAINT),
        ((1, 0, 0.6), FOCAL | NO_SITES, FIT, Doubt.SHORT),
        ((1, 0, 0.9), {"immune": True}, FIT, Doubt.IMMUNE_LOCUS),
    ],
)
def test_the_doubt_that_took_the_confidence_is_named(state, columns, fit, reason):
    calls = call(inside(state, **columns), fit)
    assert np.isnan(calls.confidence[[0, 2]]).all() and not calls.doubt_reasons[[0, 2]].any()
    assert calls.doubt_reasons[1] & reason == reason and (calls.confidence[1] >= SURE) == (not reason)


def test_sites_and_many_copies_make_a_focal_change_sure_and_expected_artifacts_do_not():
    assert confidence(inside((12, 1, 0.9), **FOCAL, **SITES, expected_artifacts=1.0)) >= SURE
    assert confidence(inside((1, 0, 0.9), **FOCAL, **SITES)) >= SURE
    deleted = [confidence(inside((0, 0, 0.9), **FOCAL, **NO_SITES, expected_artifacts=n)) for n in (0.0, 5.0)]
    assert deleted[0] >= SURE and deleted[1] < UNLIKELY


def test_depth_alone_makes_no_focal_call_sure_in_a_faint_sample():
    for copies in (6, 12, 20, 30):
        segments = inside((copies, 1, 0.05), 0.05, **FOCAL, **NO_SITES)
        assert not confidence(segments, replace(FIT, purity=0.05)) >= SURE


def test_a_piece_of_a_long_change_is_as_sure_as_the_whole():
    piece = {**FOCAL, **NO_SITES, "expected_artifacts": 100.0}
    assert confidence(inside((1, 0, 0.9), around=(1, 0), **piece)) >= SURE


def test_a_change_on_top_of_another_is_expected():
    doubled, short = Fit(0.5, 4.0, 0.0, True, 1.0), FOCAL | SITES

    def three_and_none(around):
        segments = inside((3, 0, 0.5), 0.5, around, base=2, **short)
        return confidence(segments, doubled)

    assert three_and_none((3, 1)) > three_and_none((4, 1))


def test_a_vague_purity_leaves_many_copies_open_but_not_a_loss():
    fit, vague = replace(FIT, purity=0.3), replace(FIT, purity=0.3, purity_error=0.08)
    gain, loss = inside((3, 1, 0.3), 0.3), inside((1, 0, 0.3), 0.3)
    assert confidence(gain, vague) < SURE <= confidence(gain, fit) and confidence(loss, vague) >= SURE


def test_another_fit_takes_its_probability_from_the_calls_that_it_changes():
    segments = exact_segments([(1, 1, 0.8), (1, 0, 0.8), (0, 0, 0.8)], 0.8)
    segments = replace(segments, end=np.array([2000, 100, 3]) * MB)
    fit = Fit(0.8, 2.0, 0.0, False, 1.0, probability=0.7)
    doubled = Fit(2 / 3, 4.0, np.log2(5 / 3), True, 0.4, probability=0.3)
    given_fit, summed = call(segments, fit), call(segments, fit, rivals=(fit, doubled))
    assert summed.confidence[1] == pytest.approx(0.7 * given_fit.confidence[1], abs=0.005)
    assert summed.doubt_reasons[1] == Doubt.OTHER_FIT and summed.confidence[2] > 0.8 * given_fit.confidence[2]

    found = differences(segments, fit, given_fit, doubled)
    assert found.segments.tolist() == [True, True, False] and found.calls.tolist() == [False, True, False]
    assert found.genome_share > 0.99 and not (found.deletions | found.amplifications | found.loh).any()
    assert not differences(segments, fit, given_fit, fit).segments.any()


def test_copies_set_by_hand_stand_unless_the_data_are_against_them():
    segments = inside((1, 0, 0.6), **FOCAL, **NO_SITES)
    place = 0, int(segments.start[1]), int(segments.end[1])
    assert confidence(segments) < SURE <= confidence(segments, manual=[ManualCopies(*place, 1, 0)])
    against = call(segments, FIT, [ManualCopies(*place, 4, 1)])
    assert against.confidence[1] < SURE and against.doubt_reasons[1] == Doubt.POOR_FIT


def test_an_excluded_sample_has_no_likely_call():
    calls = with_exclusion(call(inside((1, 0, 0.9)), FIT))
    assert calls.confidence[1] < UNLIKELY and calls.doubt.tolist() == [0, 2, 0]


def test_a_subclonal_loss_after_a_doubling_has_a_cell_fraction():
    segments = exact_segments([(2, 2, 0.8), (1, 1, 0.5), (1, 1, 0.5)], 0.8, base=2)
    male_x = np.array([False, False, True])
    segments = replace(segments, germline_copies=2 - male_x, n_hets=500 * ~male_x)
    calls = call(segments, Fit(0.8, 3.5, 0.0, True, 1.0))
    assert calls.total.tolist() == [4, 2, 1] and calls.type[1:].tolist() == [0, 0]
    assert calls.cell_fraction[1:] == pytest.approx(0.5, abs=0.02)


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_marks_are_read_off_the_confidence_and_have_reasons(seed, has_purity):
    rng = np.random.default_rng(seed)
    states = np.column_stack([rng.uniform(1, 9, 40), rng.integers(0, 2, 40), rng.uniform(0, 0.9, 40)])
    noisy = {"log2_error": rng.uniform(0.01, 0.3, 40), "maf_error": rng.uniform(0.005, 0.1, 40)}
    places = {
        "contig": np.arange(40) // 5,
        "end": rng.integers(1, 8000, 40) ** 2,
        "n_hets": rng.integers(0, 3, 40) ** 8,
    }
    segments = replace(exact_segments(states, 0.9), **noisy, **places)
    fit = FIT if has_purity else replace(FIT, purity=None)
    calls = call(segments, fit, [ManualCopies(0, 1, int(segments.end[3]), 4, 0)])
    chance, marks = calls.confidence[~calls.at_baseline], calls.doubt[~calls.at_baseline]
    assert ((chance >= 0) & (chance < 1)).all() and np.isnan(calls.confidence[calls.at_baseline]).all()
    assert np.array_equal(marks, np.select([chance < UNLIKELY, chance < SURE], [2, 1]))
    assert np.array_equal(calls.doubt > 0, calls.doubt_reasons > 0)

    old = {name: column for name, column in vars(calls).items() if name != "doubt_reasons"}
    migrate({"@record": "Profile", "calls": old, "fit": vars(fit)}, 1)
    assert np.array_equal(calls.doubt > 0, old["doubt_reasons"] > 0)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 5)), max_size=20))
def test_larger_neighbors_agree_with_a_plain_search(rows):
    contig, size = np.sort([row[0] for row in rows]).astype(int), np.array([row[1] for row in rows], float)
    found = larger_neighbors(contig, size)
    for i in range(len(rows)):
        larger = np.flatnonzero((contig == contig[i]) & (size > size[i]))
        expected = max(larger[larger < i], default=BASELINE), min(larger[larger > i], default=BASELINE)
        assert tuple(found[:, i]) == expected


def test_every_reason_has_words():
    assert set(DOUBT_REASONS) == set(Doubt)


def test_a_confidence_is_rounded_down():
    assert list(map(confidence_text, (0.995, 0.9, 0.899, 0.57, 0.004))) == [
        "99%",
        "90%",
        "89%",
        "57%",
        "under 1%",
    ]
