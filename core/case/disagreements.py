"""Where another tool's segments say something other than the reviewed calls."""

import math
from dataclasses import dataclass

import numpy as np

from core.case.call_rows import Call, baseline_log2, segment_rows
from core.case.result import Result
from core.case.wording import copies_text
from core.formats.peer_segments import PeerSegments
from core.model.effects import Effect, effect_of

SAME_LOG2 = 0.15  # judgement: a third of a clonal one-copy gain at 70% purity
SLIVER = 0.02  # judgement: a share of both segments that only tells where each tool put one breakpoint


@dataclass(frozen=True)
class Disagreement:
    contig: int
    start: int
    end: int
    ours: str  # "2+1", or a log2 ratio
    theirs: str
    call_id: str


@dataclass(frozen=True)
class Comparison:
    effects: tuple[Effect, ...]  # for each of the peer's segments
    captions: tuple[str, ...]
    agreement: float | None  # share of the length that both cover; None where there is none
    rows: tuple[Disagreement, ...]  # longest first


@dataclass(frozen=True)
class _Overlap:
    call: Call
    peer: int
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start + 1


def disagreements(result: Result, sample: int, peer: PeerSegments) -> Comparison:
    """Copies may match ours in the event's cells or in most tumour cells. A rejected call is no change.

    SEG does not say where its zero is, so its ratios are first moved to agree with ours at the median.
    """
    profile, calls = result.profiles[sample], segment_rows(result, sample)
    by_ratio, doubled = bool(np.isnan(peer.total).all()), profile.fit.doubled
    overlaps = [
        _Overlap(call, row, max(call.start, int(peer.start[row])), min(call.end, int(peer.end[row])))
        for call in calls
        for row in np.flatnonzero(
            (peer.contig == call.contig) & (peer.start <= call.end) & (peer.end >= call.start)
        ).tolist()
        if call.log2_ratio is not None and math.isfinite((peer.log2_ratio if by_ratio else peer.total)[row])
    ]

    def our_ratio(call: Call) -> float:
        return 0.0 if call.status == "rejected" else (call.log2_ratio or 0.0) - baseline_log2(profile.fit)

    lengths, ratios = [each.length for each in overlaps], peer.log2_ratio
    if by_ratio and overlaps:
        gaps = [ratios[each.peer] - our_ratio(each.call) for each in overlaps]
        ratios = ratios - np.quantile(gaps, 0.5, weights=lengths, method="inverted_cdf")
    states = [(_whole(total), _whole(minor)) for total, minor in zip(peer.total, peer.minor, strict=True)]
    captions = (
        [_ratio_text(ratio) for ratio in ratios] if by_ratio else [_state_text(*each) for each in states]
    )
    rows, differing = [], 0
    for each in overlaps:
        if by_ratio:
            ratio = our_ratio(each.call)
            ours, agree = _ratio_text(ratio), abs(ratios[each.peer] - ratio) <= SAME_LOG2 * max(1, abs(ratio))
        else:
            our_states = _our_states(each.call, doubled)
            ours = _state_text(*our_states[0])
            agree = any(_same_state(state, states[each.peer]) for state in our_states)
        differing += 0 if agree else each.length
        if not agree and each.length > SLIVER * min(
            each.call.size, peer.end[each.peer] - peer.start[each.peer]
        ):
            rows.append(
                Disagreement(each.call.contig, each.start, each.end, ours, captions[each.peer], each.call.id)
            )
    germline = np.full(len(peer), 2)
    for each in sorted(overlaps, key=lambda each: each.length):
        germline[each.peer] = each.call.germline_copies
    effects = [
        _ratio_effect(ratio) if by_ratio else effect_of("normal", total, minor, int(copies), doubled)
        for ratio, (total, minor), copies in zip(ratios, states, germline, strict=True)
    ]
    rows.sort(key=lambda row: row.start - row.end)
    return Comparison(
        tuple(effects), tuple(captions), 1 - differing / sum(lengths) if lengths else None, tuple(rows)
    )


State = tuple[int | None, int | None]  # total and minor copies


def _whole(copies: float) -> int | None:
    return None if math.isnan(copies) else int(copies)


def _our_states(call: Call, doubled: bool) -> list[State]:
    if call.too_few_reads:
        return [(None, None)]
    if call.status == "rejected":
        base = 2 if doubled and not call.part_of_doubling else 1
        return [(base * call.germline_copies, base * (call.germline_copies > 1))]
    return [(call.total, call.minor), (call.clonal_total, call.clonal_minor)]


def _same_state(one: State, other: State) -> bool:
    return one[0] == other[0] and (one[1] is None or other[1] is None or one[1] == other[1])


def _state_text(total: int | None, minor: int | None) -> str:
    if total is None:
        return "no call"
    return f"{total} in all" if minor is None else copies_text(total - minor, minor, total)


def _ratio_text(ratio: float) -> str:
    return "no call" if math.isnan(ratio) else f"log2 {ratio:+.2f}"


def _ratio_effect(ratio: float) -> Effect:
    return "gain" if ratio > SAME_LOG2 else "loss" if ratio < -SAME_LOG2 else "unchanged"
