"""A sample that fails an identity check, and the reviewer's overruling of that."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.case import Case, Refused, edits, summarize
from core.case.call_rows import call_rows
from core.case.codec import Blobs
from core.case.derive import first_result
from core.clones.subsets import shares_in, variants_in
from core.export.answer import reported
from core.export.catalog import FORMATS
from core.export.reviewed import Reviewed
from core.fit.refit import with_fit
from core.model.sightings import Leads
from core.model.snvs import Flag
from core.variants import scan_candidates
from tests.core.case.patient import (
    STRANGERS_SNVS,
    call_on,
    new_case,
    only_a_stranger,
    result_of,
    two_biopsies,
    with_a_stranger,
)

INCLUDE = edits.IncludeSample(1, "The patient had a transplant")


@pytest.fixture
def case(tmp_path):
    with new_case(tmp_path, with_a_stranger()) as case:
        yield case


def exported(case, name):
    return FORMATS[name].write(Reviewed.of(case)).decode()


def same(one, other):
    return Blobs().put(one) == Blobs().put(other)


def test_it_has_its_data_but_no_sure_call_no_score_and_no_place_in_the_queue(case):
    result = case.result
    assert [profile.excluded for profile in result.profiles] == [False, True, False]
    calls = call_rows(result, 1)
    assert calls and all(call.doubt == "??" and not call.in_queue and not call.clone for call in calls)
    assert result.scores[1].fraction_altered is None and result.scores[0].fraction_altered
    assert summarize(result).pending == summarize(two_biopsies()[1]).pending
    with pytest.raises(Refused, match="stranger is excluded"):
        case.submit(edits.Decide((calls[0].id,), "accepted"))


def test_the_others_and_their_clones_are_as_if_it_had_not_been_given():
    result, evidence = with_a_stranger()[1], two_biopsies()[0]
    pair = result_of(evidence, variants_in(result.variants, [0, 2]))
    for ours, alone in zip(result.profiles[::2], pair.profiles, strict=True):
        assert same(replace(ours, sample=alone.sample), alone)
    flagged = np.flatnonzero(result.variants.snvs.flags & Flag.EXCLUDED_SAMPLE)
    assert flagged.tolist() == list(range(90))[STRANGERS_SNVS]
    assert len(pair.lineage.clones) == 3
    assert same(shares_in(result.lineage, [0, 2]).clones, pair.lineage.clones)
    assert all(np.isnan(clone.cell_fraction[1]) for clone in result.lineage.clones)
    assert result.lineage.events.of_sv[1] < 0


def test_no_export_hands_it_on_as_sure(case):
    whole = json.loads(exported(case, "json"))
    assert [sample["excluded"] for sample in whole["samples"]] == [False, True, False]
    assert whole["samples"][1]["segments"] and "stranger is excluded" in whole["notes"][-1]
    assert [sv["excluded"] for sv in whole["svs"]] == [False, True, False]
    for name in ("tsv", "genes", "snvs"):
        table = pd.read_csv(io.StringIO(exported(case, name)), sep="\t")
        assert table.excluded.equals(table["sample"] == "stranger")
    records = [line.split("\t") for line in exported(case, "vcf").splitlines() if line[0] != "#"]
    foreign = [each for each in records if each[2].startswith(("S2:", "1-2", "chr1:2060000:"))]
    assert len(foreign) > 3 and {each[6] for each in foreign} == {"excluded_sample"}
    for name in ("seg", "bed"):
        lines = [line for line in exported(case, name).splitlines() if "stranger" in line]
        assert lines and all("|excluded" in line for line in lines)
    assert "stranger" not in exported(case, "pyclone") and "chr1:2060000:" not in exported(case, "pyclone")
    findings = reported(Reviewed.of(case))
    assert findings and not any(1 in each.samples for each in findings)


def test_overruling_is_recorded_outlasts_a_new_analysis_and_loses_no_decision(case):
    first = case.result
    for refused in (edits.IncludeSample(1, " "), edits.IncludeSample(0, "why"), edits.ExcludeSample(1)):
        with pytest.raises(Refused):
            case.submit(refused)
    case.submit(edits.Decide((call_on(first, "chr17").id,), "accepted"))
    included = case.submit(INCLUDE)
    assert INCLUDE.reason in case.history[-1].description
    assert json.loads(exported(case, "json"))["samples"][1]["inclusion_reason"] == INCLUDE.reason
    assert summarize(included).samples[1].calls and included.scores[1].fraction_altered is not None
    assert not (included.variants.snvs.flags & Flag.EXCLUDED_SAMPLE).any()
    assert any(clone.cell_fraction[1] > 0.1 for clone in included.lineage.clones)
    theirs = next(call for call in call_rows(included, 1) if not call.is_doubling)
    case.submit(edits.Decide((theirs.id,), "accepted"))

    again = case.submit(edits.ExcludeSample(1))
    assert same(again.profiles, first.profiles) and summarize(again).samples[1].reviewed == 0
    assert call_on(again, "chr17").status == "accepted"
    back = case.submit(INCLUDE)
    assert next(call for call in call_rows(back, 1) if call.id == theirs.id).status == "accepted"
    assert not case.submit(edits.PinSex("female")).is_excluded(1)
    assert not Case(case.path, write=False).result.is_excluded(1)


def test_a_case_from_before_exclusion_keeps_its_samples_through_a_new_analysis(tmp_path):
    evidence, result = only_a_stranger()
    (profile,) = result.profiles
    old = with_fit(replace(profile, excluded=False), profile.fit)
    with new_case(
        tmp_path, (evidence, first_result(evidence, result.settings, (old,), result.variants))
    ) as case:
        assert not case.submit(edits.PinSex("female")).is_excluded(0)


def test_a_case_with_every_sample_excluded_exports_and_keeps_its_clones_names(tmp_path):
    with new_case(tmp_path, only_a_stranger()) as case:
        summary, reviewed = summarize(case.result), Reviewed.of(case)
        assert (summary.calls, summary.clones, summary.snvs, reported(reviewed)) == (0, 0, 0, [])
        assert all(f.write(reviewed) for f in FORMATS.values() if f.write and not f.unmet(case.result))
        assert "\tPASS\t" not in exported(case, "vcf")
        case.submit(replace(INCLUDE, sample=0))
        case.submit(edits.RenameClone("A", "trunk"))
        assert not case.submit(edits.ExcludeSample(0)).lineage.clones
        assert case.submit(replace(INCLUDE, sample=0)).lineage.clones[0].name == "trunk"
        assert not case.submit(edits.SwitchMethod("superfreq")).is_excluded(0)


def test_its_alleles_do_not_crowd_out_the_others_mutations(monkeypatch):
    evidence, result = with_a_stranger()
    sites, tumors = evidence.sites, evidence.sites.tumors.copy()
    own = np.flatnonzero((sites.normal[:, 1] == 0) & (sites.normal[:, 0] > 60))[::200]
    tumors[0, own] = 60, 40
    letters = np.tile(np.frombuffer(b"CT", np.uint8), (len(sites.position), 1))
    ref, alt = np.moveaxis(np.concatenate([tumors, sites.normal[None]]), 2, 0)
    size, error = np.zeros(len(letters), int), np.full(ref.shape, 5e-4)
    leads = Leads(sites.contig, sites.position, size, letters.T, ref, alt, error, size + 1.0)
    monkeypatch.setattr(scan_candidates, "MAX_SCAN_CANDIDATES", 200)
    found, _ = scan_candidates.nominate(leads, evidence, np.zeros(3), result.profiles)
    assert len(found) == 200 and set(sites.position[own]) <= set(found.position)
