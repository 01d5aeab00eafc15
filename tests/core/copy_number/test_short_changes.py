"""What is called on a few targets, and what is not."""

from dataclasses import replace

import numpy as np
import pytest

from core.copy_number.resegment import with_segments
from core.fit.refit import pinned
from core.genome.immune_loci import immune_loci
from core.model.fit import Doubt
from core.simulate.counts import Tumor, table_evidence
from tests.core.patients import CHANGES, MB, codes, counted, profiled, recounted, segment_at

TRUE = [change.contig for change in CHANGES]


def called(profile):
    return profile.segments.contig[~profile.calls.at_baseline].tolist()


def scaled(counts, rows, factor):
    counts = counts.copy()
    counts[rows] = np.round(counts[rows] * factor)
    return counts


def deep_run(evidence, contig, length):
    """The neighbouring rows of a contig whose shallowest is deepest."""
    rows = np.flatnonzero(evidence.sites.contig == contig)[50:-50]
    least = np.lib.stride_tricks.sliding_window_view(evidence.bins.normal[rows], length).min(axis=1)
    return rows[np.argmax(least) :][:length]


def genes(evidence, count, length=5):
    firsts = np.linspace(100, len(evidence.sites.contig) - 1500, count).astype(int)
    return (firsts[:, None] + np.arange(length)).ravel()


def at(profile, evidence, row):
    return segment_at(profile, evidence.sites.contig[row], evidence.sites.position[row])


@pytest.mark.parametrize("length", [1, 2])
def test_overwhelming_evidence_on_one_or_two_rows_is_a_call(length):
    evidence = counted(Tumor(0.8, CHANGES))
    gained, lost = deep_run(evidence, 1, length), deep_run(evidence, 9, length)
    tumor = scaled(scaled(evidence.sites.tumors[0], gained, 0.2 + 0.8 * 101 / 2), lost, 0.2)
    profile = profiled(recounted(evidence, tumor=tumor))
    amplified, deleted = at(profile, evidence, gained[0]), at(profile, evidence, lost[0])
    assert profile.calls.total[amplified] == pytest.approx(101, rel=0.35)
    assert (profile.segments.n_bins[amplified], profile.calls.total[deleted]) == (length, 0)
    assert called(profile) == sorted([*TRUE, 1, 9])
    assert profile.fit.purity == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(("purity", "left"), [(0.6, 0.0), (0.6, 0.1), (0.97, 0.0)])
def test_genes_that_the_tumors_kit_lacks_are_missing_and_not_deleted(purity, left):
    evidence = counted(Tumor(purity, CHANGES))
    profile = profiled(recounted(evidence, tumor=scaled(evidence.sites.tumors[0], genes(evidence, 60), left)))
    assert (called(profile), codes(profile)) == (TRUE, ["unlike_libraries"])
    assert profile.fit.purity == pytest.approx(purity, abs=0.03)
    contig, position = (
        each[genes(evidence, 60)[2::5], None] for each in (evidence.sites.contig, evidence.sites.position)
    )
    on_contig, first, last = profile.gaps.T
    assert ((contig == on_contig) & (first <= position) & (position <= last)).any(axis=1).mean() > 0.9


@pytest.mark.parametrize("method", ["superfreq", "hmm"])
def test_the_other_methods_pass_over_failed_probes_too(method):
    evidence = counted(Tumor(0.6, CHANGES))
    tumor = scaled(evidence.sites.tumors[0], genes(evidence, 60), 0)
    assert called(profiled(recounted(evidence, tumor=tumor), method=method)) == TRUE


def test_genes_that_the_normals_kit_lacks_are_not_amplified_and_a_true_amplification_is():
    evidence = counted(Tumor(0.6, CHANGES))
    amplified = deep_run(evidence, 1, 4)
    normal = scaled(evidence.sites.normal, genes(evidence, 60), 0.15)
    profile = profiled(recounted(evidence, normal, scaled(evidence.sites.tumors[0], amplified, 6)))
    assert profile.calls.total[at(profile, evidence, amplified[0])] > 10 and codes(profile) == [
        "unlike_libraries"
    ]
    # A deep target that loses most of its reads still has an ordinary depth: it stays, as a doubtful call.
    short = ~profile.calls.at_baseline & (profile.segments.length < MB)
    assert short.sum() <= 3 and profile.calls.doubt[short].all()


