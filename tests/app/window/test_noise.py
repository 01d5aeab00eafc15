"""The Noise panel, on every kind of case."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from tests.core.case import patient
from tests.core.quality.test_depth_diagnostics import biased_capture, first_bins

FIXTURES = Path(patient.__file__).parent / "fixtures"


def titles(panel):
    assert not panel.grab().isNull()
    return [plot.chart.title for plot in panel.plots if plot.isVisible()]


def choose_next(user, chooser):
    chooser.setFocus(Qt.FocusReason.TabFocusReason)
    user.press("Down")


def test_it_opens_on_gc_and_the_lists_choose_the_rest(user, case_of):
    user.open(case_of(biased_capture()))
    tabs = user.window.workbench.groups["Center"].tabs
    user.click(tabs, tabs.tabRect(2).center())
    panel = user.panel("Noise")
    assert titles(panel) == [
        "Depth before correction",
        "Depth after correction",
        "Noise by depth",
        "Noise by length",
    ]
    assert panel.summary.text().startswith("The corrections cut the scatter of a target’s depth from 2")
    assert panel.plots[0].chart.x_title == "GC content"
    rising = panel.plots[0].chart.series[1].y
    choose_next(user, panel.kinds)
    falling = panel.plots[0].chart.series[1].y
    assert rising[-1] > 0.2 > -0.2 > falling[-1] and panel.plots[2].chart.x_title == "Reads in a bin"
    user.press("Up")
    choose_next(user, panel.properties)
    assert panel.properties.currentText() == "The normal’s depth" and len(titles(panel)) == 4


def test_it_follows_the_biopsy_and_says_that_a_table_has_no_gc(reviewer):
    reviewer.run("noise")
    panel = reviewer.panel("Noise")
    assert "The table has no GC content" in panel.summary.text() and not panel.kinds.isVisible()
    first = panel.plots[2].chart
    reviewer.press("N", "A")
    assert panel.plots[2].chart is first  # a decision changes no depth
    reviewer.press("]")
    assert (panel.plots[2].chart.series[0].y != first.series[0].y).all()


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_an_old_case_shows_what_it_stored(user, tmp_path, name):
    user.open(Path(shutil.copy(FIXTURES / f"{name}.clonelens", tmp_path)))
    user.run("noise")
    panel, stored = user.panel("Noise"), user.document.profile.noise.on_target.trends
    assert titles(panel)[-2:] == ["Noise by depth", "Noise by length"]
    curves = [plot.chart.series[1] for plot in panel.plots[:1] if plot.chart and plot.chart.series[1:]]
    assert [tuple(curve.y) for curve in curves] == [trend.effect for trend in stored]


def test_mutations_alone_have_no_such_panel(user, case_of):
    user.open(case_of(patient.clones_only()))
    assert not user.window.commands.actions["noise"].isEnabled()


def test_the_tracks_tell_a_wide_bin_from_a_target(user, case_of):
    user.open(case_of(biased_capture()))
    user.go_to("chr1:10,000,000-11,000,000")
    tracks = user.panel("Tracks")
    assert not tracks.grab().isNull()
    lane = next(each for each in tracks.lanes if each.title == "Coverage")
    points = lane.scene.points.of(0)
    said = [lane.dot_values(points, dot).partition(", ")[2] for dot in (0, 1)]
    assert said == ["over 40 kb between the targets", ""]


def test_a_slice_opens_on_its_data(user, case_of):
    user.open(case_of(first_bins(13)))
    left, right = user.document.view.span
    assert 2_900_000 < left < 3_000_000 and 3_600_000 < right < 3_700_000
    user.run("noise")
    assert titles(user.panel("Noise")) == ["Noise by depth", "Noise by length"]
