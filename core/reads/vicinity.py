"""Every file's reads around one place, and the patient's own letters there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Ints
from core.model.settings import Settings
from core.reads import read_bases
from core.reads.region_reads import Reads
from core.reads.repeats import UNKNOWN
from core.reads.sites import INHERITED_SHARE

REACH = 150  # judgement: bases on either side of a variant whose reads are looked at; about a read's length
MIN_BACKGROUND_DEPTH = 3  # judgement: where the normal has fewer reads, all files spell the letter together
_BITS = 1 << np.arange(UNKNOWN)


@dataclass(frozen=True)
class Vicinity:
    """Positions are 0-based, and may lie before the contig's start."""

    low: int
    reads: tuple[Reads, ...]  # the usable ones of each file, however they map
    piles: Ints  # (tumours and normal, positions, 4) good bases of well mapped reads, from `low`
    background: Ints  # (positions,) the commonest lane, which is the normal's where it has one
    expected: Ints  # (positions,) a bit for each lane that the patient may have inherited
    settings: Settings

    def letters(self, start: int, stop: int) -> Ints:
        return self.background[start - self.low : stop - self.low]


def vicinity_of(
    low: int, high: int, reads: Sequence[Reads], tumors: int, matched: bool, settings: Settings
) -> Vicinity:
    """Around [low, high), from each file's reads within REACH. The tumours come first, then any normal."""
    reads = tuple(each.usable() for each in reads)
    low, width = low - 2 * REACH, high - low + 4 * REACH
    piles = [
        read_bases.pile(each.data, each.table[each.mapq >= settings.min_mapq], low, width, settings.min_baseq)
        for each in reads[: tumors + matched]
    ]
    counts = np.sum(piles, axis=0)
    if matched:
        counts = np.where(piles[-1].sum(axis=1, keepdims=True) >= MIN_BACKGROUND_DEPTH, piles[-1], counts)
    depth = counts.sum(axis=1, keepdims=True)
    background = np.where(depth[:, 0], counts.argmax(axis=1), UNKNOWN).astype(np.uint8)
    return Vicinity(
        low, reads, np.array(piles), background, (counts >= INHERITED_SHARE * depth) @ _BITS, settings
    )
