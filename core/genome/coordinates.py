"""Places along the whole genome, and finding them among rows that are sorted by contig and position."""

import numpy as np

from core.base.arrays import Bools, Ints

MEGABASE = 1_000_000
_POSITION_BITS = 40  # far more than a chromosome needs, so that padding a place never reaches the next contig


def linear_position(contig: Ints | int, position: Ints) -> Ints:
    """One number that sorts as contig and position do."""
    return (np.asarray(contig, np.int64) << _POSITION_BITS) + position


def contig_and_position(linear: Ints) -> tuple[Ints, Ints]:
    """The inverse of `linear_position`."""
    return linear >> _POSITION_BITS, linear & (1 << _POSITION_BITS) - 1


def rows_of(contigs: Ints, contig: int) -> slice:
    """The rows of one contig in a sorted column."""
    return slice(*np.searchsorted(contigs, np.array([contig, contig + 1], contigs.dtype)))


def by_contig(rows: Ints, contig: Ints) -> list[Ints]:
    """Rows of a sorted column of contigs, in one part for each contig. No rows make one empty part."""
    return np.split(rows, np.flatnonzero(np.diff(contig[rows])) + 1)


def in_spans(position: Ints, start: Ints, end: Ints) -> Bools:
    """Which positions lie in one of a contig's spans, which are sorted and hold both their ends."""
    return np.asarray(position <= np.append(end, -1)[np.searchsorted(start, position, "right") - 1])


def rows_among(contig: Ints, position: Ints, other_contig: Ints, other_position: Ints) -> Ints:
    """Each place's row in another sorted list, or -1."""
    wanted, listed = (
        linear_position(contig, position),
        np.append(linear_position(other_contig, other_position), -1),
    )
    row = np.searchsorted(listed[:-1], wanted)
    return np.where(listed[row] == wanted, row, -1)
