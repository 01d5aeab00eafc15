"""The cancer genes of a case."""

from collections.abc import Mapping

from core.case.result import Result

ROLE_NAMES = {
    "oncogene": "oncogene",
    "suppressor": "tumour suppressor",
    "both": "oncogene and tumour suppressor",
    "listed": "listed",
}


def listed_genes(result: Result) -> Mapping[str, str]:
    """Symbol to role, a key of ROLE_NAMES."""
    return result.roles
