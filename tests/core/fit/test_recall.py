from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.fit.recall import RELIABLE_RECALL, SimulatedEvents
from core.fit.recall_table import recall_table
from core.fit.refit import anchored, at_shift, with_recall
from core.genome import whole_genome
from core.model.noise import Artifacts
from core.simulate.counts import Change, Tumor
from tests.core.patients import CHANGES, MB, WHOLE, counted, profiled, segment_at

GENOME = whole_genome("GRCh38")


@cache
def profile_at(tumor_depth=100):
    others = Change(13, *WHOLE, (1, 0), 0.5), Change(6, 90 * MB, 100 * MB, (25, 1))
    return profiled(counted(Tumor(0.7, (*CHANGES, *others)), tumor_depth=tumor_depth))


def test_plain_events_come_back_and_unchanged_segments_have_no_rate():
    profile = profile_at()
    for place in [(0, 50 * MB), (2, 50 * MB), (7, 90 * MB), (13, 60 * MB), (6, 95 * MB)]:
        assert profile.calls.recall[segment_at(profile, *place)] >= 0.97
    assert np.array_equal(np.isnan(profile.calls.recall), profile.calls.type == 0)


def test_a_faint_event_or_one_that_mimics_another_does_not():
    """3+1 in a quarter of the cells shows exactly what 2+1 does in half of them."""
    profile = profile_at()
    arm = profile.segments.take(np.full(2, segment_at(profile, 1, 50 * MB)))
    found, recall = SimulatedEvents(
        arm, profile.fit, np.array([2, 3]), np.array([1, 1]), np.array([0.05, 0.25])
    ).rates(50)
    assert found[0] < 0.2 and found[1] == 1 and recall.max() < 0.2


def test_rates_wait_for_the_end_of_a_drag_and_repeat_exactly():
    profile = profile_at()
    dragged = at_shift(profile, profile.fit.shift)
    assert np.isnan(dragged.calls.recall).all()
    assert np.isfinite(anchored(profile, segment_at(profile, 1, 50 * MB)).calls.recall).any()
    assert np.array_equal(with_recall(profile).calls.recall, profile.calls.recall, equal_nan=True)


def test_the_table_rises_with_size_cell_fraction_and_depth():
    table, shallow = recall_table(GENOME, profile_at()), recall_table(GENOME, profile_at(12))
    assert table.cell_fraction[-1] == pytest.approx(0.7, abs=0.03)
    assert (table.recall[:, -1, -1] >= RELIABLE_RECALL).all() and table.found[:, 0].max() < 0.01
    assert (table.recall <= table.found).all()
    assert min(np.diff(table.found, axis=axis).min() for axis in (1, 2)) > -0.06
    assert shallow.smallest_size(1) > table.smallest_size(1)
    assert table.sentence(0).startswith("Loss of one copy: found from ")


def test_a_sample_with_many_artefacts_could_miss_longer_losses():
    profile = profile_at()
    tails = tuple(Artifacts(2**octave, False, 20, 10.0, 4.0, 0.1) for octave in range(7))
    clean, flawed = (
        recall_table(GENOME, replace(profile, noise=replace(profile.noise, artifacts=each)))
        for each in ((), tails)
    )
    assert flawed.smallest_size(0) > clean.smallest_size(0)
    assert flawed.smallest_size(1) == clean.smallest_size(1)
