from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from core.fit.genome_scores import ArmChange, ScarScore, genome_scores
from core.simulate.counts import Change, Tumor
from tests.core.patients import MB, WHOLE, counted, profiled

CHANGES = (
    Change(0, 1, 60 * MB, (1, 0)),  # LOH, telomeric imbalance, and one transition
    Change(1, 130 * MB, 180 * MB, (2, 1)),  # two transitions
    Change(2, *WHOLE, (2, 0)),  # a whole chromosome leaves no scar
    Change(7, 45 * MB, 300 * MB, (2, 1)),  # 8q
    Change(16, *WHOLE, (1, 0)),
)


@pytest.fixture(scope="module")
def case():
    evidence = counted(Tumor(0.8, CHANGES), n_sites=40_000)
    return evidence.genome, profiled(evidence)


def test_scores_of_a_known_genome(case):
    scores = genome_scores(*case)
    assert scores.fraction_altered == pytest.approx((60 + 50 + 198 + 100 + 83) / 2800, abs=0.01)
    assert scores.loh_fraction == pytest.approx((60 + 198 + 83) / 2800, abs=0.01)
    assert scores.arms == (ArmChange("8q", "gain"), ArmChange("17p", "loss"), ArmChange("17q", "loss"))
    assert scores.scar == ScarScore(loh=1, telomeric_imbalance=2, large_transitions=3)


def test_rejected_calls_count_as_unchanged(case):
    genome, profile = case
    scores = genome_scores(genome, profile, ~profile.calls.at_baseline)
    assert (scores.fraction_altered, scores.arms, scores.scar.total) == (0, (), 0)


def test_an_unknown_assembly_has_no_arms_or_scars(case):
    genome, profile = case
    scores = genome_scores(replace(genome, assembly=None), profile)
    assert (scores.arms, scores.scar) == ((), None)
    assert scores.fraction_altered > 0.1


def scar_of(case, contig, *states):
    """The score of the known genome's profile, with these (start, end, major, minor) as its only changes."""
    genome, profile = case
    rows = [(k, 1, each.length, 1, 1) for k, each in enumerate(genome.contigs[:22]) if k != contig]
    contigs, start, end, major, minor = np.array(sorted(rows + [(contig, *state) for state in states])).T
    ones = np.ones(len(start), int)
    segments = replace(
        profile.segments,
        **{"contig": contigs, "start": start, "end": end, "n_bins": ones, "n_hets": ones},
        **{"autosomal": ones > 0, "germline_copies": 2 * ones, "immune": ones < 0},
    )
    calls = SimpleNamespace(clonal_total=major + minor, clonal_minor=minor)
    return genome_scores(genome, replace(profile, segments=segments, calls=calls)).scar


def test_whole_chromosomes_leave_no_scar():
    losses = tuple(Change(contig, *WHOLE, (1, 0)) for contig in (0, 1, 5, 9, 12, 16, 20))
    evidence = counted(Tumor(0.8, losses))
    assert genome_scores(evidence.genome, profiled(evidence)).scar.total == 0


def test_a_focal_change_does_not_cut_a_lost_chromosome_into_scars(case):
    states = (1, 69 * MB, 1, 0), (69 * MB + 1, 69 * MB + 200_000, 0, 0), (70 * MB, 190 * MB, 1, 0)
    assert scar_of(case, 3, *states).total == 0


def test_rows_on_an_acrocentric_short_arm_do_not_make_a_scar(case):
    assert scar_of(case, 20, (5 * MB, 10 * MB, 1, 1), (14 * MB, 46 * MB, 1, 0)).total == 0


@pytest.mark.parametrize(
    ("contig", "rows_mb"),  # the short arm's last two rows, and the long arm's first two
    [(0, (120, 121, 144, 145)), (7, (42, 43, 47.5, 48)), (8, (38, 39, 68, 69)), (17, (13.9, 14.2, 21.6, 22))],
)
@pytest.mark.parametrize("lost_arm", "pq")
def test_a_row_that_slips_across_the_centromere_changes_no_score(case, contig, rows_mb, lost_arm):
    rows, length = [int(row * MB) for row in rows_mb], case[0].contigs[contig].length
    p_minor, q_minor = int(lost_arm != "p"), int(lost_arm != "q")
    for end, start in pairwise(rows):
        scar = scar_of(case, contig, (100_000, end, 1, p_minor), (start, length, 1, q_minor))
        assert scar == ScarScore(loh=1, telomeric_imbalance=1, large_transitions=0)


def test_an_imbalance_that_crosses_the_centromere_is_not_telomeric(case):
    scar = scar_of(case, 7, (1, 70 * MB, 2, 1), (70 * MB + 1, 145 * MB, 1, 1))
    assert scar == ScarScore(loh=0, telomeric_imbalance=0, large_transitions=1)


def test_a_slice_has_no_score_and_immune_loci_count_as_unchanged(case):
    genome, profile = case
    segments = profile.segments
    sliced = replace(segments, covered_share=segments.covered_share / 1000)
    assert genome_scores(genome, replace(profile, segments=sliced)).fraction_altered is None
    immune = replace(segments, immune=~profile.calls.at_baseline)
    assert genome_scores(genome, replace(profile, segments=immune)).fraction_altered == 0
