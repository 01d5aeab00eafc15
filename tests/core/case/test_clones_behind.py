"""A rejection may be stored before the clones follow. Nothing is lost, and nothing stale is passed on."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.progress import Cancelled, Progress
from core.case import Case, NotSaved, Refused, edits, read_summary
from core.case.call_rows import call_row, call_rows
from core.case.edits import Decide, SetNote
from core.case.variant_rows import snv_row, sv_row
from core.export.reviewed import Reviewed
from core.export.whole_result import whole_result
from tests.core.case.patient import call_on, new_case
from tests.core.case.test_nothing_is_lost import digest, no_file_larger_than


def subclone(result):
    """The ids of all that it has, and the clone's."""
    call = call_on(result, "chr10")
    snvs = (snv_row(result, row) for row in range(90))
    return (call.id, *(snv.id for snv in snvs if snv.clone == call.clone)), call.clone


def clone_ids(result):
    return {clone.id for clone in result.lineage.clones}


@pytest.fixture
def gone(case):
    """The clone that `case` has lost, though it still shows it."""
    ids, clone = subclone(case.result)
    case.submit(Decide(ids, "rejected"), defer=True)
    assert case.result.clones_behind
    assert clone in clone_ids(case.result)
    return clone


def test_the_clones_follow_as_no_step_of_their_own(case, gone):
    followed = case.follow_clones()
    assert gone not in clone_ids(followed)
    case.submit(SetNote(call_on(followed, "chr17").id, "seen"))
    case.close()
    with Case(case.path) as again:
        assert [(entry.number, entry.action) for entry in again.history] == [(1, "reject"), (2, "note")]
        assert read_summary(case.path).edits == 2
        assert digest(again.undo(defer=True)) == digest(followed)
        assert gone in clone_ids(again.undo(defer=True))
        assert not again.to_undo
        assert digest(again.redo(defer=True)) == digest(followed)


def test_an_export_finds_the_clones_and_leaves_the_file_alone(case, gone):
    content = case.path.read_bytes()
    with Case(case.path) as reader:
        assert reader.read_only
        exported = whole_result(Reviewed.of(reader))
        assert gone not in clone_ids(reader.follow_clones())
    assert case.path.read_bytes() == content
    case.follow_clones()
    assert exported == whole_result(Reviewed.of(case))


def test_a_sign_off_waits_for_the_clones(case, gone):
    signed = case.submit(edits.SignOff("Reviewer"), defer=True)
    assert not signed.clones_behind
    assert gone not in clone_ids(signed)
    assert digest(Case(case.path, write=False).result) == digest(signed)


def test_a_clone_that_is_gone_takes_no_edit(case, gone):
    with pytest.raises(Refused, match="being updated"):
        case.submit(edits.ChooseTree(0), defer=True)
    with pytest.raises(Refused, match="no longer"):
        case.submit(edits.MoveToClone((call_on(case.result, "chr17").id,), gone), defer=True)


def test_clones_that_were_found_outlast_an_accept_but_not_another_rejection(case, gone):
    found, call = case.find_clones(case.result), call_on(case.result, "chr17")
    case.submit(Decide((call.id,), "rejected"), defer=True)
    assert case.take_clones(found).clones_behind
    found = case.find_clones(case.result)
    case.submit(Decide((call_on(case.result, "chr8").id,), "accepted"), defer=True)
    result = case.take_clones(found)
    assert not result.clones_behind
    assert (call_on(result, "chr8").status, call_row(result, call.id).clone) == ("accepted", None)


def test_finding_them_can_be_cancelled(case, gone):
    (progress := Progress()).stop.set()
    with pytest.raises(Cancelled):
        case.find_clones(case.result, progress)


def test_clones_that_could_not_be_stored_go_with_the_next_edit(case, gone):
    with no_file_larger_than(case.path.stat().st_size):
        assert gone not in clone_ids(case.follow_clones())
        with pytest.raises(NotSaved):
            case.submit(edits.SignOff("Reviewer"))
    assert Case(case.path, write=False).result.clones_behind
    signature = case.submit(edits.SignOff("Reviewer")).signature
    case.close()
    with Case(case.path) as again:
        again.submit(edits.Reopen("to see"))
        assert again.submit(edits.SignOff("Reviewer")).signature.digest == signature.digest


@pytest.mark.parametrize("followed", [False, True])
def test_a_case_is_saved_elsewhere_as_it_stands(case, gone, tmp_path, followed):
    with Case(shutil.copy(case.path, tmp_path / "copy.clonelens"), write=False) as reader:
        result = reader.follow_clones() if followed else reader.result
        reader.save_as(tmp_path / "elsewhere.clonelens")
        assert digest(Case(reader.path, write=False).result) == digest(result)
        reader.follow_clones()
    assert gone not in clone_ids(Case(reader.path, write=False).result)


def edit_for(result, kind, pick):
    calls = call_rows(result)
    call, status = calls[pick % len(calls)], ("rejected", "rejected", "accepted", "unreviewed")[pick % 4]
    return {
        "call": Decide((call.id,), status),
        "variants": Decide((snv_row(result, pick % 90).id, sv_row(result, pick % 3).id), status),
        "clone": Decide(tuple(snv_row(result, row).id for row in range(1 + pick % 2, 89, 3)), status),
        "note": SetNote(call.id, str(pick)),
        "fit": edits.ConfirmFit(pick % 2, pick % 5 > 0),
        "copies": edits.SetCopies(call.id, 2, pick % 2),
    }[kind]


KINDS = ("call", "variants", "clone", "call", "fit", "note", "copies", "undo", "undo", "redo")
STEPS = st.tuples(
    st.sampled_from(KINDS), st.integers(0, 999), st.sampled_from(("", "find", "take", "reopen"))
)


@settings(max_examples=8)
@given(st.lists(STEPS, min_size=5, max_size=8))
def test_the_end_is_as_if_every_edit_had_been_followed_at_once(steps):
    with tempfile.TemporaryDirectory() as folder, new_case(Path(folder), name="prompt") as prompt:
        late, found = new_case(Path(folder)), None
        for kind, pick, then in steps:
            for case in (prompt, late):
                if kind not in ("undo", "redo"):
                    case.submit(edit_for(case.result, kind, pick), defer=case is late)
                elif getattr(case, f"to_{kind}"):
                    getattr(case, kind)(defer=case is late)
            assert not prompt.result.clones_behind
            if then == "find":
                found = late.find_clones(late.result)
            elif then == "take" and found:
                late.take_clones(found)
            elif then == "reopen":
                late.close()
                late = Case(late.path)
        one, other = prompt.result, late.follow_clones()
        late.close()
    assert [each.description for each in prompt.history] == [each.description for each in late.history]
    assert digest(replace(one, lineage=None)) == digest(replace(other, lineage=None))
    # Only the clones' letters may differ, as each inherits its own from the clones before.
    assert digest(replace(one.lineage, clones=(), retired=())) == digest(
        replace(other.lineage, clones=(), retired=())
    )
    np.testing.assert_array_equal(
        *([clone.cell_fraction for clone in each.lineage.clones] for each in (one, other))
    )
