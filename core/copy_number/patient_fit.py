"""The fits of all of a patient's biopsies, weighed together."""

from collections.abc import Sequence
from dataclasses import replace

from core.base.workers import Workers
from core.copy_number import methods
from core.fit.rivals import rescored_together
from core.model.fit import Fit, Landscape
from core.model.mutation_reads import MutationReads
from core.model.segments import Segments
from core.model.settings import Settings


def fitted_together(
    segments: Sequence[Segments],
    mutations: Sequence[MutationReads | None],
    settings: Settings,
    workers: Workers,
) -> tuple[list[Landscape], list[list[Fit]]]:
    """Each biopsy's landscape, and its rival fits with the most probable first."""
    landscapes, rivals = zip(*(methods.fit(each, settings, workers) for each in segments), strict=True)
    return list(landscapes), [
        [replace(fit, probability=fit.score / sum(each.score for each in fits)) for fit in fits]
        for fits in rescored_together(segments, rivals)
    ]
