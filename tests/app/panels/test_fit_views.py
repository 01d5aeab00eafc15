import pytest
from PySide6.QtCore import QPointF, Qt

from app.base import jobs
from app.panels.heat_map import LEFT_MARGIN, TOP_MARGIN
from app.panels.landscape import LandscapePanel
from app.panels.recall import RecallPanel
from app.state.document import Document
from core.case import Case, create_case
from core.case.edits import ChooseFit
from core.simulate.counts import Tumor
from tests.core.case import patient


@pytest.fixture
def shown(qtbot, tmp_path):
    documents = []

    def show(kind, analysis):
        create_case(tmp_path / "case.clonelens", *analysis)
        documents.append(Document(Case(tmp_path / "case.clonelens")))
        panel = kind(documents[0])
        qtbot.addWidget(panel)
        panel.resize(500, 300)
        panel.show()
        return documents[0], panel

    yield show
    jobs.stop_all()
    documents[0].close()


def test_a_click_on_a_peak_adopts_it_and_so_do_the_keys(qtbot, shown):
    document, panel = shown(LandscapePanel, patient.two_biopsies())
    best, rival = document.profile.rivals[:2]
    corner = QPointF(LEFT_MARGIN, TOP_MARGIN)
    image, empty = panel.grab().toImage(), (corner + QPointF(panel.frame.x(7), panel.frame.y(0.8))).toPoint()
    peak = (corner + panel.place(best)).toPoint()
    assert image.pixelColor(peak).lightness() < image.pixelColor(empty).lightness() - 50
    for point, fit in ((empty, best), ((corner + panel.place(rival)).toPoint(), rival)):
        qtbot.mouseClick(panel, Qt.MouseButton.LeftButton, pos=point)
        assert document.finish_edits() and document.profile.fit == fit
    panel.leaveEvent(None)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Return):
        qtbot.keyClick(panel, key)
    assert document.finish_edits() and document.profile.fit == best
    qtbot.mouseClick(panel, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, empty)
    assert document.finish_edits()
    assert (document.profile.fit.purity, document.profile.fit.ploidy) == pytest.approx((0.8, 7), abs=0.02)


def test_a_flat_genome_has_nothing_to_click(qtbot, shown):
    document, panel = shown(LandscapePanel, patient.analyzed([Tumor(0.5)], n_sites=4000))
    panel.grab()
    qtbot.mouseClick(panel, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    assert not document.busy and panel.tip(50, 50) == ""


def test_the_recall_view_follows_the_fit_and_the_kind(qtbot, shown):
    document, panel = shown(RecallPanel, patient.two_biopsies())
    qtbot.waitUntil(lambda: panel.plot.table is not None, timeout=60_000)
    panel.kinds.setCurrentIndex(1)
    panel.grab()
    assert panel.plot.tip(panel.plot.frame.width - 1, 1).startswith(
        "Gain of one copy, 100 Mb, in 70% of cells\nOf true changes like this, 100%"
    )
    rival = document.profile.rivals[1]
    document.submit(ChooseFit(0, rival))
    assert document.finish_edits()
    qtbot.waitUntil(lambda: panel.plot.table is not None, timeout=60_000)
    assert panel.plot.table.cell_fraction[-1] == rival.purity and panel.plot.kind == 1
