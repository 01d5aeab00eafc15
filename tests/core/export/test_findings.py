import csv
import io
import shutil
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest

from core.case import Case, edits
from core.export.answer import (
    broad_changes,
    genes_caveat,
    key_findings,
    share_words,
    unsure_text,
    why_no_key_finding,
)
from core.export.catalog import FORMATS
from core.export.reviewed import Reviewed
from core.model.findings import Findings
from tests.core.case.patient import AWKWARD, clones_only, doubled, flat, new_case, two_biopsies
from tests.core.case.test_old_files import EVERY, FIXTURES
from tests.core.export.test_json import exported


def table(case, sample=None):
    text = FORMATS["findings"].write(Reviewed.of(case, sample)).decode()
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def check_ids(whole):
    """Findings name only what the same export holds, and each changed segment once."""
    segments = [each for sample in whole["samples"] for each in sample["segments"]]
    named = Counter(each for finding in whole["findings"] for each in finding["segments"])
    assert named == Counter(each["id"] for each in segments if each["effect"] != "unchanged")
    for finding in whole["findings"]:
        assert set(finding["samples"]) <= {sample["name"] for sample in whole["samples"]}
        assert finding["clone"] in [None, *(clone["id"] for clone in whole["clones"])]
        for kind in ("snvs", "svs"):
            assert set(finding[kind]) <= {each["id"] for each in whole[kind]}


@pytest.mark.parametrize("sample", [None, AWKWARD, "1-2"])
def test_the_json_and_the_table_agree(reviewed_case, sample):
    whole = exported(reviewed_case, sample)
    check_ids(whole)
    kept = [each for each in whole["findings"] if each["status"] != "rejected"]
    assert [(row["id"], row["title"], row["segments"]) for row in table(reviewed_case, sample)] == [
        (each["id"], each["title"], ",".join(each["segments"])) for each in kept
    ]
    assert (len(kept) < len(whole["findings"])) == (sample == AWKWARD)  # whose gain of 8q was rejected


@pytest.mark.parametrize("name", EVERY)
def test_an_old_case_has_findings(name, tmp_path):
    with Case(shutil.copy(FIXTURES / f"{name}.clonelens", tmp_path), write=False) as case:
        assert exported(case)["findings"]
        for sample in (None, *case.result.samples):
            check_ids(exported(case, sample))


def test_one_biopsy_is_not_worded_after_another(tmp_path):
    def egfr(sample):
        return next(each for each in exported(case, sample)["findings"] if each["id"] == "amplification:EGFR")

    with new_case(tmp_path) as case:
        case.submit(edits.SetCopies(*egfr("tumor2")["segments"], 6, 1))
        assert "to 7–1" in egfr(None)["title"] and egfr("tumor2")["title"].endswith("to 7 copies")
        assert egfr("tumor2")["samples"] == list(egfr("tumor2")["cell_fraction"]) == ["tumor2"]


def unsure_in_second():
    evidence, result = two_biopsies()
    first, second = result.profiles
    unsure = replace(
        second.calls, confidence=0.6 * second.calls.confidence, presence=0.6 * second.calls.presence
    )
    return evidence, replace(result, profiles=(first, replace(second, calls=unsure)))


def test_a_sure_finding_names_the_biopsy_in_which_it_is_doubtful(tmp_path):
    with new_case(tmp_path, unsure_in_second()) as case:
        reviewed = Reviewed.of(case)
    (egfr,) = (row for row in key_findings(reviewed) if row.genes == ("EGFR",))
    assert [share_words(reviewed, egfr, sample).endswith("?") for sample in (0, 1)] == [False, True]
    assert broad_changes(reviewed)["In both biopsies (doubtful in tumor2)"][0].words == "3p LOH"


