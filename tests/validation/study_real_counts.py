"""Public count tables, beside FACETS, ASCAT, falcon, Sequenza and ModelSegments."""

from tests.scoreboard import in_parts
from tests.validation.real_counts import COMPARISONS


def run():
    yield from in_parts(*COMPARISONS)
