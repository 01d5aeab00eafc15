from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from core.clones import clustering
from core.model.lineage import NO_CLONE, Item
from core.model.snvs import GivenCopies
from tests.core.clones.tables import (
    adjusted_rand,
    counted,
    diploid,
    lineage_of,
    pairs_related_alike,
    random_history,
)


def clones_of(lineage):
    return lineage.clones_of(lineage.events.of_snv)


@pytest.mark.parametrize(("depth", "dispersion"), [(30, 0), (200, 0.01), (5000, 0), (5000, 0.005)])
@pytest.mark.parametrize("samples", [1, 3])
def test_a_large_clone_is_not_split(depth, dispersion, samples):
    (clone,) = lineage_of(diploid([[0.8] * samples], 1000, depth, dispersion=dispersion)[0]).clones
    assert clone.cell_fraction == pytest.approx(0.8, abs=0.02)


def test_nor_is_one_whose_sites_each_favour_an_allele():
    rng = np.random.default_rng(0)
    vaf = expit(logit(np.array([[0.45], [0.3], [0.4], [0.2]])) + rng.normal(0, 0.15, 600))
    assert len(lineage_of(counted(vaf, 4000, rng)).clones) == 1


def test_a_small_clone_is_found_beside_a_large_one():
    snvs, clone = diploid([[0.9, 0.85], [0.3, 0.0]], [1000, 4], 300, dispersion=0.002)
    assert clones_of(lineage_of(snvs)).tolist() == clone.tolist()


@pytest.mark.parametrize("samples", [10, 100])
def test_many_samples_give_the_true_tree(samples):
    rng = np.random.default_rng(samples)
    history = random_history(rng, 6, samples, 120, 0.5)
    lineage = lineage_of(counted(history.fractions[history.clone].T / 2, 500, rng, 0.002))
    assert pairs_related_alike(history, lineage) > 0.98


def test_a_sample_of_the_snvs_finds_the_clones_and_all_are_assigned(monkeypatch):
    monkeypatch.setattr(clustering, "SEARCHED_EVENTS", 200)
    snvs, clone = diploid([[0.9, 0.8], [0.5, 0.0], [0.0, 0.4]], [1500, 700, 300], 200)
    assert adjusted_rand(clones_of(lineage_of(snvs)), clone) > 0.99


def test_the_same_reads_give_the_same_lineage():
    snvs, _ = diploid([[0.9, 0.8], [0.5, 0.2]], 2500, 40)
    first, second = lineage_of(snvs), lineage_of(snvs)
    assert np.array_equal(first.events.clone, second.events.clone)
    assert [clone.measured.tolist() for clone in first.clones] == [
        clone.measured.tolist() for clone in second.clones
    ]


def test_zero_reads_is_an_observation_and_a_missing_row_is_missing_data():
    snvs, _ = diploid([[0.8, 0.8], [0.8, 0.0]], [60, 20], 200)
    snvs.alt_count[1, :2] = 0
    snvs.observed[1, 1] = False
    lineage = lineage_of(snvs)
    assert [lineage.clone_of(Item("snv", row)).id for row in (0, 1)] == ["B", "A"]
    assert np.isnan(lineage.events.cell_fraction[1, 1])


def test_a_sample_that_measures_none_of_a_clone_gives_it_no_fraction():
    snvs, clone = diploid([[0.9, 0.8], [0.3, 0.5]], 20, 500)
    lineage = lineage_of(replace(snvs, observed=np.array([clone >= 0, clone == 0])))
    assert lineage.clones[1].cell_fraction == pytest.approx([0.3, np.nan], abs=0.03, nan_ok=True)


def test_a_mutation_with_no_reads_anywhere_is_in_no_clone():
    snvs, _ = diploid([[0.8, 0.8], [0.0, 0.0]], 20, 200)
    snvs.alt_count[:, 20:] = 0
    assert clones_of(lineage_of(snvs)).tolist() == [0] * 20 + [NO_CLONE] * 20


def test_tumour_content_bounds_the_clones_and_copies_explain_the_reads():
    major = np.tile([1, 3, 3], (1, 40))
    copies = GivenCopies(major, np.ones_like(major), np.full(major.shape, 2), np.full(major.shape, 0.4))
    vaf = np.tile([0.4 / 2, 0.4 / 2.8, 1.2 / 2.8], (1, 40))
    lineage = lineage_of(counted(vaf, 400, np.random.default_rng(0), given=copies))
    assert [clone.cell_fraction[0] for clone in lineage.clones] == pytest.approx([0.4], abs=0.01)
    assert lineage.capacity.tolist() == [0.4]
