"""The case, its edits and its file.

Importing this package does not load the analysis; `core.case.apply` and `core.case.derive` do.
"""

from core.case.case import SUFFIX, Case, NotSaved, check_destination, create_case, read_summary
from core.case.database import Entry
from core.case.edits import Edit, Refused
from core.case.result import Result
from core.case.summary import Summary, summarize

__all__ = [
    "SUFFIX",
    "Case",
    "Edit",
    "Entry",
    "NotSaved",
    "Refused",
    "Result",
    "Summary",
    "check_destination",
    "create_case",
    "read_summary",
    "summarize",
]
