from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from app.dialogs.prompt import Prompt
from app.panels.clones.panel import RIVER, SCATTER, ClonePanel
from app.panels.clones.picture import Picture
from app.panels.clones.river import banks, paint_river
from app.panels.clones.scatter import paint_scatter
from app.panels.clones.tree import paint_tree, tree_height
from app.state.document import Document
from app.state.selection import Selection
from app.style import theme
from core.case import Case, create_case
from core.case.derive import first_result
from core.case.edits import Decide, SignOff
from core.model.lineage import REMOVED, ROOT, Item
from core.model.settings import Settings
from core.model.svs import no_svs
from core.model.variants import Variants
from tests.core.case.patient import two_biopsies
from tests.core.clones.tables import counted, diploid, no_evidence, random_history

RIVALS = [[0.9, 0.9], [0.5, 0.6], [0.3, 0.1]]  # the third clone fits under either of the others


def table_case(snvs):
    evidence = no_evidence(len(snvs.alt_count))
    return evidence, first_result(evidence, Settings(), (), Variants(snvs, no_svs(len(evidence.samples))))


@pytest.fixture
def opened(qtbot, tmp_path):
    documents = []

    def open_panel(evidence, result):
        create_case(tmp_path / "case.clonelens", evidence, result)
        documents.append(Document(Case(tmp_path / "case.clonelens")))
        panel = ClonePanel(documents[0])
        qtbot.addWidget(panel)
        panel.resize(400, 280)
        panel.show()
        panel.grab()
        return panel

    yield open_panel
    for document in documents:
        document.close()


def click(qtbot, view, point):
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=point.toPoint())


def menu_of(panel):
    panel.menu.aboutToShow.emit()
    return {action.text(): action for action in panel.menu.actions()}


def test_the_tree_names_a_clone_by_its_changes_and_shares_the_selection(opened, qtbot):
    panel = opened(*two_biopsies())
    document, lineage = panel.document, panel.document.result.lineage
    assert "EGFR amplification" in panel.picture.headlines[0]
    click(qtbot, panel.tree, panel.tree.rows[1].rect.center())
    assert document.selection == Selection("clone", ("B",))
    qtbot.keyClick(panel.tree, Qt.Key.Key_Up)
    assert document.selection.clone == "A"
    document.select_items(lineage.events.items(np.flatnonzero(lineage.events.clone == 2)[0]))
    assert (panel.tree.marks.clone, panel.tree.marks.whole) == (2, False)


def test_a_click_on_the_river_picks_the_innermost_clone(opened, qtbot):
    panel = opened(*table_case(diploid(RIVALS, 20, 1000)[0]))
    panel.tabs.setCurrentIndex(RIVER)
    panel.grab()
    point = QPointF(panel.river.river.sample_x[0], panel.river.river.bands[0][1].boundingRect().center().y())
    click(qtbot, panel.river, point)
    assert panel.document.selection.clone == "C"
    panel.grab()
    assert "descends from clone B in this tree, but not in every" in panel.river.tip_at(point)


def test_an_event_picked_in_the_scatter_moves_to_another_clone_and_back(opened, qtbot):
    panel = opened(*table_case(diploid(RIVALS, 20, 1000)[0]))
    document = panel.document
    assert not any(action.isEnabled() for text, action in menu_of(panel).items() if text)
    panel.tabs.setCurrentIndex(SCATTER)
    panel.grab()
    drawn = panel.scatter.scatter
    leftmost = drawn.x.argmin()
    point = QPointF(drawn.x[leftmost], drawn.y[leftmost])
    click(qtbot, panel.scatter, point)
    (item,) = document.selected_items()
    assert document.result.lineage.clone_of(item).id == "C"
    assert not menu_of(panel)["Move the picked event to clone C"].isEnabled()
    menu_of(panel)["Move the picked event to clone A"].trigger()
    document.finish_edits()
    assert panel.picture.contents[0] == "21 mutations · 1 moved by hand"
    panel.grab()
    assert "In clone A, by hand" in panel.scatter.tip_at(point)
    document.undo()
    document.finish_edits()
    assert panel.picture.contents[0] == "20 mutations"


def test_leafing_through_trees_changes_nothing_until_one_is_used(opened):
    panel = opened(*table_case(diploid(RIVALS, 20, 1000)[0]))
    document, chooser = panel.document, panel.chooser
    assert (chooser.caption.text(), chooser.use.isVisible()) == ("1 of 2 trees", False)
    chooser.next.click()
    assert panel.picture.lineage.parents.tolist() == [ROOT, 0, 0]
    assert document.result.lineage.chosen == 0 and not document.busy
    chooser.use.click()
    document.finish_edits()
    assert document.result.lineage.parents.tolist() == [ROOT, 0, 0]
    assert (chooser.caption.text(), chooser.use.isVisible()) == ("2 of 2, by hand", False)


