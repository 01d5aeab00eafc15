"""All three kinds of evidence as one list of events, with the part that each may play."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.clones.copy_events import CopyEvent, copy_events
from core.clones.haplotypes import ImbalanceProduct
from core.clones.observations import Observations, from_estimates, joined
from core.clones.snv_orders import ORDERS, snv_observations
from core.genome.coordinates import linear_position
from core.model.lineage import GERMLINE, NO_CLONE, NO_EVENT, SNV, SV, Events, Item
from core.model.profile import Profile
from core.model.snvs import ANCHOR_SCORE, Flag
from core.model.svs import PRESENT_SCORE
from core.model.variants import Variants
from core.variants.sv_links import doubted, junction_links, sv_fractions

ANCHOR_ERROR = 0.2  # superFreq 1.7.2, averaged over the samples
# Judgement: one read's standard deviation at a middling VAF; the SNV's own would favour low ones.
READ_SD = 0.35
# Judgement: how well junction reads are recovered depends on the aligner.
SV_ERROR, SV_RELATIVE_ERROR = 0.02, 0.15
MAX_PURITY_FOR_GERMLINE = 0.9  # judgement: above it, an SNV in every tumour cell looks inherited


@dataclass(frozen=True)
class Candidates:
    """`events` has no clones yet, but for GERMLINE. Each array is (events,) unless it says otherwise."""

    events: Events
    observations: Observations
    usable: Bools  # may join a clone
    clustered: Bools  # takes part in the clustering: the anchors, and SNVs that lack only a high score
    place: Ints  # an SNV's place on one axis for the whole genome, else -1
    capacity: Floats  # (samples,)
    germline: bool  # whether inherited variants are to be expected among the SNVs
    hotspot: Bools  # is never taken for one of them


def gather_events(
    profiles: Sequence[Profile], variants: Variants, rejected: frozenset[Item], product: ImbalanceProduct
) -> Candidates:
    """Events come in the order: copy number, SVs that bound no call, SNVs."""
    snvs, svs, samples = variants.snvs, variants.svs, len(variants.snvs.alt_count)
    changes = copy_events(profiles, rejected, product)
    of_call = tuple(np.full(len(profile.segments), NO_EVENT, np.int32) for profile in profiles)
    of_doubling = np.full(samples, NO_EVENT, np.int32)
    for event, change in enumerate(changes):
        for item in change.items:
            if item.kind == "doubling":
                of_doubling[item.sample] = event
            else:
                of_call[item.sample][item.row] = event

    of_sv, wanted = np.full(len(svs), NO_EVENT, np.int32), _not_rejected("sv", len(svs), rejected)
    for link in junction_links(svs, profiles) if len(svs) else ():
        if wanted[link.sv] and of_sv[link.sv] == NO_EVENT:
            of_sv[link.sv] = of_call[link.sample][link.segment]
    sv_rows = np.flatnonzero(wanted & (of_sv == NO_EVENT))
    of_sv[sv_rows] = len(changes) + np.arange(len(sv_rows))
    snv_rows = np.flatnonzero(_not_rejected("snv", len(snvs), rejected))
    of_snv = np.full(len(snvs), NO_EVENT, np.int32)
    of_snv[snv_rows] = len(changes) + len(sv_rows) + np.arange(len(snv_rows))

    pure = all((profile.fit.purity or 0) > MAX_PURITY_FOR_GERMLINE for profile in profiles)
    germline = snvs.normal_counts is None and len(snvs) > 0 and not pure
    parts = (
        _copy_part(profiles, changes, samples),
        _sv_part(profiles, variants).at(sv_rows),
        _snv_part(profiles, variants, germline).at(snv_rows),
    )
    observations = joined(*(part.observations for part in parts))
    kind, name, inherited, usable, clustered, anchor = (
        np.concatenate([getattr(part, column) for part in parts])
        for column in ("kind", "name", "inherited", "usable", "clustered", "anchor")
    )
    fraction, error = observations.estimates()
    events = Events(
        kind=kind.astype(np.int8),
        key=kind.astype(np.int64) << 60 | name,
        cell_fraction=fraction.T,
        error=error.T,
        clone=np.where(inherited, GERMLINE, NO_CLONE).astype(np.int32),
        anchor=anchor,
        manual=np.zeros(len(kind), bool),
        of_call=of_call,
        of_doubling=of_doubling,
        of_snv=of_snv,
        of_sv=of_sv,
    )
    place = np.full(len(kind), -1, np.int64)
    place[kind == SNV] = np.where(snvs.contig < 0, -1, linear_position(snvs.contig, snvs.position))[snv_rows]
    hotspot = np.zeros(len(kind), bool)
    if snvs.hotspot is not None:
        hotspot[kind == SNV] = snvs.hotspot[snv_rows]
    return Candidates(events, observations, usable, clustered, place, _capacity(variants), germline, hotspot)


@dataclass(frozen=True)
class _Part:
    """The events of one kind of evidence."""

    observations: Observations
    kind: Ints
    name: Ints  # unique within the kind
    inherited: Bools
    usable: Bools
    clustered: Bools
    anchor: Bools

    def at(self, rows: Ints) -> "_Part":
        return _Part(*(column[rows] for column in vars(self).values()))


def _copy_part(profiles: Sequence[Profile], changes: list[CopyEvent], samples: int) -> _Part:
    fraction = np.array([change.fraction for change in changes]).reshape(-1, samples)
    error = np.array([change.error for change in changes]).reshape(-1, samples)
    names = []
    for _, row, sample in (change.items[0] for change in changes):
        segments = profiles[sample].segments
        names.append(sample << 48 | int(segments.contig[row]) << 32 | int(segments.start[row]))
    anchor = np.array([change.anchor for change in changes], bool)
    anchor &= _precise(np.where(fraction > 0, error, np.nan))  # an unsure absence does not unmake a sure call
    kind, usable = np.array([change.kind for change in changes], int), np.isfinite(fraction).any(axis=1)
    observations = from_estimates(fraction, error, ORDERS)
    return _Part(observations, kind, np.array(names, np.int64), np.zeros_like(usable), usable, anchor, anchor)


def _sv_part(profiles: Sequence[Profile], variants: Variants) -> _Part:
    svs = variants.svs
    fraction, error = (array.T for array in sv_fractions(svs, profiles))
    error = np.sqrt(error**2 + SV_ERROR**2 + (SV_RELATIVE_ERROR * fraction) ** 2)
    usable = ~doubted(svs) & (svs.tumors.score >= PRESENT_SCORE).any(axis=0)
    anchor = usable & _precise(error) & (svs.normal is not None)
    kind, observations = np.full(len(svs), SV), from_estimates(fraction, error, ORDERS)
    return _Part(observations, kind, np.arange(len(svs)), svs.germline, usable, anchor, anchor)


def _snv_part(profiles: Sequence[Profile], variants: Variants, germline: bool) -> _Part:
    snvs = variants.snvs
    observations = snv_observations(snvs, profiles, germline)
    usable = (snvs.flags == 0) & observations.value.any(axis=1)
    depth = np.where(observations.weight > 0, observations.weight, np.nan)
    deep = _precise(READ_SD * observations.copies / np.sqrt(depth)) | (snvs.contig < 0)
    # Were only the high scores clustered, each clone would be known by its luckiest SNVs and look too large.
    clustered = usable & ~snvs.is_indel
    anchor = clustered & deep & (snvs.somatic_score > ANCHOR_SCORE)
    inherited = snvs.flags & int(Flag.LIKELY_GERMLINE) != 0
    return _Part(
        observations, np.full(len(snvs), SNV), np.arange(len(snvs)), inherited, usable, clustered, anchor
    )


def _precise(error: Floats) -> Bools:
    measured = np.isfinite(error).sum(axis=1)
    return (measured > 0) & (np.nansum(error, axis=1) <= ANCHOR_ERROR * measured)


def _not_rejected(kind: str, count: int, rejected: frozenset[Item]) -> Bools:
    wanted = np.ones(count, bool)
    wanted[[item.row for item in rejected if item.kind == kind]] = False
    return wanted


def _capacity(variants: Variants) -> Floats:
    """A stated tumour content bounds the clones. A fitted purity is only the largest one's size."""
    snvs = variants.snvs
    if snvs.given is None or snvs.given.tumor_content is None:
        return np.ones(len(snvs.alt_count))
    content = np.where(snvs.observed, snvs.given.tumor_content, 0).max(axis=1, initial=0)
    return np.where(content > 0, content, 1.0)
