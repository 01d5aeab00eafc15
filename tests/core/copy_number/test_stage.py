from dataclasses import fields, replace

import numpy as np
import pytest

from core.model.fit import EVENT_TYPES, UNKNOWN
from core.simulate.counts import Change, Tumor
from tests.core.patients import (
    CHANGES,
    MB,
    WHOLE,
    X,
    Y,
    codes,
    copies_at,
    counted,
    profiled,
    recounted,
    segment_at,
    site_position,
)
from tests.validation.real_counts import COMPARISONS


@pytest.mark.parametrize("comparison", COMPARISONS)
def test_public_tables_agree_with_other_tools(comparison):
    figures = list(comparison())
    assert figures
    assert [figure for figure in figures if not figure.holds] == []


def test_a_sound_pair_is_called_right_and_raises_nothing():
    evidence = counted(Tumor(0.6, (*CHANGES, Change(9, *WHOLE, (1, 0), share=0.6))))
    profile = profiled(evidence)
    assert profile.fit.purity == pytest.approx(0.6, abs=0.02)
    assert (profile.sex, profile.fit.doubled, codes(profile)) == ("female", False, [])
    for change in CHANGES:
        assert copies_at(profile, change.contig, change.start + 20 * MB) == tuple(sorted(change.copies)[::-1])
    assert profile.calls.cell_fraction[segment_at(profile, 9, 50 * MB)] == pytest.approx(0.36, abs=0.03)
    assert (~profile.calls.at_baseline).sum() == 7
    assert (profile.segments.at(evidence.sites.contig, evidence.sites.position) >= 0).all()


def test_results_do_not_depend_on_the_thread_count():
    evidence = counted(Tumor(0.5, CHANGES))
    one, many = profiled(evidence, threads=1), profiled(evidence, threads=3)
    assert one.rivals == many.rivals
    for field in fields(one.calls):
        np.testing.assert_array_equal(getattr(one.calls, field.name), getattr(many.calls, field.name))


def test_a_males_x_is_normal_and_his_lost_y_does_not_make_him_female():
    profile = profiled(counted(Tumor(0.8, (*CHANGES, Change(Y, *WHOLE, (0, 0)))), sex="male"))
    assert (profile.sex, codes(profile)) == ("male", [])
    assert EVENT_TYPES[profile.calls.type[segment_at(profile, X, 90 * MB)]] == "normal"
    assert copies_at(profile, X, 90 * MB) == (1, 0)
    assert profile.calls.total[profile.segments.contig == Y].tolist() == [0]


def test_a_doubled_genome_has_only_its_departures_to_review():
    early = [replace(change, copies=(2 * change.copies[0], 2 * change.copies[1])) for change in CHANGES]
    late = [
        Change(contig, *WHOLE, copies)
        for contig, copies in ((1, (2, 1)), (5, (3, 2)), (6, (2, 1)), (8, (1, 2)))
    ]
    profile = profiled(counted(Tumor(0.7, (*early, *late, Change(13, *WHOLE, (2, 1), 0.3)), doubled=True)))
    assert profile.fit.doubled
    assert profile.fit.purity == pytest.approx(0.7, abs=0.03)
    unchanged = segment_at(profile, 3, 90 * MB)
    assert profile.calls.at_baseline[unchanged]
    assert EVENT_TYPES[profile.calls.type[unchanged]] == "gain/gain"
    assert (~profile.calls.at_baseline).sum() == 11


def test_a_subclone_at_half_the_purity_leaves_the_ploidy_open_until_another_biopsy_settles_it():
    halves = [Change(contig, *WHOLE, (1, 0), 0.5) for contig in (1, 5)]
    unclear, clear = (
        Tumor(0.7, (*CHANGES[:3], *halves)),
        Tumor(0.55, (*CHANGES, Change(9, *WHOLE, (2, 1), 0.7))),
    )
    alone = profiled(counted(unclear))
    assert codes(alone) == ["ambiguous_ploidy"]
    assert {fit.doubled for fit in alone.rivals[:2]} == {False, True}
    together = profiled(counted(unclear, clear))
    assert [(profile.fit.doubled, codes(profile)) for profile in together] == [(False, [])] * 2


def test_biopsies_share_their_breakpoints():
    profiles = profiled(counted(Tumor(0.8, CHANGES), Tumor(0.3, CHANGES)))
    np.testing.assert_array_equal(profiles[0].segments.start, profiles[1].segments.start)


def test_a_flat_genome_has_no_purity_and_says_why():
    profile = profiled(counted(Tumor(0.7)))
    assert (profile.fit.purity, profile.fit.ploidy, codes(profile)) == (None, None, ["no_aberrations"])
    assert profile.calls.at_baseline.all()


@pytest.mark.parametrize(("purity", "copies"), [(0.3, (2, 1)), (0.5, (2, 1)), (0.7, (1, 0))])
def test_a_lone_aneuploidy_gives_a_purity_that_is_open_to_doubt(purity, copies):
    profile = profiled(counted(Tumor(purity, (Change(7, *WHOLE, copies),)), n_sites=60_000))
    assert profile.fit.purity == pytest.approx(purity, abs=0.05)
    assert copies_at(profile, 7, 100 * MB) == copies
    assert "ambiguous_purity" in codes(profile)  # it may be a subclone's


