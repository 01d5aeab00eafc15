import numpy as np
import pytest

from core.coverage.hets import heterozygous
from core.fit.faint_share import Regions, tumor_share
from core.fit.lenders import haplotypes_of
from core.segment.phase import phased_reads, site_phases
from core.simulate.counts import Tumor
from tests.core.patients import CHANGES, counted, profiled


@pytest.fixture(scope="module")
def patient():
    evidence = counted(Tumor(0.4, CHANGES), Tumor(0.0), site_bias=0.05)
    return evidence, *profiled(evidence, threads=1)


def test_phases_follow_the_tumors_favoured_allele(patient):
    evidence, guide, _ = patient
    sites = evidence.sites
    hets = np.flatnonzero(heterozygous(evidence) & np.isin(sites.contig, (1, 2)))
    phase, in_loh = site_phases(evidence, [haplotypes_of(guide)], guide.noise, hets), sites.contig[hets] == 2
    second_favoured = np.diff(sites.tumors[0, hets])[:, 0] > 0
    assert np.mean(phase[in_loh] == np.where(second_favoured, 1, 2)[in_loh]) > 0.9
    assert not phase[~in_loh].any()


def test_a_sites_own_bias_does_not_pass_for_tumor(patient):
    evidence, guide, empty = patient
    lender = haplotypes_of(guide)
    reads = phased_reads(evidence, lender, 1, empty.noise, heterozygous(evidence))
    error = reads.information.sum() ** -0.5
    assert reads.leak.sum() * error > 3 > abs(reads.score.sum() * error)
    imbalance = reads.over(lender.contig, lender.start, lender.end)[0]
    np.testing.assert_array_equal(np.isfinite(imbalance), lender.imbalance > 0)


def share_from(imbalance, error=0.002):
    """Of regions that have 2+0 and 2+1 copies in turn, and so an imbalance of about 1/2 and 1/4 of it."""
    ones = np.ones(len(imbalance))
    minor = np.arange(len(imbalance)) % 2
    return tumor_share(
        Regions(np.full(len(ones), 2), minor, ones, np.array(imbalance), error * ones, 0 * ones)
    )


def test_changes_that_the_sample_lacks_do_not_dilute_its_share():
    assert share_from([0.05, 0.024] * 4 + [0, 0, 0]).quantile(0.5) == pytest.approx(0.1, abs=0.005)


def test_regions_that_disagree_widen_the_interval():
    agreeing = np.array([0.02, 0.01] * 6)
    narrow, wide = (share_from(agreeing + size * np.array([1, -1, -1, 1] * 3)) for size in (0, 0.006))
    assert wide.spread > 2 * narrow.spread
    assert wide.quantile(0.9) - wide.quantile(0.1) > 2 * (narrow.quantile(0.9) - narrow.quantile(0.1))


def test_neither_one_region_nor_the_same_imbalance_in_all_is_tumor():
    assert share_from([0.1] + [0] * 11).log_odds < 0
    assert share_from([0.04] * 30).log_odds < 0
