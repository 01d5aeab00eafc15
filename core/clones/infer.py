"""From profiles and variants to a clonal history. The same inputs always give the same one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.clones import subsets
from core.clones.candidates import Candidates, gather_events
from core.clones.clustering import find_clusters
from core.clones.conflicts import prune, warning_signs
from core.clones.faint_shares import with_bounds
from core.clones.haplotypes import ImbalanceProduct, imbalance_product
from core.clones.mixture import Mixture, Scatter
from core.clones.naming import identified
from core.clones.partners import mirrored_calls
from core.clones.revise import with_tree_like
from core.clones.trees import largest_first
from core.model.evidence import Evidence
from core.model.fit import Doubt
from core.model.lineage import GERMLINE, NO_CLONE, NO_EVENT, REMOVED, Guidance, Item, Lineage, RemovedCluster
from core.model.profile import Profile
from core.model.snvs import Flag
from core.model.variants import Variants
from core.variants.exclusion import excluded_svs

ANCHOR_SHARE = 0.02  # judgement: among many weak SNVs, a few score well by chance
MIN_FRACTION = 0.003  # judgement: a cluster below this in every sample is sequencing error
# Judgement: the prior chance that an event belongs to no clone: for an SNV, for the rest.
UNLINKED = (2e-4, 0.01)


@dataclass(frozen=True)
class _Founded:
    """The clusters that anchors support, largest first."""

    fraction: Floats  # (clusters, samples); NaN where no member is measured
    error: Floats
    sizes: Floats
    germline_size: float
    scatter: Scatter
    member_of: Ints  # (events,) or NO_CLONE


def infer_lineage(
    evidence: Evidence,
    profiles: Sequence[Profile],
    variants: Variants,
    guidance: Guidance | None = None,
    previous: Lineage | None = None,
    progress: Progress | None = None,
) -> Lineage:
    """`previous`, the lineage before an edit, lends its clones' ids and names and a tree chosen by hand.

    The clones are those that the samples would give without the excluded ones, in which none is measured.
    """
    guidance, progress = guidance or Guidance(), progress or Progress()
    guidance = replace(guidance, rejected=guidance.rejected | _no_events(profiles, variants))
    kept = [profile.sample for profile in profiles if not profile.excluded]
    if len(kept) == len(profiles):
        lineage = _inferred(evidence, profiles, variants, guidance, previous, progress)
    elif not kept:
        lineage = subsets.of_no_sample(variants, previous and subsets.shares_in(previous, kept))
    else:
        lineage = _inferred(
            replace(evidence, sites=replace(evidence.sites, tumors=evidence.sites.tumors[kept])),
            subsets.profiles_in(profiles, kept),
            subsets.variants_in(variants, kept),
            subsets.guidance_in(guidance, kept),
            previous and subsets.shares_in(previous, kept),
            progress,
        )
    if len(kept) < len(profiles):
        lineage = subsets.among_all(lineage, kept, profiles)
    mirrored = mirrored_calls(profiles, guidance.rejected, _checked_product(evidence, progress))
    return replace(with_bounds(lineage, profiles), mirrored=mirrored)


def _checked_product(evidence: Evidence, progress: Progress) -> ImbalanceProduct:
    """Matching the biopsies' calls asks for thousands, so this is where it can pause or stop."""

    def product(first: Profile, second: Profile, contig: int, start: int, end: int) -> float:
        progress.check()
        return imbalance_product(evidence, first, second, contig, start, end)

    return product


def _no_events(profiles: Sequence[Profile], variants: Variants) -> set[Item]:
    """Calls at immune loci, and the variants that only an excluded sample shows."""
    marked: list[tuple[Any, int, Any]] = [
        ("call", p.sample, p.calls.doubt_reasons & int(Doubt.IMMUNE_LOCUS)) for p in profiles
    ]
    marked += [
        ("snv", 0, variants.snvs.flags & int(Flag.EXCLUDED_SAMPLE)),
        ("sv", 0, excluded_svs(variants.svs, profiles)),
    ]
    return {
        Item(kind, row, sample) for kind, sample, marks in marked for row in np.flatnonzero(marks).tolist()
    }


def _inferred(
    evidence: Evidence,
    profiles: Sequence[Profile],
    variants: Variants,
    guidance: Guidance,
    previous: Lineage | None,
    progress: Progress,
) -> Lineage:
    candidates = gather_events(profiles, variants, guidance.rejected, _checked_product(evidence, progress))
    moves = {candidates.events.of(item): clone for item, clone in guidance.moved.items()}
    moves.pop(NO_EVENT, None)
    while True:
        lineage = _lineage(candidates, moves, previous, progress)
        ids = {clone.id for clone in lineage.clones}
        if ids.issuperset(moves.values()):
            return with_tree_like(lineage, previous)
        # A move lapses with its clone, and the event is free again.
        moves = {event: clone for event, clone in moves.items() if clone in ids}


