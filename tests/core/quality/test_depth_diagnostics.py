"""The numbers behind the Noise panel, on counts whose bias and noise are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.genome import whole_genome
from core.model.evidence import Bins, Evidence, Sites
from core.model.noise import Artifacts, DepthModel
from core.quality.depth_diagnostics import MAX_DOTS, depth_diagnostics
from core.segment.prune import MAX_ARTIFACTS
from tests.core.case.patient import result_of

SCATTER, BETWEEN_SCATTER = 0.1, 0.03


def gc_bias(gc):
    return 2.0 * (gc - 0.45)


@cache
def biased_capture(per_contig=1500):
    """Every fifth bin is off target, with the opposite bias. Chromosome 3 is doubled, and rich in GC."""
    rng, n = np.random.default_rng(3), 8 * per_contig
    contig, start = np.repeat(np.arange(8, dtype=np.int32), per_contig), np.tile(np.arange(per_contig), 8)
    start, off = 3_000_000 + 50_000 * start, np.arange(n) % 5 == 0
    gc = rng.uniform(0.3, 0.6, n) + 0.1 * (contig == 2)
    depth = np.where(off, 150, rng.lognormal(5, 0.8, n))
    error = np.where(off, rng.normal(-gc_bias(gc), BETWEEN_SCATTER), rng.normal(gc_bias(gc), SCATTER))
    normal, tumor = rng.poisson([depth, depth * np.exp(error) * (1 + (contig == 2))]).astype(np.float32)
    end = start + np.where(off, 40_000, 200)
    bins = Bins(contig, start, end, normal, tumor[None], gc.astype(np.float32), off_target=off)
    sites = Sites(contig[:0], start[:0], np.zeros((0, 2), np.int32), np.zeros((1, 0, 2), np.int32), False)
    evidence = Evidence(whole_genome("GRCh38"), ("tumor1",), sites, bins, "exome")
    return evidence, result_of(evidence)


def first_bins(n_bins):
    evidence = biased_capture()[0]
    bins = evidence.bins
    few = [each[..., :n_bins] for each in (bins.contig, bins.start, bins.end, bins.normal, bins.tumors)]
    evidence = replace(evidence, bins=Bins(*few))
    return evidence, result_of(evidence)


def diagnosed(**noise):
    evidence, result = biased_capture()
    profile = result.profiles[0]
    return depth_diagnostics(evidence, replace(profile, noise=replace(profile.noise, **noise)))


def slope(line):
    return np.polyfit(line.x, line.y, 1)[0]


def test_each_kind_of_bin_shows_its_own_bias_before_and_none_after():
    on, off = diagnosed()
    assert (on.off_target, off.off_target, on.n_targets // off.n_targets) in {
        (False, True, 3),
        (False, True, 4),
    }
    for kind, expected in ((on, 2.0), (off, -2.0)):
        gc = kind.biases[0]
        assert gc.covariate == "gc" and 1000 < len(gc.before.x) <= MAX_DOTS
        assert [slope(gc.before), slope(gc.curve)] == pytest.approx([expected] * 2, abs=0.2)
        assert abs(slope(gc.after)) < 0.1 and np.abs(gc.remaining.y).max() < 0.03
        assert kind.scatter_after < 0.75 * kind.scatter_before


def test_noise_by_depth_is_counting_and_the_planted_scatter():
    for kind, planted in zip(diagnosed(), (SCATTER, BETWEEN_SCATTER), strict=True):
        noise = kind.by_depth
        assert np.median(noise.counting / np.sqrt(2 / noise.x)) == pytest.approx(1, abs=0.07)
        assert np.median(noise.measured / np.hypot(noise.counting, planted)) == pytest.approx(1, abs=0.07)
        assert noise.measured == pytest.approx(noise.assumed, rel=0.2)


def test_independent_noise_falls_as_the_root_of_the_length():
    noise = diagnosed()[0].by_length
    assert noise.x[:6].tolist() == [1, 2, 4, 8, 16, 32]
    assert (noise.measured * np.sqrt(noise.x))[:6] == pytest.approx(noise.measured[0], rel=0.2)
    assert (noise.counting < noise.measured)[:6].all()


def test_a_change_of_the_needed_size_is_where_the_segmenter_expects_few_artefacts():
    tails = Artifacts(2, True, 20, 3.0, 8.0, 1.0), Artifacts(4, False, 20, 3.0, 8.0, 1.0)
    on = diagnosed(artifacts=tails)[0]
    assert (on.gain_needed.x.tolist(), on.loss_needed.x.tolist()) == ([2], [4])
    errors = 3 * (20 / MAX_ARTIFACTS) ** (1 / 8)
    gain, loss = np.log([1 + on.gain_needed.y[0], 1 / (1 - on.loss_needed.y[0])]) / on.by_length.assumed[1:3]
    assert 0.8 * errors < gain < errors < loss < 1.25 * errors  # a loss has fewer reads to show it


def test_a_stored_model_without_a_curve_is_shown_as_it_is():
    on = diagnosed(on_target=DepthModel(), artifacts=())[0]
    (gc,) = on.biases
    assert gc.curve is None and slope(gc.after) == pytest.approx(2, abs=0.2)
    assert on.scatter_after == on.scatter_before and not len(on.gain_needed.x)


@pytest.mark.parametrize(("n_bins", "kinds"), [(13, 1), (3, 0)])
def test_a_few_bins_give_what_they_can(n_bins, kinds):
    evidence, result = first_bins(n_bins)
    found = depth_diagnostics(evidence, result.profiles[0])
    assert len(found) == kinds
    assert all(not each.biases and np.isfinite(each.by_depth.measured).all() for each in found)
