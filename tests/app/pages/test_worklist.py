import re
import shutil

import pytest
from PySide6.QtCore import Qt

from app.pages.worklist import Worklist
from core.case.edits import Decide, SignOff
from tests.core.case.patient import flat, new_case, two_biopsies
from tests.core.case.write_fixture import FIXTURES


@pytest.fixture
def folder(tmp_path):
    with new_case(tmp_path, two_biopsies(), "P10") as case:
        case.submit(Decide((case.result.findings.listed[0].id,), "accepted"))
    with new_case(tmp_path, flat(), "P2") as case:
        case.submit(SignOff("<b>Reviewer"))
    new_case(tmp_path, flat(), "P1").close()
    (tmp_path / "P3.clonelens").write_text("damaged")
    (tmp_path / "notes.txt").write_text("not a case")
    return tmp_path


def shown(qtbot, folder):
    worklist = Worklist(folder)
    qtbot.addWidget(worklist)
    worklist.show()
    qtbot.waitUntil(lambda: "Reading" not in worklist.state.text(), timeout=60_000)
    return worklist


def texts(worklist, column):
    return [
        worklist.table.topLevelItem(row).text(column) for row in range(worklist.table.topLevelItemCount())
    ]


def test_each_case_shows_where_its_review_stands(qtbot, folder):
    worklist = shown(qtbot, folder)
    assert texts(worklist, 0) == ["P1", "P2", "P3", "P10"]
    assert texts(worklist, 2)[3].count(",") == 1
    assert texts(worklist, 4)[2] == "Cannot be opened"
    assert texts(worklist, 5)[0] == "Nothing to decide"
    assert re.fullmatch(r"1 of \d+ findings", texts(worklist, 5)[3])
    assert texts(worklist, 6)[1].startswith("<b>Reviewer, 20")
    assert worklist.state.text().startswith("4 cases, 1 signed off")


def test_next_case_skips_the_signed_and_the_damaged_and_follows_the_sorting(qtbot, folder):
    worklist = shown(qtbot, folder)
    assert worklist.next_case(folder / "P1.clonelens").stem == "P10"
    assert worklist.next_case(folder / "P10.clonelens").stem == "P1"
    worklist.table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    with qtbot.waitSignal(worklist.case_chosen) as chosen:
        qtbot.mouseClick(worklist.next_button, Qt.MouseButton.LeftButton)
    assert chosen.args == [folder / "P10.clonelens"]


def test_an_older_case_counts_its_calls(qtbot, tmp_path):
    shutil.copy(FIXTURES / "format-5.clonelens", tmp_path)
    assert re.fullmatch(r"\d+ of \d+ calls", texts(shown(qtbot, tmp_path), 5)[0])


def test_enter_opens_the_current_case(qtbot, folder):
    worklist = shown(qtbot, folder)
    with qtbot.waitSignal(worklist.case_chosen) as chosen:
        qtbot.keyClick(worklist.table, Qt.Key.Key_Down)
        qtbot.keyClick(worklist.table, Qt.Key.Key_Return)
    assert chosen.args == [folder / "P2.clonelens"]


@pytest.mark.parametrize(("name", "words"), [(".", "no cases"), ("gone", "cannot be read")])
def test_an_empty_or_vanished_folder_says_so(qtbot, tmp_path, name, words):
    worklist = shown(qtbot, tmp_path / name)
    assert words in worklist.state.text()
    assert not worklist.next_button.isEnabled()
