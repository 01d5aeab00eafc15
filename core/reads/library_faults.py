"""Recognises, from the scan's tallies, the libraries that CloneLens is not made for."""

from collections.abc import Sequence

from core.base.arrays import Ints
from core.model.library import FaultKind, LibraryFault
from core.reads import records
from core.reads.regions import Counted, Plan, tally_of

# Judgement: shares of a file's reads, or for duplicates of its fragments
MIN_SHARES: dict[FaultKind, float] = {
    "long_reads": 0.1,  # they then hold most of the bases
    "spliced_reads": 0.02,  # RNA has a tenth and more, and an aligner of DNA writes none
    "no_qualities": 0.1,
    "unmarked_duplicates": 0.05,  # fewer widen the errors by under a twentieth
}
MIN_COPIES = 30  # judgement: fewer fragments with another's ends may be chance, whatever their share


def library_faults(regions: Sequence[Counted], plan: Plan) -> tuple[LibraryFault, ...]:
    samples = [None] * plan.matched + list(range(len(plan.files) - plan.matched))
    return tuple(
        LibraryFault(sample, kind, share)
        for file, sample in enumerate(samples)
        for kind, share in shares(tally_of(regions, file)).items()
        if share >= MIN_SHARES[kind]
    )


def shares(tally: Ints) -> dict[FaultKind, float]:
    """At any depth, chance gives a fragment an earlier twin less often than a neighbour one base to its left.

    So what is left of the twins after the neighbours are taken off were copied, and are a low estimate.
    """
    counts = tally.tolist()
    reads, copies = (
        max(counts[records.USABLE], 1),
        counts[records.SAME_ENDS] - counts[records.NEARLY_SAME_ENDS],
    )
    return {
        "long_reads": counts[records.LONG] / reads,
        "spliced_reads": counts[records.SPLICED] / reads,
        "no_qualities": counts[records.NO_QUALITIES] / reads,
        "unmarked_duplicates": copies / counts[records.FRAGMENTS] if copies >= MIN_COPIES else 0.0,
    }
