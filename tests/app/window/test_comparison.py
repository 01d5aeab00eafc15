"""Other methods and other tools beside our calls, and a folder of cases."""

from PySide6.QtCore import Qt

from core.case import Case
from tests.core.case import patient


def lanes(user):
    return [lane.title for lane in user.panel("Tracks").lanes]


def test_comparing_methods_switching_to_one_and_its_detail(user, case_of):
    user.open(case_of(patient.analyzed(patient.TUMORS[:1], n_sites=8000)))
    user.run("compare")
    assert {"superFreq", "OncoSNP"} <= set(lanes(user))
    user.go_to("MYC")
    assert "superFreq\nAgrees: 2+1" in user.panel("Evidence").reader.toPlainText()
    user.press("C")
    user.answer("Set", major=3, minor=0)
    assert "OncoSNP\nDiffers: 2+1" in user.panel("Evidence").reader.toPlainText()
    user.press("5")
    titles = [column.title for column in user.panel("Calls").model.columns]
    user.panel("Calls").grid.horizontalHeader().setSortIndicator(
        titles.index("Agree"), Qt.SortOrder.AscendingOrder
    )
    agreement = user.column("Calls", "Agree")
    assert (agreement[0], agreement[-1]) == ("0 of 2", "2 of 2")
    user.run("compare")
    assert "superFreq" not in lanes(user)

    user.run("method_hmm")
    assert user.on_disk().result.settings.method == "hmm"
    calls = user.document.rows.listed(0)
    user.document.view.set_detail(1)
    assert len(user.column("Calls", "Region")) == sum(call.rank == 1 for call in calls)
    user.press("Ctrl+Z")
    assert user.window.commands.actions["method_falcon"].isChecked()


def test_an_overlay_lists_where_another_tool_differs(reviewer, tmp_path):
    path = tmp_path / "ascat.tsv"
    gain, loss = reviewer.call_on("chr8"), reviewer.call_on("chr5")
    rows = [f"8\t{gain.start}\t{gain.end}\t2\t1", f"5\t{loss.start}\t{loss.end}\t1\t1"]
    path.write_text("\n".join(["chr\tstartpos\tendpos\tnMajor\tnMinor", *rows]))
    reviewer.will_pick(path)
    reviewer.run("overlay")
    assert "ASCAT" in lanes(reviewer)
    assert reviewer.panel("Differences").isVisible()
    assert reviewer.column("Differences", "CloneLens") == ["1+0"]
    reviewer.click_row("Differences", 0)
    assert "ASCAT\nDiffers: 1+1" in reviewer.panel("Evidence").reader.toPlainText()
    reviewer.press("R")
    assert reviewer.column("Differences", "CloneLens") == []
    reviewer.run("no_overlay")
    assert "ASCAT" not in lanes(reviewer)


def test_a_folder_is_worked_through_case_by_case(user, case_of, tmp_path):
    first, _ = case_of(name="a"), case_of(patient.flat(), "b")
    user.will_pick(tmp_path)
    user.run("open_folder")
    user.click(user.window.worklist.next_button)
    user.press("A", "Ctrl+PgDown")
    assert user.document.case.name == "b"
    with Case(first) as released:
        assert (released.read_only, len(released.history)) == (None, 1)
    user.run("worklist")
    assert user.window.worklist.isVisible()
