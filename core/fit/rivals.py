"""Which fits are offered for each of a patient's biopsies, and how probable each is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from core.base.arrays import Floats
from core.fit.joint import Candidates, fit_probabilities
from core.fit.search import FitSearch, distinct, peaks
from core.fit.unchanged import shows_tumor, unchanged_fit
from core.model.fit import Fit, Landscape

MAX_RIVALS = 5  # judgement: as many as a reviewer will compare
LENT_FITS = 2  # judgement: each biopsy is also tried at the ploidy of so many of every other's fits
# From the `patients` study: where two tools agree on a fit, their purities still differ by about this.
SYSTEMATIC_PURITY_ERROR = 0.008
_PURITY_AXIS = np.linspace(-0.2, 1.2, 1401)  # no effect on results: fine, and wide enough for the tails


def own_fits(
    search: FitSearch, landscape: Landscape, purity: float | None, ploidy: float | None
) -> list[Fit]:
    """One sample's fits that have the pinned purity and ploidy, best first, with their log scores."""
    if not len(search.observed):
        return [unchanged_fit(search)]
    if purity is not None and ploidy is not None:
        fixed = np.array(purity)
        return [replace(search.best_of(fixed, search.shift(fixed, ploidy)), purity=purity, ploidy=ploidy)]
    if purity is not None:
        return search.at_purity(purity)
    fits = peaks(search, landscape)
    if not shows_tumor(search, fits[0]):
        return [unchanged_fit(search)]
    return fits if ploidy is None else [search.at_ploidy(ploidy)]


def rival_fits(
    searches: Sequence[FitSearch], landscapes: Sequence[Landscape], purity: float | None, ploidy: float | None
) -> list[list[Fit]]:
    """For each of a patient's biopsies, its rivals with the most probable first."""
    rivals = [own_fits(*each, purity, ploidy) for each in zip(searches, landscapes, strict=True)]
    fitted = {i: fits for i, fits in enumerate(rivals) if fits[0].purity is not None}
    biopsies, lenders = [], fitted if purity is None and ploidy is None else {}
    for i, fits in fitted.items():
        lent = [fit.ploidy for j in lenders if j != i for fit in fitted[j][:LENT_FITS] if fit.ploidy]
        tried = [searches[i].at_ploidy(each) for each in np.unique(np.round(lent, 1)).tolist()]
        biopsies.append(Candidates(searches[i], distinct([*fits, *tried])))
    for i, biopsy, probabilities in zip(fitted, biopsies, fit_probabilities(biopsies), strict=True):
        rivals[i] = _ranked(biopsy.fits, probabilities, purity is not None)
    return rivals


def with_interval(fit: Fit, purity_given: bool = False) -> Fit:
    """With the interval of its purity, were this the right fit."""
    assert fit.purity is not None
    interval = (fit.purity, fit.purity) if purity_given else _interval([fit], np.ones(1))
    return replace(fit, purity_interval=interval)


def _ranked(fits: Sequence[Fit], probabilities: Floats, purity_given: bool) -> list[Fit]:
    """The automatic fit's interval allows for the others. To choose another is to rule them out."""
    order = np.argsort(-probabilities, kind="stable")[:MAX_RIVALS]
    kept = probabilities[order] / probabilities[order].sum()
    ranked = [
        with_interval(replace(fits[k], score=float(each / kept[0]), probability=float(each)), purity_given)
        for k, each in zip(order, kept, strict=True)
    ]
    if not purity_given:
        ranked[0] = replace(ranked[0], purity_interval=_interval(ranked, kept))
    return ranked


def _interval(fits: Sequence[Fit], probabilities: Floats) -> tuple[float, float]:
    """The shortest 95% of a mixture of normals, one for each fit."""
    purity = np.array([fit.purity for fit in fits], float)
    error = np.hypot([fit.purity_error for fit in fits], SYSTEMATIC_PURITY_ERROR)

    below = ndtr((_PURITY_AXIS[:, None] - purity) / error) @ probabilities
    left_out = np.linspace(0.001, 0.049, 49)
    low, high = (np.interp(left_out + level, below, _PURITY_AXIS) for level in (0, 0.95))
    best = np.argmin(high - low)
    return round(max(float(low[best]), 0.0), 4), round(min(float(high[best]), 1.0), 4)
