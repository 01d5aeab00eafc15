"""What is drawn, for usual and unusual cases, and that all of it can be reached and read."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QSlider,
)

from app.dialogs.manual import MANUAL
from app.panels.canvas import Frame
from app.panels.tracks import raster
from app.shell.commands import TABLE
from app.style import theme
from core.case.derive import first_result
from core.genome import Contig, Genome
from tests.core.case import patient

MB = 1_000_000


@given(
    st.lists(
        st.lists(st.sampled_from([-9.0, -0.7, 0.1, 0.55, 9.0, np.nan]), max_size=9), min_size=1, max_size=5
    )
)
def test_counting_points_agrees_with_a_histogram(columns):
    values = np.array([value for column in columns for value in column], np.float32)
    firsts = np.cumsum([0, *map(len, columns)])
    expected = [np.histogram(np.clip(column, -1, 1), 8, (-1, 1))[0][::-1] for column in columns]
    assert np.array_equal(raster.count_points(firsts, values, -1.0, 1.0, 8), expected)


def test_shading_agrees_with_plain_numpy():
    rng = np.random.default_rng(0)
    counts = rng.poisson(0.2, (3, 30, 20)).astype(np.int32)
    gain, colors = (rng.uniform(5, 250, shape).astype(np.float32) for shape in (30, (3, 30, 3)))
    padded = np.pad(counts.astype(float), ((0, 0), (1, 1), (1, 1)), "edge")
    around = padded[:, :-2, 1:-1] + padded[:, 2:, 1:-1] + padded[:, 1:-1, :-2] + padded[:, 1:-1, 2:]
    density = counts + 0.35 * around
    total = density.sum(axis=0)
    alpha = raster.OPACITY[np.minimum((total * gain[:, None]).astype(int) + 1, raster.SHADES - 1)] * (
        total > 0
    )
    mean = np.einsum("lcr,lck->kcr", density, colors) / np.maximum(total, 1e-9)
    image = raster.shade(counts, gain, colors, raster.OPACITY).T
    channels = [image >> bits & 255 for bits in (24, 16, 8, 0)]
    np.testing.assert_allclose(channels, [255 * alpha, *(mean * alpha)], atol=0.501)


def test_a_frame_maps_both_ways():
    frame = Frame(200, 100, 1e9, 1e9 + 50, -1, 3)
    assert (frame.x(1e9 + 25), frame.y(0), frame.value_x(100)) == (100, 75, 1e9 + 25)


def painted(user):
    """Draw the window, wait for the dots that this asks for, and draw it again."""
    for _ in range(len(user.document.result.samples)):
        user.window.grab()
        user.settle()
    return user.window.grab().toImage()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_loss_is_blue_a_gain_red_and_a_rejected_call_neither(reviewer, scheme):
    def warmth(chrom, position):
        painted(reviewer)
        image = reviewer.panel("Tracks").grab().toImage()
        color = image.pixelColor(reviewer.track_point(chrom, position, "Calls") - QPoint(0, 8))
        return color.red() - color.blue()

    reviewer.run(f"scheme_{scheme}")
    assert QColor(painted(reviewer).pixel(2, 300)).name() == theme.current().surface
    assert theme.current().dark == (scheme == "dark")
    assert warmth("chr5", 90 * MB) < -40
    assert warmth("chr8", 100 * MB) > 30
    reviewer.go_to("MYC")
    reviewer.press("R", "G")
    assert abs(warmth("chr8", 100 * MB)) < 25


def test_hovering_a_single_site_gives_its_reads(reviewer):
    painted(reviewer)
    tracks, sites = reviewer.panel("Tracks"), reviewer.document.evidence.sites
    points = tracks.points.of(0)
    reviewer.document.view.go((points.baf.x[50] - 20, points.baf.x[50] + 20))
    hit = tracks.hit(tracks.point_of(tracks.lanes[2], points.baf.x[50]))
    first, second = sites.tumors[0, points.site[50]]
    words = hit.lane.describe(hit.frame, hit.x, hit.frame.y(second / (first + second)))
    assert f"{sites.position[points.site[50]]:,}: BAF" in words
    assert f"tumour reads {first} and {second}" in words


def on_genome(assembly, positioned=True):
    evidence, result = patient.two_biopsies()
    last = [evidence.bins.end[evidence.bins.contig == index].max(initial=1) for index in range(24)]
    contigs = tuple(
        Contig(each.name, each.key, int(end)) for each, end in zip(evidence.genome.contigs, last, strict=True)
    )
    evidence = replace(evidence, genome=Genome(assembly, contigs, positioned))
    return evidence, first_result(evidence, result.settings, result.profiles, result.variants)


KINDS = {
    "two biopsies": patient.two_biopsies,
    "doubled": patient.doubled,
    "flat": patient.flat,
    "clones only": patient.clones_only,
    "no positions": lambda: on_genome(None, positioned=False),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_panel_draws_and_every_control_has_a_name(user, case_of, kind):
    user.open(case_of(KINDS[kind]()))
    workbench, actions = user.window.workbench, user.window.commands.actions
    for name in ("next", "stacked", "normal_baf", "zoom_in", "stacked", "segment_right", "whole"):
        if actions[name].isEnabled():
            user.run(name)
            painted(user)
    for title, panel in workbench.panels.items():
        workbench.bring_up(title)
        user.settle()
        panel.grab()
        assert len(panel.accessibleDescription()) > 60
    assert user.window.minimumSizeHint().width() <= 1366
    assert user.window.minimumSizeHint().height() <= 700
    controls = [
        each
        for kind in (QAbstractButton, QComboBox, QSlider, QLineEdit, QAbstractItemView)
        for each in workbench.findChildren(kind)
    ]
    nameless = [
        each
        for each in controls
        if each.isVisible()
        and not isinstance(each, QHeaderView)
        and not isinstance(each.parent(), QLineEdit)
        and not (each.accessibleName() or (isinstance(each, QAbstractButton) and each.text()))
    ]
    assert nameless == []


def test_a_flat_genome_says_so_before_the_calls(user, case_of):
    user.open(case_of(patient.flat()))
    (finding,) = user.document.profile.qc
    assert [notice.text for notice in user.window.workbench.notices.shown] == [finding.message]
    assert "not estimable" in user.window.workbench.toolbar.fit.text()
    user.press("A", "N")
    assert user.document.case.history == ()


def test_the_sample_panel_leaves_rejected_calls_out_of_the_scores(reviewer):
    assert "Arms lost\n17p" in reviewer.window.workbench.bring_up("Sample").reader.toPlainText()
    reviewer.go_to("TP53")
    reviewer.press("R", "0")
    assert "Arms lost" not in reviewer.panel("Sample").reader.toPlainText()


def test_naming_the_assembly_brings_genes(user, case_of):
    user.open(case_of(on_genome(None)))
    assert "EGFR" not in user.panel("Evidence").sentence.text()
    user.run("assembly")
    user.answer("Use", assembly="GRCh38")
    painted(user)
    assert any("EGFR" in genes for genes in user.column("Calls", "Genes"))
    assert user.panel("Tracks").lanes[-1].title == "Genes"
    assert user.window.workbench.notices.shown == []


def test_the_layout_is_remembered(reviewer):
    reviewer.window.workbench.docks["Clones"].close()
    reviewer.open(reviewer.document.case.path)
    assert not reviewer.panel("Clones").isVisible()
    reviewer.run("reset")
    assert reviewer.panel("Clones").isVisible()


def test_no_key_does_two_things_and_the_sheet_lists_them(user):
    commands = [command for menu in TABLE for command in menu.commands()]
    assert max(Counter(key for command in commands for key in command.keys.split()).values()) == 1
    user.run("shortcuts")
    listed = {each.text() for each in user.dialog.findChildren(QLabel)}
    assert {command.title.rstrip("…") for command in commands if command.keys} <= listed


def test_help_opens_every_page_of_the_manual(user):
    user.press("F1")
    manual = user.dialog
    assert manual.pages[0] == MANUAL.resolve() / "review.md"
    for row in range(len(manual.pages)):
        manual.contents.setCurrentRow(row)
        assert manual.page.toPlainText().startswith(manual.contents.item(row).text().replace("`", ""))
