"""What the reviewer has said about events.

SNVs and SVs keep their rows for the life of a case. Segments do not: they are split, merged and found anew.
So what is said of a segment is tied to its place, and finds whichever segments lie there later.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol, TypeVar

import numpy as np

from core.base.arrays import Ints
from core.model.cell_fractions import SAME_DECISION
from core.model.fit import EVENT_TYPES
from core.model.profile import Profile

Status = Literal["unreviewed", "accepted", "rejected", "changed"]
STATUSES: tuple[Status, ...] = ("unreviewed", "accepted", "rejected", "changed")
UNREVIEWED, ACCEPTED, REJECTED, CHANGED = range(4)  # as stored


@dataclass(frozen=True)
class Span:
    sample: int
    contig: int
    start: int
    end: int


@dataclass(frozen=True)
class Claim:
    """What a call said when it was decided."""

    span: Span
    state: tuple[int, ...]  # its type, its copies, and the baseline that they are judged against
    cell_fraction: float | None

    def stands_in(self, now: "Claim") -> bool:
        same = self.span == now.span and self.state[1:] == now.state[1:]  # the type follows from the rest
        # An older case gave no cell fraction to a doubled sample's 1+1, so none was decided on.
        unsaid = self.cell_fraction is None and EVENT_TYPES[self.state[0]] == "normal"
        return same and (unsaid or same_fraction(self.cell_fraction, now.cell_fraction))


@dataclass(frozen=True)
class CallDecision:
    span: Span  # the claim's, less any part that has been decided again since
    status: int
    claim: Claim
    sentence: str  # the call as it read then


@dataclass(frozen=True)
class DoublingDecision:
    sample: int
    status: int
    doubled: bool
    purity: float | None
    sentence: str


@dataclass(frozen=True)
class CallNote:
    span: Span
    text: str


@dataclass(frozen=True)
class Note:
    """On an SNV, an SV or a doubling."""

    id: str
    text: str


@dataclass(frozen=True)
class Move:
    clone: str
    spans: tuple[Span, ...]
    ids: tuple[str, ...]  # of SNVs, SVs and doublings


@dataclass(frozen=True)
class Inclusion:
    """A failed identity check that the reviewer has overruled."""

    sample: int
    reason: str


@dataclass(frozen=True)
class Review:
    # Indices into STATUSES. Those of calls and doublings follow from the decisions below and today's fit.
    call_status: tuple[Ints, ...]  # for each sample, (segments,)
    doubling_status: tuple[int, ...]
    snv_status: Ints
    sv_status: Ints
    call_decisions: tuple[CallDecision, ...] = ()
    doubling_decisions: tuple[DoublingDecision, ...] = ()
    call_notes: tuple[CallNote, ...] = ()
    notes: tuple[Note, ...] = ()
    moves: tuple[Move, ...] = ()  # oldest first
    manual_segments: tuple[Span, ...] = ()  # those whose edges were set by hand
    inclusions: tuple[Inclusion, ...] = ()
    # A finding's tier lies on its parts, as a note does, so that no regrouping loses it.
    call_tiers: tuple[CallNote, ...] = ()
    tiers: tuple[Note, ...] = ()


class _Placed(Protocol):
    @property
    def span(self) -> Span: ...


Placed = TypeVar("Placed", bound=_Placed)
Remark = TypeVar("Remark", CallDecision, CallNote)


def same_fraction(then: float | None, now: float | None) -> bool:
    return then is now if then is None or now is None else not SAME_DECISION.exceeded(then, now)


def span_of(profile: Profile, row: int) -> Span:
    segments = profile.segments
    return Span(profile.sample, int(segments.contig[row]), int(segments.start[row]), int(segments.end[row]))


def claim_of(profile: Profile, row: int) -> Claim:
    calls = profile.calls
    columns = (calls.type, calls.major, calls.minor, calls.total, calls.clonal_minor, calls.clonal_total)
    state = (*(int(column[row]) for column in columns), int(profile.segments.germline_copies[row]))
    fraction = float(calls.cell_fraction[row])
    return Claim(
        span_of(profile, row), (*state, int(profile.fit.doubled)), None if np.isnan(fraction) else fraction
    )


def successors(span: Span, profile: Profile) -> list[int]:
    """The segments that now stand for a span: those that hold half of it, or that it holds half of.

    So both parts of a split inherit, and so does a merger, but not the neighbour of a moved breakpoint.
    Failing those, the nearest segment does, so that nothing said is ever out of sight.
    """
    segments = profile.segments
    first, last = np.searchsorted(segments.contig, [span.contig, span.contig + 1])
    start, end = segments.start[first:last], segments.end[first:last]
    if first == last:
        return []
    shared = np.minimum(end, span.end) - np.maximum(start, span.start) + 1
    found = np.flatnonzero(2 * shared >= np.minimum(end - start, span.end - span.start) + 1)
    return [int(first + row) for row in (found if len(found) else [np.argmax(shared)])]


def by_segment(remarks: Sequence[Placed], profile: Profile) -> dict[int, list[Placed]]:
    """A sample's remarks, oldest first, under each segment that inherits them."""
    segments = profile.segments
    edges = zip(segments.contig.tolist(), segments.start.tolist(), segments.end.tolist(), strict=True)
    exact = {edge: [row] for row, edge in enumerate(edges)}
    found: dict[int, list[Placed]] = {}
    for remark in remarks:
        span = remark.span
        if span.sample == profile.sample:
            for row in exact.get((span.contig, span.start, span.end)) or successors(span, profile):
                found.setdefault(row, []).append(remark)
    return found


def withdrawn(remarks: tuple[Remark, ...], profile: Profile, rows: set[int]) -> tuple[Remark, ...]:
    """The remarks, taken off these segments and left on any others that inherited them."""
    inherited: dict[int, set[int]] = {}
    for row, found in by_segment(remarks, profile).items():
        for remark in found:
            inherited.setdefault(id(remark), set()).add(row)
    kept = []
    for remark in remarks:
        its_rows = inherited.get(id(remark), set())
        if its_rows.isdisjoint(rows):
            kept.append(remark)
        else:
            kept += [replace(remark, span=span_of(profile, row)) for row in sorted(its_rows - rows)]
    return tuple(kept)


def with_statuses(review: Review, profiles: tuple[Profile, ...]) -> Review:
    """Set each call's status by whether what was decided of it still stands."""
    doubling = [UNREVIEWED] * len(profiles)
    for decision in review.doubling_decisions:
        fit = profiles[decision.sample].fit
        stands = decision.doubled == fit.doubled and (
            not fit.doubled or same_fraction(decision.purity, fit.purity)
        )
        doubling[decision.sample] = decision.status if stands else CHANGED
    calls = tuple(_call_status(review.call_decisions, profile) for profile in profiles)
    return replace(review, call_status=calls, doubling_status=tuple(doubling))


def _call_status(decisions: tuple[CallDecision, ...], profile: Profile) -> Ints:
    status = np.zeros(len(profile.segments), np.int8)
    for row, found in by_segment(decisions, profile).items():
        now = claim_of(profile, row)
        stands = len(found) == 1 and found[0].span == now.span and found[0].claim.stands_in(now)
        status[row] = found[0].status if stands else CHANGED
    return status
