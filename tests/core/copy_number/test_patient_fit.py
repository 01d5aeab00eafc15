import re
from dataclasses import replace

import numpy as np
import pytest

from core.base.workers import Workers
from core.copy_number.patient_fit import fitted_together
from core.export.reviewed import Reviewed
from core.fit import refit
from core.model.fit import Doubt
from core.model.settings import Settings
from core.simulate.counts import Change, Tumor
from tests.core.case.patient import TRUNK, analyzed, new_case
from tests.core.fit.test_likelihood import exact_segments
from tests.core.patients import CHANGES, MB, WHOLE, codes, counted, profiled, recounted, segment_at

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
    assert "the genome is doubled; every call has other copies" in message(profile, "ambiguous_ploidy")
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
    assert "at 60% purity, is 60% probable, and ploidy 2.1 at 30% is 40%" in told
    assert "the copies differ in 1 of the 2 calls on chromosome 8." in told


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


def test_doubt_about_the_fit_alone_does_not_cost_the_clones():
    result = analyzed([HALF_SIZE])[1]
    calls = result.profiles[0].calls
    assert set(calls.doubt_reasons[~calls.at_baseline]) == {Doubt.OTHER_FIT}
    assert [clone.cell_fraction[0] for clone in result.lineage.clones] == pytest.approx([0.8, 0.4], abs=0.03)


def test_a_plain_loss_under_a_bad_fit_is_a_poor_fit_and_not_faint():
    profile = refit.pinned(profiled(counted(Tumor(0.8, CHANGES))), 0.16, 3.79)
    reasons = Doubt(int(profile.calls.doubt_reasons[segment_at(profile, 0, 60 * MB)]))
    assert (Doubt.POOR_FIT in reasons, Doubt.FAINT in reasons) == (True, False)


def test_an_amplification_of_other_heights_in_two_biopsies_is_one_finding(tmp_path):
    higher = Tumor(0.6, (*TRUNK, replace(TRUNK[2], copies=(16, 1))))
    with new_case(tmp_path, analyzed([Tumor(0.7, TRUNK), higher])) as case:
        (found,) = [each for each in Reviewed.of(case).findings if "EGFR" in each.genes]
    assert found.samples == [0, 1]
    assert re.search(r"to 1[2-4]\u20131[6-8] copies", found.title)
