import numpy as np
import pytest

from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, MB, WHOLE, X, Y, codes, counted, profiled, recounted, segment_at
from tests.core.people import as_scanned


def mixed(counts, other, share):
    rng = np.random.default_rng(0)
    return (rng.binomial(counts, 1 - share) + rng.binomial(other, share)).astype(np.int32)


def stranger(evidence):
    """Another person's reads at the same sites. Most sites are polymorphic, as in a table of common SNPs."""
    rng = np.random.default_rng(5)
    depth = evidence.sites.tumors[0].sum(axis=1)
    second = rng.binomial(depth, rng.choice([0.001, 0.5, 0.999], len(depth), p=[0.45, 0.35, 0.2]))
    return np.column_stack([depth - second, second]).astype(np.int32)


@pytest.fixture(scope="module")
def sound():
    return counted(Tumor(0.7, CHANGES))


def test_tumor_in_the_normal_is_estimated_and_allowed_for():
    evidence = counted(Tumor(0.8, CHANGES), tumor_depth=80)
    second = counted(Tumor(0.8, CHANGES), Tumor(0.8, CHANGES), tumor_depth=80).sites.tumors[1]
    profile = profiled(recounted(evidence, normal=mixed(evidence.sites.normal, second, 0.2)))
    assert codes(profile) == ["tumor_in_normal"]
    assert profile.noise.tumor_in_normal == pytest.approx(0.2, abs=0.04)
    assert profile.fit.purity == pytest.approx(0.8, abs=0.03)
    assert profile.calls.log2_ratio[segment_at(profile, 0, 50 * MB)] == pytest.approx(np.log2(0.6), abs=0.05)


@pytest.mark.parametrize("purity", [0.4, 0.7, 1.0])
def test_a_swap_is_said_first(purity):
    evidence = counted(Tumor(purity, CHANGES))
    swapped = recounted(evidence, evidence.sites.tumors[0], evidence.sites.normal)
    assert codes(profiled(swapped))[0] == "possible_swap"


@pytest.mark.parametrize("reading", [lambda evidence: evidence, as_scanned])
def test_two_people_are_said_first(sound, reading):
    assert codes(profiled(reading(recounted(sound, tumor=stranger(sound)))))[0] == "different_individuals"


@pytest.mark.parametrize("reading", [lambda evidence: evidence, as_scanned])
@pytest.mark.parametrize("share", [0.04, 0.15])
def test_contamination(sound, reading, share):
    profile = profiled(reading(recounted(sound, tumor=mixed(sound.sites.tumors[0], stranger(sound), share))))
    assert codes(profile)[0] == "contamination"


@pytest.mark.parametrize("purity", [0.95, 1.0])
def test_loh_in_a_pure_tumor_is_no_other_person(purity):
    wide_loh = [Change(contig, *WHOLE, (2, 0)) for contig in range(1, 20, 3)]
    assert codes(profiled(as_scanned(counted(Tumor(purity, (*CHANGES, *wide_loh)), tumor_depth=40)))) == []


def test_a_stated_sex_that_the_normal_contradicts(sound):
    profile = profiled(sound, sex="male")
    assert (profile.sex, codes(profile)) == ("male", ["sex_mismatch"])


def test_a_tumor_with_y_beside_a_female_normal():
    male = counted(Tumor(0.7, CHANGES), sex="male")
    normal = male.sites.normal.copy()
    normal[male.sites.contig == Y] = 0
    on_x = male.sites.contig == X
    normal[on_x] = stranger(male)[on_x]
    assert "sex_mismatch" in codes(profiled(recounted(male, normal)))


def test_low_purity():
    profile = profiled(counted(Tumor(0.14, CHANGES), n_sites=40_000))
    assert "low_purity" in codes(profile)
    assert profile.fit.purity == pytest.approx(0.14, abs=0.03)