def test_what_was_rejected_in_a_biopsy_is_not_said_to_be_absent_there(tmp_path):
    with new_case(tmp_path) as case:
        (egfr,) = (each for each in exported(case, "tumor2")["findings"] if each["genes"] == ["EGFR"])
        case.submit(edits.Decide(tuple(egfr["segments"]), "rejected"))
        reviewed = Reviewed.of(case)
    words = {row.label: share_words(reviewed, row, 1) for row in reviewed.findings}
    assert (words["EGFR amplification"], words["10q loss"]) == ("rejected", "–")
    (row,) = (each for each in reviewed.findings if each.label == "10q loss")
    assert share_words(reviewed, replace(row, unmeasured=(1,)), 1) == "no data"


def test_key_findings_without_genes_come_with_a_caveat(tmp_path):
    evidence, result = doubled()
    unknown = replace(result.genome, assembly=None)
    with new_case(tmp_path, (evidence, result)) as case:
        assert not genes_caveat(Reviewed.of(case))
    with new_case(
        tmp_path, (replace(evidence, genome=unknown), replace(result, genome=unknown)), "b"
    ) as case:
        reviewed = Reviewed.of(case)
    assert key_findings(reviewed) and "may be missing" in genes_caveat(reviewed)


def test_what_is_too_unsure_to_be_key_is_named_until_it_is_rejected(tmp_path):
    evidence, result = two_biopsies()
    listed = tuple(replace(each, unsure=True) for each in result.findings.listed if each.genes == ("EGFR",))
    with new_case(tmp_path, (evidence, replace(result, gathered=Findings(listed)))) as case:
        reviewed = Reviewed.of(case)
        assert not key_findings(reviewed) and why_no_key_finding(reviewed) == "None is sure enough."
        assert unsure_text(reviewed) == "Too unsure to list: EGFR amplification."
        case.submit(edits.Decide((listed[0].id,), "rejected"))
        assert not unsure_text(Reviewed.of(case))


def test_the_reviewers_tier_and_note_stay_text(tmp_path):
    with new_case(tmp_path) as case:
        case.submit(edits.SetTier("finding:deletion:CDKN2A", "1A"))
        case.submit(edits.SetNote("finding:deletion:CDKN2A", "=1+1\nand more"))
        case.submit(edits.SignOff("Reviewer"))
        whole, (row,) = exported(case), (row for row in table(case) if row["tier"])
        book = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(Reviewed.of(case))))
    assert (row["id"], row["tier"], row["note"]) == ("deletion:CDKN2A", "1A", "'=1+1 and more")
    assert any("=1+1\nand more" in each for each in book["Findings"].values)
    assert whole["sign_off"]["pending_findings"] >= sum(
        each["priority"] != "minor" for each in whole["findings"]
    )
    assert "TP53" in whole["clones"][0]["headline"]


def test_a_doubling_is_a_finding_and_a_fit_may_be_confirmed(tmp_path):
    with new_case(tmp_path, doubled()) as case:
        before = exported(case)
        case.submit(edits.ConfirmFit(0))
        assert [each["samples"][0]["fit_confirmed"] for each in (before, exported(case))] == [False, True]
    check_ids(before)
    assert (before["findings"][0]["kind"], before["findings"][0]["segments"]) == ("doubling", [])


@pytest.mark.parametrize("analysis", [flat, clones_only])
def test_with_no_finding_there_is_only_the_header(tmp_path, analysis):
    with new_case(tmp_path, analysis()) as case:
        lines = FORMATS["findings"].write(Reviewed.of(case)).decode().splitlines()
        assert exported(case, case.result.samples[0])["findings"] == []
    assert len(lines) == 1 and lines[0].startswith("id\ttitle\tpriority")


def test_a_renamed_sample_has_its_new_name_in_every_format(tmp_path):
    with new_case(tmp_path) as case:
        case.submit(edits.RenameSample(1, "Relapse"))
        whole = exported(case, "Relapse")
        texts = {
            name: form.write(Reviewed.of(case)).decode()
            for name, form in FORMATS.items()
            if form.write and form.text and name not in ("json", "newick")
        }
    assert "tumor2" not in str({**whole, "history": None})
    assert [name for name, text in texts.items() if "tumor2" in text or "Relapse" not in text] == []
