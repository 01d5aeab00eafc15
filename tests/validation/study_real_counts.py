"""Public count tables, beside FACETS, ASCAT, falcon, Sequenza and ModelSegments."""

from tests.validation.real_counts import COMPARISONS


def run():
    for comparison in COMPARISONS:
        yield from comparison()
