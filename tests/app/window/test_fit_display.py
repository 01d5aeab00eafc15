from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from app.panels.canvas import frame_of
from core.simulate.counts import Tumor
from core.simulate.mutations import Burden, simulate_mutations
from tests.core.case import patient


def with_snvs_in_the_first(burden=None):
    evidence, result = patient.two_biopsies()
    first, second = result.profiles
    rivals = tuple(
        replace(fit, probability=probability, purity_interval=(0.68, 0.73))
        for fit, probability in zip(first.rivals, (0.9, 0.1), strict=False)
    )
    mutations = simulate_mutations(patient.TUMORS[0], 0, burden)
    first = replace(first, rivals=rivals, fit=rivals[0], mutations=mutations)
    return evidence, replace(result, profiles=(first, replace(second, mutations=None)))


def test_the_predicted_peaks_follow_a_drag_and_take_no_room_without_snvs(user, case_of, qtbot):
    user.open(case_of(with_snvs_in_the_first()))
    panel, document = user.panel("Maypole"), user.window.workbench.document
    commonest = panel.peaks.peaks.groups[0]
    assert (commonest.major, commonest.minor) == (1, 1) and panel.peaks.isVisible()
    trunk = np.median(commonest.fractions[commonest.fractions > 0.25])
    assert commonest.peaks == pytest.approx([trunk], abs=0.02)
    panel.plot.refitter.move_to(np.log2(1 + 0.7 / 1.3))
    qtbot.waitUntil(lambda: panel.peaks.peaks.groups[0].major == 2, timeout=60_000)
    assert panel.peaks.peaks.groups[0].peaks == pytest.approx([trunk / 2, trunk], abs=0.02)
    panel.grab()
    clones, toolbar = user.panel("Clones"), user.window.workbench.toolbar
    assert clones.graphicsEffect() and toolbar.fit.text().endswith("(trying)")
    qtbot.keyClick(panel.plot, Qt.Key.Key_Escape)
    assert not clones.graphicsEffect() and "trying" not in toolbar.fit.text()
    document.set_sample(1)
    qtbot.waitUntil(lambda: panel.plot.width() == panel.width())
    assert not panel.peaks.isVisible()


def test_with_no_normal_the_inherited_variants_are_left_out_of_the_picture(user, case_of):
    user.open(case_of(with_snvs_in_the_first(Burden(inherited=2000, matched=False))))
    plot = user.panel("Maypole").peaks
    plot.grab()
    assert len(plot.peaks.groups[0].fractions) < 200 and "inherited" in plot.accessibleDescription()


def test_probabilities_and_the_interval_are_shown_whole_on_a_small_screen(user, case_of):
    user.open(case_of(with_snvs_in_the_first()))
    shown = [each for each in user.panel("Maypole").rivals if each.isVisible()]
    assert [each.text()[-5:] for each in shown] == ["(90%)", "(10%)"]
    assert all(each.width() >= each.sizeHint().width() for each in shown)
    assert "(0.68\N{EN DASH}0.73)" in user.window.workbench.toolbar.fit.text()
    card = user.window.workbench.bring_up("Sample").reader.toPlainText()
    assert "95% interval 0.68 to 0.73" in card and "90% for this fit" in card


def test_a_faint_sample_is_shown_in_close_up_and_an_empty_one_with_its_bound(user, case_of):
    clear = patient.TUMORS[0]
    user.open(case_of(patient.analyzed([clear, replace(clear, purity=0.04), Tumor(0.0)])))
    workbench = user.window.workbench
    workbench.document.set_sample(1)
    user.panel("Maypole").grab()
    assert frame_of(user.panel("Maypole").plot.box).low > 0.4
    assert "changes seen in tumor1" in workbench.bring_up("Sample").reader.toPlainText()
    workbench.document.set_sample(2)
    assert workbench.toolbar.fit.text().startswith("No tumour seen; up to ")
    assert "Scar score" not in user.panel("Sample").reader.toPlainText()