@pytest.mark.parametrize("copies", [(5, 1), (20, 1), (0, 0)])
def test_a_lone_focal_change_is_called_but_gives_no_purity(copies):
    profile = profiled(counted(Tumor(0.6, (Change(16, 39 * MB, 42 * MB, copies),)), n_sites=60_000))
    (focal,) = np.flatnonzero(~profile.calls.at_baseline)
    assert focal == segment_at(profile, 16, 40 * MB)
    assert profile.calls.doubt[focal] > 0
    assert (profile.fit.purity, codes(profile)) == (None, ["no_aberrations"])


def test_a_pure_cell_line_is_fitted_as_pure():
    assert profiled(counted(Tumor(1.0, CHANGES))).fit.purity == pytest.approx(1.0, abs=0.01)


@pytest.mark.parametrize("pinned", [{"purity": 1.0}, {"ploidy": 4.0}, {"purity": 0.333, "ploidy": 3.0}])
def test_pinned_values_hold(pinned):
    fit = profiled(counted(Tumor(0.6, CHANGES)), **pinned).fit
    assert {name: getattr(fit, name) for name in pinned} == pinned


def test_noisy_coverage_widens_errors_instead_of_breaking_the_genome():
    clean, noisy = (
        profiled(counted(Tumor(0.7, CHANGES), **assay))
        for assay in ({}, {"depth_scatter": 0.3, "wave_height": 0.12})
    )
    assert codes(noisy) == ["noisy_coverage"]
    assert len(noisy.segments) <= len(clean.segments) + 5
    assert np.median(noisy.segments.log2_error) > 2 * np.median(clean.segments.log2_error)
    assert noisy.fit.purity == pytest.approx(0.7, abs=0.04)


def test_an_inbred_genome_gets_total_copies_and_no_loh():
    profile = profiled(counted(Tumor(0.8, (*CHANGES, Change(9, *WHOLE, (3, 1)))), het_share=0.0))
    assert "few_hets" in codes(profile)
    totals = [profile.calls.total[segment_at(profile, contig, 50 * MB)] for contig in (0, 1, 7, 9)]
    assert totals == [1, 2, 3, 4]
    assert (profile.calls.minor[profile.calls.total > 1] == UNKNOWN).all()


@pytest.mark.parametrize(("purity", "copies"), [(0.8, (49, 1)), (1.0, (0, 0))])
def test_depth_alone_makes_a_focal_segment(purity, copies):
    plain = counted(Tumor(purity))
    start, end = site_position(plain, 1, 0.5), site_position(plain, 1, 0.507)
    evidence = counted(Tumor(purity, (*CHANGES, Change(1, start, end, copies))))
    sites = evidence.sites
    inside = (sites.contig == 1) & (sites.position >= start) & (sites.position <= end)
    normal, tumor = sites.normal.copy(), sites.tumors[0].copy()
    for counts in normal, tumor:
        counts[inside] = counts[inside].sum(axis=1, keepdims=True) * [1, 0]
    profile = profiled(recounted(evidence, normal, tumor))
    focal = segment_at(profile, 1, start)
    assert (profile.segments.start[focal], profile.segments.end[focal], profile.segments.n_hets[focal]) == (
        start,
        end,
        0,
    )
    assert profile.calls.total[focal] == pytest.approx(sum(copies), rel=0.15)
    assert profile.calls.doubt[focal] == 0


def test_germline_variants_and_runs_of_homozygosity_are_not_calls():
    evidence = counted(Tumor(0.7, CHANGES), het_share=0.6)
    sites, rng = evidence.sites, np.random.default_rng(0)
    normal, tumor = sites.normal.copy(), sites.tumors[0].copy()
    duplicated = (sites.contig == 1) & (sites.position < 40 * MB)
    homozygous = (sites.contig == 3) & (sites.position < 60 * MB)
    extra = np.eye(2, dtype=int)[rng.integers(0, 2, duplicated.sum())]
    for counts in normal, tumor:
        counts[duplicated] = rng.poisson(
            sites.normal[duplicated].sum(axis=1, keepdims=True) * (1 + extra) / 2
        )
        counts[homozygous] = counts[homozygous].sum(axis=1, keepdims=True) * [1, 0]
    tumor[duplicated] = tumor[duplicated] * tumor[sites.contig == 5].sum() / normal[sites.contig == 5].sum()
    profile = profiled(recounted(evidence, normal, tumor))
    assert profile.calls.at_baseline[np.isin(profile.segments.contig, (1, 3))].all()


def test_too_little_evidence_gives_no_purity():
    profile = profiled(counted(Tumor(0.7, CHANGES), n_sites=60))
    assert profile.fit.purity is None
    assert [(finding.code, finding.level) for finding in profile.qc] == [("few_hets", "fail")]
