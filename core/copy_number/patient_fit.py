"""The fits of all of a patient's biopsies, weighed together."""

from collections.abc import Sequence
from dataclasses import replace

from core.base.workers import Workers
from core.copy_number.faint import released, with_phases
from core.fit.refit import with_fit
from core.fit.rivals import rival_fits
from core.fit.search import FitSearch, fit_landscape
from core.model.evidence import Evidence
from core.model.fit import Fit, Landscape
from core.model.mutation_reads import MutationReads
from core.model.phasing import is_faint
from core.model.profile import Profile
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


def refitted(
    evidence: Evidence, profiles: Sequence[Profile], settings: Settings, workers: Workers
) -> tuple[Profile, ...]:
    """The profiles, fitted again with their mutations. An excluded sample is fitted on its own.

    A faint one follows its guide, unless its mutations show a tumour of its own.
    """
    if not any(profile.mutations for profile in profiles):
        return tuple(profiles)
    profiles = [released(profile) for profile in profiles]
    together = [profile for profile in profiles if not profile.excluded and not is_faint(profile.phasing)]
    by_sample = {profile.sample: profile for profile in profiles}
    for group in [together, *([profile] for profile in profiles if profile.excluded)]:
        if any(profile.mutations for profile in group):
            segments, mutations = [each.segments for each in group], [each.mutations for each in group]
            fitted = fitted_together(segments, mutations, settings, workers)
            for profile, landscape, fits in zip(group, *fitted, strict=True):
                scored = replace(profile, landscape=landscape, rivals=tuple(fits))
                by_sample[profile.sample] = with_fit(scored, fits[0])
    return with_phases(evidence, list(by_sample.values()), settings, workers)
