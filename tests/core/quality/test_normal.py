"""Normals that are not the patient's germline, and sound pairs that might be taken for faulty ones."""

from dataclasses import replace

import numpy as np
import pytest

from core.coverage.tumor_only import even_reference, patient_sex
from core.model.library import LibraryFault
from core.simulate.counts import Change, Tumor, random_tumor
from tests.core.patients import MB, WHOLE, X, Y, codes, copies_at, profiled, segment_at
from tests.core.people import (
    FLAT,
    USUAL,
    USUAL_CALLS,
    Patient,
    as_scanned,
    calls_of,
    findings_of,
    hets_only,
    sequenced,
    swapped,
    with_changes,
)

LOH_9P, LOSS_5Q = Change(8, 1, 40 * MB, (2, 0)), Change(4, 60 * MB, 140 * MB, (1, 0))
TRISOMY_8, TRISOMY_21, NO_Y = Change(7, *WHOLE, (2, 1)), Change(20, *WHOLE, (2, 1)), Change(Y, *WHOLE, (0, 0))


def long_calls(profile):
    return calls_of(profile, shortest=3 * MB)


@pytest.mark.parametrize(
    ("change", "share"), [(LOH_9P, 0.5), (LOSS_5Q, 0.5), (LOSS_5Q, 1.0), (TRISOMY_8, 0.4), (TRISOMY_8, 1.0)]
)
def test_a_clone_in_the_blood_is_no_tumor(change, share):
    profile = profiled(sequenced(Patient(FLAT, blood=Tumor(share, (change,)))))
    assert (profile.fit.purity, calls_of(profile)) == (None, [])
    assert codes(profile) == ["abnormal_normal", "no_aberrations"]
    assert f"changed: {change.contig + 1}" in profile.qc[0].message


@pytest.mark.parametrize("copies", [(1, 0), (0, 1), (2, 0)])
def test_the_tumors_own_change_is_called_where_the_blood_has_one(copies):
    profile = profiled(sequenced(Patient(blood=Tumor(0.6, (Change(12, *WHOLE, copies),)))))
    assert (codes(profile), long_calls(profile)) == (["abnormal_normal"], USUAL_CALLS)
    assert profile.fit.purity == pytest.approx(0.6, abs=0.02)


def test_an_inherited_trisomy_is_told_and_not_called():
    profile = profiled(sequenced(Patient(born_with=(TRISOMY_21,))))
    assert (codes(profile), long_calls(profile)) == (["abnormal_normal"], USUAL_CALLS)


def test_a_short_inherited_duplication_is_neither():
    profile = profiled(sequenced(Patient(born_with=(Change(21, 19 * MB, 22 * MB, (2, 1)),), n_sites=60_000)))
    assert (codes(profile), long_calls(profile)) == ([], USUAL_CALLS)


@pytest.mark.parametrize("y_capture", [0.75, 1.0])
def test_a_y_lost_from_the_blood_is_no_gain(y_capture):
    patient = Patient(blood=Tumor(0.6, (NO_Y,)), sex_chromosomes="XY", y_capture=y_capture)
    profile = profiled(sequenced(patient))
    assert (codes(profile), long_calls(profile)) == (["abnormal_normal"], USUAL_CALLS)
    assert copies_at(profile, Y, 15 * MB) == (1, 0)


@pytest.mark.parametrize("y_capture", [0.4, 1.0])
@pytest.mark.parametrize("copies", [0, 2])
def test_the_tumors_own_y_is_called(copies, y_capture):
    tumor = with_changes(USUAL, Change(Y, *WHOLE, (copies, 0)))
    profile = profiled(sequenced(Patient(tumor, sex_chromosomes="XY", y_capture=y_capture)))
    assert (codes(profile), copies_at(profile, Y, 15 * MB)) == ([], (copies, 0))


@pytest.mark.parametrize(
    ("who", "share"), [("sibling", 0.24), ("sibling", 0.4), ("stranger", 0.05), ("stranger", 0.4)]
)
def test_a_second_person_in_the_normal(who, share):
    profile = profiled(sequenced(Patient(second_person=who, foreign_in_normal=share)))
    assert (codes(profile), long_calls(profile)) == (["contaminated_normal"], USUAL_CALLS)
    assert profile.noise.foreign_in_normal == pytest.approx(share, rel=0.15)
    assert profile.fit.purity == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize("reading", [as_scanned, hets_only])