def _lineage(
    candidates: Candidates, moves: dict[int, str], previous: Lineage | None, progress: Progress
) -> Lineage:
    progress.check()
    events = candidates.events
    manual = np.zeros(len(events), bool)
    manual[list(moves)] = True
    anchor = events.anchor & ~manual
    found = _found(candidates, candidates.clustered & ~manual, anchor, progress)
    signs = [_signs(candidates, found, cluster) for cluster in range(len(found.sizes))]
    artifact_score = np.array([sum(score for score, _ in terms) for terms in signs])
    kept, dropped, trees = prune(found.fraction, found.error, candidates.capacity, artifact_score)

    progress.check()
    clone, order = _link(candidates, found, kept)
    for index, cluster in enumerate(kept):
        members = found.member_of == cluster
        # An anchor that helped to place a clone stays in it, and no clone is left empty.
        clone[members & (~candidates.observations.counted | ~np.any(clone == index))] = index
    removed = []
    for index, cluster in enumerate(dropped):
        members = found.member_of == cluster
        clone[members & (clone == NO_CLONE)] = REMOVED - index
        reason = f"No tree has room for it beside the other clones, and {max(signs[cluster])[1]}."
        removed.append(
            RemovedCluster(found.fraction[cluster], found.error[cluster], int(members.sum()), reason)
        )

    founders = np.where(manual, NO_CLONE, clone)
    clones, retired = identified(found.fraction[kept], found.error[kept], events.key, founders, previous)
    index_of = {one.id: index for index, one in enumerate(clones)}
    clone[list(moves)] = [index_of.get(target, NO_CLONE) for target in moves.values()]
    own = candidates.observations.estimates(order)
    fraction, error = (
        np.where(clone >= 0, a.T, b) for a, b in zip(own, (events.cell_fraction, events.error), strict=True)
    )
    events = replace(events, cell_fraction=fraction, error=error, clone=clone, anchor=anchor, manual=manual)
    return Lineage(clones, events, trees, candidates.capacity, removed=tuple(removed), retired=retired)


def _found(candidates: Candidates, clustered: Bools, anchor: Bools, progress: Progress) -> _Founded:
    member_of = np.full(len(anchor), NO_CLONE, np.int32)
    if not anchor.any():
        none = np.zeros((0, len(candidates.capacity)))
        return _Founded(none, none, np.zeros(0), 0.0, Scatter(), member_of)
    clusters = find_clusters(
        candidates.observations[clustered], candidates.capacity, candidates.germline, progress
    )
    belongs = clusters.membership.sum(axis=1) > 0.5
    nearest = np.where(belongs, clusters.membership.argmax(axis=1), NO_CLONE)
    anchors = np.bincount(nearest[belongs & anchor[clustered]], minlength=len(clusters.sizes))
    precise = np.bincount(
        nearest[~candidates.observations.counted[clustered] & belongs], minlength=len(anchors)
    )
    supported = (precise > 0) | (anchors > ANCHOR_SHARE * clusters.sizes)
    supported &= clusters.centers.max(axis=1) > MIN_FRACTION * candidates.capacity.max()
    supported[: int(candidates.germline)] = False
    fraction = np.where(clusters.error < 1, clusters.centers, np.nan)
    rows = np.flatnonzero(supported & np.isfinite(fraction).any(axis=1))
    rows = rows[largest_first(fraction[rows])]
    renumbered = np.full(len(supported) + 1, NO_CLONE)
    renumbered[rows] = np.arange(len(rows))
    member_of[clustered] = renumbered[nearest]
    error = np.where(np.isnan(fraction), np.nan, clusters.error)
    return _Founded(
        fraction[rows], error[rows], clusters.sizes[rows], clusters.sizes[0], clusters.scatter, member_of
    )


def _signs(candidates: Candidates, found: _Founded, cluster: int) -> list[tuple[float, str]]:
    members = found.member_of == cluster
    # The trunk is steady by nature. With a matched normal, steady artefacts are few, so size outweighs it.
    steady = 0.0 if cluster == 0 else 1.0 if candidates.germline else members.sum() ** -0.5
    kind, place = candidates.events.kind[members], candidates.place[members]
    return warning_signs(kind, place, found.fraction[cluster], found.error[cluster], steady)


def _link(candidates: Candidates, found: _Founded, kept: list[int]) -> tuple[Ints, Ints]:
    """Each event's likeliest clone, where it agrees with any, and its order there."""
    clone, order = candidates.events.clone.copy(), np.zeros(len(candidates.usable), np.int64)
    rows = np.flatnonzero(candidates.usable)
    labels, centers, sizes = np.arange(len(kept)), found.fraction[kept], found.sizes[kept]
    if candidates.germline:
        labels, sizes = np.append(GERMLINE, labels), np.append(max(found.germline_size, 1), sizes)
        centers = np.vstack([np.ones(len(candidates.capacity)), centers])
    if len(labels) and len(rows):
        mixture = Mixture(candidates.observations[rows], candidates.capacity, candidates.germline, UNLINKED)
        linked = mixture.fit(mixture.everywhere(np.nan_to_num(centers), sizes, found.scatter), rounds=1)
        best = linked.membership.argmax(axis=1)
        clone[rows] = np.where(linked.membership.sum(axis=1) > 0.5, labels[best], NO_CLONE)
        clone[candidates.hotspot & (clone == GERMLINE)] = NO_CLONE
        order[rows] = linked.order[np.arange(len(rows)), best]
    return clone, order
