"""Which of today's clones are yesterday's, so that an edit leaves ids, names and colours where they were."""

from itertools import count

import numpy as np

from core.base.arrays import Floats, Ints
from core.model.lineage import Clone, Lineage

SAME_CLONE = 4.0  # judgement: errors, in every sample; wide, as an edit moves a clone's fractions


def letters(number: int) -> str:
    """A, B... Z, AA, AB..., as a spreadsheet's columns."""
    before, last = divmod(number, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def identified(
    fraction: Floats, error: Floats, key: Ints, cluster: Ints, previous: Lineage | None
) -> tuple[tuple[Clone, ...], tuple[Clone, ...]]:
    """Clones for these clusters, (clusters, samples), and the earlier clones that none of them continues.

    `key` and `cluster` describe the anchors. A clone is known by the events it keeps, else by its fractions.
    """
    known = (*previous.clones, *previous.retired) if previous else ()
    claims = []
    for new in range(len(fraction)):
        kept: Ints = np.zeros(len(known), int)
        if previous:
            before = previous.events.clone[np.isin(previous.events.key, key[cluster == new])]
            kept = np.bincount(before[before >= 0], minlength=len(known))
        for old, clone in enumerate(known):
            z = np.abs(fraction[new] - clone.measured) / np.sqrt(error[new] ** 2 + clone.error**2 + 0.01**2)
            distance = float(np.nan_to_num(z).max())
            if kept[old] or distance < SAME_CLONE:
                claims.append((-kept[old], distance, new, old))
    successor: dict[int, int] = {}
    for *_, new, old in sorted(claims):
        if new not in successor and old not in successor.values():
            successor[new] = old

    taken = {clone.color for clone in known}
    free = (number for number in count() if number not in taken)
    clones = []
    for new in range(len(fraction)):
        number = known[successor[new]].color if new in successor else next(free)
        name = known[successor[new]].name if new in successor else letters(number)
        unbounded = np.full(error.shape[1], np.nan)
        clones.append(
            Clone(letters(number), name, number, fraction[new], fraction[new], error[new], unbounded)
        )
    return tuple(clones), tuple(clone for old, clone in enumerate(known) if old not in successor.values())
