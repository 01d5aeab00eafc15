import json
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsView, QMenu, QVBoxLayout, QWidget

from app.base import jobs
from app.dialogs import files
from app.dialogs.messages import Message
from app.exporting.menu import Exports
from app.state.document import Document
from core.case.edits import Decide
from tests.core.case.patient import call_on, flat, new_case, renamed


class Desk:
    """A page with one panel and its Export menu. The file picker answers with `path`."""

    def __init__(self, qtbot, monkeypatch, case):
        self.qtbot, self.document, self.page, self.path = qtbot, Document(case), QWidget(), None
        self.panel = QGraphicsView(QGraphicsScene(self.page))
        self.panel.scene().addSimpleText("A panel")
        QVBoxLayout(self.page).addWidget(self.panel)
        self.exports = Exports(self.document, QMenu(self.page), self.page, lambda: {"Panel": self.panel})
        monkeypatch.setattr(files, "choose_destination", lambda *_: self.path)
        qtbot.addWidget(self.page)
        self.page.show()

    def export(self, action, path):
        self.path = path
        action.trigger()
        self.settle()

    def settle(self):
        self.qtbot.waitUntil(lambda: not jobs.any_running(), timeout=120_000)

    def picture_action(self, title):
        menu = self.exports.picture_menus[title]
        menu.aboutToShow.emit()
        return menu.actions()[0]


@pytest.fixture
def desk(qtbot, monkeypatch, tmp_path):
    with new_case(tmp_path) as case:
        yield Desk(qtbot, monkeypatch, case)


def test_an_export_holds_the_decision_made_just_before_it(desk, tmp_path):
    desk.document.submit(Decide((call_on(desk.document.result, "chr8").id,), "rejected"))
    desk.exports.one_sample.setChecked(True)
    desk.export(desk.exports.actions["json"], tmp_path / "out")
    whole = json.loads((tmp_path / "out.json").read_text())
    assert ([entry["action"] for entry in whole["history"]], len(whole["samples"])) == (["reject"], 1)


def test_the_report_is_made_in_the_background(desk, tmp_path):
    desk.path = tmp_path / "report.pdf"
    desk.exports.actions["pdf a4"].trigger()
    assert jobs.any_running()
    desk.settle()
    assert desk.path.read_bytes().startswith(b"%PDF")


def test_a_file_is_replaced_only_when_the_reviewer_agrees_and_a_case_never(desk, tmp_path):
    (earlier := tmp_path / "out.seg").write_text("earlier")
    for path in (earlier, desk.document.case.path):
        content = path.read_bytes()
        desk.export(desk.exports.actions["seg"], path)
        assert path.read_bytes() == content
        next(each for each in desk.page.findChildren(Message) if each.isVisible()).accept()
        desk.settle()
        assert (path.read_bytes() == content) == (path != earlier)
    assert (
        "never replaces"
        in next(each for each in desk.page.findChildren(Message) if each.isVisible()).body.text()
    )


def test_a_panel_is_saved_and_copied_as_it_is_on_screen(desk, tmp_path):
    desk.export(desk.picture_action("Save as PNG"), tmp_path / "panel.png")
    desk.export(desk.picture_action("Save as SVG"), tmp_path / "panel.svg")
    desk.picture_action("Copy as a picture").trigger()
    assert (
        QImage(str(tmp_path / "panel.png")).size()
        == QApplication.clipboard().image().size()
        == 2 * desk.panel.size()
    )
    assert "A panel" in [each.text for each in ElementTree.parse(tmp_path / "panel.svg").iter()]
    QApplication.clipboard().clear()


def test_chromosomes_are_spelled_as_chosen(desk, tmp_path):
    desk.exports.spellings["plain"].trigger()
    desk.export(desk.exports.actions["maf"], tmp_path / "out")
    assert (tmp_path / "out.maf").read_text().splitlines()[-1].startswith("TP53\t0\t\tGRCh38\t17\t")


def test_letters_that_no_font_has_are_named(qtbot, monkeypatch, tmp_path):
    with new_case(tmp_path, renamed(flat(), "Zoë β \u0378")) as case:  # the last is unassigned
        desk = Desk(qtbot, monkeypatch, case)
        desk.export(desk.exports.actions["pdf a4"], tmp_path / "out.pdf")
        assert "has the characters \u0378 (the first is U+0378)" in desk.page.findChild(Message).body.text()
        assert (tmp_path / "out.pdf").exists()


def test_a_format_with_no_data_is_off_and_says_why(qtbot, monkeypatch, tmp_path):
    with new_case(tmp_path, flat()) as case:
        action = Desk(qtbot, monkeypatch, case).exports.actions["snvs"]
        assert (action.isEnabled(), action.text()) == (False, "Table of mutations: no mutations")
