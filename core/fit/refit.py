"""A profile under another fit. The segments stay, and the calls follow."""

from dataclasses import replace

import numpy as np

from core.fit.calls import call
from core.fit.checks import fit_findings
from core.fit.confidence import with_exclusion
from core.fit.guided import at_ploidy, shifted
from core.fit.recall import recall_rates
from core.fit.rivals import own_fits, with_interval
from core.fit.search import FitSearch, relative
from core.model.fit import Fit, ManualCopies
from core.model.profile import Profile
from core.model.qc import FIT_CODES, ranked


def with_fit(profile: Profile, fit: Fit) -> Profile:
    """Adopt a fit: one of `profile.rivals`, say, of which the first is the automatic one."""
    return with_recall(_called(profile, fit))


def with_recall(profile: Profile) -> Profile:
    """Fill in the calls' recall rates, which take too long to follow a drag."""
    rates = recall_rates(profile.segments, profile.fit, profile.calls)
    return replace(profile, calls=replace(profile.calls, recall=rates))


def _called(profile: Profile, fit: Fit) -> Profile:
    profile = replace(profile, fit=fit, confirmed=profile.confirmed and fit == profile.fit)
    calls = call(profile.segments, fit, profile.manual, profile.open_fits, profile.phasing, profile.junctions)
    profile = replace(profile, calls=with_exclusion(calls) if profile.excluded else calls)
    lasting = [finding for finding in profile.qc if finding.code not in FIT_CODES]
    return replace(profile, qc=ranked([*lasting, *fit_findings(profile)]))


def shift_range(profile: Profile) -> tuple[float, float]:
    """How far the dots may be dragged."""
    return float(profile.landscape.shift[0]), float(profile.landscape.shift[-1])


def at_shift(profile: Profile, shift: float) -> Profile:
    """The best purity with the maypole's dots moved to this shift. Quick enough to follow a drag.

    Its recall rates are NaN until `with_recall`.
    """
    if fit := shifted(profile, shift):
        return _called(profile, fit)
    search = FitSearch.of(profile.segments, profile.mutations)
    shift = float(np.clip(shift, *shift_range(profile)))
    fit = search.along(lambda purities: np.full(len(purities), shift))
    return _called(profile, _beside_automatic(search, profile, fit))


def pinned(profile: Profile, purity: float | None, ploidy: float | None) -> Profile:
    """The best fit that has these values. With neither, the automatic one."""
    if purity is None and ploidy is None:
        return with_fit(profile, profile.rivals[0])
    if purity is None and (fit := at_ploidy(profile, ploidy)):
        return with_fit(profile, fit)
    search = FitSearch.of(profile.segments, profile.mutations)
    fit = own_fits(search, profile.landscape, purity, ploidy)[0]
    if fit.purity is None:
        return with_fit(profile, fit)
    return with_fit(profile, _beside_automatic(search, profile, fit, purity is not None))


def anchored(profile: Profile, segment: int) -> Profile:
    """Declare a segment to be as in the germline, and refit around it."""
    ratio = profile.segments.log2_ratio[segment]
    return with_recall(at_shift(profile, -float(ratio))) if np.isfinite(ratio) else profile


def with_copies(profile: Profile, segment: int, major: int, minor: int) -> Profile:
    """Set a segment's copies by hand. Its cell fraction is the one that suits them best."""
    if not 0 <= minor <= major:
        raise ValueError(f"{major}+{minor} is no genotype: the major copies come first, and none is negative")
    segments = profile.segments
    place = int(segments.contig[segment]), int(segments.start[segment]), int(segments.end[segment])
    others = [copies for copies in profile.manual if (copies.contig, copies.start, copies.end) != place]
    return with_fit(replace(profile, manual=(*others, ManualCopies(*place, major, minor))), profile.fit)


def _beside_automatic(search: FitSearch, profile: Profile, fit: Fit, purity_given: bool = False) -> Fit:
    """A fit that was set by hand, and has a log score, with its score beside the automatic one's."""
    automatic, fit = profile.rivals[0], with_interval(fit, purity_given)
    if automatic.purity is None:
        return replace(fit, score=1.0)
    return relative(fit, search.best_of(np.array(automatic.purity), np.array(automatic.shift)).score)
