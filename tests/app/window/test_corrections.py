"""Each correction, by mouse and by keyboard, and its undo."""

import pytest
from PySide6.QtCore import Qt

from core.case.call_rows import calls_at

MB = 1_000_000


def segments_on(user, contig):
    return calls_at(user.on_disk().result, 0, contig, 1, 300 * MB)


def test_dragging_a_breakpoint_returns_the_decided_call_to_the_queue(reviewer):
    reviewer.go_to("APC")
    reviewer.press("A")
    reviewer.go_to("APC")
    reviewer.press("H")
    before = reviewer.call_on("chr5")
    start, end = reviewer.track_point("chr5", before.end), reviewer.track_point("chr5", 115 * MB)
    reviewer.drag(reviewer.panel("Tracks").viewport(), start, end)
    after = reviewer.call_on("chr5")
    assert after.end == pytest.approx(115 * MB, abs=1.5 * MB)
    assert (after.status, after.manual, reviewer.document.selection.id) == ("changed", ("edges",), after.id)
    assert "Changed since it was decided" in reviewer.panel("Evidence").reader.toPlainText()
    reviewer.press("Ctrl+Z")
    assert reviewer.call_on("chr5") == before


def test_split_move_and_merge_from_the_keyboard(reviewer):
    count = len(segments_on(reviewer, 7))
    reviewer.go_to("MYC")
    reviewer.press("X")
    reviewer.answer("Split", second="nowhere")
    assert reviewer.dialog.warning.isVisible()
    reviewer.answer("Split", second="100M")
    assert len(segments_on(reviewer, 7)) == count + 1
    reviewer.go_to("MYC")
    reviewer.press("B")
    reviewer.answer("Move", position="110M")
    assert segments_on(reviewer, 7)[-1].start == pytest.approx(110 * MB, abs=1.5 * MB)
    reviewer.press("Ctrl+J")
    assert len(segments_on(reviewer, 7)) == count


def test_a_swept_region_becomes_a_call_with_copies_set_by_hand(reviewer):
    reviewer.go_to("2")
    start, end = reviewer.track_point("chr2", 120 * MB), reviewer.track_point("chr2", 160 * MB)
    reviewer.drag(reviewer.panel("Tracks").viewport(), start, end, Qt.KeyboardModifier.ShiftModifier)
    reviewer.press("M")
    reviewer.answer("Mark")
    reviewer.press("C")
    reviewer.answer("Set", major=2, minor=1)
    call = reviewer.call_on("chr2")
    assert (call.start, call.end) == pytest.approx((120 * MB, 160 * MB), abs=3 * MB)
    assert call.copies == "2+1"
    assert (
        "manual" in reviewer.column("Calls", "Remarks")[reviewer.column("Calls", "Region").index(call.region)]
    )


def test_pinning_anchoring_and_going_back(reviewer):
    document, automatic = reviewer.document, reviewer.document.profile.fit
    reviewer.click(reviewer.window.workbench.toolbar.fit)
    reviewer.answer("Refit", purity=0.9)
    assert document.profile.fit.purity == pytest.approx(0.9)
    assert "manual" in reviewer.window.workbench.toolbar.fit.text()
    reviewer.go_to("TP53")
    reviewer.press("Ctrl+D")
    assert document.selected_call().log2_ratio == pytest.approx(0, abs=0.01)
    reviewer.run("automatic")
    assert document.profile.fit == automatic


def test_the_maypole_from_the_keyboard(reviewer):
    document, automatic = reviewer.document, reviewer.document.profile.fit
    reviewer.press("3", "Right", "Right")
    assert document.profile.fit.shift == pytest.approx(automatic.shift + 0.04)
    reviewer.press("Esc")
    assert (document.profile.fit, document.case.history) == (automatic, ())
    reviewer.press("Left", "Return")
    assert reviewer.on_disk().result.profiles[0].fit.shift == pytest.approx(automatic.shift - 0.02)


def test_moving_a_call_to_another_clone(reviewer):
    trunk = reviewer.call_on("chr17").clone_name
    reviewer.go_to("PTEN")
    reviewer.press("V")
    reviewer.answer("Move", clone=trunk)
    assert (reviewer.call_on("chr10").clone_name, reviewer.call_on("chr10").manual) == (trunk, ("clone",))


def test_a_refused_edit_is_explained(reviewer):
    reviewer.turn_to_calls()
    reviewer.press("X")
    reviewer.answer("Split", second="1,000")
    assert "must lie between" in reviewer.dialog.body.text()
    assert reviewer.document.case.history == ()


def test_a_labs_own_gene_list(reviewer, tmp_path):
    reviewer.turn_to_calls()
    (tmp_path / "ours.txt").write_text("VOPP1\n")
    reviewer.will_pick(tmp_path / "ours.txt")
    reviewer.run("gene_list")
    assert reviewer.column("Genes", "Gene") == ["VOPP1"]
    assert "(VOPP1)" in reviewer.panel("Evidence").sentence.text()
