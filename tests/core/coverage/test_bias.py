from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.coverage.estimate import UNMEASURED
from core.coverage.hets import outside_pars
from core.coverage.points import depth_points
from core.coverage.targets import MAX_TARGET, READ_REACH, contig_targets, own_share
from core.coverage.trends import fit_trends, summed
from core.pipeline.baseline import with_baseline
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Tumor, table_evidence
from tests.core.patients import CHANGES, codes, counted, profiled

ONLY_GC = Flaws(gc_slope=3.0, dropouts=0, false_runs=0, badly_mapped=0)


def called(profile):
    changed = ~profile.calls.at_baseline
    return profile.segments.contig[changed].tolist()


def scatter(evidence, profile):
    return np.median(np.abs(np.diff(depth_points(evidence, profile).log2_ratio)))


def rows_at(positions):
    position = np.array(sorted(positions), np.int64)
    counts = np.full((len(position), 2), 20, np.int32)
    genome = counted(Tumor(0.5), n_sites=100).genome
    return table_evidence(genome, np.zeros(len(position), np.int32), position, counts, 2 * counts[None])


@given(st.sets(st.integers(1, 6000), max_size=60), st.lists(st.integers(1, 6000), max_size=3))
def test_targets_hold_each_row_once_and_cross_no_gap_or_cut(positions, cuts):
    evidence = rows_at(positions)
    position, targets = (
        evidence.bins.start,
        contig_targets(evidence, 0, 0, UNMEASURED, None, np.array(cuts, int)),
    )
    assert targets.n_bins.sum() == len(position)
    assert targets.normal.sum() == pytest.approx(40 * own_share(position).sum())
    for start, end, n_bins in zip(targets.start, targets.end, targets.n_bins, strict=True):
        inside = position[(position >= start) & (position <= end)]
        assert len(inside) == n_bins and end - start < MAX_TARGET and (np.diff(inside) < READ_REACH).all()
        assert not any(start < cut <= end for cut in cuts)


def test_the_rows_of_an_exon_are_one_target_except_in_an_older_case():
    evidence = rows_at([1000, 1050, 1100, 9000])
    assert contig_targets(evidence, 0, 0, UNMEASURED, None).n_bins.tolist() == [3, 1]
    older = replace(UNMEASURED, pools_rows=False)
    assert contig_targets(evidence, 0, 0, older, None).n_bins.tolist() == [1, 1, 1, 1]


def test_curves_are_told_from_each_other_and_from_copy_number_that_follows_gc():
    rng, n = np.random.default_rng(0), 12_000
    contig = np.arange(n) // 1000
    gc = 0.35 + 0.02 * contig + rng.normal(0, 0.05, n)
    covariates = {"gc": gc, "poorly_mapped": np.where(rng.random(n) < 0.1, rng.uniform(0, 0.5, n), 0)}
    bias = -12 * (gc - 0.42) ** 2 + np.log1p(-covariates["poorly_mapped"])
    tumor = rng.poisson(200 * np.where(contig > 7, 1.5, 1) * np.exp(bias)).astype(float)
    trends = fit_trends(tumor, rng.poisson(200, n).astype(float), covariates, contig)
    error = summed(trends, covariates, n) - bias
    assert error.std() < 0.015 and abs(error[contig > 7].mean() - error[contig <= 7].mean()) < 0.015


def test_an_even_library_is_not_corrected_for_its_normals_luck():
    rng = np.random.default_rng(0)
    tumor, normal = rng.poisson(40, (2, 5000)).astype(float)
    assert fit_trends(tumor, normal, {"depth": np.log(normal)}, np.zeros(5000, int)) == ()


def test_gc_bias_is_taken_out_and_reference_letters_take_out_some():
    clean, known, letters = (
        counted(Tumor(0.7, CHANGES), seed=4, flaws=flaws)
        for flaws in (None, ONLY_GC, replace(ONLY_GC, from_reads=False))
    )
    blank = replace(letters, sites=replace(letters.sites, alleles=None))
    profiles = [profiled(each) for each in (clean, known, letters, blank)]
    assert called(profiles[1]) == called(profiles[0]) and codes(profiles[1]) == []
    assert scatter(known, profiles[1]) < 1.1 * scatter(clean, profiles[0]) < scatter(blank, profiles[3])
    assert profiles[2].noise.wave_variance[0] < profiles[3].noise.wave_variance[0]


def test_wide_bins_have_a_scale_and_a_scatter_of_their_own():
    evidence = counted(Tumor(0.7, CHANGES))
    bins, rng = evidence.bins, np.random.default_rng(0)
    wide = np.arange(len(bins.start)) % 3 > 0
    tumors = np.where(wide, bins.tumors * 2.5 * rng.lognormal(0, 0.25, len(wide)), bins.tumors)
    profile = profiled(replace(evidence, bins=replace(bins, tumors=tumors, off_target=wide)))
    noise = profile.noise
    assert called(profile) == called(profiled(evidence))
    assert noise.off_target.offset - noise.on_target.offset == pytest.approx(np.log(2.5), abs=0.03)
    assert min(noise.off_target.scatter_variance) > 2 * max(noise.on_target.scatter_variance)


def test_bins_whose_reads_mostly_map_poorly_are_no_loss():
    evidence = counted(Tumor(0.7, CHANGES))
    bins = evidence.bins
    repeat = np.flatnonzero(bins.contig == 9)[100:160]
    tumors, poorly_mapped = bins.tumors.copy(), np.zeros(len(bins.start))
    tumors[0, repeat] *= 0.6
    poorly_mapped[repeat] = 0.8
    assert 9 in called(profiled(replace(evidence, bins=replace(bins, tumors=tumors))))
    assert 9 not in called(
        profiled(replace(evidence, bins=replace(bins, tumors=tumors, poorly_mapped=poorly_mapped)))
    )


@pytest.mark.parametrize("x_copies", [1, 1.5, 2])
def test_a_baseline_removes_the_batchs_bias_whatever_its_sex_and_no_inherited_change_is_called(x_copies):
    evidence = counted(Tumor(0.7, CHANGES), Tumor(0.0), sex="male")
    bins, rng = evidence.bins, np.random.default_rng(0)
    tumor, pool = bins.tumors * rng.lognormal(0, 0.3, len(bins.start))
    pool *= np.select(
        [outside_pars(evidence.genome, key, bins.contig, bins.start) for key in "XY"],
        [x_copies, 2.05 - x_copies],
        1,
    )
    normal, inherited = bins.normal.copy(), np.flatnonzero(bins.contig == 9)[200:215]
    normal[inherited] *= 2.5
    tumor[inherited] *= 2.5
    alone = replace(
        evidence,
        samples=evidence.samples[:1],
        sites=replace(evidence.sites, tumors=evidence.sites.tumors[:1]),
        bins=replace(bins, normal=normal, tumors=tumor[None]),
    )
    pooled = with_baseline(replace(alone, bins=replace(alone.bins, baseline=pool)), None, None)
    profile = profiled(pooled)
    assert called(profile) == [change.contig for change in CHANGES]
    assert profile.noise.depth_dispersion < profiled(alone).noise.depth_dispersion / 4