def test_a_clone_is_renamed_as_typed_unless_the_case_is_signed_off(opened, qtbot):
    panel = opened(*table_case(diploid(RIVALS, 20, 1000)[0]))
    document = panel.document
    document.select(Selection("clone", ("B",)))
    qtbot.keyClick(panel.tree, Qt.Key.Key_F2)
    dialog = panel.findChild(Prompt)
    dialog.fields["Name"].setText("<b>R&D</b>")
    dialog.accept()
    document.finish_edits()
    assert panel.picture.lineage.clones[1].name == "<b>R&D</b>"
    assert menu_of(panel)["Rename clone <b>R&&D</b>…\tF2"].isEnabled()
    document.submit(SignOff("A reviewer"))
    document.finish_edits()
    panel.chooser.next.click()
    assert not menu_of(panel)["Rename clone <b>R&&D</b>…\tF2"].isEnabled()
    assert not panel.chooser.use.isEnabled()


def test_a_removed_cluster_is_shown_with_its_reason_and_can_be_picked(opened, qtbot):
    snvs, _ = diploid([[0.9, 0.9], [0.8, 0.1], [0.1, 0.8], [0.45, 0.45]], [60, 40, 40, 6], 500)
    panel = opened(*table_case(snvs))
    row = panel.tree.rows[-1]
    assert row.clone == REMOVED and panel.tree.tip_at(row.rect.center()).startswith("No tree has room")
    click(qtbot, panel.tree, row.rect.center())
    assert panel.document.selected_items() == [Item("snv", row) for row in range(140, 146)]


def test_with_every_event_rejected_the_panel_says_so(opened, qtbot):
    panel = opened(*table_case(diploid([[0.8]], 3, 200)[0]))
    assert not panel.empty.isVisible()
    panel.document.submit(Decide(("snv:m0", "snv:m1", "snv:m2"), "rejected"))
    panel.document.finish_edits()
    qtbot.waitUntil(lambda: not panel.document.result.clones_behind, timeout=60_000)
    for tab in range(3):
        panel.tabs.setCurrentIndex(tab)
        assert panel.empty.isVisible() and "rejected" in panel.empty.text()


def picture_of(samples):
    rng = np.random.default_rng(samples)
    history = random_history(rng, 5, samples, 100, 3)
    return Picture.of(table_case(counted(history.fractions[history.clone].T / 2, 2000, rng))[1])


@pytest.mark.parametrize("samples", [1, 2, 100])
def test_in_the_river_each_clone_has_its_width_and_lies_within_its_parent(samples):
    picture, time = picture_of(samples), np.arange(-1, samples - 0.5, 0.125)
    top, width = banks(picture, time)
    assert width[:, 8::8] == pytest.approx(picture.fractions())
    for clone, parent in enumerate(picture.lineage.parents):
        high, low = (0, 1) if parent == ROOT else (top[parent], top[parent] + width[parent])
        assert np.all(top[clone] >= high - 1e-6) and np.all(top[clone] + width[clone] <= low + 1e-6)


@pytest.mark.parametrize("samples", [1, 3, 100])
@pytest.mark.parametrize("colors", [theme.LIGHT, theme.DARK])
def test_the_painters_show_every_clone_on_any_device_and_keep_to_their_rectangle(qapp, samples, colors):
    picture = picture_of(samples)
    picture = replace(picture, samples=tuple(f"A long name for biopsy number {n}" for n in range(samples)))
    up = 1 if samples > 1 else None
    for paint, more in ((paint_tree, ()), (paint_river, ()), (paint_scatter, (0, up))):
        image = QImage(1100, 700, QImage.Format.Format_RGB32)
        image.setDotsPerMeterX(7500)
        image.setDotsPerMeterY(7500)
        image.fill(QColor(colors.surface))
        with QPainter(image) as painter:
            assert tree_height(picture, painter.fontMetrics().height()) < 600
            paint(painter, QRectF(50, 50, 1000, 600), picture, colors, *more)
        pixels = np.array(image.constBits()).view(np.uint32).reshape(700, 1100)
        assert all(QColor(colors.clone(clone.color)).rgb() in pixels for clone in picture.lineage.clones)
        pixels[46:654, 46:1054] = QColor(colors.surface).rgb()
        assert np.all(pixels == QColor(colors.surface).rgb())


def test_a_low_panel_gives_each_clone_one_line_rather_than_hide_some(qapp):
    picture, image = picture_of(4), QImage(400, 200, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        room = QRectF(0, 0, 400, (len(picture.lineage.clones) + 1.5) * painter.fontMetrics().height())
        rows = paint_tree(painter, room, picture, theme.LIGHT)
    assert len(rows) >= 4 and rows[len(picture.lineage.clones) - 1].rect.bottom() <= room.bottom() + 0.01
