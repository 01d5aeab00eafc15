"""An excluded sample in the window and in the report."""

from PySide6.QtWidgets import QPushButton

from app.exporting.drawn import draw
from core.base.progress import Progress
from core.export.reviewed import Reviewed
from tests.core.case.patient import only_a_stranger, with_a_stranger


def test_an_excluded_sample_is_passed_over_until_it_is_included(user, case_of):
    user.open(case_of(with_a_stranger()))
    workbench, actions = user.window.workbench, user.window.commands.actions
    assert workbench.toolbar.samples.itemText(1) == "stranger (excluded)"
    assert workbench.clones.picture.samples == ("tumor1", "tumor2")
    visited = set()
    user.turn_to_calls()
    for _ in range(user.document.rows.summary.pending):
        user.press("N")
        visited.add(user.document.sample)
    assert visited == {0, 2}

    user.press("]")
    assert (
        "Excluded from the queue and the tree, because it and the normal" in workbench.notices.shown[0].text
    )
    assert set(user.column("Calls", "Status")) == {"Excluded"}
    user.click_row("Calls", 0)
    assert not actions["accept"].isEnabled() and not actions["exclude"].isEnabled()
    user.click(next(b for b in workbench.notices.findChildren(QPushButton) if b.text() == "Include anyway…"))
    user.answer("Include")
    assert "needs a reason" in user.dialog.warning.text()
    user.answer("Include", reason="Transplant")
    assert "included by hand: “Transplant”" in workbench.notices.shown[0].text
    assert set(user.column("Calls", "Status")) == {"Unreviewed"}
    assert workbench.clones.picture.samples == ("tumor1", "stranger", "tumor2")
    user.run("exclude")
    assert user.on_disk().result.is_excluded(1)


def test_a_case_with_every_sample_excluded_shows_every_panel_and_prints(user, case_of):
    user.open(case_of(only_a_stranger()))
    workbench = user.window.workbench
    for title in workbench.panels.keys() - {"Differences"}:
        workbench.bring_up(title)
        user.settle()
        assert not user.window.grab().isNull()
    assert "excluded" in workbench.clones.empty.text()
    assert workbench.toolbar.reviewed.text() == "Nothing to decide"
    reviewed = Reviewed.of(user.document.case)
    assert draw(reviewed, "pdf", "a4", "all", Progress()).startswith(b"%PDF")
    assert "tumor1 (excluded)" in draw(reviewed, "svg", "a4", "all", Progress()).decode()
