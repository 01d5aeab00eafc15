"""The clonal history: clones, the trees that join them, and the clone of every event."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from core.base.arrays import Bools, Floats, Ints

ROOT = -1  # the parent of a clone that descends from normal cells

# An event's clone is an index into Lineage.clones, or one of these.
NO_CLONE = -1  # rejected, unmeasured, or like no clone
GERMLINE = -2  # in every cell of every sample, so inherited
REMOVED = -3  # in a cluster that fits no tree; the k-th of Lineage.removed is REMOVED - k

EVENT_KINDS = ("copy number", "doubling", "SNV", "SV")
COPY_NUMBER, DOUBLING, SNV, SV = range(4)
NO_EVENT = -1


class Item(NamedTuple):
    """Something that a reviewer decides on. It holds for one set of profiles and variants only."""

    kind: Literal["call", "doubling", "snv", "sv"]
    row: int = 0  # in the sample's Segments, in Snvs or in Svs; 0 for a doubling
    sample: int = 0  # 0 for an SNV or an SV, which belong to every sample


@dataclass(frozen=True)
class Guidance:
    """What the reviewer has said that bears on the clones."""

    rejected: frozenset[Item] = frozenset()
    moved: Mapping[Item, str] = field(default_factory=dict)  # to a Clone.id; later entries win


@dataclass(frozen=True)
class Clone:
    """Each array is (samples,), as a share of all cells, descendants included; NaN where unmeasured."""

    id: str  # "A", "B"...; it survives edits for as long as the clone does
    name: str  # the id, until the reviewer renames it
    color: int  # index into a palette; it survives as the id does
    cell_fraction: Floats  # the nearest values to `measured` that obey the chosen tree's sum rule
    measured: Floats
    error: Floats
    upper_bound: Floats  # 95%, where the clone is not seen; NaN where it is, and in an older case


@dataclass(frozen=True)
class RemovedCluster:
    """Events that agree with one another, but that no tree has room for."""

    cell_fraction: Floats  # (samples,)
    error: Floats
    size: int
    reason: str  # a sentence for the reviewer


@dataclass(frozen=True)
class Events:
    """Changes that each happened once. The calls of one change in several biopsies are one event."""

    kind: Ints  # (events,) index into EVENT_KINDS
    key: Ints  # (events,) int64, by which an event is known again after an edit
    cell_fraction: Floats  # (samples, events); NaN where a sample cannot tell
    error: Floats  # (samples, events)
    clone: Ints  # (events,)
    anchor: Bools  # (events,) reliable enough to found a clone
    manual: Bools  # (events,) moved to its clone by the reviewer
    # Each item's event, or NO_EVENT. A doubled sample's 2+2 segments belong to the doubling.
    of_call: tuple[Ints, ...]  # for each sample, (segments,)
    of_doubling: Ints  # (samples,)
    of_snv: Ints  # (snvs,)
    of_sv: Ints  # (svs,)

    def __len__(self) -> int:
        return len(self.kind)

    def of(self, item: Item) -> int:
        if item.kind == "call":
            return int(self.of_call[item.sample][item.row])
        if item.kind == "doubling":
            return int(self.of_doubling[item.sample])
        return int((self.of_snv if item.kind == "snv" else self.of_sv)[item.row])

    def items(self, event: int) -> list[Item]:
        """What an event is made of, in the order: doublings, calls, SNVs, SVs."""
        found = [Item("doubling", 0, int(sample)) for sample in np.flatnonzero(self.of_doubling == event)]
        for sample, of_segment in enumerate(self.of_call):
            found += [Item("call", int(row), sample) for row in np.flatnonzero(of_segment == event)]
        found += [Item("snv", int(row)) for row in np.flatnonzero(self.of_snv == event)]
        return found + [Item("sv", int(row)) for row in np.flatnonzero(self.of_sv == event)]


@dataclass(frozen=True)
class Trees:
    """The trees that fit within errors, best first. With no clones there is one, and it is empty."""

    parents: Ints  # (trees, clones) index of each clone's parent, or ROOT
    score: Floats  # (trees,) probability relative to the best's, which has 1
    shared: Bools  # (clones,) whether every tree that fits, listed or not, gives it the same parent
    complete: bool  # False where more trees fit than are listed

    def __len__(self) -> int:
        return len(self.parents)


@dataclass(frozen=True)
class Lineage:
    clones: tuple[Clone, ...]  # in every tree, a parent comes before its children
    events: Events
    trees: Trees
    capacity: Floats  # (samples,) the largest share of cells that the clones may fill
    chosen: int = 0  # index into trees
    chosen_by_hand: bool = False
    removed: tuple[RemovedCluster, ...] = ()
    retired: tuple[Clone, ...] = ()  # lost to an edit; one that returns gets its id and name back
    # (pairs, 4) the sample and row of two calls that changed opposite haplotypes; None in an older case
    mirrored: Ints | None = None

    @property
    def parents(self) -> Ints:
        """Each clone's parent in the chosen tree."""
        return self.trees.parents[self.chosen]

    def parent_id(self, clone: int) -> str | None:
        parent = self.parents[clone]
        return None if parent == ROOT else self.clones[parent].id

    def clones_of(self, events: Ints) -> Ints:
        """The clones of `Events.of_snv` and the like. A negative value is no clone."""
        return np.append(self.events.clone, NO_CLONE)[events]

    def clone_of(self, item: Item) -> Clone | None:
        event = self.events.of(item)
        clone = NO_CLONE if event == NO_EVENT else int(self.events.clone[event])
        return self.clones[clone] if clone >= 0 else None

    def is_moved(self, item: Item) -> bool:
        event = self.events.of(item)
        return event != NO_EVENT and bool(self.events.manual[event])
