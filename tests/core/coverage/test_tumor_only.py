from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.coverage.tumor_only import even_reference, limits, tumor_hets
from core.formats.germline import Germline
from core.model.evidence import Bins, Sites
from core.model.places import KnownSites
from core.pipeline.baseline import with_baseline
from core.simulate.counts import Tumor
from tests.core.patients import CHANGES, MB, SMALL, X, Y, copies_at, counted, profiled, segment_at
from tests.validation.unmatched import exome_and_panel


@cache
def alone(sex):
    return exome_and_panel(Tumor(0.7, CHANGES), 1, sex, 1, SMALL)[0]


def sites_of(*minor_reads):
    minor = np.array(minor_reads)
    n = minor.shape[1]
    return Sites(
        np.zeros(n, np.int32), np.arange(n) + 1, np.zeros((n, 2)), np.dstack([100 - minor, minor]), True
    )


def test_a_run_of_skewed_sites_is_kept_to_its_edges_and_a_lone_one_is_not():
    minor = np.r_[[48] * 40, [10] * 30, [48] * 40]
    minor[[20, 90]] = 10, 0
    assert np.flatnonzero(~tumor_hets(sites_of(minor))).tolist() == [20, 90]


def test_among_a_few_sites_a_skewed_one_needs_company():
    assert tumor_hets(sites_of([48, 9, 45, 50])).tolist() == [True, False, True, True]
    assert tumor_hets(sites_of([48, 9, 12, 10])).all()


def test_a_genomes_brief_dips_are_left_out_and_a_longer_loss_is_not():
    start, depth = 1 + 1000 * np.arange(600), np.full(600, 200)
    depth[100:103], depth[300:330] = 90, 40
    counts = np.random.default_rng(0).poisson(depth)[None].astype(np.float32)
    bins = Bins(np.zeros(600, np.int32), start, start + 999, np.ones(600), counts)
    reference = even_reference(replace(alone("female"), bins=bins, design="genome"))
    assert (
        not reference[100:103].any() and min(np.mean(reference > 0), np.mean(reference[300:330] > 0)) > 0.85
    )


def test_a_mutation_of_one_biopsy_is_no_heterozygous_site():
    other = np.full(60, 48)
    other[30] = 0
    assert np.flatnonzero(~tumor_hets(sites_of(np.full(60, 48), other))).tolist() == [30]


def test_a_germline_vcf_admits_its_common_variants_only():
    evidence = alone("female")
    first, rare, unrated, unlisted = np.flatnonzero(with_baseline(evidence, None, None).sites.declared_het)[
        :4
    ]
    rows, sites = [first, rare, unrated], evidence.sites
    known = KnownSites(sites.contig[rows], sites.position[rows], np.zeros((3, 2), np.uint8))
    hets = with_baseline(
        evidence, None, Germline(known, np.array([0.3, 0.001, np.nan]), ())
    ).sites.declared_het
    assert np.flatnonzero(hets).tolist() == [first, unrated] and not hets[unlisted]


@pytest.mark.parametrize("sex", ["female", "male"])
def test_a_tumour_alone_gets_its_calls_and_its_sex(sex):
    profile = profiled(with_baseline(alone(sex), None, None))
    assert profile.sex == sex and profile.fit.purity == pytest.approx(0.7, abs=0.05)
    assert [copies_at(profile, contig, 90 * MB) for contig in (0, 1, 2, 7)] == [
        (1, 0),
        (1, 1),
        (2, 0),
        (2, 1),
    ]
    assert profile.calls.at_baseline[np.isin(profile.segments.contig, (X, Y))].all()


def test_the_reference_follows_a_sex_that_is_set_later():
    profile = profiled(with_baseline(alone("male"), None, None), sex="female")
    assert profile.calls.log2_ratio[segment_at(profile, X, 100 * MB)] == pytest.approx(-1, abs=0.2)


def test_limits_are_stated_only_without_a_normal():
    pair, evidence = counted(Tumor(0.7), n_sites=2000), alone("female")
    assert with_baseline(pair, None, None) is pair and not limits(pair)
    assert "inherited" in limits(evidence)[0] and "no panel" in limits(evidence)[1]
    assert "10 unrelated normals" in limits(replace(evidence, panel_size=10))[1]
