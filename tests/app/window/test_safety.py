"""No decision is lost, and none is shown that was not stored."""

import gc
import shutil
import weakref

import shiboken6
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication, QComboBox, QLabel

from app.base.jobs import Job
from app.dialogs.messages import ErrorReporter, Message, log_path
from app.panels.tables.grid import ListingModel
from app.panels.tables.listing import Listing
from core.case import Case, summarize
from tests.core.case import patient


def notices(user):
    return " ".join(notice.text for notice in user.window.workbench.notices.shown)


def test_sign_off_warns_locks_and_reopens_with_a_reason(reviewer):
    reviewer.run("sign_off")
    assert "decisions are still open: TP53 two hits, " in reviewer.dialog.warning.text()
    reviewer.answer("Sign off anyway", your="")
    reviewer.answer("Sign off anyway", your="The reviewer")
    assert "Signed off by The reviewer" in notices(reviewer)
    reviewer.press("A", "Ctrl+Z")
    assert [entry.action for entry in reviewer.on_disk().history] == ["sign_off"]
    reviewer.run("reopen")
    reviewer.answer("Reopen", reason="New slides")
    reviewer.press("A")
    assert reviewer.column("History", "What")[1] == "Reopened: New slides"
    assert summarize(reviewer.on_disk().result).decided == 1


def test_a_second_opener_is_read_only_and_told(user, case_of):
    path = case_of()
    with Case(path):
        user.open(path)
        user.press("N", "A")
        assert "being edited by" in notices(user)
        assert "read-only" in user.window.windowTitle()
        assert user.on_disk().history == ()


def test_opening_the_open_case_again_keeps_it_editable(reviewer):
    reviewer.open(reviewer.document.case.path)
    assert not reviewer.document.read_only


def test_with_its_folder_gone_an_edit_is_refused_aloud_and_the_case_saved_elsewhere(user, case_of, tmp_path):
    (tmp_path / "share").mkdir()
    user.open(case_of(name="share/patient"))
    user.press("A")
    shutil.rmtree(tmp_path / "share")
    wanted = user.document.selection.id
    user.press("A")
    assert "not saved" in user.dialog.headline.text()
    assert user.column("Findings", "Status")[:2] == ["Accepted", "Unreviewed"]
    assert user.document.selection.id == wanted
    user.will_pick(tmp_path / "rescued")
    user.answer("Save elsewhere…")
    user.press("A")
    assert (notices(user), user.document.case.path.name) == ("", "rescued.clonelens")
    assert summarize(user.on_disk().result).decided == 2


def test_the_window_stays_open_when_its_last_edit_fails(user, case_of):
    path = case_of()
    user.open(path)
    path.unlink()
    user.press("A", "Ctrl+Q")
    assert user.window.isVisible()
    assert "not saved" in user.dialog.headline.text()


def test_a_damaged_case_is_refused_by_name(user, tmp_path):
    path = tmp_path / "damaged.clonelens"
    path.write_bytes(b"not a case" * 200)
    user.open(path)
    assert "damaged.clonelens" in user.dialog.body.text()
    assert user.window.at_home
    assert path.read_bytes() == b"not a case" * 200


def test_markup_in_a_name_shows_as_typed(user, case_of):
    user.open(case_of(patient.renamed(patient.two_biopsies(), "<i>first</i>", "<img src=x> & co")))
    user.turn_to_calls()
    user.press("A")
    assert "<img src=x> & co" in user.panel("Evidence").reader.toPlainText()
    assert user.window.workbench.toolbar.samples.currentText().endswith("first</i>")
    assert "&lt;i&gt;first" in user.window.workbench.toolbar.samples.toolTip()
    showing = [each for each in user.window.findChildren(QLabel) if "<i>" in each.text()]
    assert showing
    assert all(each.textFormat() == each.textFormat().PlainText for each in showing)


def test_an_unexpected_error_gives_a_dialog_and_a_log_and_the_review_goes_on(reviewer, monkeypatch, qtbot):
    with monkeypatch.context() as broken, qtbot.captureExceptions(), ErrorReporter():
        broken.setattr("core.case.apply.decide", lambda *_: 1 / 0)
        reviewer.press("A")
    assert isinstance(QApplication.activeModalWidget(), Message)
    assert "ZeroDivisionError" in log_path().read_text()
    reviewer.answer("Close")
    reviewer.press("A")
    assert [entry.action for entry in reviewer.on_disk().history] == ["accept"]


def test_a_fault_in_drawing_is_reported_and_does_not_end_the_program(reviewer, monkeypatch, qtbot):
    with monkeypatch.context() as broken, qtbot.captureExceptions() as caught:
        broken.setattr("app.panels.tracks.lane.Lane.paint", lambda *_: 1 / 0)
        broken.setattr("app.panels.tables.grid.ListingModel.cell", lambda *_: 1 / 0)
        reviewer.window.grab()
    assert {kind for kind, _, _ in caught} == {ZeroDivisionError}


def test_a_closed_case_is_freed_and_no_part_of_it_was_left_to_python(reviewer):
    """A Qt object that Python frees at a moment of its own choosing can deadlock the window."""
    reviewer.press("A", "N", "8")
    made = [each for each in gc.get_objects() if issubclass(type(each), QObject) and shiboken6.isValid(each)]
    loose = [
        each
        for each in made
        if shiboken6.ownedByPython(each) and isinstance(each, Listing | ListingModel | Job | QComboBox)
    ]
    assert loose == []
    case = weakref.ref(reviewer.document.case)
    del made
    reviewer.press("Ctrl+W")
    for _ in range(3):
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
    assert case() is None
