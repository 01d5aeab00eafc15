from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.clones import trees
from core.clones.trees import largest_first, list_trees
from core.model.lineage import ROOT


def every_tree(tenths):
    """The plain twin: try each choice of parents, in whole tenths so that no error blurs the rule."""
    room = np.vstack([tenths, np.full(tenths.shape[1], 10)])  # ROOT indexes the last row
    return {
        parents
        for parents in product(*(range(ROOT, clone) for clone in range(len(tenths))))
        if all((tenths[np.array(parents) == node].sum(axis=0) <= room[node]).all() for node in set(parents))
    }


def listed(fraction):
    return list_trees(fraction, np.full(fraction.shape, 1e-3), np.ones(fraction.shape[1]))


TENTHS = st.lists(st.lists(st.integers(0, 9), min_size=2, max_size=2), min_size=1, max_size=5).map(np.array)


@given(TENTHS)
def test_the_trees_and_their_shared_edges_are_those_of_brute_force(tenths):
    tenths = tenths[largest_first(tenths / 10)]
    expected, found = every_tree(tenths), listed(tenths / 10)
    if not expected:
        assert found is None
        return
    assert len(found) == min(len(expected), 100) and set(map(tuple, found.parents)) <= expected
    assert found.shared.tolist() == [len(set(column)) == 1 for column in zip(*expected, strict=True)]
    assert found.score[0] == 1 and (np.diff(found.score) <= 0).all()


def test_of_many_trees_the_best_100_are_listed_and_an_edge_is_shared_only_if_all_have_it(monkeypatch):
    fraction = np.array([[0.9], [0.6], [0.08], [0.04], [0.03], [0.025], [0.02], [0.015]])
    exact = listed(fraction)
    assert (len(exact), exact.complete) == (100, False)
    assert len(set(map(tuple, exact.parents))) == 100
    assert exact.shared.tolist() == [True, True] + [False] * 6
    monkeypatch.setattr(trees, "BEAM_RANGE", (3, 3))
    assert listed(fraction).shared.tolist() == exact.shared.tolist()


@pytest.mark.parametrize(("error", "fits"), [(0.003, False), (0.04, True)])
def test_a_sum_may_exceed_its_parent_within_errors(error, fits):
    fraction = np.array([[0.8], [0.5], [0.4]])
    found = list_trees(fraction, np.full((3, 1), error), np.ones(1))
    assert ([ROOT, 0, 0] in found.parents.tolist()) == fits
    assert found.parents[0].tolist() == [ROOT, 0, 1]


def test_a_clone_unmeasured_in_one_sample_can_still_be_the_trunk():
    fraction = np.array([[0.5, 0.7], [0.8, np.nan]])
    assert largest_first(fraction).tolist() == [1, 0]
    assert listed(fraction[::-1]).parents.tolist() == [[ROOT, 0]]
