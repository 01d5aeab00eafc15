"""The purity of a tumour whose copy number does not show it."""

from dataclasses import replace

import numpy as np

from core.fit.refit import with_fit
from core.fit.search import Problem
from core.profile import Profile
from core.variants.purity import purity_from_snvs
from core.variants.snvs import Snvs


def with_mutation_purity(profile: Profile, snvs: Snvs) -> Profile:
    """Take the purity from the clonal point mutations, where the fit has none and there are enough."""
    if profile.fit.purity is not None:
        return profile
    if (estimate := purity_from_snvs(snvs, profile.sample, profile)) is None:
        return profile
    purity, error = estimate
    ploidy = float(Problem.of(profile.segments).ploidy(np.array(purity), np.array(profile.fit.shift)))
    fit = replace(profile.fit, purity=round(purity, 4), ploidy=ploidy, purity_error=error)
    return with_fit(replace(profile, rivals=(fit,)), fit)
