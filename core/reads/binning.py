"""Tells a genome from an exome or a panel by its coverage, and joins tiles into bins that suit the depth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.genome.coordinates import linear_position
from core.genome.genome import Genome
from core.model.places import Spans
from core.reads.regions import Counted, joined

Design = Literal["genome", "exome", "panel"]
Runs = tuple[Ints, Ints]  # of tiles: the first of each, and the one after its last

TILE_BITS = 7  # judgement: bins begin and end on a grid of 128 bases
FRAGMENTS_A_BIN = 200  # judgement: in the normal: a ratio's counting error is then about a tenth
MIN_FRAGMENTS = 10  # judgement: in the normal; a bin with fewer is a gap, a repeat or a failed probe
MEGABASE_BITS = 20 - TILE_BITS  # a megabase of tiles
_ENRICHED = 5  # judgement: a capture puts 30 times the mean depth on its targets, and more
_ABOVE_OFF_TARGET = 5  # judgement: fragments in a tile, or about 10x; no capture has that between its targets
_CAPTURED_SHARE = 0.05  # judgement: of a well-covered tile's fragments; a weak probe still has this much
_FRAGMENT_REACH = 100  # judgement: bases; fragments reach this far past a probe
_MIN_PIECE_TILES = 8  # judgement: tiles; within a target, finer bins would measure the library's insert size


@dataclass(frozen=True)
class Coverage:
    design: Design
    captured_from: float  # fragments in a tile
    bin_tiles: int  # how many make a bin
    mixed: bool  # whether some files are captures and others whole genomes
    enriched: bool = False  # False for a genome's reads, though they come with targets


@dataclass(frozen=True)
class _Depths:
    """Fragments in a tile."""

    mean: float
    well_covered: int
    off_target: float
    enrichment: float  # of a well-covered tile over the mean


def recognize_design(
    regions: Sequence[Counted], genome: Genome, matched: bool, targets: Spans | None
) -> Coverage:
    """Judges by the normal, or by all the tumours together where there is none."""
    deepest: dict[tuple[int, int], int] = {}  # each megabase's most fragments in a tile
    for region in regions:
        held = region.fragments.any(axis=0)
        blocks, firsts = np.unique(region.tiles[held] >> MEGABASE_BITS, return_index=True)
        most = np.maximum.reduceat(guiding_counts(region.fragments, matched)[held], firsts)
        for block, count in zip(blocks.tolist(), most.tolist(), strict=True):
            deepest[region.contig, block] = max(count, deepest.get((region.contig, block), 0))
    # Only megabases that have a read count, so that a file of one chromosome is a genome too
    reached = sum(
        min(tiles_in(genome, contig) - (block << MEGABASE_BITS), 1 << MEGABASE_BITS)
        for contig, block in deepest
    )
    depths = _depths((guiding_counts(region.fragments, matched) for region in regions), reached)
    files = range(len(regions[0].tally))
    own = [_depths((region.fragments[i] for region in regions), reached).enrichment for i in files]
    mixed = min(own) < _ENRICHED / 2 and max(own) > 2 * _ENRICHED
    if targets is None and depths.enrichment < _ENRICHED:
        return Coverage("genome", 0, int(np.ceil(FRAGMENTS_A_BIN / depths.mean)), mixed)

    well_covered, stray = depths.well_covered, depths.off_target
    captured_from = max(_CAPTURED_SHARE * well_covered, float(above_chance(np.array(stray))))
    if targets is None:
        n_blocks = sum(most >= max(captured_from, well_covered / 4) for most in deepest.values())
    else:
        n_blocks = len(np.unique(linear_position(targets.contig, targets.start >> 20)))
    all_blocks = sum((contig.length >> 20) + 1 for contig in genome.contigs)
    design: Design = "exome" if 2 * n_blocks >= all_blocks else "panel"
    bin_tiles = max(FRAGMENTS_A_BIN // well_covered, _MIN_PIECE_TILES)
    return Coverage(design, captured_from, bin_tiles, mixed, depths.enrichment >= _ENRICHED)


def above_chance(stray: Floats) -> Floats:
    """Fragments that a tile hardly has by luck: four deviations up, as most tiles are off target."""
    return np.asarray(2 + stray + 4 * np.sqrt(stray))


def padded_targets(targets: Spans, contig: int) -> Runs:
    """A contig's targets as runs of tiles, half-open."""
    rows = targets.contig == contig
    first = np.maximum(targets.start[rows] - 1 - _FRAGMENT_REACH, 0) >> TILE_BITS
    return merged(first, ((targets.end[rows] - 1 + _FRAGMENT_REACH) >> TILE_BITS) + 1)


