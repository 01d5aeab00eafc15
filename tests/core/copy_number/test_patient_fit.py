from dataclasses import replace

import numpy as np
import pytest

from core.base.workers import Workers
from core.copy_number.patient_fit import fitted_together
from core.fit import refit
from core.model.settings import Settings
from core.simulate.counts import Change, Tumor
from tests.core.fit.test_likelihood import exact_segments
from tests.core.patients import CHANGES, MB, WHOLE, codes, counted, profiled, recounted

HALF_SIZE = Tumor(
    0.8,
    (
        Change(2, 1, 90 * MB, (1, 0)),
        Change(12, *WHOLE, (0, 1)),
        Change(5, *WHOLE, (1, 0), 0.5),
        Change(17, *WHOLE, (0, 1), 0.5),
    ),
)
EARLY = tuple(replace(change, copies=(2 * change.copies[0], 2 * change.copies[1])) for change in CHANGES)
LATE = tuple(Change(contig, *WHOLE, (2, 1)) for contig in (1, 3, 5, 6, 8, 9, 12, 13))


def message(profile, code):
    return next(finding.message for finding in profile.qc if finding.code == code)


@pytest.mark.parametrize("method", ["falcon", "superfreq", "hmm"])
def test_a_subclone_of_half_the_cells_is_no_doubling_but_leaves_one_open(method):
    profile = profiled(counted(HALF_SIZE), method=method)
    assert (profile.fit.purity, profile.fit.doubled) == (pytest.approx(0.8, abs=0.02), False)
    assert codes(profile) == ["ambiguous_ploidy"]
    assert "The genome would be doubled. Every call would" in message(profile, "ambiguous_ploidy")
    assert profile.fit.purity_interval[0] < profile.rivals[1].purity + 0.02 < 0.7
    assert sum(fit.probability for fit in profile.rivals) == pytest.approx(1)


def test_a_pure_tetraploid_line_cannot_be_told_from_half_as_many_diploid_cells():
    changes = Change(3, *WHOLE, (2, 1)), Change(9, *WHOLE, (1, 2)), Change(19, *WHOLE, (3, 2))
    profile = profiled(counted(Tumor(1.0, changes, doubled=True)))
    assert "ambiguous_ploidy" in codes(profile)
    assert sorted(round(fit.ploidy) for fit in profile.rivals[:2]) == [2, 4]
    assert profile.fit.purity_interval[1] > 0.95


def test_an_impure_diploid_tumour_is_not_doubted_for_its_twin_with_a_copy_added():
    profile = profiled(counted(Tumor(0.4, CHANGES)))
    low, high = profile.fit.purity_interval
    assert (codes(profile), low < 0.4 < high, high - low < 0.06) == ([], True, True)


def test_a_warning_says_where_calls_would_differ():
    profile = profiled(counted(Tumor(0.3, (Change(7, *WHOLE, (3, 1)), Change(9, *WHOLE, (1, 0), 0.7)))))
    rivals = tuple(
        replace(refit.pinned(profile, purity, None).fit, probability=probability, score=probability / 0.6)
        for purity, probability in ((0.6, 0.6), (0.3, 0.4))
    )
    told = message(refit.with_fit(replace(profile, rivals=rivals), rivals[0]), "ambiguous_purity")
    assert "a probability of 40%, beside 60%" in told
    assert "Of the 2 calls, 1 on chromosome 8 would have other copies." in told


def test_short_segments_cannot_set_the_purity():
    states = [(1, 1, 0.5)] * 14 + [(1, 0, 0.5)] * 4 + [(2, 1, 0.5)] * 2
    long = exact_segments(states + [(1, 0, 0.8)] * 30 + [(2, 0, 0.8)] * 30, 0.5)
    segments = replace(long, end=np.where(np.arange(len(long)) < len(states), 150 * MB, MB // 4))
    for each, purity in ((segments, 0.5), (long, 0.8)):
        (fits,) = fitted_together([each], [None], Settings(), Workers())[1]
        assert fits[0].purity == pytest.approx(purity, abs=0.01)


def test_allelic_noise_that_the_normal_lacks_is_not_imbalance():
    evidence, rng = counted(Tumor(0.6), n_sites=60_000), np.random.default_rng(0)
    tumor = evidence.sites.tumors[0]
    depth = tumor.sum(axis=1)
    fraction = tumor[:, 0] / np.maximum(depth, 1)
    fraction += rng.normal(0, 0.05, len(depth)) * (np.abs(fraction - 0.5) < 0.3)
    first = np.round(fraction.clip(0, 1) * depth).astype(np.int32)
    profile = profiled(recounted(evidence, tumor=np.column_stack([first, depth - first])))
    assert profile.fit.purity is None
    assert profile.calls.at_baseline.all()


def test_an_impure_biopsy_takes_the_ploidy_of_a_clear_one():
    impure = Tumor(0.24, (*EARLY, *LATE[:2]), doubled=True)
    assert profiled(counted(impure)).rivals[0].probability < 0.9
    for profile in profiled(counted(impure, Tumor(0.7, (*EARLY, *LATE), doubled=True))):
        assert (profile.fit.doubled, codes(profile)) == (True, [])


def test_a_doubling_in_one_biopsy_stands_where_much_followed_it():
    primary, relapse = profiled(counted(Tumor(0.7, CHANGES), Tumor(0.6, (*EARLY, *LATE), doubled=True)))
    assert (primary.fit.doubled, relapse.fit.doubled, codes(primary), codes(relapse)) == (False, True, [], [])


def test_two_unrelated_tumours_keep_their_own_fits():
    other = [replace(change, contig=change.contig + 1) for change in (*EARLY, *LATE[2:])]
    one, two = profiled(counted(Tumor(0.5, CHANGES), Tumor(0.7, tuple(other), doubled=True)))
    assert (one.fit.purity, two.fit.purity) == pytest.approx((0.5, 0.7), abs=0.02)
    assert (one.fit.doubled, two.fit.doubled) == (False, True)


def test_the_order_of_the_biopsies_does_not_matter():
    segments = [profile.segments for profile in profiled(counted(HALF_SIZE, replace(HALF_SIZE, purity=0.5)))]
    forward, backward = (
        fitted_together(each, [None, None], Settings(), Workers())[1] for each in (segments, segments[::-1])
    )
    for one, other in zip(forward, backward[::-1], strict=True):
        assert [fit.probability for fit in one] == pytest.approx([fit.probability for fit in other])


def test_a_given_purity_is_its_own_interval():
    assert profiled(counted(Tumor(0.6, CHANGES)), purity=0.6).fit.purity_interval == (0.6, 0.6)
