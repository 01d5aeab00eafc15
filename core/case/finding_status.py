"""The queue, and how far each finding in it is reviewed. Decisions lie on its parts."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from core.case.result import Result
from core.case.review import ACCEPTED, CHANGED, STATUSES, UNREVIEWED, Review
from core.model.findings import PRIORITIES, Finding, Part, Priority
from core.model.lineage import Item
from core.model.profile import Profile

FINDING = "finding:"  # what each one's id begins with
FindingStatus = Literal["unreviewed", "accepted", "rejected", "changed", "mixed"]
DOUBTS_OF_FIT = ("ambiguous_ploidy", "ambiguous_purity")


class FindingState(NamedTuple):
    finding: Finding
    priority: Priority  # an unsure finding takes that of its kind once it is accepted
    status: FindingStatus
    pending: bool  # some part is unreviewed or changed
    asked: bool  # sign-off waits for it


def finding_states(result: Result) -> list[FindingState]:
    """The whole queue, in the order of review: fits in doubt, the findings, and withdrawn calls."""
    fits = [_fit_state(result, each) for each in result.profiles if _is_in_doubt(each)]
    states = [_state(result.review, each) for each in (*_withdrawn(result), *result.findings.listed)]
    return fits + sorted(
        states, key=lambda state: (PRIORITIES.index(state.priority), state.finding.kind == "withdrawn")
    )


def finding_named(result: Result, ids: Iterable[str]) -> list[Finding | None]:
    wanted = list(ids)
    known = {state.finding.id: state.finding for state in finding_states(result)} if wanted else {}
    return [known.get(each) for each in wanted]


def status_of(review: Review, item: Item | Part) -> int:
    kind, row, sample = item
    if kind == "call":
        return int(review.call_status[sample].item(row))
    if kind == "doubling":
        return review.doubling_status[sample]
    return int((review.snv_status if kind == "snv" else review.sv_status).item(row))


def pending_parts(review: Review, finding: Finding) -> list[Item]:
    return [item for item in finding.items if status_of(review, item) in (UNREVIEWED, CHANGED)]


def fit_sample(finding: Finding) -> int:
    """Whose fit it is."""
    return int(finding.id.rpartition(":S")[2]) - 1


def _state(review: Review, finding: Finding) -> FindingState:
    statuses = [status_of(review, part) for part in finding.parts]
    kinds = set(statuses)
    status: FindingStatus = (
        "changed" if CHANGED in kinds else "mixed" if len(kinds) > 1 else STATUSES[statuses[0]]
    )
    priority = "minor" if finding.unsure and statuses[0] != ACCEPTED else finding.priority
    pending = finding.kind != "excluded" and bool(kinds & {UNREVIEWED, CHANGED})
    # What was decided and has since been altered is asked again, however little it now matters.
    return FindingState(
        finding, priority, status, pending, priority != "minor" or (pending and CHANGED in kinds)
    )


def _is_in_doubt(profile: Profile) -> bool:
    return not profile.excluded and (
        profile.confirmed or any(each.code in DOUBTS_OF_FIT for each in profile.qc)
    )


def _fit_state(result: Result, profile: Profile) -> FindingState:
    """One that the reviewer set is thereby confirmed."""
    settled = profile.confirmed or result.fit_origins[profile.sample] != "automatic"
    finding = Finding(f"{FINDING}fit:S{profile.sample + 1}", "fit", "key", False, profile.fit.probability, ())
    return FindingState(finding, "key", "accepted" if settled else "unreviewed", not settled, True)


def _withdrawn(result: Result) -> Iterator[Finding]:
    """Calls and doublings that were decided, and that an edit has since made unchanged."""
    review, parts = result.review, list[Part]()
    for profile in (each for each in result.profiles if not each.excluded):
        sample = profile.sample
        if review.doubling_status[sample] != UNREVIEWED and not profile.fit.doubled:
            parts.append(("doubling", 0, sample))
        gone = profile.calls.at_baseline & (review.call_status[sample] != UNREVIEWED)
        parts += [("call", row, sample) for row in np.flatnonzero(gone).tolist()]
    if parts:
        yield Finding(f"{FINDING}withdrawn", "withdrawn", "broad", False, None, tuple(parts))
