from dataclasses import replace

import numpy as np
import pytest

from core.clones.copy_events import copy_events
from core.clones.haplotypes import imbalance_product
from core.model.evidence import Sites
from core.model.lineage import COPY_NUMBER, DOUBLING, Item
from tests.core.clones.profiles import GAIN, LOH, LOSS, MB, Called, call, lineage_from, profiles_of
from tests.core.clones.tables import no_evidence


def events_of(profiles, rejected=()):
    return copy_events(profiles, frozenset(rejected), lambda *_: 0.0)


def fractions(events):
    return np.array([event.fraction for event in events])


def test_one_change_in_two_biopsies_is_one_event_though_its_edges_differ():
    profiles = profiles_of([Called(0, LOSS, 0.7, 10, 60)], [Called(0, LOSS, 0.4, 11, 58)])
    (event,) = events_of(profiles)
    assert event.fraction == pytest.approx([0.7, 0.4])
    assert event.items == [call(profiles, 0, 0), call(profiles, 1, 0)]


def test_an_absence_is_zero_and_less_sure_than_the_call():
    (sharp,) = events_of(profiles_of([Called(0, LOSS, 0.7)], []))
    (blurred,) = events_of(profiles_of([Called(0, LOSS, 0.7, error=0.06)], []))
    assert sharp.fraction[1] == blurred.fraction[1] == 0
    assert 0 < sharp.error[1] < blurred.error[0] < blurred.error[1]


def test_an_absence_is_less_sure_in_a_noisier_biopsy():
    called, flat = profiles_of([Called(0, LOSS, 0.7, error=0.02)], [])
    noisy = replace(flat, segments=replace(flat.segments, site_noise=3 * flat.segments.site_noise))
    assert events_of((called, noisy))[0].error[1] > 2.5 * events_of((called, flat))[0].error[1]


def test_pieces_of_one_event_count_once():
    pieces = [Called(0, LOSS, 0.7, 0, 40), Called(0, (0, 0), 0.7, 40, 42), Called(0, LOSS, 0.71, 42, 100)]
    whole, nested = events_of(profiles_of(pieces, [Called(0, LOSS, 0.5)]))
    assert len(whole.items) == 3
    assert whole.fraction == pytest.approx([0.705, 0.5])
    assert nested.fraction[0] == 0.7


@pytest.mark.parametrize(
    "second", [Called(0, LOSS, 0.7, 60, 100), Called(0, LOSS, 0.3, 30, 100), Called(0, GAIN, 0.7, 30, 100)]
)
def test_changes_that_lie_apart_or_differ_are_two_events(second):
    assert len(events_of(profiles_of([Called(0, LOSS, 0.7, 0, 30), second]))) == 2


def test_a_change_that_a_later_one_may_hide_is_unmeasured_and_one_that_it_excludes_is_absent():
    loss, _ = events_of(profiles_of([Called(0, LOSS, 0.7)], [Called(0, LOH, 0.8)]))
    assert np.isnan(loss.fraction[1])
    assert fractions(events_of(profiles_of([Called(0, LOSS, 0.7)], [Called(0, GAIN, 0.8)]))).tolist() == [
        [0.7, 0],
        [0, 0.8],
    ]


def test_an_amplification_counted_differently_in_two_biopsies_founds_no_clone():
    first = [Called(0, LOSS, 0.4), Called(1, (7, 0), 0.4, 50, 52)]
    second = [Called(0, LOSS, 0.9), Called(1, (6, 1), 0.9, 50, 52)]
    assert lineage_from(profiles_of(first, second)).events.clone.tolist() == [0, 0, 0]


def test_a_focal_loss_under_another_biopsys_long_one_is_unmeasured_there():
    long, focal = events_of(profiles_of([Called(0, LOSS, 0.7, 50, 52)], [Called(0, LOSS, 0.4)]))
    assert long.fraction.tolist() == [0, 0.4]
    assert np.isnan(focal.fraction[1])


def test_a_rejected_call_is_no_evidence_of_absence():
    profiles = profiles_of([Called(0, LOSS, 0.7)], [Called(0, LOSS, 0.4)])
    (event,) = events_of(profiles, [call(profiles, 0, 0)])
    assert event.items == [call(profiles, 1, 0)]
    assert np.isnan(event.fraction[0])


def test_a_doubling_is_one_event_and_an_earlier_loss_is_known_after_it():
    profiles = profiles_of(
        [Called(0, LOSS, 0.7)], [Called(0, LOH, 0.8)], [Called(0, LOH, 0.5)], doubled=(1, 2)
    )
    doubling, loss = events_of(profiles)
    assert (doubling.kind, loss.kind) == (DOUBLING, COPY_NUMBER)
    assert fractions([doubling, loss]) == pytest.approx(np.array([[0, 0.8, 0.5], [0.7, 0.8, 0.5]]))
    assert {Item("doubling", 0, 1), call(profiles, 2, 5)} <= set(doubling.items)
    rejected = [Item("doubling", 0, 1), Item("doubling", 0, 2)]
    assert [event.kind for event in events_of(profiles, rejected)] == [COPY_NUMBER]


def evidence_with_gains(imbalances):
    """Heterozygous sites on contig 0, where each biopsy leans to the first haplotype by this much."""
    rng, count = np.random.default_rng(0), 300
    phase = rng.choice([-1, 1], count)
    first = np.array([rng.binomial(60, 0.5 + imbalance * phase) for imbalance in (0, *imbalances)])
    counts = np.stack([first, 60 - first], axis=2)
    sites = Sites(np.zeros(count, np.int32), np.arange(1, count + 1) * (MB // 4), counts[0], counts[1:], True)
    return replace(no_evidence(len(imbalances)), sites=sites)


@pytest.mark.parametrize(("imbalances", "verdict"), [((0.1, 0.08), 1), ((0.1, -0.08), -1), ((0.1, 0), 0)])
def test_gains_of_opposite_haplotypes_are_two_events(imbalances, verdict):
    profiles, evidence = (
        profiles_of([Called(0, GAIN, 0.5)], [Called(0, GAIN, 0.4)]),
        evidence_with_gains(imbalances),
    )
    assert np.sign(imbalance_product(evidence, *profiles, 0, 1, 100 * MB)) == verdict
    found = lineage_from(profiles, evidence=evidence).events.cell_fraction.T.tolist()
    assert found == ([[0.5, 0], [0, 0.4]] if verdict < 0 else [[0.5, 0.4]])


def test_an_absence_is_less_sure_where_the_sites_show_a_trace_of_the_change():
    called, flat = profiles_of([Called(0, GAIN, 0.5)], [])
    called.segments.maf[0] = 0.4
    clean, traced = (
        lineage_from((called, flat), evidence=evidence_with_gains((0.1, imbalance))).events.error[1, 0]
        for imbalance in (0, 0.04)
    )
    assert clean < 0.03 and traced == pytest.approx(0.2, abs=0.05)


def test_a_weak_call_that_spills_over_another_biopsys_sure_one_is_the_same_event():
    (event,) = events_of(profiles_of([Called(0, LOSS, 0.5, 60, 100)], [Called(0, LOSS, 0.1, recall=0.3)]))
    assert len(event.items) == 2 and event.fraction.tolist() == [0.5, 0.1]
