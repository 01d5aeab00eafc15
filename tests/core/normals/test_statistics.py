from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from core.base.errors import InputError
from core.model.places import Spans
from core.normals.correct import males, without_trends
from core.normals.count import reference_fraction
from core.normals.loess import loess
from core.normals.voom import differential, sample_weights
from core.pipeline.baseline import with_baseline
from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, MB, SMALL, X, Y, copies_at, profiled, segment_at
from tests.validation.unmatched import exome_and_panel


@cache
def case(sex="female", matched=False):
    return exome_and_panel(Tumor(0.7, CHANGES), 2, sex, 6, replace(SMALL, n_sites=8000), matched)


def scatter(evidence):
    return np.median(np.abs(np.diff(np.log((evidence.bins.tumors[0] + 0.5) / (evidence.bins.normal + 0.5)))))


def test_loess_follows_a_curve_and_not_its_outliers():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 3, 2000)
    knots, curve = loess(x, np.sin(x) + rng.normal(0, 0.05, 2000) + 5 * (rng.random(2000) < 0.05), 0.2)
    assert curve == pytest.approx(np.sin(knots), abs=0.03)


def test_moderated_errors_are_true_to_their_degrees_of_freedom():
    rng = np.random.default_rng(1)
    counts = rng.poisson(
        rng.lognormal(6, 1, 3000) * rng.lognormal(0, 0.08 * rng.lognormal(0, 0.4, 3000), (7, 3000))
    )
    found = differential(counts[:-1], counts[-1])
    assert np.mean(np.abs(found.log2_ratio) < 2.2 * found.error) == pytest.approx(0.95, abs=0.015)
    assert 5 < found.degrees_of_freedom < 30


def test_identical_normals_give_finite_errors():
    counts = np.tile(np.arange(100.0, 200), (4, 1))
    assert np.isfinite(differential(counts, counts[0]).error).all() and sample_weights(
        counts
    ) == pytest.approx(1)


def test_trends_in_gc_and_depth_go_and_copy_number_stays():
    rng = np.random.default_rng(2)
    gc, reference, copies = (
        rng.uniform(0.3, 0.7, 6000),
        rng.lognormal(6, 0.5, 6000),
        np.repeat([1, 2, 0.5], 2000),
    )
    counts = rng.poisson(copies * reference * np.exp(2 * (gc - 0.5)) * (reference / 400) ** 0.2).astype(float)
    panel = SimpleNamespace(gc=gc, bins=SimpleNamespace(contig=np.zeros(6000, int)))
    residual = np.log(without_trends(counts, reference, panel, np.ones(6000, bool)) / reference / copies)
    assert residual.std() < 0.07 and np.ptp(residual.reshape(3, -1).mean(axis=1)) < 0.015


@pytest.mark.parametrize(("variant", "expected"), [(0.46, 0.54), (0.53, 0.5), (0.38, 0.5)])
def test_reference_bias_is_measured_and_dropped_when_beyond_belief(variant, expected):
    reads = np.random.default_rng(3).binomial(80, np.repeat([variant, 0.02], 2000))
    assert reference_fraction(np.column_stack([80 - reads, reads])) == pytest.approx(expected, abs=0.004)
    assert reference_fraction(np.full((20, 2), 40)) is None


@pytest.mark.parametrize("rows", [[0, 1, 2, 3], [0, 2], [1, 3]])
@pytest.mark.parametrize("sex", ["female", "male"])
def test_the_normals_sexes(sex, rows):
    panel = case(sex)[1]
    found = males(replace(panel, names=panel.names[: len(rows)], counts=panel.counts[rows]))
    assert found.tolist() == [row % 2 == 0 for row in rows]


@pytest.mark.parametrize(("sex", "matched"), [("female", False), ("male", False), ("male", True)])
def test_a_panel_of_both_sexes_lowers_the_noise_and_calls_nothing_on_x_and_y(sex, matched):
    counted, panel = case(sex, matched)
    evidence = with_baseline(counted, panel, None)
    assert scatter(evidence) < (0.85 if matched else 0.5) * scatter(with_baseline(counted, None, None))
    assert not evidence.notes and evidence.panel_size == 6
    profile = profiled(evidence, method="superfreq" if matched else "falcon")
    assert profile.sex == sex and profile.fit.purity == pytest.approx(0.7, abs=0.03)
    assert profile.calls.at_baseline[np.isin(profile.segments.contig, (X, Y))].all()


def test_an_inherited_deletion_is_not_called_when_there_is_a_matched_normal():
    counted, panel = case("female", True)
    bins = counted.bins
    kept = np.where((bins.contig == 5) & (bins.start > 80 * MB) & (bins.start < 110 * MB), 0.5, 1).astype(
        np.float32
    )
    counted = replace(counted, bins=replace(bins, normal=bins.normal * kept, tumors=bins.tumors * kept))
    profile = profiled(with_baseline(counted, panel, None))
    assert profile.calls.at_baseline[segment_at(profile, 5, 95 * MB)]


def test_a_poor_normal_is_named_and_does_no_harm():
    counted, panel = case()
    counts = panel.counts.copy()
    counts[3] *= np.random.default_rng(4).lognormal(0, 0.6, counts.shape[1])
    evidence = with_baseline(counted, replace(panel, counts=counts), None)
    (note,) = evidence.notes
    assert "normal4" in note and scatter(evidence) < 1.05 * scatter(with_baseline(counted, panel, None))


@pytest.mark.parametrize("n_normals", [1, 2])
def test_the_smallest_panels(n_normals):
    counted, panel = case()
    evidence = with_baseline(
        counted, replace(panel, names=panel.names[:n_normals], counts=panel.counts[:n_normals]), None
    )
    assert copies_at(profiled(evidence, method="superfreq"), 7, 90 * MB) == (2, 1)


def test_a_small_gene_panel_shows_its_amplification_whatever_the_fit():
    tumor = Tumor(0.6, (Change(6, 1, 160 * MB, (14, 1)),))
    assay = replace(SMALL, n_sites=90, het_share=0.1, normal_depth=500, tumor_depth=500)
    profile = profiled(with_baseline(*exome_and_panel(tumor, 3, "female", 6, assay), None))
    changed = ~profile.calls.at_baseline
    assert profile.fit.purity is None and profile.segments.contig[changed].tolist() == [6]
    assert profile.calls.total[changed] >= 8


def test_a_panel_of_another_assay_is_refused():
    counted, panel = case()
    moved = Spans(panel.bins.contig, panel.bins.start + 1, panel.bins.end + 1)
    with pytest.raises(InputError, match="only 0% of the places"):
        with_baseline(counted, replace(panel, bins=moved), None)
    uncaptured = replace(counted.bins, tumors=counted.bins.tumors * (np.arange(len(moved.start)) % 3 == 0))
    with pytest.raises(InputError, match=r"made for other targets: tumor1 has reads on only 3\d%"):
        with_baseline(replace(counted, bins=uncaptured), panel, None)
