from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.coverage.estimate import estimate_noise
from core.coverage.hets import heterozygous, infer_sex
from core.coverage.points import allele_points, depth_points
from core.coverage.targets import READ_REACH, own_share
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, WHOLE, X, codes, counted, profiled


def test_each_artefact_is_measured():
    assay = {"depth_scatter": 0.1, "reference_bias": 0.025, "site_bias": 0.03, "allele_scatter": 0.02}
    evidence = counted(Tumor(0.7, CHANGES), n_sites=60_000, **assay)
    noise = estimate_noise(evidence, 0, heterozygous(evidence))
    assert np.sqrt(noise.depth_dispersion) == pytest.approx(0.1 * np.sqrt(2), abs=0.01)
    assert noise.reference_fraction == pytest.approx(0.525, abs=0.003)
    assert np.sqrt(noise.bias_variance) == pytest.approx(0.03, abs=0.005)
    assert np.sqrt(noise.allele_dispersion) == pytest.approx(0.02, abs=0.008)


def test_a_gc_trend_is_taken_out():
    evidence = counted(Tumor(0.7, CHANGES))
    bins = evidence.bins
    gc = 0.45 + 0.07 * np.sin(bins.start / 3e6) + np.random.default_rng(0).normal(0, 0.04, len(bins.start))
    biased = replace(bins, tumors=bins.tumors * np.exp(3 * (gc - 0.45)))
    without, with_gc = (profiled(replace(evidence, bins=each)) for each in (biased, replace(biased, gc=gc)))
    assert (codes(without)[:1], codes(with_gc)) == (["noisy_coverage"], [])


@given(st.lists(st.integers(1, 2000), max_size=20))
def test_rows_that_share_reads_share_their_weight(positions):
    position = np.array(sorted(positions), np.int64)
    overlap = np.maximum(1 - np.abs(position[:, None] - position) / READ_REACH, 0)
    np.testing.assert_allclose(own_share(position), 1 / overlap.sum(axis=1))


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("het_share", [0.0, 0.3, 1.0])
def test_sex_comes_from_the_normal_in_any_table(sex, het_share):
    evidence = counted(Tumor(0.9, (Change(X, *WHOLE, (1, 0)),)), sex=sex, het_share=het_share)
    assert infer_sex(evidence, heterozygous(evidence)) == sex


def test_points_scatter_about_their_segments():
    evidence = counted(Tumor(0.8, CHANGES))
    profile = profiled(evidence)
    depth, alleles = depth_points(evidence, profile), allele_points(evidence, profile)
    assert np.median(depth.log2_ratio[depth.contig == 16]) + profile.fit.shift == pytest.approx(
        np.log2(0.6), abs=0.05
    )
    in_loh = np.sort(alleles.ratios[alleles.contig == 2], axis=1) * 2**profile.fit.shift
    assert np.median(in_loh, axis=0) == pytest.approx([0.2, 1.8], abs=0.06)


def test_runs_of_false_sites_are_no_tumor_in_the_normal():
    for seed in range(8):
        evidence = counted(Tumor(0.6), seed=seed, n_sites=40_000, flaws=Flaws(false_runs=60))
        assert estimate_noise(evidence, 0, heterozygous(evidence)).tumor_in_normal == 0
