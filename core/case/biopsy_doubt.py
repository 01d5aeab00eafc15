"""In which biopsies a sure finding is doubtful, for the window and the report alike."""

from collections.abc import Sequence

from core.case.finding_rows import FindingRow
from core.case.finding_status import status_of
from core.case.review import REJECTED, Review
from core.findings.changes import Change, by_sample, mean_presence
from core.model.fit import CONFIDENCE_DIGITS, SURE

Changes = Sequence[Sequence[Change]]  # every sample's segments


def standing_calls(review: Review, changes: Changes, row: FindingRow) -> dict[int, list[Change]]:
    """By sample, those that were not rejected."""
    calls = (item for item in row.items if item.kind == "call" and status_of(review, item) != REJECTED)
    return by_sample(changes[item.sample][item.row] for item in calls)


def doubted_in(review: Review, changes: Changes, row: FindingRow) -> list[int]:
    """A finding is as sure as its surest biopsy, which says nothing for the others."""
    runs = {} if row.doubt else standing_calls(review, changes, row)
    doubted = [at for at, run in runs.items() if round(mean_presence(run), CONFIDENCE_DIGITS) < SURE]
    return doubted if len(doubted) < len(runs) else []
