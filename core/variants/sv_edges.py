"""The steps in depth at the edges of a sample's calls, and the junctions that account for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.copy_number.resegment import with_segments
from core.coverage.targets import usable_bins
from core.fit.junction_odds import STEP_ERRORS
from core.fit.refit import with_fit
from core.genome.coordinates import linear_position
from core.model.evidence import Evidence
from core.model.junction_ends import JunctionEnds
from core.model.profile import Profile
from core.model.svs import EITHER, PRESENT_SCORE, RIGHT, Svs
from core.variants.sv_links import doubted

# By definition: a step of d errors a bin is misplaced by over this / d^2 bins about twice in a thousand.
MISPLACED_BINS = 30.0
EDGE_BINS = 3  # judgement: bins by which even a plain step is off, as a stray bin or a repeat lies beside it
MAX_REACH = 50_000  # judgement: bases; it bounds the search, and further off a junction is there by chance
MIN_SEGMENT_SHARE = (
    0.25  # judgement: of a segment, the least that the deletion or duplication behind it spans
)
SAME_BREAK = 300  # judgement: bases that may be lost or copied where both sides of a break are joined anew
VAF_ERRORS = 2.0  # judgement: errors by which a junction may be commoner than measured
# Judgement: how often a true edge shows its junction, and how often the reads fake one at a false edge.
SEEN_IF_TRUE, SEEN_IF_FALSE = 0.7, 0.005
# Judgement: a sample's other junctions within so many bases give the chance of one within so many of an edge.
NEIGHBORHOOD, USUAL_REACH = 1_000_000, 10_000


@dataclass(frozen=True)
class Edges:
    """Each array is (edges,)."""

    row: Ints  # the segment on the right
    contig: Ints
    first: Ints  # the lowest and the highest cut between the two segments; they differ across a gap
    last: Ints
    reach: Ints  # bases by which the true cut may lie outside those
    shorter: Ints  # the length of the shorter of the two segments
    step: Floats  # the depth ratio on the left, less that on the right

    def __len__(self) -> int:
        return len(self.row)

    @property
    def side(self) -> Ints:
        """The one with more copies, LEFT or RIGHT."""
        return np.sign(self.step).astype(np.int64)

    def distance(self, cut: int) -> Ints:
        """From each edge, were it on that contig. It is negative in a gap."""
        return np.maximum(self.first - cut, cut - self.last)

    def nearest(self, contig: int, cut: int, side: int, size: float) -> int | None:
        """The edge that a breakpoint could be: within reach, and higher on its joined side.

        A short deletion or duplication, of this `size`, must not claim an edge merely by lying near it.
        """
        distance = self.distance(cut)
        fits = (self.contig == contig) & (self.side == side) & (distance <= np.minimum(self.reach, size))
        fits &= size >= MIN_SEGMENT_SHARE * self.shorter
        return int(np.flatnonzero(fits)[distance[fits].argmin()]) if fits.any() else None


def edges_of(profile: Profile) -> Edges:
    """Not those where only the alleles change, as at a copy-neutral LOH, which leaves no junction."""
    segments, calls = profile.segments, profile.calls
    step = -np.diff(segments.log2_ratio)
    plain = np.abs(step) > STEP_ERRORS * np.hypot(segments.log2_error[:-1], segments.log2_error[1:])
    left = np.flatnonzero(
        (np.diff(segments.contig) == 0)
        & (np.diff(segments.germline_copies) == 0)
        & ~(calls.at_baseline[:-1] & calls.at_baseline[1:])
        & (plain | (np.diff(calls.total) != 0) & (np.abs(step) > 0))
    )
    sides = np.array([left, left + 1])
    n_targets, noise = segments.n_targets[sides].clip(1), profile.noise
    counting = (segments.log2_error[sides] * np.log(2)) ** 2 - noise.systematic_variance(n_targets)
    of_a_bin = (n_targets * counting.clip(0)).mean(axis=0) + noise.systematic_variance(np.ones(len(left)))
    bins = EDGE_BINS + MISPLACED_BINS * of_a_bin / (step[left] * np.log(2)) ** 2
    spacing = segments.length[sides].sum(axis=0) / n_targets.sum(axis=0)
    return Edges(
        row=left + 1,
        contig=segments.contig[left],
        first=segments.end[left],
        last=segments.start[left + 1] - 1,
        reach=np.minimum(bins * spacing, MAX_REACH).astype(np.int64),
        shorter=segments.length[sides].min(axis=0),
        step=2 ** segments.log2_ratio[left] - 2 ** segments.log2_ratio[left + 1],
    )


def held_ends(svs: Svs, profile: Profile) -> JunctionEnds:
    """Of the undoubted junctions that the sample's own reads show, on the contigs that are analysed."""
    tumors, sample = svs.tumors, profile.sample
    held = np.flatnonzero((tumors.score[sample] >= PRESENT_SCORE) & ~doubted(svs))
    sv = np.tile(held, 2)
    contig, position, side = (
        np.concatenate([first[held], second[held]])
        for first, second in ((svs.contig, svs.contig2), (svs.position, svs.position2), (svs.side, svs.side2))
    )
    cut = position - (np.array([svs.type[row] in ("TRA", "BND") for row in sv], bool) & (side == RIGHT))
    kept = (contig >= 0) & (side != EITHER)
    kept &= ~_balanced(linear_position(contig, cut), side, tumors.vaf[sample, sv])
    sv, contig, cut, side = sv[kept], contig[kept], cut[kept], side[kept].astype(np.int64)

    ratio = tumors.vaf[sample, sv] + VAF_ERRORS * tumors.vaf_error[sample, sv]
    joined = profile.segments.at(contig, cut - side * USUAL_REACH)
    around = np.append(2**profile.segments.log2_ratio, 1.0)[joined]
    ratio *= np.where(tumors.local[sample, sv], np.fmax(around, 1.0), 1.0)

    place = linear_position(contig, cut)
    low, high = np.searchsorted(np.sort(place), [place - NEIGHBORHOOD, place + NEIGHBORHOOD])
    by_chance = (high - low - 1) * USUAL_REACH / NEIGHBORHOOD / 2  # half of them face the wrong way
    odds = SEEN_IF_TRUE / (SEEN_IF_FALSE + 10 ** (-tumors.score[sample, sv] / 10) + by_chance)
    # An inherited deletion has a junction too, and is the very artefact that a short call may be.
    somatic = svs.normal.genotype[0, sv] == 0 if svs.normal else np.zeros(len(sv), bool)
    odds = np.where(somatic, np.maximum(odds, 1.0), 1.0)
    return JunctionEnds(sv, contig, cut, side, ratio, odds, np.zeros(len(sv), bool))


