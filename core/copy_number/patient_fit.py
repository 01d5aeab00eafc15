"""The fits of all of a patient's biopsies, weighed together."""

from collections.abc import Sequence

from core.base.workers import Workers
from core.fit.rivals import rival_fits
from core.fit.search import FitSearch, fit_landscape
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
    searches = [FitSearch.of(*each) for each in zip(segments, mutations, strict=True)]
    landscapes = [fit_landscape(search, workers) for search in searches]
    return landscapes, rival_fits(searches, landscapes, settings.purity, settings.ploidy)
