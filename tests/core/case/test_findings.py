"""Deciding findings in a case: one edit each, kept on the parts, and whole through any regrouping."""

import shutil
from dataclasses import replace

import pytest

from core.case import Case, Refused, edits, summarize
from core.case.call_rows import call_at, call_rows
from core.case.derive import with_profiles
from core.case.edits import ConfirmFit, Decide, RenameSample, SetNote, SetTier
from core.case.finding_rows import clone_headlines, finding_rows
from core.case.ids import id_of
from core.fit.refit import with_fit
from tests.core.case.patient import MB, doubled, new_case
from tests.core.case.write_fixture import FIXTURES


def labelled(case, label):
    return next(row for row in finding_rows(case.result) if row.label == label)


def test_the_queue_opens_on_what_matters(case):
    rows = finding_rows(case.result)
    assert [row.label for row in rows if row.priority == "key"] == [
        "TP53 two hits",
        "CDKN2A deletion",
        "EGFR amplification",
        "ALK broken",
    ]
    assert (
        summarize(case.result).asked
        == sum(row.priority != "minor" for row in rows)
        < len(call_rows(case.result))
    )
    assert clone_headlines(case.result, rows)[0] == "TP53 two hits, CDKN2A deletion, EGFR amplification"
    assert not any(row.tier for row in rows)


def test_one_edit_decides_every_biopsy_and_one_undo_takes_it_back(case):
    row = labelled(case, "8q gain")
    case.submit(Decide((row.id,), "accepted"))
    assert {(item.sample, call_at(case.result, item).status) for item in row.items} == {
        (0, "accepted"),
        (1, "accepted"),
    }
    assert [entry.description for entry in case.history] == ["Accepted: Gain of one copy of 8q (2 calls)"]
    assert summarize(case.result).decided == 1
    case.undo()
    assert labelled(case, "8q gain").status == "unreviewed"


def test_a_part_that_was_decided_otherwise_keeps_that(case):
    row = labelled(case, "8q gain")
    case.submit(Decide((id_of(case.result, row.items[1]),), "rejected"))
    assert (labelled(case, "8q gain").status, labelled(case, "8q gain").pending) == ("mixed", True)
    case.submit(Decide((row.id,), "accepted"))
    now = labelled(case, "8q gain")
    assert (now.status, now.pending, now.samples) == ("mixed", False, [row.items[0].sample])
    case.submit(Decide((row.id,), "accepted"))
    assert labelled(case, "8q gain").status == "accepted"


def test_regrouping_loses_no_decision_note_or_tier(case):
    row = labelled(case, "TP53 two hits")
    for edit in (Decide((row.id,), "accepted"), SetNote(row.id, "Report first"), SetTier(row.id, "1A")):
        case.submit(edit)
    case.submit(edits.SetGeneList("ours", (("MYC", "oncogene"),)))
    arm = labelled(case, "17p loss")
    assert (arm.priority, arm.status, arm.note, arm.tier) == (
        "broad",
        "accepted",
        "",
        None,
    )  # the mutation has those
    case.submit(edits.SetGeneList("", None))
    case.submit(edits.Split(id_of(case.result, next(i for i in arm.items if i.sample == 0)), 15 * MB))
    with Case(case.path, write=False) as again:
        now = labelled(again, "TP53 two hits")
    assert (now.id, now.status, now.asked, now.note, now.tier) == (
        row.id,
        "changed",
        True,
        "Report first",
        "1A",
    )
    case.submit(SetTier(row.id, None))
    assert labelled(case, "TP53 two hits").tier is None


def test_what_was_said_of_a_mutation_does_not_pass_to_its_arm(case):
    row = labelled(case, "TP53 two hits")
    case.submit(SetTier(row.id, "1A"))
    case.submit(Decide((id_of(case.result, row.items[0]),), "rejected"))
    assert labelled(case, "17p loss").tier is None
    case.submit(SetTier(row.id, "2"))
    assert labelled(case, "17p loss").tier == "2"
    case.submit(Decide((row.id,), "unreviewed"))
    assert labelled(case, "TP53 two hits").tier == "1A"


def test_an_accepted_finding_that_is_no_longer_called_returns_to_the_queue(case):
    row = labelled(case, "8q gain")
    case.submit(Decide((row.id,), "accepted"))
    for item in row.items:
        case.submit(edits.SetCopies(id_of(case.result, item), 1, 1))
    gone = labelled(case, "withdrawn")
    assert (gone.is_finding, gone.pending, gone.asked, len(gone.items)) == (False, True, True, 2)
    with pytest.raises(Refused, match="no longer in the case"):
        case.submit(Decide((row.id,), "rejected"))
    case.submit(Decide((gone.id,), "accepted"))
    assert not labelled(case, "withdrawn").pending


@pytest.mark.parametrize(
    "edit", [SetTier("finding:gain:8q", "5"), SetTier("S1:doubling", "2"), SetTier("finding:x", "2")]
)
def test_a_tier_is_one_of_five_and_a_findings(case, edit):
    with pytest.raises(Refused):
        case.submit(edit)


def in_doubt():
    """A doubled tumour, of which half the ploidy is made nearly as probable."""
    evidence, result = doubled()
    (profile,) = result.profiles
    halved = next(fit for fit in profile.rivals if not fit.doubled)
    rivals = replace(profile.fit, probability=0.6), replace(halved, probability=0.4, score=2 / 3)
    return evidence, with_profiles(evidence, result, (with_fit(replace(profile, rivals=rivals), rivals[0]),))


def test_a_fit_in_doubt_comes_first_and_confirming_it_settles_the_calls(tmp_path):
    with new_case(tmp_path, in_doubt()) as case:
        fit, doubling, *_ = finding_rows(case.result)
        assert (fit.kind, fit.pending, doubling.kind, doubling.doubt) == ("fit", True, "doubling", "?")
        with pytest.raises(Refused, match="confirmed"):
            case.submit(Decide((fit.id,), "accepted"))
        doubted = sum(bool(call.doubt) for call in call_rows(case.result))
        case.submit(ConfirmFit(0))
        fit, doubling, *_ = finding_rows(case.result)
        assert (fit.status, doubling.doubt, case.result.fit_origins) == ("accepted", "", ("automatic",))
        assert sum(bool(call.doubt) for call in call_rows(case.result)) < doubted
        case.submit(edits.ChooseFit(0, case.result.profiles[0].rivals[1]))
        assert not finding_rows(case.result)[0].pending
        case.submit(edits.PinFit(0, None, None))
        assert finding_rows(case.result)[0].pending


def test_sign_off_counts_what_was_asked_and_not_the_minor_findings(case):
    asked = [row.id for row in finding_rows(case.result) if row.asked]
    case.submit(Decide(tuple(asked), "accepted"))
    signature = case.submit(edits.SignOff("Reviewer")).signature
    assert signature.pending_findings == 0 < signature.pending


@pytest.mark.parametrize("name", ["", "tumor2", "x" * 101, "a\x00b"])
def test_a_samples_name_must_tell_it_apart(case, name):
    with pytest.raises(Refused):
        case.submit(RenameSample(0, name))


def test_a_review_of_format_1_keeps_its_meaning(tmp_path):
    with Case(shutil.copy(FIXTURES / "format-1.clonelens", tmp_path)) as case:
        assert case.result.gathered is None
        row = labelled(case, "TP53 two hits")
        assert (row.status, row.note, row.confidence) == ("mixed", "Seen in both biopsies", None)
        case.submit(edits.Reopen("To finish"))
        case.submit(Decide((row.id,), "accepted"))
        assert case.result.gathered and labelled(case, "TP53 two hits").status == "accepted"