def _balanced(place: Ints, side: Ints, vaf: Floats) -> Bools:
    """The breakpoints whose other side is joined too, in over half as many copies, and so make no step."""
    order = np.argsort(place)
    low, high = np.searchsorted(place[order], [place - SAME_BREAK, place + SAME_BREAK])
    both, net = (np.append(0, np.cumsum(each[order])) for each in (np.abs(side) * vaf, side * vaf))
    opposite = (both[high] - both[low] - side * (net[high] - net[low])) / 2
    return np.asarray(opposite > vaf / 2)


def explained_edges(svs: Svs, ends: JunctionEnds, edges: Edges) -> dict[int, int]:
    """For each end that could have made an edge, that edge."""
    found = {}
    for end, sv in enumerate(ends.sv.tolist()):
        size = abs(int(svs.position2[sv] - svs.position[sv])) if svs.type[sv] in ("DEL", "DUP") else np.inf
        edge = edges.nearest(ends.contig[end], ends.cut[end], ends.side[end], size)
        if edge is not None and ends.explain(end, edges.step[edge]):
            found[end] = edge
    return found


def with_junctions(evidence: Evidence, profiles: Sequence[Profile], svs: Svs) -> tuple[Profile, ...]:
    """Move each edge to its junction, and call again. The fits stay.

    A case from before junctions had flags cannot tell which its caller doubted, and stays as it is.
    """
    if svs.flags is None:
        return tuple(profiles)
    return tuple(_on_junctions(evidence, profile, svs) for profile in profiles)


def with_rejected_junctions(profile: Profile, rejected: Bools) -> Profile:
    """`rejected` is by SV. The edges stay, since decisions are tied to them, and the confidences follow."""
    ends = profile.junctions
    if ends is None or np.array_equal(ends.rejected, rejected[ends.sv]):
        return profile
    return with_fit(replace(profile, junctions=replace(ends, rejected=rejected[ends.sv])), profile.fit)


def _on_junctions(evidence: Evidence, profile: Profile, svs: Svs) -> Profile:
    ends, edges, segments = held_ends(svs, profile), edges_of(profile), profile.segments
    if not len(ends):
        return profile
    profile, explained = replace(profile, junctions=ends), explained_edges(svs, ends, edges)
    if not explained:
        return profile
    bins, usable = evidence.bins, usable_bins(evidence, profile.sample)
    middles = linear_position(bins.contig, (bins.start + bins.end) // 2)[usable]
    start, end, moved = segments.start.copy(), segments.end.copy(), set()
    # Of several at one edge, the nearest fits the depth best.
    for each in sorted(explained, key=lambda each: edges.distance(int(ends.cut[each]))[explained[each]]):
        row, cut = int(edges.row[explained[each]]), ends.cut[each]
        bounds = linear_position(
            np.full(3, ends.contig[each]), np.array([start[row - 1], cut + 1, end[row] + 1])
        )
        if row not in moved and (np.diff(np.searchsorted(middles, bounds)) > 0).all():  # both keep a bin
            end[row - 1], start[row] = cut, cut + 1
            moved.add(row)
    return with_segments(evidence, profile, segments.contig, start, end)
