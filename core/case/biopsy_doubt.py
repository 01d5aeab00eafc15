"""In which biopsies a finding was rejected or is doubtful, for the window and the report alike."""

from core.case.finding_rows import FindingRow
from core.case.finding_status import status_of
from core.case.result import Result
from core.case.review import REJECTED
from core.findings.changes import Change, by_sample, changes_of, mean_presence
from core.model.fit import CONFIDENCE_DIGITS, SURE


def standing_calls(result: Result, row: FindingRow) -> dict[int, list[Change]]:
    """By sample, those that were not rejected."""
    calls = (item for item in row.items if item.kind == "call" and status_of(result.review, item) != REJECTED)
    return by_sample(changes_of(result.profiles[item.sample])[item.row] for item in calls)


def doubted_in(result: Result, row: FindingRow) -> list[int]:
    """A finding is as sure as its surest biopsy, which says nothing for the others."""
    runs = {} if row.doubt else standing_calls(result, row)
    doubted = [at for at, run in runs.items() if round(mean_presence(run), CONFIDENCE_DIGITS) < SURE]
    return doubted if len(doubted) < len(runs) else []


def rejected_in(result: Result, row: FindingRow, sample: int) -> bool:
    """Whether it has no share in a biopsy because the reviewer rejected it there."""
    calls = (item for item in row.items if item.kind in ("call", "doubling") and item.sample == sample)
    return row.shares[sample] is None and any(status_of(result.review, item) == REJECTED for item in calls)
