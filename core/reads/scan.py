"""One pass over a patient's files gives their sites and their depth bins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.errors import InputError
from core.base.progress import Progress
from core.genome.genome import Genome
from core.genome.landmarks import masked
from core.model.evidence import Bins, Sites
from core.model.library import LibraryFault
from core.model.places import KnownSites, Spans
from core.model.settings import Settings
from core.model.sightings import Sightings
from core.reads import binning, scan_notes
from core.reads.alignments import Alignments, check_same_assembly, indexed
from core.reads.bin_traits import bin_traits
from core.reads.leads import leads_of, rates_of
from core.reads.library_faults import library_faults
from core.reads.off_target import wide_bins
from core.reads.reference import gc_shares, letters_at
from core.reads.regions import LETTERS, MAX_FILES, Counted, Plan, count_regions, narrowed
from core.reads.survey import Wanted


@dataclass(frozen=True)
class Scan:
    sites: Sites
    bins: Bins
    design: binning.Design
    notes: tuple[str, ...]
    library_faults: tuple[LibraryFault, ...]
    callable_bases: tuple[int, ...]  # by tumour
    sightings: Sightings


def scan(
    normal: Alignments | None,
    tumors: Sequence[Alignments],
    genome: Genome,
    settings: Settings,
    progress: Progress,
    *,
    targets: Spans | None = None,
    germline: KnownSites | None = None,
    reference: Path | None = None,
    bins: Spans | None = None,
) -> Scan:
    """Nothing masked is returned, except that given `bins` come back row for row.

    A site's first allele is the reference's where that is known, else the normal's commoner one. Without a
    normal, the normal's counts are zero and its fragments are stood in for by each bin's length.
    Off-target bins need a tumour, and are not added to given `bins`, so a panel of normals has none.
    """
    matched = normal is not None
    files, progress = _ready([normal, *tumors] if normal else tumors, progress)
    wanted = partial(_wanted, genome, targets)
    plan = Plan(files, genome, settings, binning.TILE_BITS, matched, germline=germline, wanted=wanted)
    reading = progress.part(0, 0.95 if reference else 1)
    if bins is None:
        regions = list(count_regions(plan, "Reading the alignments", reading))
    else:
        regions, counts = _count_in(bins, plan, reading)
    notes = scan_notes.on_filters(files, regions, settings)
    coverage = binning.recognize_design(regions, genome, matched, targets)
    wide = None
    if bins is None:
        bins, counts = _own_bins(regions, plan, coverage, targets, progress)
        wide = wide_bins(regions, plan, coverage, targets, progress) if tumors else None
    depth = _depth(bins, counts, regions, matched)
    if wide:
        depth = _with_off_target(depth, _depth(wide.spans, wide.counts, wide.strays, matched))
    sites = _sites(regions, plan, wanted)
    if reference:
        letters = letters_at(reference, genome, sites.contig, sites.position, progress.part(0.95, 0.97))
        sites = _reference_first(sites, letters)
        spans = Spans(depth.contig, depth.start, depth.end)
        depth = replace(depth, gc=gc_shares(reference, genome, spans, progress.part(0.97, 1)))
    missing, why_missing = scan_notes.unsequenced(plan, depth)
    depth.tumors[missing] = np.nan
    notes += (scan_notes.MIXED_DESIGNS,) * coverage.mixed + why_missing + scan_notes.on_bases(plan, sites)
    surveys = [region.survey for region in regions if region.survey]
    callable_bases = sum((each.callable_bases for each in surveys), np.zeros(len(tumors), int))
    faults, rates = library_faults(regions, plan), rates_of(regions, plan)
    leads = leads_of(sites, regions, plan, rates)
    sightings = Sightings(leads.only(wanted(leads.contig, leads.position)), rates)
    return Scan(sites, depth, coverage.design, notes, faults, tuple(callable_bases.tolist()), sightings)


def count_fragments(
    files: Sequence[Alignments], genome: Genome, bins: Spans, settings: Settings, progress: Progress
) -> Ints:
    """(files, bins) fragments whose middle lies in each bin. The bins do not overlap."""
    counts = np.zeros((len(files), len(bins.start)), np.int64)
    check_same_assembly(files)
    for i, file in enumerate(files):  # one at a time, so that a panel may be of any size
        ready, part = _ready([file], progress.part(i / len(files), (i + 1) / len(files)))
        regions, counts[i] = _count_in(bins, Plan(ready, genome, settings, 0, with_sites=False), part)
        scan_notes.on_filters(ready, regions, settings)
    return counts


def _ready(files: Sequence[Alignments], progress: Progress) -> tuple[list[Alignments], Progress]:
    """The files, indexed, and what is left of the progress."""
    if len(files) > MAX_FILES:
        raise InputError(
            files[-1].path, f"a case takes at most {MAX_FILES} files of reads", "Analyse them in groups."
        )
    check_same_assembly(files)
    ready, spent = [], 0.0
    for file in files:
        share = 0.0 if file.index else 0.4 / len(files)
        ready.append(indexed(file, progress.part(spent, spent + share)))
        spent += share
    return ready, progress.part(spent, 1)


def _count_in(bins: Spans, plan: Plan, progress: Progress) -> tuple[list[Counted], Ints]:
    """Given bins need not lie on the tiles' grid, so fragments are counted by position and summed at once."""
    counts = np.zeros((len(plan.files), len(bins.start)), np.int64)
    regions = []
    for region in count_regions(replace(plan, tile_bits=0), "Reading the alignments", progress):
        rows = slice(*np.searchsorted(bins.contig, [region.contig, region.contig + 1]))
        counts[:, rows] += binning.sums_between(
            region.tiles, region.fragments, bins.start[rows] - 1, bins.end[rows]
        )
        tiles, firsts = np.unique(region.tiles >> binning.TILE_BITS, return_index=True)
        fragments, letters, starts = (
            narrowed(np.add.reduceat(each, firsts, axis=1, dtype=np.int32))
            for each in (region.fragments, region.letters, region.starts)
        )
        regions.append(replace(region, tiles=tiles, fragments=fragments, letters=letters, starts=starts))
    return regions, counts


