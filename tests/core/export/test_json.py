import json
import shutil
from dataclasses import replace
from itertools import pairwise

import pytest

from core.case import Case, edits
from core.export.reviewed import Reviewed
from core.export.tables import sample_table, segment_table
from core.export.whole_result import write_json
from core.simulate.counts import Assay, Change, Tumor, simulate_counts
from tests.core.case.patient import (
    AWKWARD,
    MB,
    TRUNK,
    clones_only,
    doubled,
    flat,
    new_case,
    result_of,
    two_biopsies,
)


def exported(case, sample=None):
    return json.loads(write_json(Reviewed.of(case, sample)), parse_constant=pytest.fail)


def test_exons_and_the_mutation_burden_reach_the_json_and_the_tables(tmp_path):
    evidence, result = two_biopsies()
    with new_case(tmp_path, (replace(evidence, callable_bases=(20 * MB, 1000)), result)) as case:
        first, second = exported(case)["samples"]
        samples, segments = (make(Reviewed.of(case)) for make in (sample_table, segment_table))
    assert first["mutation_burden"]["per_megabase"] == first["mutation_burden"]["mutations"] / 20 > 2
    assert second["mutation_burden"]["per_megabase"] is None and second["mutation_burden"]["caveat"]
    column = samples.header.index("mutations_per_megabase")
    assert [row[column] for row in samples.rows] == [first["mutation_burden"]["per_megabase"], None]
    (cover,) = (each for call in first["segments"] for each in call["exons"] if each["gene"] == "EGFR")
    assert cover["whole"] and cover["exons"] == list(range(1, 29))
    assert any("EGFR: all 28 exons" in row[segments.header.index("exons")] for row in segments.rows)


def test_it_has_the_public_fields(reviewed_case):
    whole = exported(reviewed_case)
    sample = whole["samples"][0]
    for record, fields in (
        (whole, "format genome sex samples snvs svs clones history"),
        (sample, "name purity ploidy doubled doubling_status fits qc segments"),
        (sample["fits"][0], "purity ploidy score"),
        (
            sample["segments"][0],
            "id chrom start end n_hets log2_ratio maf minor_ratio major_ratio type major",
        ),
        (
            sample["segments"][0],
            "minor clonal_major clonal_minor cell_fraction cell_fraction_error doubt recall",
        ),
        (sample["segments"][0], "clone status"),
        (
            whole["snvs"][0],
            "id chrom pos ref alt gene consequence protein_change flags somatic_score clone status",
        ),
        (whole["snvs"][0]["samples"]["1-2"], "ref_count alt_count cell_fraction"),
        (whole["svs"][0], "id type chrom pos chrom2 pos2 germline clone status"),
        (whole["svs"][0]["samples"]["normal"], "vaf vaf_error score genotype"),
        (whole["clones"][0], "id parent cell_fraction"),
        (whole["history"][0], "time user action target"),
    ):
        assert record.keys() >= set(fields.split())
    assert (whole["format"], whole["genome"], whole["sex"], sample["name"]) == (
        1,
        "GRCh38",
        "female",
        AWKWARD,
    )


def test_it_keeps_the_review(reviewed_case):
    whole = exported(reviewed_case)
    segments = whole["samples"][0]["segments"]
    calls = {each["chrom"]: each for each in segments if each["type"] != "normal"}
    assert (calls["chr17"]["status"], calls["chr17"]["note"], calls["chr17"]["clone"]) == (
        "accepted",
        AWKWARD,
        "A",
    )
    assert (calls["chr8"]["status"], calls["chr8"]["clone"]) == ("rejected", None)
    assert "8q" in whole["samples"][1]["scores"]["arm_gains"]
    assert "8q" not in whole["samples"][0]["scores"]["arm_gains"]
    assert calls["chr5"]["manual"] == ["copies"]
    assert all(each["cell_fraction"] is None for each in segments if each["type"] == "normal")
    assert all(a["chrom"] != b["chrom"] or a["end"] < b["start"] for a, b in pairwise(segments))
    assert whole["history"][0]["target"] == f"{calls['chr17']['id']},{calls['chr9']['id']}"
    assert [(clone["id"], clone["parent"]) for clone in whole["clones"]] == [
        ("A", None),
        ("B", "A"),
        ("C", "A"),
    ]


def test_it_depends_on_nothing_but_what_the_case_holds(reviewed_case, tmp_path):
    moved = Case(shutil.copy(reviewed_case.path, tmp_path / "other.clonelens"), write=False)
    assert write_json(Reviewed.of(moved)) == write_json(Reviewed.of(reviewed_case))


def test_one_sample_can_be_picked(reviewed_case):
    whole = exported(reviewed_case, "1-2")
    assert [sample["name"] for sample in whole["samples"]] == list(whole["snvs"][0]["samples"]) == ["1-2"]
    assert list(whole["svs"][0]["samples"]) == ["normal", "1-2"]


def test_a_doubling_is_decided_in_its_own_field(tmp_path):
    with new_case(tmp_path, doubled()) as case:
        before = exported(case)["samples"][0]
        case.submit(edits.Decide(("S1:doubling",), "accepted"))
        after = exported(case)["samples"][0]
    assert (before["doubled"], before["doubling_status"], after["doubling_status"]) == (
        True,
        "unreviewed",
        "accepted",
    )
    assert after["segments"] == before["segments"]
    assert [after["segments"][0][key] for key in ("type", "major", "minor")] == ["gain/gain", 2, 2]


def test_copies_that_cannot_be_split_are_given_as_major(tmp_path):
    tumor = Tumor(0.7, (*TRUNK, Change(0, 50 * MB, 70 * MB, (20, 1))))
    evidence = simulate_counts([tumor], assay=Assay(n_sites=10_000, het_share=0))
    with new_case(tmp_path, (evidence, result_of(evidence))) as case:
        highest = max(exported(case)["samples"][0]["segments"], key=lambda each: each["total"])
    assert (highest["major"], highest["minor"]) == (highest["total"], None)


def test_what_cannot_be_estimated_is_null(tmp_path):
    with new_case(tmp_path, flat(), "flat") as case:
        (sample,) = exported(case)["samples"]
    assert (sample["purity"], sample["fits"], sample["doubling_status"]) == (None, [], None)
    assert "no_aberrations" in [finding["code"] for finding in sample["qc"]]
    with new_case(tmp_path, clones_only()) as case:
        whole = exported(case)
    assert (whole["genome"], whole["samples"][0]["segments"], whole["snvs"][1]["chrom"]) == (None, [], None)
    assert whole["snvs"][1]["samples"]["late"]["alt_count"] is None
    assert whole["snvs"][2]["samples"]["early"]["alt_count"] == 0
