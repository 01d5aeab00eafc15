from dataclasses import replace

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
