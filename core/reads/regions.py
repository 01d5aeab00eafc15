"""Cuts the genome into regions, and counts each in all the files in step."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from core.base import system
from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.genome.coordinates import rows_of
from core.genome.genome import Genome
from core.genome.names import contig_indices
from core.model.places import KnownSites
from core.model.settings import Settings
from core.reads import records, sites
from core.reads.alignments import Alignments
from core.reads.stream import Stream
from core.reads.survey import Survey, Surveyor, Wanted

WINDOW = 1 << 15  # positions piled at a time; a power of two
_MAX_WINDOWS, _MIN_WINDOWS = 1024, 16  # in a region
MAX_FILES = 200  # open at once, over all threads; macOS allows a process 256
LETTERS = np.frombuffer(b"ACGT", np.uint8)


@dataclass(frozen=True)
class Plan:
    """What to count."""

    files: Sequence[Alignments]  # indexed; the normal first if `matched`
    genome: Genome
    settings: Settings
    tile_bits: int  # fragments are counted in tiles of 2 ** tile_bits positions
    matched: bool = False
    with_sites: bool = True
    germline: KnownSites | None = None
    wanted: Wanted | None = None  # the places that may be callable; None for all


@dataclass(frozen=True)
class Counted:
    """What one region holds. Positions are 0-based."""

    contig: int
    sites: Ints  # rows as `sites.pick` writes them
    tiles: Ints  # (tiles,) the numbers, along the contig, of those that a read or a fragment's middle is in
    fragments: Ints  # (files, tiles)
    letters: Ints  # (2, tiles) positions at which all files' bases are mostly G or C, and mostly A or T
    starts: Ints  # (2, tiles) usable and poorly mapped reads that begin there; the normal's if there is one
    tally: Ints  # (files, slots) as `records.walk` keeps it
    survey: Survey | None = None  # with the sites

    def only(self, kept: Bools) -> "Counted":
        """With some of its tiles."""
        return replace(
            self,
            tiles=self.tiles[kept],
            fragments=self.fragments[:, kept],
            letters=self.letters[:, kept],
            starts=self.starts[:, kept],
        )


def joined(regions: Sequence[Counted]) -> Counted:
    """One contig's regions as one."""
    return Counted(
        regions[0].contig,
        np.concatenate([region.sites for region in regions]),
        np.concatenate([region.tiles for region in regions]),
        np.hstack([region.fragments for region in regions]),
        np.hstack([region.letters for region in regions]),
        np.hstack([region.starts for region in regions]),
        np.sum([region.tally for region in regions], axis=0),
    )


