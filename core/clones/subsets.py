"""Some of a patient's samples as if they were all, and back: the clones do without the excluded ones."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from core.base.arrays import Floats
from core.model.lineage import NO_EVENT, Clone, Events, Guidance, Item, Lineage, Trees
from core.model.profile import Profile
from core.model.snvs import GivenCopies
from core.model.svs import SvSupport
from core.model.variants import Variants

BySample = TypeVar("BySample", GivenCopies, SvSupport)


def variants_in(variants: Variants, samples: list[int]) -> Variants:
    def rows(record: BySample) -> BySample:
        arrays = {field.name: getattr(record, field.name) for field in fields(record)}
        cut: dict[str, Any] = {name: array[samples] for name, array in arrays.items() if array is not None}
        return replace(record, **cut)

    snvs = variants.snvs
    snvs = replace(
        snvs,
        ref_count=snvs.ref_count[samples],
        alt_count=snvs.alt_count[samples],
        observed=snvs.observed[samples],
        given=snvs.given and rows(snvs.given),
    )
    return Variants(snvs, replace(variants.svs, tumors=rows(variants.svs.tumors)))


def profiles_in(profiles: Sequence[Profile], samples: list[int]) -> list[Profile]:
    def renumbered(profile: Profile) -> Profile:
        if not (phasing := profile.phasing):
            return replace(profile, sample=samples.index(profile.sample))
        loans = tuple(
            replace(loan, haplotypes=replace(loan.haplotypes, sample=samples.index(loan.haplotypes.sample)))
            for loan in phasing.loans
        )
        phasing = replace(phasing, guide=samples.index(phasing.guide), loans=loans)
        return replace(profile, sample=samples.index(profile.sample), phasing=phasing)

    return [renumbered(profiles[sample]) for sample in samples]


def guidance_in(guidance: Guidance, samples: list[int]) -> Guidance:
    def renumbered(item: Item) -> Item | None:
        if item.kind in ("snv", "sv"):
            return item
        return item._replace(sample=samples.index(item.sample)) if item.sample in samples else None

    moved = {new: clone for item, clone in guidance.moved.items() if (new := renumbered(item))}
    return Guidance(frozenset(filter(None, map(renumbered, guidance.rejected))), moved)


def shares_in(lineage: Lineage, samples: list[int]) -> Lineage:
    """Only these samples' shares of cells. Items keep their samples' numbers."""
    return replace(_with_shares(lineage, lambda shares: shares[samples]), capacity=lineage.capacity[samples])


def among_all(lineage: Lineage, samples: list[int], profiles: Sequence[Profile]) -> Lineage:
    """The lineage of these samples, with nothing measured in the others."""

    def spread(values: np.ndarray, blank: float = np.nan) -> np.ndarray:
        whole = np.full((len(profiles), *values.shape[1:]), blank, values.dtype)
        whole[samples] = values
        return whole

    lineage, own = _with_shares(lineage, spread), dict(zip(samples, lineage.events.of_call, strict=True))
    events = replace(
        lineage.events,
        of_call=tuple(own.get(p.sample, np.full(len(p.segments), NO_EVENT, np.int32)) for p in profiles),
        of_doubling=spread(lineage.events.of_doubling, NO_EVENT),
    )
    return replace(lineage, events=events, capacity=spread(lineage.capacity, 1.0))


def of_no_sample(variants: Variants, previous: Lineage | None) -> Lineage:
    """The earlier clones retire, so that they keep their names if they return."""
    none, shares = np.zeros(0, np.int32), np.zeros((0, 0))
    no_events = (np.full(len(each), NO_EVENT, np.int32) for each in (variants.snvs, variants.svs))
    marks = none.astype(bool)
    events = Events(
        none.astype(np.int8), none.astype(np.int64), shares, shares, none, marks, marks, (), none, *no_events
    )
    trees = Trees(np.zeros((1, 0), np.int32), np.ones(1), marks, complete=True)
    retired = (*previous.clones, *previous.retired) if previous else ()
    return Lineage((), events, trees, np.zeros(0), retired=retired)


def _with_shares(lineage: Lineage, change: Callable[[Floats], Floats]) -> Lineage:
    def changed(record: Any) -> Any:
        names = ("cell_fraction", "error", *("measured", "upper_bound") * isinstance(record, Clone))
        return replace(record, **{name: change(getattr(record, name)) for name in names})

    return replace(
        lineage,
        clones=tuple(map(changed, lineage.clones)),
        events=changed(lineage.events),
        removed=tuple(map(changed, lineage.removed)),
        retired=tuple(map(changed, lineage.retired)),
    )
