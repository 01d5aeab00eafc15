"""The findings as a queue: its keys, its parts, the fit that comes first, and tiers."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from app.panels.tables.findings import TITLE
from app.state.review import TOO_SOON
from core.case.finding_rows import finding_rows
from core.case.finding_status import status_of
from core.case.review import STATUSES
from tests.core.case import patient
from tests.core.case.test_findings import in_doubt
from tests.core.export.test_findings import unsure_in_second

MB = 1_000_000


def picked(user):
    return [row.label for row in user.document.selected_findings()]


def saved(user):
    return {row.label: row for row in finding_rows(user.on_disk().result)}


def said(user):
    return user.window.workbench.statusBar().words.text()


def card(user):
    return user.panel("Evidence").reader.toPlainText()


def test_the_keys_decide_what_is_asked_however_fast_they_come_and_leave_the_minor(reviewer):
    document, asked = reviewer.document, [row for row in reviewer.document.rows.findings if row.asked]
    assert picked(reviewer) == ["TP53 two hits"]
    assert reviewer.column("Findings", "Finding")[len(asked) :][0].startswith("1 minor finding")
    reviewer.press(*"A" * len(asked), "R", "N", "R")
    assert [row.status for row in saved(reviewer).values()] == ["accepted"] * len(asked) + ["unreviewed"]
    assert len(document.case.history) == len(asked)
    assert reviewer.window.workbench.toolbar.reviewed.text() == f"{len(asked)} of {len(asked)} decided"
    reviewer.run("sign_off")
    assert any("wait for the 1 minor finding" in each.text() for each in reviewer.dialog.findChildren(QLabel))
    reviewer.answer("Cancel")

    reviewer.press("Ctrl+Z")
    assert picked(reviewer) == [asked[-1].label]
    assert document.sample == 1  # the only one that has it
    reviewer.press("Home")
    assert document.sample == 0
    reviewer.press("End", "Right", "Down", "R")
    assert list(saved(reviewer).values())[-1].status == "rejected"
    assert picked(reviewer) == [asked[-1].label]


def test_keys_too_many_pick_and_decide_nothing(reviewer):
    reviewer.press("Ctrl+A", "A")
    grid = reviewer.panel("Findings").grid
    grid.setFocus()
    for letter in "ar":
        reviewer.type(letter)
        assert not picked(reviewer)
    assert len(reviewer.document.case.history) == 1


def test_a_part_decided_otherwise_keeps_that_and_it_is_said(reviewer):
    grid = reviewer.panel("Findings").grid
    arrow = grid.visualRect(grid.model().index(1, TITLE)).topLeft() + QPoint(12, 10)
    reviewer.click(grid.viewport(), arrow)
    assert ["in tumor2" in each for each in reviewer.column("Findings", "Finding")[2:4]] == [
        False,
        True,
    ]
    reviewer.press("Down", "Down", "R")
    assert reviewer.document.selected_call().sample == 1
    assert reviewer.column("Findings", "Status")[1:4] == ["In part", "Unreviewed", "Rejected"]
    reviewer.press("Left")
    assert "1 part rejected. Accept and Reject apply to the other 1." in card(reviewer)
    assert "tumor2\nRejected" in card(reviewer) and reviewer.column("Findings", "tumor2")[1] == "×"
    reviewer.press("A")
    assert "Left as decided before: 1 part rejected" in said(reviewer)
    review, row = reviewer.on_disk().result.review, saved(reviewer)["CDKN2A deletion"]
    assert {item.sample: STATUSES[status_of(review, item)] for item in row.items} == {
        0: "accepted",
        1: "rejected",
    }
    assert reviewer.column("Findings", "Status")[1:3] == ["Mixed", "Unreviewed"]

    reviewer.press("R", "Ctrl+A", "A")
    assert "Left as decided before: 2 findings." in said(reviewer)
    statuses = [row.status for row in saved(reviewer).values()]
    assert statuses == ["accepted", "mixed", "rejected", *["accepted"] * 5, "unreviewed"]
    assert len(reviewer.document.case.history) == 4


def test_a_doubt_that_the_report_will_print_is_on_the_screen(user, case_of):
    user.open(case_of(unsure_in_second()))
    assert [user.column("Findings", name)[1].endswith("?") for name in ("tumor1", "tumor2")] == [False, True]
    user.press("N")
    assert card(user).count("· doubtful") == 1


def test_the_arrow_keys_reach_a_part_after_the_layout_is_reset(reviewer):
    reviewer.run("reset")
    reviewer.press("Right", "Down")
    assert reviewer.document.selection.kind == "snv" and not picked(reviewer)


def test_one_selection_between_findings_calls_and_the_tracks(reviewer):
    document = reviewer.document
    reviewer.click(reviewer.panel("Tracks").viewport(), reviewer.track_point("chr8", 100 * MB))
    findings = reviewer.panel("Findings")
    (row,) = findings.grid.selectionModel().selectedRows()
    assert findings.isVisible() and findings.model.row(row.row()).finding.label == "8q gain"
    assert "Part of\nGain of one copy of 8q" in card(reviewer)
    reviewer.press("N")
    assert picked(reviewer) == ["8q gain"]
    reviewer.press("]", "C")
    reviewer.answer("Set", major=3, minor=1)
    assert picked(reviewer) == ["8q gain"]
    assert (document.selected_call().sample, document.selected_call().copies) == (1, "3+1")
    reviewer.press("5")
    (row,) = reviewer.panel("Calls").grid.selectionModel().selectedRows()
    assert reviewer.column("Calls", "Region")[row.row()] == "8q"


def test_filters_tiers_notes_and_a_new_name(reviewer):
    tools = reviewer.panel("Findings").tools
    tools.priorities.setCurrentText("Broad")
    assert set(reviewer.column("Findings", "Priority")) == {"Broad"}
    tools.priorities.setCurrentIndex(0)
    reviewer.press("Ctrl+F")
    reviewer.type("myc")
    reviewer.press("Return", "I")
    assert (picked(reviewer), len(reviewer.panel("Findings").model.order)) == (["8q gain"], 1)
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_B)
    reviewer.return_to_window()
    reviewer.press("T")
    reviewer.type("a <b>rare</b> one")
    reviewer.press("Return")
    row = saved(reviewer)["8q gain"]
    assert (row.tier, row.note, row.status) == ("1B", "a <b>rare</b> one", "unreviewed")
    assert reviewer.column("Findings", "Tier") == ["1B"]
    reviewer.press("A")
    reviewer.press("N")
    assert "filters hide" in said(reviewer)

    reviewer.run("rename_sample")
    reviewer.answer("Rename", name="liver")
    assert reviewer.window.workbench.toolbar.samples.currentText() == "liver"
    assert reviewer.column("Findings", "liver") == ["70%"]


def test_the_fit_comes_first_and_no_key_decides_what_has_not_been_seen(user, case_of):
    user.open(case_of(in_doubt()))
    document, workbench = user.document, user.window.workbench
    assert (picked(user), workbench.card.accept.text()) == (["fit"], "Confirm")
    user.press("R")
    assert "rival" in user.dialog.body.text()
    user.answer("Cancel")

    user.press("A", "A", wait=False)
    assert said(user) == TOO_SOON
    document.finish_edits()
    user.press("A")  # as the doubling appears
    assert [entry.action for entry in document.case.history] == ["confirm_fit"]
    assert picked(user) == ["genome doubling"]
    assert workbench.toolbar.quality.text() == "Fit confirmed"
    assert "has been confirmed" in workbench.notices.shown[0].text

    user.press("Home", "U")
    assert (picked(user), user.column("Findings", "Status")[0]) == (["fit"], "To confirm")
    user.press("N", "N")
    user.click(user.panel("Maypole").rivals[1])
    assert document.selected_findings() == [row for row in document.rows.findings if row.pending][:1]


def test_a_case_without_findings_opens_on_its_mutations(user, case_of):
    user.open(case_of(patient.clones_only()))
    assert "Findings" not in user.window.workbench.panels
    assert user.document.selection.kind == "snv"
