import numpy as np
import pytest

from core.copy_number.resegment import with_segments
from core.fit import refit
from core.simulate.counts import Tumor
from tests.core.patients import CHANGES, MB, copies_at, counted, profiled, segment_at


@pytest.fixture(scope="module")
def evidence():
    return counted(Tumor(0.6, CHANGES))


@pytest.fixture(scope="module")
def profile(evidence):
    return profiled(evidence)


def test_shifting_to_the_doubled_reading_moves_everything(profile):
    shifted = refit.at_shift(profile, profile.fit.shift + np.log2(1 + 0.6 / 1.4))
    assert shifted.fit.doubled
    assert shifted.fit.purity == pytest.approx(0.6 / 1.4, abs=0.02)
    assert shifted.fit.ploidy == pytest.approx(2 * profile.fit.ploidy, abs=0.1)
    assert copies_at(shifted, 0, 50 * MB) == (2, 0)
    assert 0 < shifted.fit.score < 1


def test_anchoring_an_unchanged_segment_brings_the_fit_back(profile):
    anchored = refit.anchored(refit.at_shift(profile, 0.6), segment_at(profile, 1, 50 * MB))
    assert anchored.fit.purity == pytest.approx(profile.fit.purity, abs=0.02)
    np.testing.assert_array_equal(anchored.calls.total, profile.calls.total)


def test_a_drag_past_either_end_stays_in_range(profile):
    ploidies = [refit.at_shift(profile, shift).fit.ploidy for shift in (-9, 9)]
    assert ploidies == pytest.approx([1, 8], abs=0.1)


def test_copies_set_by_hand_hold_through_a_refit(profile):
    index = segment_at(profile, 7, 50 * MB)
    edited = refit.with_copies(profile, index, 3, 1)
    assert edited.calls.cell_fraction[index] == pytest.approx(0.3, abs=0.03)
    assert (edited.calls.rival_major[index], edited.calls.rival_minor[index]) == (2, 1)
    refitted = refit.pinned(edited, 0.9, None)
    assert copies_at(refitted, 7, 50 * MB) == (3, 1)
    assert np.flatnonzero(refitted.calls.manual).tolist() == [index]


def test_a_split_and_its_merge_give_the_first_segments(evidence, profile):
    old = profile.segments
    at = segment_at(profile, 2, 90 * MB)
    split = with_segments(
        evidence,
        profile,
        np.insert(old.contig, at, 2),
        np.insert(old.start, at + 1, 90 * MB),
        np.insert(old.end, at, 90 * MB - 1),
    )
    assert len(split.segments) == len(old) + 1
    assert split.segments.n_hets.sum() == old.n_hets.sum()
    assert copies_at(split, 2, 20 * MB) == copies_at(split, 2, 150 * MB) == (2, 0)
    merged = with_segments(evidence, split, old.contig, old.start, old.end).segments
    np.testing.assert_allclose([merged.log2_ratio, merged.maf], [old.log2_ratio, old.maf])


def test_copies_that_the_data_contradict_are_clonal_and_doubtful(profile):
    index = segment_at(profile, 1, 50 * MB)
    calls = refit.with_copies(profile, index, 1, 0).calls
    assert (calls.cell_fraction[index], calls.doubt[index]) == (profile.fit.purity, 2)
