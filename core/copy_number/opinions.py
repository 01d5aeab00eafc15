"""Second opinions: what the other methods make of the same evidence, and whether they agree with a call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.fit.doubt import HIGH_COPIES
from core.genome.coordinates import contig_and_position, linear_position
from core.model.cell_fractions import SAME_OPINION
from core.model.evidence import Evidence
from core.model.fit import UNKNOWN, Calls
from core.model.profile import Profile
from core.model.settings import Method, Settings


@dataclass(frozen=True)
class Verdicts:
    """Another method on each of a profile's segments. Each array is (segments,)."""

    agrees: Bools  # over most of the segment's length
    share: Floats  # of its length, where the other has the same copies in about as many cells
    segment: Ints  # the other's that best bears the verdict out; -1 where it has none


def other_methods(
    evidence: Evidence, profiles: Sequence[Profile], settings: Settings, progress: Progress
) -> dict[Method, tuple[Profile, ...]]:
    """Every sample by each method that is not in use, for the sex in use. Each finds its own fit."""
    methods = [method for method in get_args(Method) if method != profiles[0].method]
    return {
        method: profile_samples(
            evidence,
            replace(settings, method=method, sex=profiles[0].sex),
            progress.part(i / len(methods), (i + 1) / len(methods)),
            included=[profile.sample for profile in profiles if not profile.excluded],
        )
        for i, method in enumerate(methods)
    }


def verdicts(ours: Profile, theirs: Profile) -> Verdicts:
    """Quick enough to follow every edit. Both profiles are of one sample."""
    mine, other = ours.segments, theirs.segments
    # Cut the genome wherever either has an edge, so that each piece lies in one segment of each.
    edges = np.unique(
        np.concatenate(
            [linear_position(own.contig, at) for own in (mine, other) for at in (own.start, own.end + 1)]
        )
    )
    (contig, position), length = contig_and_position(edges[:-1]), np.diff(edges)
    i, j = mine.at(contig, position), other.at(contig, position)
    i, j, length = (column[(i >= 0) & (j >= 0)] for column in (i, j, length))
    same = _same(ours.calls, i, theirs.calls, j)
    share = np.bincount(i, length * same, len(mine)) / np.maximum(np.bincount(i, length, len(mine)), 1)
    agrees = share > 0.5
    quoted = np.full(len(mine), -1)
    for piece in np.lexsort((length, same == agrees[i])).tolist():
        quoted[i[piece]] = j[piece]
    return Verdicts(agrees, share, quoted)


def _same(ours: Calls, i: Ints, theirs: Calls, j: Ints) -> Bools:
    unsplit = (ours.minor[i] == UNKNOWN) | (theirs.minor[j] == UNKNOWN)
    copies = (ours.total[i] == theirs.total[j]) & ((ours.minor[i] == theirs.minor[j]) | unsplit)
    copies |= np.minimum(ours.total[i], theirs.total[j]) >= HIGH_COPIES
    error = np.hypot(ours.cell_fraction_error[i], theirs.cell_fraction_error[j])
    apart = SAME_OPINION.exceeded(ours.cell_fraction[i], theirs.cell_fraction[j], error)
    return np.asarray(copies & ~apart)