def contig_bins(
    regions: Sequence[Counted], genome: Genome, coverage: Coverage, matched: bool, targets: Spans | None
) -> tuple[Ints, Ints, Ints]:
    """From one contig's regions: each bin's first and last position, and its fragments in each file."""
    whole = joined(regions)
    contig, tiles, fragments = whole.contig, whole.tiles, whole.fragments
    if targets is not None:
        first, stop = padded_targets(targets, contig)
    elif coverage.design == "genome":
        first, stop = np.array([0]), np.array([tiles_in(genome, contig)])
    else:
        captured = tiles[guiding_counts(fragments, matched) >= coverage.captured_from].astype(np.int64)
        # With a tile on either side, so that the edges are not chosen by the normal's luck
        first, stop = merged(np.maximum(captured - 1, 0), captured + 2)
    stop = np.minimum(stop, tiles_in(genome, contig))
    first, stop = cut(first[first < stop], stop[first < stop], coverage.bin_tiles)
    counts = sums_between(tiles, fragments, first, stop)
    # Never by a tumour's count where a normal can judge: a bin that a tumour has lost is evidence
    kept = counts[0] >= MIN_FRAGMENTS if matched else counts.any(axis=0) | (targets is not None)
    end = np.minimum(stop << TILE_BITS, genome.contigs[contig].length)
    return (first[kept] << TILE_BITS) + 1, end[kept], counts[:, kept]


def sums_between(tiles: Ints, fragments: Ints, first: Ints, stop: Ints) -> Ints:
    """(files, runs) fragments in each half-open run of tiles."""
    low, high = np.searchsorted(tiles, first), np.searchsorted(tiles, stop)
    sums = np.empty((len(fragments), len(first)), np.int64)
    for row, counts in zip(sums, fragments, strict=True):
        before = np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
        row[:] = before[high] - before[low]
    return sums


def _depths(counts: Iterable[Ints], n_tiles: int) -> _Depths:
    tiles_at = np.zeros(1 << 16)  # by their number of fragments
    for each in counts:
        histogram = np.bincount(np.minimum(each, len(tiles_at) - 1, dtype=np.int64))
        tiles_at[: len(histogram)] += histogram
    fragments_below = np.cumsum(tiles_at * np.arange(len(tiles_at)))
    # The upper quartile of fragments, because up to half of a capture's reads are off its targets
    well_covered = max(int(np.searchsorted(fragments_below, 0.75 * fragments_below[-1])), 1)
    mean = max(float(fragments_below[-1]), 1) / max(n_tiles, 1)
    # What stands out of a well-covered genome is an amplification
    is_covered = 2 * tiles_at[_ABOVE_OFF_TARGET:].sum() > n_tiles
    off_target = float(fragments_below[well_covered // _ENRICHED]) / max(n_tiles, 1)
    return _Depths(mean, well_covered, off_target, 1 if is_covered else (well_covered - 1) / mean)


def guiding_counts(fragments: Ints, matched: bool) -> Ints:
    return fragments[: 1 if matched else None].sum(axis=0, dtype=np.int64)


def tiles_in(genome: Genome, contig: int) -> int:
    return (genome.contigs[contig].length - 1 >> TILE_BITS) + 1


def within(runs: Runs, tiles: Ints) -> Bools:
    """The runs are sorted, and do not overlap."""
    return np.asarray(np.searchsorted(runs[0], tiles, "right") > np.searchsorted(runs[1], tiles, "right"))


def merged(first: Ints, stop: Ints) -> Runs:
    """Runs sorted by their first tile, with those that overlap joined."""
    if not len(first):
        return first, stop
    reach = np.maximum.accumulate(stop)
    apart = first[1:] >= reach[:-1]
    return first[np.r_[True, apart]], reach[np.r_[apart, True]]


def cut(first: Ints, stop: Ints, width: int) -> Runs:
    """Each run in nearly equal pieces of at least `width`, or whole if it is shorter."""
    n_pieces = np.maximum((stop - first) // width, 1)
    piece = np.arange(n_pieces.sum()) - np.repeat(np.cumsum(n_pieces) - n_pieces, n_pieces)
    start, length, among = (np.repeat(each, n_pieces) for each in (first, stop - first, n_pieces))
    return start + length * piece // among, start + length * (piece + 1) // among