def _own_bins(
    regions: list[Counted], plan: Plan, coverage: binning.Coverage, targets: Spans | None, progress: Progress
) -> tuple[Spans, Ints]:
    parts = []
    for contig, group in groupby(regions, lambda region: region.contig):
        progress.check()
        start, end, counts = binning.contig_bins(list(group), plan.genome, coverage, plan.matched, targets)
        contigs = np.full(len(start), contig, np.int32)
        parts.append(np.vstack([contigs, start, end, counts])[:, ~masked(plan.genome, contigs, start, end)])
    table = np.hstack(parts)
    return Spans(*table[:3]), table[3:]


def _depth(bins: Spans, counts: Ints | Floats, regions: list[Counted], matched: bool) -> Bins:
    gc, poorly_mapped = bin_traits(regions, bins)
    return Bins(
        bins.contig.astype(np.int32),
        bins.start.astype(np.int64),
        bins.end.astype(np.int64),
        normal=(counts[0] if matched else bins.end - bins.start + 1).astype(np.float32),
        tumors=counts[int(matched) :].astype(np.float32),
        gc=gc,
        poorly_mapped=poorly_mapped,
    )


def _with_off_target(on: Bins, off: Bins) -> Bins:
    order = np.lexsort((np.r_[on.start, off.start], np.r_[on.contig, off.contig]))
    columns = {
        name: np.concatenate([column, getattr(off, name)], axis=-1).take(order, axis=-1)
        for name, column in vars(on).items()
        if column is not None
    }
    return Bins(**columns, off_target=order >= len(on.start))


def _sites(regions: list[Counted], plan: Plan, wanted: Wanted) -> Sites:
    contig = np.repeat([region.contig for region in regions], [len(region.sites) for region in regions])
    rows = np.concatenate([region.sites for region in regions])
    position = rows[:, 0].astype(np.int64) + 1
    kept = wanted(contig, position)
    counts = rows[kept, 3:].reshape(-1, len(plan.files), 2).transpose(1, 0, 2)
    return Sites(
        contig[kept].astype(np.int32),
        position[kept],
        normal=counts[0].copy() if plan.matched else np.zeros_like(counts[0], order="C"),
        tumors=counts[int(plan.matched) :].copy(),
        reference_first=False,
        alleles=LETTERS[rows[kept, 1:3]],
    )


def _wanted(genome: Genome, targets: Spans | None, contig: Ints, position: Ints) -> Bools:
    kept = ~masked(genome, contig, position, position)
    return kept if targets is None else kept & _on_target(targets, contig, position)


def _on_target(targets: Spans, contig: Ints, position: Ints) -> Bools:
    inside = np.zeros(len(position), bool)
    for each in np.unique(contig):
        tile = position[contig == each] - 1 >> binning.TILE_BITS
        inside[contig == each] = binning.within(binning.padded_targets(targets, each), tile)
    return inside


def _reference_first(sites: Sites, letters: Ints) -> Sites:
    assert sites.alleles is not None
    swapped = (sites.alleles[:, 1] == letters)[:, None]
    normal, tumors, alleles = (
        np.where(swapped, pairs[..., ::-1], pairs) for pairs in (sites.normal, sites.tumors, sites.alleles)
    )
    return replace(sites, normal=normal, tumors=tumors, alleles=alleles, reference_first=True)
