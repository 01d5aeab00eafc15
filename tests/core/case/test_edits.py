from dataclasses import replace

import numpy as np
import pytest

from core.case import Refused, edits, summarize
from core.case.call_rows import call_row, call_rows, calls_at, doubling_row, segment_rows
from core.case.edits import Decide, SetNote
from core.case.variant_rows import snv_row, sv_row
from tests.core.case.patient import MB, call_on, clones_only, doubled, new_case, two_biopsies


def reviewed(case, chrom, status="accepted"):
    call = call_on(case.result, chrom)
    case.submit(Decide((call.id,), status))
    case.submit(SetNote(call.id, f"seen on {chrom}"))
    return call


def now_at(case, call):
    return calls_at(case.result, call.sample, call.contig, call.start, call.end)


def test_accepting_changes_one_segment_and_nothing_else(case):
    before, call = case.result, call_on(case.result, "chr17")
    edit = Decide((call.id,), "accepted")
    after = case.submit(edit)
    assert [each.id for each in call_rows(after) if each.status != "unreviewed"] == [call.id]
    assert [each.id for each in call_rows(after)] == [each.id for each in call_rows(before)]
    assert after.lineage is before.lineage
    assert (summarize(after).reviewed, summarize(after).calls) == (1, len(call_rows(after)))
    assert (case.history[0].action, case.history[0].target) == ("accept", call.id)


def test_an_edit_that_changes_nothing_is_not_recorded(case):
    for _ in range(2):
        case.submit(Decide((call_on(case.result, "chr17").id,), "accepted"))
    assert len(case.history) == 1


def test_rejected_events_leave_the_tree_and_return_to_it(case):
    call, lineage = call_on(case.result, "chr10"), case.result.lineage
    rows = [row for row in range(90) if snv_row(case.result, row).clone == call.clone]
    ids = (call.id, *(snv_row(case.result, row).id for row in rows))
    result = case.submit(Decide(ids, "rejected"))
    assert len(case.history) == 1
    assert call_row(result, call.id).clone is None
    assert {clone.id for clone in result.lineage.clones} == {clone.id for clone in lineage.clones} - {
        call.clone
    }
    assert call_row(case.submit(Decide(ids, "unreviewed")), call.id).clone == call.clone


def test_everything_follows_a_refit_and_altered_decisions_return_to_the_queue(case):
    call, before = reviewed(case, "chr17"), case.result
    other = call_on(before, "chr17", sample=1)
    case.submit(Decide((other.id,), "accepted"))
    after = case.submit(edits.ChooseFit(0, next(fit for fit in before.profiles[0].rivals if fit.doubled)))
    changed = call_row(after, call.id)
    assert (changed.status, changed.pending, changed.note) == ("changed", True, "seen on chr17")
    assert changed.earlier == (f"Accepted: {call.sentence}",)
    assert call_row(after, other.id).status == "accepted"
    assert after.fit_origins == ("chosen", "automatic")
    assert after.lineage.clones[0].cell_fraction[0] < before.lineage.clones[0].cell_fraction[0] - 0.1
    assert not np.allclose(after.snv_fractions.cell_fraction[0], before.snv_fractions.cell_fraction[0])
    back = case.submit(edits.ChooseFit(0, before.profiles[0].rivals[0]))
    assert (call_row(back, call.id).status, back.fit_origins[0]) == ("accepted", "automatic")


def test_a_slight_refit_keeps_a_decision(case):
    call = reviewed(case, "chr17")
    result = case.submit(edits.PinFit(0, 0.71, None))
    assert result.profiles[0].fit.purity == pytest.approx(0.71)
    assert call_row(result, call.id).status == "accepted"


@pytest.mark.parametrize("status", ["accepted", "rejected"])
def test_a_decided_call_that_becomes_normal_stays_in_sight_until_it_is_seen_again(case, status):
    call = reviewed(case, "chr8", status)
    now = call_on(case.submit(edits.SetCopies(call.id, 1, 1)), "chr8")
    assert (now.type, now.status, now.pending, now.manual) == ("normal", "changed", True, ("copies",))
    now = call_on(case.submit(Decide((call.id,), "accepted")), "chr8")
    assert (now.status, now.pending, now.note) == ("accepted", False, "seen on chr8")
    assert call_on(case.submit(edits.SetCopies(call.id, None, None)), "chr8").copies == "2+1"


