"""Aligns a stretch of letters to the place that it came from (Gotoh 1982)."""

import numpy as np

from core.base.arrays import Ints
from core.base.kernel import kernel
from core.reads.repeats import UNKNOWN

# Judgement: a gap's length costs little, so that one long indel beats a few chance matches among short ones.
MATCH, MISMATCH, GAP_OPEN, GAP_EXTEND = 5, -15, -26, -1
_PAIRED, _DELETED, _INSERTED = range(3)
_NEVER = -(1 << 28)


@kernel
def align(letters: Ints, place: Ints) -> Ints:
    """For each of `letters`, the index in `place` that it is paired with, or -1 if it is inserted.

    All of `letters` is aligned, to any part of `place`. Of equal alignments, gaps go to the left.
    """
    scores = np.full((len(letters) + 1, len(place) + 1, 3), _NEVER, np.int32)
    scores[0, :, _PAIRED] = 0
    for i in range(1, len(letters) + 1):
        for j in range(len(place) + 1):
            above = scores[i - 1, j]
            opened = max(above[_PAIRED], above[_DELETED]) + GAP_OPEN
            scores[i, j, _INSERTED] = max(opened, above[_INSERTED]) + GAP_EXTEND
            if j:
                left, corner = scores[i, j - 1], scores[i - 1, j - 1]
                opened = max(left[_PAIRED], left[_INSERTED]) + GAP_OPEN
                scores[i, j, _DELETED] = max(opened, left[_DELETED]) + GAP_EXTEND
                is_known = letters[i - 1] != UNKNOWN and place[j - 1] != UNKNOWN
                gain = (MATCH if letters[i - 1] == place[j - 1] else MISMATCH) * is_known
                scores[i, j, _PAIRED] = max(corner[_PAIRED], corner[_DELETED], corner[_INSERTED]) + gain
    i, paired = len(letters), np.full(len(letters), -1, np.int64)
    j, state = divmod(int(scores[i].argmax()), 3)
    while i:
        if state == _PAIRED:
            paired[i - 1] = j - 1
        i, j, after = i - (state != _DELETED), j - (state != _INSERTED), state
        best = _NEVER - 1
        for before in range(3):
            score = scores[i, j, before] + GAP_OPEN * (after not in (_PAIRED, before))
            if score > best:
                best, state = score, before
    return paired
