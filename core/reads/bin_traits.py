"""What the reads tell of each bin, with no reference: its GC content, and how well reads map there."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Floats
from core.genome.coordinates import rows_of
from core.model.places import Spans
from core.reads.binning import TILE_BITS, sums_between
from core.reads.regions import Counted

MIN_LETTERS = 30  # judgement: about the shortest read; fewer positions say nothing of a bin's GC content


def bin_traits(regions: Sequence[Counted], bins: Spans) -> tuple[Floats, Floats]:
    """Each bin's share of G and C, and of reads below the limit of mapping quality. NaN where unknown.

    Both are taken over the tiles that a bin touches. A position counts once however many reads cover it, so
    neither a library's bias nor a tumour's copy number moves the GC content.
    """
    sums = np.zeros((4, len(bins.start)), np.int64)
    for region in regions:
        rows = rows_of(bins.contig, region.contig)
        first, last = bins.start[rows] - 1 >> TILE_BITS, bins.end[rows] - 1 >> TILE_BITS
        sums[:2, rows] += sums_between(region.tiles, region.letters, first, last + 1)
        sums[2:, rows] += sums_between(region.tiles, region.starts, first, last + 1)
    strong, weak, usable, poor = sums
    with np.errstate(invalid="ignore"):
        gc = np.where(strong + weak >= MIN_LETTERS, strong / (strong + weak), np.nan)
        return gc.astype(np.float32), (poor / (usable + poor)).astype(np.float32)