def test_one_place_below_the_normal_cells_is_no_deletion_until_the_purity_allows_it():
    evidence = counted(Tumor(0.6, CHANGES))
    rows = deep_run(evidence, 9, 5)
    profile = profiled(recounted(evidence, tumor=scaled(evidence.sites.tumors[0], rows, 0.03)))
    index = at(profile, evidence, rows[0])
    assert (called(profile), codes(profile)) == (TRUE, [])
    assert profile.calls.doubt_reasons[index] == Doubt.TOO_FEW_READS
    assert pinned(profile, 0.97, 2.0).calls.total[index] == 0


def test_a_true_deletion_outlives_a_kits_gaps():
    evidence = counted(Tumor(0.6, CHANGES))
    rows = deep_run(evidence, 9, 8)
    tumor = scaled(scaled(evidence.sites.tumors[0], rows, 0.4), genes(evidence, 60), 0)
    profile = profiled(recounted(evidence, tumor=tumor))
    assert profile.calls.total[at(profile, evidence, rows[3])] == 0


def test_immune_loci_give_no_purity():
    evidence = counted(Tumor(0.6))
    sites, rng = evidence.sites, np.random.default_rng(0)
    loci = [(contig, locus) for contig in (6, 13) for locus in immune_loci(evidence.genome, contig)]
    contig = np.concatenate([sites.contig, *(np.full(40, each) for each, _ in loci)]).astype(np.int32)
    position = np.concatenate(
        [sites.position, *(np.linspace(x.start, x.end, 40).astype(int) for _, x in loci)]
    )
    normal, tumor = (
        np.vstack([counts, rng.poisson(depth, (40 * len(loci), 2))])
        for counts, depth in ((sites.normal, 26), (sites.tumors[0], 50))
    )
    order = np.lexsort([position, contig])
    profile = profiled(
        table_evidence(evidence.genome, contig[order], position[order], normal[order], tumor[None, order])
    )
    changed = ~profile.calls.at_baseline
    assert profile.fit.purity is None and changed.sum() >= 3
    assert (profile.calls.doubt_reasons[changed] & Doubt.IMMUNE_LOCUS).all()


@pytest.mark.parametrize(("megabases", "fitted"), [(20, False), (190, True)])
def test_a_slice_of_a_genome_gives_no_purity_and_no_sure_call(megabases, fitted):
    evidence = counted(Tumor(0.7, CHANGES), n_sites=80_000)
    sites = evidence.sites
    rows = (sites.contig == 0) & (np.abs(sites.position - 118 * MB) < megabases * MB / 2)
    rows |= (sites.contig == 0) & (np.abs(sites.position - 150 * MB) < 4 * MB)
    parts = sites.contig[rows], sites.position[rows], sites.normal[rows], sites.tumors[:, rows]
    profile = profiled(table_evidence(evidence.genome, *parts))
    changed = ~profile.calls.at_baseline
    assert changed.any() and (profile.fit.purity is not None) == fitted
    assert ("too_little_genome" in codes(profile)) != fitted
    assert fitted or profile.calls.doubt[changed].all()


def test_a_reviewer_can_cut_inside_an_exon():
    evidence = counted(Tumor(0.7, CHANGES))
    position = evidence.sites.position.copy()
    position[20:24] = position[19] + 30 * np.arange(1, 5)
    evidence = table_evidence(
        evidence.genome, evidence.sites.contig, position, evidence.sites.normal, evidence.sites.tumors
    )
    profile = profiled(evidence)
    old = profile.segments
    cut = old.take(np.r_[0, np.arange(len(old))])
    cut.start[1], cut.end[0] = position[22], position[22] - 1
    new = with_segments(evidence, profile, cut.contig, cut.start, cut.end).segments
    assert (new.end[0], new.start[1], new.n_bins[0]) == (position[21], position[22], 22)


def test_a_cut_leaves_the_measures_of_the_chromosomes_other_segments_alone():
    evidence = counted(Tumor(0.7, CHANGES))
    profile = profiled(evidence)
    old = replace(profile.segments, log2_ratio=profile.segments.log2_ratio + 0.01)  # as by another version
    cut = old.take(np.r_[0, np.arange(len(old))])
    cut.start[1], cut.end[0] = 50 * MB, 50 * MB - 1
    new = with_segments(evidence, replace(profile, segments=old), cut.contig, cut.start, cut.end).segments
    assert new.contig[2] == 0 and np.array_equal(new.log2_ratio[2:], old.log2_ratio[1:], equal_nan=True)