def test_a_mixed_normal_is_known_from_fewer_sites(reading):
    assert findings_of(reading(sequenced(Patient(foreign_in_normal=0.3)))) == ["contaminated_normal"]


@pytest.mark.parametrize(("own", "other", "sex"), [("XY", "XX", "male"), ("XX", "XY", "female")])
def test_a_donor_of_the_other_sex_changes_neither_x_nor_y(own, other, sex):
    patient = Patient(sex_chromosomes=own, second_sex_chromosomes=other, foreign_in_normal=0.25)
    profile = profiled(sequenced(patient))
    assert (profile.sex, codes(profile), long_calls(profile)) == (sex, ["contaminated_normal"], USUAL_CALLS)


@pytest.mark.parametrize(
    ("chromosomes", "stated"), [("XXY", None), ("XXY", "male"), ("XYY", None), ("X", None)]
)
def test_unusual_sex_chromosomes(chromosomes, stated):
    profile = profiled(sequenced(Patient(sex_chromosomes=chromosomes)), sex=stated)
    assert (codes(profile), long_calls(profile)) == (["unusual_sex_chromosomes"], USUAL_CALLS)


def test_a_woman_with_one_x_is_no_mismatch():
    profile = profiled(sequenced(Patient(sex_chromosomes="X")), sex="female")
    assert codes(profile) == ["unusual_sex_chromosomes"]
    assert profile.calls.clonal_total[segment_at(profile, X, 100 * MB)] == 2


@pytest.mark.parametrize(("purity", "chromosomes"), [(0.6, "XX"), (0.2, "XY"), (1.0, "XY")])
def test_an_ultramutated_tumor_is_the_patients(purity, chromosomes):
    patient = Patient(replace(FLAT, purity=purity), mutations=1.2, sex_chromosomes=chromosomes)
    assert findings_of(sequenced(patient)) == []


@pytest.mark.parametrize("seed", [3, 4])
def test_mutations_are_no_second_person_where_the_reference_is_unknown(seed):
    patient = Patient(random_tumor(seed, purity=0.2), mutations=1)
    assert findings_of(as_scanned(sequenced(patient))) == []


@pytest.mark.parametrize("mutations", [0, 0.6])
def test_a_swap_is_no_clone_in_the_blood(mutations):
    assert findings_of(swapped(sequenced(Patient(mutations=mutations)))) == ["possible_swap"]


@pytest.mark.parametrize("depth", [12, 20])
def test_wide_loh_at_low_depth_is_no_other_person(depth):
    tumor = Tumor(0.8, tuple(Change(contig, *WHOLE, (2, 0)) for contig in range(X) if contig % 4))
    assert findings_of(sequenced(Patient(tumor, depth=depth))) == []


def test_an_unsupported_library_fails_no_check_of_identity():
    evidence = sequenced(Patient(foreign_in_tumor=0.3))
    duplicates = replace(evidence, library_faults=(LibraryFault(0, "unmarked_duplicates", 0.3),))
    assert [profiled(each).qc[each is duplicates].level for each in (evidence, duplicates)] == [
        "fail",
        "warn",
    ]
    strangers = sequenced(Patient(foreign_in_tumor=1.0))
    assert findings_of(strangers) == ["different_individuals"]
    noisy = replace(strangers, library_faults=(LibraryFault(None, "long_reads", 1.0),))
    assert "different_individuals" not in findings_of(noisy)


def test_bins_between_the_targets_have_a_depth_of_their_own():
    evidence = sequenced(Patient(FLAT, sex_chromosomes="XY"))
    bins = evidence.bins
    wide = np.arange(len(bins.start)) % 4 > 0
    bins = replace(bins, end=bins.start + 999 * wide, off_target=wide)
    evidence = replace(evidence, bins=bins, matched=False)
    ratio = bins.tumors[0] / even_reference(evidence)
    assert ratio[wide].mean() == pytest.approx(ratio[~wide].mean())
    x_as_two = np.ones(len(wide), bool)  # heterozygous sites on X, so that only Y can say male
    assert patient_sex(evidence, x_as_two) == "male"