def count_regions(plan: Plan, stage: str, progress: Progress) -> Iterator[Counted]:
    """Every region that may have reads, in the genome's order."""
    threads = max(min(plan.settings.threads or system.usable_cores(), MAX_FILES // len(plan.files)), 1)
    own = [own_contigs(file, plan.genome) for file in plan.files]
    contigs = sorted(set().union(*own))
    lengths = [plan.genome.contigs[contig].length for contig in contigs]
    step = WINDOW * int(np.clip(sum(lengths) // (WINDOW * 8 * threads), _MIN_WINDOWS, _MAX_WINDOWS))
    regions = [
        (contig, low, min(low + step, length))
        for contig, length in zip(contigs, lengths, strict=True)
        for low in range(0, length, step)
    ]
    done = np.zeros(len(regions))  # positions, written by the threads
    inner = replace(progress, stop=Event())  # so that one thread's failure stops the rest

    def count(number: int) -> Counted:
        contig, low, high = regions[number]
        in_files = [each.get(contig) for each in own]
        return _count_region(plan, contig, in_files, low, high, done[number : number + 1], inner)

    pool = ThreadPoolExecutor(threads, "scan")
    pending = deque(pool.submit(count, number) for number in range(len(regions)))
    try:
        while pending:
            progress.report(stage, done.sum() / sum(lengths))
            if wait([pending[0]], timeout=0.2).done:
                yield pending.popleft().result()
    finally:
        inner.stop.set()
        # A thread that is compiling cannot be interrupted; it is left to end by itself
        pool.shutdown(wait=not wait([each for each in pending if not each.cancel()], timeout=1).not_done)


def tally_of(regions: Sequence[Counted], file: int) -> Ints:
    return sum((region.tally[file] for region in regions), np.zeros(records.TALLY_SLOTS, np.int64))


def narrowed(counts: Ints) -> Ints:
    """In the smallest type that holds them, as a genome has 24 million tiles."""
    return counts.astype(np.min_scalar_type(counts.max(initial=0)), order="C")


def own_contigs(file: Alignments, genome: Genome) -> dict[int, int]:
    """The file's own number for each of the genome's contigs on which it has reads."""
    assert file.index
    indices = contig_indices(genome, file.names)
    return {indices[own]: own for own in sorted(file.index.landmarks, reverse=True) if indices[own] >= 0}


def _count_region(
    plan: Plan, contig: int, in_files: list[int | None], low: int, high: int, done: Floats, progress: Progress
) -> Counted:
    n_files, lanes = len(plan.files), 4 * WINDOW * plan.with_sites
    piles, overlap = np.zeros((n_files, lanes), np.int32), np.zeros(lanes, np.int32)
    used = np.zeros(WINDOW >> records.STRIP_BITS, np.uint8)
    window_fragments = np.zeros((n_files, WINDOW >> plan.tile_bits), np.int32)
    traits = np.zeros((4, len(used)), np.int32)
    letters, starts = traits[:2], traits[2:]
    # A tumour's gain of one copy of a repeat would move the share of poorly mapped reads at every other
    tumors_starts = np.zeros_like(starts) if plan.matched else starts
    rows = np.empty((3 * WINDOW, 3 + 2 * n_files), np.int32)
    tile_rows = np.empty((window_fragments.shape[1], 1 + n_files + len(traits)), np.int32)
    known = _known_sites(plan.germline, contig, low, high)
    known_positions = known[:, 0].astype(np.int64)
    site_parts, tile_parts = [rows[:0]], [tile_rows[:0]]
    tally = np.zeros((n_files, records.TALLY_SLOTS), np.int64)
    surveyor = Surveyor(n_files, plan.matched, lanes // 4)
    with ExitStack() as stack:
        streams = [
            (i, stack.enter_context(closing(Stream(plan.files[i], own, low, high, plan.settings))))
            for i, own in enumerate(in_files)
            if own is not None
        ]
        targets = [
            (window_fragments[i], tumors_starts if i else starts, piles[i], used, overlap, i, *surveyor.gaps)
            for i in range(n_files)
        ]
        start, discover = low, plan.germline is None
        while start < high:
            progress.check()
            stop = min(start + WINDOW, high)
            for i, stream in streams:
                if stream.next_position < stop:
                    stream.count(start, stop, plan.tile_bits, targets[i], progress)
            here = known[slice(*known_positions.searchsorted((start, stop)))] if len(known) else known
            surveyor.look(piles, used, start)
            n_sites, n_faint = sites.pick(
                piles, used, records.STRIP_BITS, start, plan.matched, discover, here, rows, letters
            )
            site_parts.append(rows[:n_sites].copy())
            surveyor.faint.append(rows[len(rows) - n_faint :][::-1].copy())
            n_tiles = sites.take_tiles(
                window_fragments, traits, start, plan.tile_bits, records.STRIP_BITS, tile_rows
            )
            tile_parts.append(tile_rows[:n_tiles].copy())
            # Windows keep to one grid, so that a repeat at an edge is cut alike whatever the regions
            start = max(stop, min(stream.next_position for _, stream in streams) & -WINDOW)
            done[0] = min(start, high) - low
        for i, stream in streams:
            tally[i] = stream.tally
    tiles = np.concatenate(tile_parts)
    counts = tiles[:, 1:].T
    by_tile = narrowed(counts[:n_files]), narrowed(counts[n_files:-2]), narrowed(counts[-2:])
    survey = surveyor.finished(contig, plan.wanted) if plan.with_sites else None
    return Counted(contig, np.concatenate(site_parts), tiles[:, 0].copy(), *by_tile, tally, survey)


def _known_sites(germline: KnownSites | None, contig: int, low: int, high: int) -> Ints:
    """Rows of a position and two lanes."""
    if germline is None:
        return np.empty((0, 3), np.int32)
    on_contig = rows_of(germline.contig, contig)
    rows = slice(*on_contig.start + np.searchsorted(germline.position[on_contig], [low + 1, high + 1]))
    lanes = np.searchsorted(LETTERS, germline.alleles[rows])
    return np.column_stack([germline.position[rows] - 1, lanes]).astype(np.int32)
