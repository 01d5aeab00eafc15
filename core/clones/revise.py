"""Edits of a lineage that need no clustering."""

from dataclasses import replace

import numpy as np

from core.clones.trees import obey_sum_rule
from core.model.lineage import Lineage


def with_tree(lineage: Lineage, tree: int, by_hand: bool = True) -> Lineage:
    """Adopt one of the rival trees. The clones' fractions move, within errors, to obey it exactly."""
    if not 0 <= tree < len(lineage.trees):
        raise IndexError(f"there is no tree {tree} among {len(lineage.trees)}")
    clones = lineage.clones
    if clones:
        measured, error = np.array([c.measured for c in clones]), np.array([c.error for c in clones])
        adjusted = obey_sum_rule(measured, error, lineage.capacity, lineage.trees.parents[tree])
        clones = tuple(replace(c, cell_fraction=row) for c, row in zip(clones, adjusted, strict=True))
    return replace(lineage, clones=clones, chosen=tree, chosen_by_hand=by_hand)


def with_tree_like(lineage: Lineage, previous: Lineage | None) -> Lineage:
    """The best tree, or after a choice by hand, the best that keeps its edges between surviving clones."""
    if previous is None or not previous.chosen_by_hand:
        return with_tree(lineage, 0, by_hand=False)
    ids = [clone.id for clone in lineage.clones]
    parent_of = {clone.id: previous.parent_id(index) for index, clone in enumerate(previous.clones)}
    for tree in range(len(lineage.trees)):
        rival = replace(lineage, chosen=tree)
        parents = {id: rival.parent_id(index) for index, id in enumerate(ids)}
        common = parents.keys() & parent_of.keys()
        if all(_ancestor(id, parents, common) == _ancestor(id, parent_of, common) for id in common):
            return with_tree(lineage, tree)
    return with_tree(lineage, 0, by_hand=False)


def renamed(lineage: Lineage, clone_id: str, name: str) -> Lineage:
    """An empty name gives the clone its letter back."""
    if all(clone.id != clone_id for clone in lineage.clones):
        raise KeyError(clone_id)
    name = name.strip() or clone_id
    return replace(
        lineage, clones=tuple(replace(c, name=name) if c.id == clone_id else c for c in lineage.clones)
    )


def _ancestor(clone: str, parents: dict[str, str | None], among: set[str]) -> str | None:
    parent = parents[clone]
    return parent if parent is None or parent in among else _ancestor(parent, parents, among)
