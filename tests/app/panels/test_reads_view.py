import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt

from app.base import jobs
from app.panels.reads_view.panel import NO_READS, ReadsPanel
from app.state.document import Document
from core.base.progress import Progress
from core.case.case import Case
from core.model.lineage import Item
from core.model.settings import Settings
from core.pipeline import analyze
from core.simulate.tiny import write_tiny
from tests.core.case import patient


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """The case lies in another folder than its reads."""
    folder = tmp_path_factory.mktemp("tiny")
    inputs = write_tiny(folder / "reads")
    tumors = (replace(inputs.tumors[0], name="<b>first"), inputs.tumors[1])
    analyze(replace(inputs, tumors=tumors), Settings(), folder / "tiny.clonelens", Progress(), False)
    return folder


@pytest.fixture
def panel_of(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    documents = []

    def make(case):
        documents.append(Document(case))
        panel = ReadsPanel(documents[-1])
        qtbot.addWidget(panel)
        panel.resize(900, 430)
        panel.show()
        return panel

    yield make
    jobs.stop_all()
    for document in documents:
        document.close()


@pytest.fixture
def panel(panel_of, analysed):
    return panel_of(Case(analysed / "tiny.clonelens", write=False))


def settle(qtbot, panel):
    """The lanes as drawn, scene by scene and the tumour's first; none while a message shows."""
    qtbot.waitUntil(lambda: not jobs.any_running(), timeout=60_000)
    panel.grab()
    return panel.sheet.lanes if panel.sheet.isVisible() else []


def supporting(lanes):
    return [any(read.supports for row in lane.rows for read in row) for lane in lanes]


def tp53(panel):
    return Item("snv", panel.document.result.variants.snvs.gene.index("TP53"))


def test_an_snv_shows_in_the_tumor_above_and_not_in_the_normal_below(qtbot, panel):
    assert "Pick a mutation" in panel.message.text()
    panel.document.select_items([Item("sv", 0)])  # overtaken before it has loaded
    panel.document.select_items([tp53(panel)])
    tumor, normal = settle(qtbot, panel)
    assert supporting([tumor, normal]) == [True, False] and tumor.box.top() < normal.box.top()
    assert "T at 7,675,088" in panel.sheet.tip_at(QPointF(tumor.x(7_675_087.5), tumor.rows_top + 1))


def test_a_junction_shows_both_ends_and_a_call_its_edges(qtbot, panel):
    panel.document.select_items([Item("sv", 0)])
    assert supporting(settle(qtbot, panel)) == [True, False, True, False]
    amplicon = next(call for call in panel.document.rows.listed(0) if call.effect == "amplification")
    panel.document.select_items([amplicon.item])
    lanes = settle(qtbot, panel)
    assert [scene.spot.position for scene in panel.sheet.scenes] == [39_400_000, 40_100_000]
    assert supporting(lanes) == [True, False, True, False] and lanes[0].share < 0.2


def test_the_view_follows_the_sample_and_adds_a_biopsy_that_has_the_variant(qtbot, panel):
    snvs = panel.document.result.variants.snvs
    panel.document.select_items([Item("snv", int((snvs.alt_count[1] - 99 * snvs.alt_count[0]).argmax()))])
    assert supporting(settle(qtbot, panel)) == [False, True, False]
    assert [each.split(":")[0] for each in panel.sheet._captions] == [
        *panel.document.result.samples,
        "Normal",
    ]
    panel.document.set_sample(1)
    assert supporting(settle(qtbot, panel)) == [True, False]


def test_keys_zoom_and_pan_within_what_is_loaded(qtbot, panel):
    panel.document.select_items([tp53(panel)])
    home = settle(qtbot, panel)[0]
    for key in [Qt.Key.Key_Plus] * 9 + [Qt.Key.Key_Right] * 99:
        qtbot.keyClick(panel.sheet, key)
    lane = settle(qtbot, panel)[0]
    assert lane.right - lane.left == 30 and lane.right == panel.sheet.scenes[0].spot.high - 0.5
    qtbot.keyClick(panel.sheet, Qt.Key.Key_Home)
    assert settle(qtbot, panel)[0].left == home.left


def test_a_hidden_panel_loads_nothing(panel):
    panel.hide()
    panel.document.select_items([tp53(panel)])
    assert not jobs.any_running()


def test_moved_files_are_asked_for_once_and_another_file_is_not_taken(
    qtbot, panel, analysed, tmp_path, monkeypatch
):
    moved = (analysed / "reads").rename(analysed / "archive")
    try:
        panel.document.select_items([tp53(panel)])
        assert not settle(qtbot, panel) and "primary.bam is no longer there" in panel.message.text()
        impostor = shutil.copy(moved / "relapse.bam", tmp_path / "primary.bam")
        answers = [moved / "primary.bam", impostor]
        monkeypatch.setattr("app.dialogs.files.choose_file", lambda *_: answers.pop())
        panel.locate.click()
        assert not settle(qtbot, panel) and "its contents differ" in panel.message.text()
        panel.locate.click()
        assert supporting(settle(qtbot, panel)) == [True, False]
    finally:
        moved.rename(analysed / "reads")


def test_a_case_of_counts_says_that_it_has_no_reads(panel_of, tmp_path):
    assert panel_of(patient.new_case(tmp_path, patient.two_biopsies())).message.text() == NO_READS
