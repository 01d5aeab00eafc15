from dataclasses import replace

import numpy as np
import pytest

from core.base.workers import Workers
from core.case.derive import first_result
from core.case.mirrored import mirror_images, mirror_note
from core.case.shares import clone_share
from core.clones.infer import infer_lineage
from core.copy_number.faint import with_phases
from core.copy_number.patient_fit import refitted
from core.copy_number.resegment import with_segments
from core.fit import refit
from core.model.fit import Fit
from core.model.lineage import Item
from core.model.mutation_reads import MutationReads
from core.model.settings import Settings
from core.model.variants import no_variants
from core.simulate.counts import Change, Tumor, table_evidence
from tests.core.patients import CHANGES, MB, WHOLE, copies_at, counted, profiled, segment_at

GUIDE = Tumor(0.7, (*CHANGES, Change(9, *WHOLE, (2, 0)), Change(12, *WHOLE, (0, 1))))
ARTIFACT = 5  # a chromosome that no tumour changes


def rephased(evidence, profiles, **settings):
    return with_phases(evidence, profiles, Settings(**settings), Workers(1))


@pytest.fixture(scope="module")
def evidence():
    """The guide is last. The 4% sample has a tenth more reads on one chromosome."""
    made = counted(replace(GUIDE, purity=0.04), replace(GUIDE, purity=0), GUIDE, site_bias=0.03)
    sites, tumors = made.sites, made.sites.tumors.copy()
    here = sites.contig == ARTIFACT
    tumors[0, here] += np.random.default_rng(0).binomial(tumors[0, here], 0.1).astype(tumors.dtype)
    return table_evidence(made.genome, sites.contig, sites.position, sites.normal, tumors)


@pytest.fixture(scope="module")
def profiles(evidence):
    return profiled(evidence, threads=1)


def test_a_faint_sample_is_measured_and_an_empty_one_bounded(profiles):
    faint, empty, guide = profiles
    assert [(each.phasing.guide, each.phasing.borrowed) for each in profiles] == [
        (2, True),
        (2, True),
        (2, False),
    ]
    low, high = faint.fit.purity_interval
    assert faint.fit.purity == pytest.approx(0.04, abs=0.01) and low < 0.04 < high < low + 0.03
    assert (faint.fit.ploidy, faint.fit.doubled) == (guide.fit.ploidy, False)
    assert sum(fit.probability for fit in faint.rivals) == pytest.approx(1)
    assert empty.fit.purity is None and empty.calls.at_baseline.all()
    assert empty.fit.purity_interval[0] == 0 < empty.fit.purity_interval[1] < 0.02


def test_it_shows_the_trunk_and_no_depth_artifact(profiles):
    faint = profiles[0]
    assert [copies_at(faint, contig, 50 * MB) for contig in (0, 2, 7, ARTIFACT)] == [
        (1, 0),
        (2, 0),
        (2, 1),
        (1, 1),
    ]
    assert faint.calls.clonal_total[segment_at(faint, ARTIFACT, 50 * MB)] == 2


def test_a_second_call_changes_nothing(evidence, profiles):
    for before, after in zip(profiles, rephased(evidence, profiles), strict=True):
        assert after.rivals == before.rivals
        np.testing.assert_array_equal(after.segments.start, before.segments.start)
        np.testing.assert_array_equal(after.calls.maf, before.calls.maf)


def test_it_follows_a_guide_that_was_refitted(evidence, profiles):
    guide = profiles[2]
    doubled = refit.pinned(guide, guide.fit.purity / (2 - guide.fit.purity), 2 * guide.fit.ploidy)
    faint = rephased(evidence, (*profiles[:2], replace(doubled, rivals=(doubled.fit,))))[0]
    assert faint.fit.doubled and faint.fit.purity == pytest.approx(profiles[0].fit.purity / 2, rel=0.15)


def test_excluded_and_pinned_samples_do_not_borrow(evidence, profiles):
    alone = [replace(each, phasing=None) for each in profiles]
    without_guide = rephased(evidence, [*alone[:2], replace(alone[2], excluded=True)])
    assert all(each.phasing is None or each.phasing.guide != 2 for each in without_guide)
    assert rephased(evidence, [replace(alone[0], excluded=True), *alone[1:]])[0].phasing is None
    assert not any(each.phasing.borrowed for each in rephased(evidence, alone, purity=0.7))


def test_a_fit_that_rests_on_nothing_gives_way(evidence, profiles):
    fit = Fit(0.5, 2.0, profiles[1].fit.shift, False, 1.0)
    claimed = refit.with_fit(replace(profiles[1], phasing=None, rivals=(fit,)), fit)
    assert rephased(evidence, (profiles[0], claimed, profiles[2]))[1].fit.purity is None


def test_mutations_free_a_flat_tumor_and_leave_a_faint_one(evidence, profiles):
    def heard(profile, purity):
        alt = np.random.default_rng(0).binomial(300, purity / 2, 60)
        reads = MutationReads(np.full(60, 1), (np.arange(60) + 5) * MB, alt, np.full(60, 300), True)
        return replace(profile, mutations=reads)

    with_reads = map(heard, profiles, (0.04, 0.5, 0.7))
    faint, flat, _ = refitted(evidence, list(with_reads), Settings(), Workers(1))
    assert faint.phasing.borrowed and faint.fit.purity == pytest.approx(0.04, abs=0.01)
    assert not flat.phasing.borrowed and flat.fit.purity == pytest.approx(0.5, abs=0.04)


