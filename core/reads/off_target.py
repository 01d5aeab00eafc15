"""Wide bins of the stray reads between a capture's targets, so that a panel sees the arms between its genes.

Places here are tiles, in half-open runs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.progress import Progress
from core.genome.landmarks import masks
from core.model.places import Spans
from core.reads import binning
from core.reads.binning import FRAGMENTS_A_BIN, MEGABASE_BITS, MIN_FRAGMENTS, TILE_BITS, Runs
from core.reads.regions import Counted, Plan, joined

_MARGIN = 4  # judgement: tiles; within 500 bases of a probe or a pile-up, fragments are still drawn by it
_LOCAL_BITS = 8  # judgement: a pile-up stands out of the 32 kb around it, and an amplification does not
_MIN_EXPECTED = 30  # judgement: fragments in a bin; it is then about as precise as a weak target
# Judgement: where so many fragments are due and none came, the file or the assembly has a gap.
_MAX_MISSING = 20
MIN_WIDE_BINS = 50  # judgement: fewer cannot give them a scale and a scatter of their own


@dataclass(frozen=True)
class WideBins:
    spans: Spans
    counts: Floats  # (files, bins) fragments; NaN for a tumour that has too few off its targets
    strays: list[Counted]  # what they were counted from


@dataclass(frozen=True)
class _Contig:
    strays: Counted  # the tiles outside both kinds of run
    barriers: Runs  # captured or masked: no bin touches them
    left_out: Runs  # those, and the pile-ups, which a bin may reach over
    reached: Ints  # every tile that has a fragment of the normal, or with no normal of any tumour
    n_tiles: int


def wide_bins(
    regions: Sequence[Counted],
    plan: Plan,
    coverage: binning.Coverage,
    targets: Spans | None,
    progress: Progress,
) -> WideBins | None:
    """None where the reads are not a capture's, or too few of them are off its targets."""
    if not coverage.enriched or coverage.mixed:
        return None
    contigs = []
    for _, group in groupby(regions, lambda region: region.contig):
        progress.check()
        contigs.append(_contig(joined(list(group)), plan, coverage, targets))
    densities = np.concatenate([_densities(each, plan.matched) for each in contigs])
    density = float(np.median(densities)) if len(densities) else 0.0
    if density * (1 << MEGABASE_BITS) < _MIN_EXPECTED:
        return None
    table = np.hstack([_bins(each, plan, density) for each in contigs])
    if table.shape[1] < MIN_WIDE_BINS:
        return None
    counts = table[3:]
    too_few = np.median(counts, axis=1) < MIN_FRAGMENTS
    if too_few[int(plan.matched) :].all():
        return None
    counts[too_few] = np.nan
    return WideBins(Spans(*table[:3].astype(np.int64)), counts, [each.strays for each in contigs])


def _contig(whole: Counted, plan: Plan, coverage: binning.Coverage, targets: Spans | None) -> _Contig:
    tiles, guide = whole.tiles.astype(np.int64), binning.guiding_counts(whole.fragments, plan.matched)
    mask = np.array(masks(plan.genome, whole.contig), np.int64).reshape(-1, 2) - 1 >> TILE_BITS
    runs = [(mask[:, 0], mask[:, 1] + 1), _around(tiles[guide >= coverage.captured_from])]
    if targets is not None:
        first, stop = binning.padded_targets(targets, whole.contig)
        runs.append((first - _MARGIN, stop + _MARGIN))
    barriers = _union(*runs)
    free = ~binning.within(barriers, tiles)
    blocks, room = _blocks(tiles[free], barriers, _LOCAL_BITS)
    piled = np.zeros(len(blocks), bool)
    for counts in whole.fragments[:, free]:  # each library has pile-ups of its own
        piled |= counts >= binning.above_chance(np.bincount(blocks, counts)[blocks] / room[blocks])
    left_out = _union(barriers, _around(tiles[free][piled]))
    strays = whole.only(~binning.within(left_out, tiles))
    return _Contig(
        strays, barriers, left_out, whole.tiles[guide > 0], binning.tiles_in(plan.genome, whole.contig)
    )


def _densities(contig: _Contig, matched: bool) -> Floats:
    """Stray fragments a tile, in each megabase that the file reaches."""
    blocks, room = _blocks(contig.reached, contig.left_out, MEGABASE_BITS)
    reached = np.unique(blocks)
    guide = binning.guiding_counts(contig.strays.fragments, matched)
    fragments = np.bincount(contig.strays.tiles >> MEGABASE_BITS, guide, len(room))
    return np.asarray(fragments[reached] / np.maximum(room[reached], 1))


def _bins(contig: _Contig, plan: Plan, density: float) -> Floats:
    """Rows of the contig, each bin's first and last position, and its fragments in each file."""
    edges = np.r_[-1, contig.reached, contig.n_tiles]
    empty = (np.diff(edges) - 1) * density > _MAX_MISSING
    low, high = _union(contig.barriers, (edges[:-1][empty] + 1, edges[1:][empty]))
    first, stop = np.r_[0, high], np.r_[low, contig.n_tiles]
    wide = (stop - first) * density >= _MIN_EXPECTED
    width = min(int(np.ceil(FRAGMENTS_A_BIN / density)), 1 << MEGABASE_BITS)
    first, stop = binning.cut(first[wide], stop[wide], width)
    counts = binning.sums_between(contig.strays.tiles, contig.strays.fragments, first, stop).astype(float)
    share = 1 - (_covered(contig.left_out, stop) - _covered(contig.left_out, first)) / (stop - first)
    kept = share > 0.5
    if plan.matched:
        kept &= counts[0] >= MIN_FRAGMENTS
    else:  # the bin's whole length will stand in for the normal
        counts /= np.maximum(share, 0.5)
    number = contig.strays.contig
    end = np.minimum(stop << TILE_BITS, plan.genome.contigs[number].length)
    return np.vstack([np.full(len(end), number), (first << TILE_BITS) + 1, end, counts])[:, kept]


def _around(tiles: Ints) -> Runs:
    return tiles - _MARGIN, tiles + _MARGIN + 1


def _union(*runs: Runs) -> Runs:
    first, stop = (np.concatenate(each) for each in zip(*runs, strict=True))
    order = np.argsort(first, kind="stable")
    return binning.merged(first[order], stop[order])


def _blocks(tiles: Ints, runs: Runs, bits: int) -> tuple[Ints, Ints]:
    """Each tile's block of 2 ** bits tiles, and how many tiles of each block are outside the runs."""
    blocks = tiles >> bits
    return blocks, (1 << bits) - np.diff(_covered(runs, np.arange(blocks.max(initial=0) + 2) << bits))


def _covered(runs: Runs, before: Ints) -> Ints:
    """How many tiles of the runs lie before each place."""
    first, stop = runs
    begun = np.searchsorted(first, before)
    return np.asarray(
        np.r_[0, np.cumsum(stop - first)][begun] - np.maximum(np.r_[0, stop][begun] - before, 0)
    )
