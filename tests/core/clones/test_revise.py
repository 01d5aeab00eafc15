from dataclasses import replace

import numpy as np
import pytest

from core.clones.naming import letters
from core.clones.revise import renamed, with_tree
from core.model.lineage import Guidance
from tests.core.clones.profiles import GAIN, LOSS, Called, branched, call, edges, lineage_from, profiles_of


def rejecting(profiles, *places):
    return Guidance(frozenset(call(profiles, *place) for place in places))


def looks(lineage):
    return {clone.id: (clone.name, clone.color) for clone in lineage.clones}


def test_letters_go_on_past_z():
    assert [letters(n) for n in (0, 25, 26, 27, 701, 702)] == ["A", "Z", "AA", "AB", "ZZ", "AAA"]


def test_a_clone_goes_with_its_last_call_and_returns_under_its_name_while_the_others_stay_put():
    profiles = profiles_of([Called(0, LOSS, 0.9), Called(1, GAIN, 0.6), Called(2, LOSS, 0.2)])
    first = renamed(lineage_from(profiles), "B", " resistant ")
    fewer = lineage_from(profiles, rejecting(profiles, (0, 1)), first)
    assert looks(fewer) == {"A": ("A", 0), "C": ("C", 2)}
    again = lineage_from(profiles, previous=fewer)
    assert looks(again) == {"A": ("A", 0), "B": ("resistant", 1), "C": ("C", 2)}
    assert looks(renamed(again, "B", ""))["B"] == ("B", 1)


def test_a_new_clone_does_not_take_a_lost_ones_letter():
    first = lineage_from(profiles_of([Called(0, LOSS, 0.9), Called(1, GAIN, 0.6)]))
    second = lineage_from(profiles_of([Called(0, LOSS, 0.9), Called(2, GAIN, 0.2)]), previous=first)
    assert edges(second) == {"A": None, "C": "A"}


def test_clones_keep_their_letters_through_a_refit_that_reorders_them():
    profiles = branched()
    first = lineage_from(profiles)
    scaled = replace(profiles[1].calls, cell_fraction=0.5 * profiles[1].calls.cell_fraction)
    second = lineage_from((profiles[0], replace(profiles[1], calls=scaled)), previous=first)
    assert [clone.id for clone in first.clones] != [clone.id for clone in second.clones]
    for contig in range(5):
        assert first.clone_of(call(profiles, 1, contig)).id == second.clone_of(call(profiles, 1, contig)).id


def test_rejecting_a_call_in_one_biopsy_founds_no_clone():
    profiles = branched()
    first = lineage_from(profiles)
    second = lineage_from(profiles, rejecting(profiles, (0, 0)), first)
    assert edges(second) == edges(first)
    assert second.clone_of(call(profiles, 0, 0)) is None
    assert second.clone_of(call(profiles, 1, 0)).id == "A"


def test_a_move_takes_the_event_in_every_biopsy_and_its_old_clone_may_go():
    profiles = branched()
    first, item = lineage_from(profiles), call(profiles, 0, 2)
    moved = lineage_from(profiles, Guidance(moved={item: "A"}), first)
    assert moved.clone_of(call(profiles, 1, 2)).id == "A"
    assert moved.is_moved(item) and not moved.is_moved(call(profiles, 0, 0))
    assert looks(moved).keys() == looks(first).keys() - {first.clone_of(item).id}
    assert moved.clones[0].measured == pytest.approx(first.clones[0].measured, abs=1e-3)


def test_a_move_lapses_with_its_clone():
    profiles = branched()
    first, item = lineage_from(profiles), call(profiles, 0, 1)
    guidance = replace(
        rejecting(profiles, (1, 3), (1, 4)), moved={item: first.clone_of(call(profiles, 1, 3)).id}
    )
    second = lineage_from(profiles, guidance, first)
    assert second.clone_of(item).id == "A" and not second.is_moved(item)


def test_a_tree_chosen_by_hand_outlasts_edits_for_as_long_as_it_fits():
    calls = [Called(0, LOSS, 0.9), Called(1, GAIN, 0.5), Called(2, LOSS, 0.3), Called(3, LOSS, 0.9)]
    profiles = profiles_of(calls)
    first = lineage_from(profiles)
    assert edges(first) == {"A": None, "B": "A", "C": "B"}
    chosen = with_tree(first, 1)
    assert edges(chosen) == {"A": None, "B": "A", "C": "A"}
    kept = lineage_from(profiles, rejecting(profiles, (0, 3)), chosen)
    assert edges(kept) == edges(chosen) and kept.chosen_by_hand
    calls[1] = Called(1, GAIN, 0.75)
    lapsed = lineage_from(profiles_of(calls), previous=kept)
    assert edges(lapsed) == edges(first) and not lapsed.chosen_by_hand


def test_fractions_obey_the_chosen_tree_exactly():
    lineage = lineage_from(profiles_of([Called(0, LOSS, 0.9), Called(1, GAIN, 0.62), Called(2, LOSS, 0.31)]))
    branches = with_tree(lineage, lineage.trees.parents.tolist().index([-1, 0, 0]))
    trunk, *children = (clone.cell_fraction for clone in branches.clones)
    assert np.sum(children) == pytest.approx(trunk[0])
    assert [clone.measured[0] for clone in branches.clones] == pytest.approx([0.9, 0.62, 0.31])


def test_an_unknown_tree_or_clone_is_an_error():
    lineage = lineage_from(branched())
    with pytest.raises(IndexError):
        with_tree(lineage, -1)
    with pytest.raises(KeyError):
        renamed(lineage, "Z", "name")