def test_an_unrelated_tumor_keeps_its_fit():
    others = tuple(replace(change, contig=change.contig + 1) for change in CHANGES)
    _, other = profiled(counted(Tumor(0.8, CHANGES), Tumor(0.3, others)), threads=1)
    assert not other.phasing.borrowed and other.fit.purity == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize("method", ["superfreq", "hmm"])
def test_the_other_methods_borrow_too(method):
    _, faint = profiled(counted(GUIDE, replace(GUIDE, purity=0.05)), method=method, threads=1)
    assert faint.phasing.borrowed and faint.fit.purity == pytest.approx(0.05, abs=0.012)


def test_tumor_in_the_normal_and_a_clone_in_the_blood_do_not_mislead():
    """The blood's clone, which the faint samples have too, has lost the tumour's lost haplotype."""
    tumors = [replace(GUIDE, purity=purity) for purity in (0.08, 0.7, 0.04, 0)]
    made = counted(*tumors, *[Tumor(0.25, CHANGES[1:2])] * 3)
    sites, counts = made.sites, made.sites.tumors[:4].copy()
    counts[np.ix_([0, 2, 3], sites.contig == 2)] = sites.tumors[4:, sites.contig == 2]
    evidence = table_evidence(made.genome, sites.contig, sites.position, counts[0], counts[1:])
    _, faint, empty = profiled(evidence, threads=1)
    assert faint.fit.purity == pytest.approx(0.04, abs=0.01)
    assert empty.fit.purity is None


def test_a_drag_and_a_pin_keep_what_the_alleles_measured(profiles):
    faint = profiles[0]
    dragged = refit.at_shift(faint, faint.fit.shift + 0.01)
    assert dragged.fit.purity == faint.fit.purity and dragged.fit.ploidy > faint.fit.ploidy
    doubled = refit.pinned(faint, None, 4.0)
    assert doubled.fit.doubled and doubled.fit.ploidy == 4.0
    assert refit.pinned(faint, 0.03, None).fit.purity == 0.03
    assert refit.pinned(doubled, None, None).fit == faint.fit
    assert refit.at_shift(profiles[1], 0.0).fit.purity is not None


def test_the_halves_of_a_split_are_phased_too(evidence, profiles):
    faint = profiles[0]
    old, row = faint.segments, segment_at(faint, 2, 100 * MB)
    contig, start = np.insert(old.contig, row, 2), np.insert(old.start, row + 1, 100 * MB)
    split = with_segments(evidence, faint, contig, start, np.insert(old.end, row, 100 * MB - 1))
    assert split.fit == faint.fit and copies_at(split, 2, 50 * MB) == copies_at(split, 2, 150 * MB) == (2, 0)
    assert (split.segments.site_noise[row : row + 2] < 0.02).all()
    merged = with_segments(evidence, split, old.contig, old.start, old.end)
    np.testing.assert_allclose(merged.segments.maf, old.maf)


def test_a_clone_is_measured_or_bounded(evidence, profiles):
    result = first_result(evidence, Settings(), profiles, no_variants(3))
    (clone,) = result.lineage.clones
    assert clone.cell_fraction[0] == pytest.approx(0.04, abs=0.01) and 0 < clone.error[0] < 0.01
    assert np.isnan(clone.upper_bound[[0, 2]]).all()
    assert clone.cell_fraction[1] < clone.upper_bound[1] <= profiles[1].fit.purity_interval[1]
    assert clone_share(clone, 1) in ("under 1%", "under 2%") and "% ± 0." in clone_share(clone, 0)
    without = infer_lineage(
        evidence, (replace(profiles[0], excluded=True, phasing=None), *profiles[1:]), no_variants(3)
    )
    assert np.isnan(without.clones[0].upper_bound[0]) and without.clones[0].upper_bound[1] < 0.02


def test_opposite_haplotypes_are_named():
    turned = [replace(each, copies=each.copies[::-1]) if each.contig in (0, 7) else each for each in CHANGES]
    evidence = counted(Tumor(0.7, CHANGES), Tumor(0.6, tuple(turned)))
    profiles = profiled(evidence, threads=1)
    result = first_result(evidence, Settings(), profiles, no_variants(2))
    loss, shared, gain = (
        Item("call", int(segment_at(profiles[0], contig, 50 * MB)), 0) for contig in (0, 2, 7)
    )
    (image,) = mirror_images(result, loss)
    assert image.sample == 1 and mirror_images(result, image) == [loss]
    assert (
        mirror_note(result, loss)
        == "In tumor2 the other parent’s copy is lost here, so the losses happened separately."
    )
    assert "gained" in mirror_note(result, gain) and not mirror_note(result, shared)
    assert not mirror_note(replace(result, lineage=replace(result.lineage, mirrored=None)), loss)
