"""From choosing BAMs to a reviewed case, through the real widgets."""

import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint

from app.base import preferences
from app.pages.running import time_left
from core.case import Case
from core.case.call_rows import call_row
from core.simulate.tiny import write_tiny


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return write_tiny(tmp_path_factory.mktemp("tiny"))


def fill_form(user, normal, tumors, case):
    user.click(user.window.start.cards["new"])
    form = user.window.form
    for field, paths in ((form.normal, [normal]), (form.tumors, tumors), (form.destination, [case])):
        user.will_pick(*paths)
        user.click(field.browse)
    return form


def test_bams_in_and_reviewed_calls_out(user, tiny, tmp_path):
    path = tmp_path / "first patient.clonelens"
    form = fill_form(user, tiny.normal, [each.path for each in tiny.tumors], path)
    user.wait_until(lambda: "can be read" in form.verdict.text())
    stages = set()
    user.click(form.start, wait=False)
    assert user.window.runner.page.isVisible()
    user.window.runner.job.progressed.connect(lambda stage, _: stages.add(stage))
    user.settle()
    assert len(stages) > 3
    assert "first patient" in user.window.windowTitle()
    document, toolbar, plot = (
        user.document,
        user.window.workbench.toolbar,
        user.panel("Maypole").plot.viewport(),
    )
    automatic, shown = document.profile.fit, toolbar.fit.text()
    assert automatic.purity == pytest.approx(0.7, abs=0.05)
    assert len(document.result.lineage.clones) > 1

    start, end = plot.rect().center(), plot.rect().center() + QPoint(90, 0)
    user.hold(plot, start, end)
    assert document.profile.fit.ploidy > automatic.ploidy + 0.5
    assert toolbar.fit.text() != shown
    assert user.on_disk().history == ()
    user.let_go(plot, end)
    assert user.on_disk().result.profiles[0].fit == document.profile.fit != automatic
    user.click(user.panel("Maypole").rivals[0])
    assert document.profile.fit == automatic

    user.turn_to_calls()
    accepted = document.selection.id
    user.press("A")
    rejected = document.selection.id
    user.press("R")
    undone = document.selection.id
    user.press("A", "Ctrl+Z")
    assert call_row(document.result, rejected).clone is None

    user.press("Ctrl+W")
    assert preferences.recent_cases() == [path]
    user.click(user.window.start.recent.itemAt(0).widget())
    statuses = [call_row(user.document.result, each).status for each in (accepted, rejected, undone)]
    assert statuses == ["accepted", "rejected", "unreviewed"]
    actions = [entry.action for entry in user.document.case.history]
    assert actions == ["shift_fit", "choose_fit", "accept", "reject", "accept", "undo"]


def test_bad_input_is_named_and_the_form_keeps_what_was_entered(user, tiny, tmp_path):
    cut = tmp_path / "cut.bam"
    cut.write_bytes(tiny.tumors[0].path.read_bytes()[:5000])
    form = fill_form(user, tiny.normal, [cut], tmp_path / "bad.clonelens")
    user.wait_until(lambda: "cut.bam" in form.verdict.text())
    entered = form.inputs
    user.click(form.start)
    assert "cut.bam" in user.dialog.body.text()
    user.answer("Close")
    assert form.isVisible()
    assert form.inputs == entered
    assert not (tmp_path / "bad.clonelens").exists()


@pytest.mark.parametrize("by_closing", [False, True])
def test_a_stopped_analysis_leaves_no_case(user, tiny, tmp_path, by_closing):
    folder = tmp_path / "out"
    folder.mkdir()
    form = fill_form(user, tiny.normal, [tiny.tumors[0].path], folder / "stopped.clonelens")
    user.click(form.start, wait=False)
    if by_closing:
        user.window.close()
    else:
        user.click(user.window.runner.page.cancel)
        assert form.isVisible()
    assert list(folder.iterdir()) == []


def test_a_case_is_replaced_only_when_the_user_says_so(user, tiny, case_of):
    path = case_of()
    before = path.read_bytes()
    user.click(fill_form(user, tiny.normal, [tiny.tumors[0].path], path).start)
    user.answer("Cancel")
    assert path.read_bytes() == before
    user.click(user.window.form.start)
    user.answer("Replace")
    assert user.document.result.samples == ("primary",)


def test_dropped_files_find_their_fields(user, tiny):
    tumors = [each.path for each in tiny.tumors]
    user.drop(user.window, *tumors, tiny.normal, tiny.normal.with_suffix(".bam.bai"))
    form = user.window.form
    assert form.isVisible()
    assert (form.inputs.normal, list(form.tumors.paths), user.dialog) == (tiny.normal, tumors, None)
    user.click(form.more)
    user.drop(form.options.sv, *tiny.sv)
    assert form.inputs.sv == tiny.sv


def test_the_options_reach_the_settings(user):
    options = user.window.form.options
    assert options.settings == type(options.settings)()
    options.purity.setValue(0.6)
    options.sex.setCurrentText("Male")
    options.method.setCurrentText("superFreq")
    assert (options.settings.purity, options.settings.sex, options.settings.method) == (
        0.6,
        "male",
        "superfreq",
    )


def test_time_left():
    assert time_left(1, 0.5) == "Estimating the time left…"
    assert time_left(10, 0.25) == "About 30 seconds left"
    assert time_left(600, 0.5) == "About 10 minutes left"


ACCEPT_AND_QUIT = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from app.cli import main

def look():
    window = application.activeWindow()
    if window and window.reviewing:
        timer.stop()
        window.grab()
        window.commands.actions["accept"].trigger()
        window.commands.actions["quit"].trigger()

application = QApplication([])
timer = QTimer(interval=50)
timer.timeout.connect(look)
timer.start()
sys.exit(main())
"""


def test_the_program_exits_with_status_0_and_keeps_the_last_key(case_of):
    path = case_of()
    ended = subprocess.run(
        [sys.executable, "-c", ACCEPT_AND_QUIT, path], capture_output=True, text=True, timeout=600
    )
    assert (ended.returncode, "Traceback" in ended.stderr) == (0, False), ended.stderr
    with Case(path) as case:
        assert ([entry.action for entry in case.history], case.read_only) == (["accept"], None)