def test_both_parts_of_a_split_inherit_and_are_then_decided_apart(case):
    call = reviewed(case, "chr8")
    case.submit(edits.Split(call.id, 100 * MB))
    left, right = now_at(case, call)
    assert left.end < 100 * MB <= right.start
    assert {(each.status, each.note, each.manual) for each in (left, right)} == {
        ("changed", "seen on chr8", ("edges",))
    }
    case.submit(Decide((left.id,), "rejected"))
    case.submit(SetNote(left.id, "left"))
    assert [(each.status, each.note) for each in now_at(case, call)] == [
        ("rejected", "left"),
        ("changed", "seen on chr8"),
    ]
    case.submit(edits.Merge((right.id, left.id)))
    (merged,) = now_at(case, call)
    assert (merged.id, merged.status, set(merged.note.split("\n"))) == (
        call.id,
        "changed",
        {"left", "seen on chr8"},
    )


def test_a_moved_breakpoint_changes_its_call_and_spares_the_neighbour(case):
    call = reviewed(case, "chr5")
    case.submit(edits.SetCopies(call.id, 2, 0))
    case.submit(edits.MoveBreakpoint(call.id, call.start + 3 * MB))
    neighbour, moved = now_at(case, call)
    assert (moved.status, moved.note, moved.copies) == ("changed", "seen on chr5", "2+0")
    assert (neighbour.status, neighbour.note, neighbour.type) == ("unreviewed", "", "normal")


def test_a_marked_region_is_a_segment_that_can_be_given_copies(case):
    case.submit(edits.MarkRegion(0, 1, 20 * MB, 30 * MB))
    marked = call_on(case.result, "chr2")
    assert 20 * MB <= marked.start < marked.end <= 30 * MB
    now = call_on(case.submit(edits.SetCopies(marked.id, 0, 1)), "chr2")
    assert (now.copies, now.pending, now.manual) == ("1+0", True, ("copies", "edges"))
    sites, segments = case.evidence.sites, case.result.profiles[0].segments
    assert (segments.at(sites.contig, sites.position) >= 0).all()


def test_declaring_a_segment_unchanged_refits_around_it(case):
    call = call_on(case.result, "chr8")
    result = case.submit(edits.Anchor(call.id))
    assert call_row(result, call.id).log2_ratio == pytest.approx(0, abs=0.01)
    assert result.fit_origins[0] == "anchored"


def test_handiwork_outlasts_a_new_segmentation(case):
    call = reviewed(case, "chr17")
    case.submit(edits.MarkRegion(0, 1, 20 * MB, 30 * MB))
    marked = call_on(case.result, "chr2")
    case.submit(edits.SetCopies(marked.id, 2, 1))
    case.submit(edits.PinFit(0, 0.72, None))
    result = case.submit(edits.PinSex("male"))
    assert result.sex == "male"
    assert result.profiles[0].fit.purity == pytest.approx(0.72)
    assert (call_row(result, marked.id).copies, call_row(result, marked.id).manual[:2]) == (
        "2+1",
        ("copies", "edges"),
    )
    assert call_row(result, call.id).status == "accepted"


def test_another_method_keeps_the_review_in_sight_and_can_be_undone(tmp_path):
    with new_case(tmp_path, doubled()) as case:
        call, before = reviewed(case, "chr9"), case.result
        result = case.submit(edits.SwitchMethod("superfreq"))
        assert (result.profiles[0].method, result.settings.method) == ("superfreq", "superfreq")
        assert {(each.note, each.status != "unreviewed") for each in now_at(case, call)} == {
            ("seen on chr9", True)
        }
        assert case.undo().profiles == before.profiles


def test_the_doubling_is_decided_once(tmp_path):
    with new_case(tmp_path, doubled()) as case:
        parts = [call for call in segment_rows(case.result, 0) if call.part_of_doubling]
        assert len(parts) > 10
        assert not any(call.listed for call in parts)
        assert call_on(case.result, "chr13").pending  # 1+1, which departs from 2+2
        result = case.submit(Decide((parts[0].id, parts[1].id), "accepted"))
        assert (doubling_row(result, 0).status, summarize(result).reviewed) == ("accepted", 1)
        gone = doubling_row(case.submit(edits.PinFit(0, None, 2.0)), 0)
        assert (gone.status, gone.effect, gone.pending) == ("changed", "unchanged", True)


def test_moves_names_and_notes_hold_through_reclustering(case):
    snv, sv, target = snv_row(case.result, 3), sv_row(case.result, 1), call_on(case.result, "chr10").clone
    assert snv.clone != target
    case.submit(edits.MoveToClone((snv.id, sv.id), target))
    case.submit(edits.RenameClone(target, "resistant"))
    case.submit(SetNote(sv.id, "fusion?"))
    result = case.submit(Decide((call_on(case.result, "chr3").id,), "rejected"))
    assert (snv_row(result, 3).clone_name, snv_row(result, 3).manual) == ("resistant", ("clone",))
    assert (sv_row(result, 1).clone, sv_row(result, 1).note) == (target, "fusion?")


def test_a_tree_can_be_chosen_and_a_lab_can_list_its_genes(case):
    assert case.submit(edits.ChooseTree(len(case.result.lineage.trees) - 1)).lineage.chosen_by_hand
    result = case.submit(edits.SetGeneList("ours", (("PER1", "listed"),)))
    assert call_on(result, "chr17").sentence == "Loss of one copy of 17p (PER1) in 70% of cells"
    assert "TP53" in call_on(case.submit(edits.SetGeneList("", None)), "chr17").sentence


def test_naming_the_assembly_gives_genes(tmp_path):
    unknown = [replace(each, genome=replace(each.genome, assembly=None)) for each in two_biopsies()]
    with new_case(tmp_path, unknown) as case:
        assert call_on(case.result, "chr17").genes == ()
        with pytest.raises(Refused, match="not on GRCh37"):
            case.submit(edits.SetAssembly("GRCh37"))
        assert call_on(case.submit(edits.SetAssembly("GRCh38")), "chr17").genes[0] == "TP53"


def test_sign_off_locks_until_a_reason_is_given(case):
    call = reviewed(case, "chr17")
    first = case.submit(edits.SignOff("Reviewer")).signature
    assert first.pending == len(call_rows(case.result)) - 1
    for attempt in (case.undo, lambda: case.submit(SetNote(call.id, "late"))):
        with pytest.raises(Refused, match="signed off"):
            attempt()
    with pytest.raises(Refused, match="reason"):
        case.submit(edits.Reopen(" "))
    case.submit(edits.Reopen("second look"))
    assert "second look" in case.history[-1].description
    assert case.submit(edits.SignOff("Other")).signature.digest == first.digest
    case.submit(edits.Reopen("again"))
    assert call_row(case.undo(), call.id).note == ""
    assert case.submit(edits.SignOff("Other")).signature.digest != first.digest


@pytest.mark.parametrize(
    "make",
    [
        lambda call: Decide(("S1:chr1:1-2",), "accepted"),
        lambda call: Decide(("S1:doubling",), "accepted"),
        lambda call: Decide((), "rejected"),
        lambda call: SetNote(call.id, "x" * 10_001),
        lambda call: edits.Split(call.id, call.start),
        lambda call: edits.Split("sv:ins", 5),
        lambda call: edits.Merge((call.id,)),
        lambda call: edits.Merge((call.id, call.id.replace("S1", "S2"))),
        lambda call: edits.MoveBreakpoint(call.id, 5),
        lambda call: edits.MarkRegion(0, 0, 1, 100),
        lambda call: edits.MarkRegion(0, 0, 10 * MB, 900 * MB),
        lambda call: edits.SetCopies(call.id, 2, -1),
        lambda call: edits.PinFit(0, 70.0, None),
        lambda call: edits.PinFit(0, None, float("nan")),
        lambda call: edits.ShiftFit(5, 0.1),
        lambda call: edits.MoveToClone((call.id,), "Z"),
        lambda call: edits.RenameClone("A", "B"),
        lambda call: edits.ChooseTree(1000),
        lambda call: edits.SignOff(" "),
        lambda call: edits.Reopen("not signed"),
    ],
)
def test_an_impossible_edit_is_refused_and_leaves_no_trace(case, make):
    before = case.result
    with pytest.raises(Refused):
        case.submit(make(call_on(before, "chr17")))
    assert case.result is before
    assert case.history == ()


def test_a_case_of_mutations_alone_takes_decisions_but_no_fit(tmp_path):
    with new_case(tmp_path, clones_only()) as case:
        assert call_rows(case.result, 0) == []
        assert snv_row(case.submit(Decide(("snv:m3",), "rejected")), 3).clone is None
        with pytest.raises(Refused, match="no copy number"):
            case.submit(edits.PinSex("male"))
