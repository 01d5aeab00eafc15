"""A fit's purity, interval and probability in words, the same in the window, the terminal and the report."""

import math

from core.model.fit import Fit
from core.model.phasing import is_faint
from core.model.profile import Profile

FINE_BELOW = 0.095  # a smaller purity gets a third decimal
MAX_HIDDEN = 0.5  # a looser bound on an unseen tumour says nothing


def purity_text(purity: float) -> str:
    return f"{purity:.{_decimals(purity)}f}"


def interval_text(fit: Fit, between: str = "–") -> str:
    """Rounded outwards; empty with no purity, no interval, or a purity that was given."""
    if fit.purity is None or fit.purity_interval in (None, (fit.purity, fit.purity)):
        return ""
    assert fit.purity_interval
    (low, high), decimals = fit.purity_interval, _decimals(fit.purity)
    steps = 10**decimals
    ends = math.floor(low * steps + 1e-6), math.ceil(high * steps - 1e-6)
    return between.join(f"{end / steps:.{decimals}f}" for end in ends)


def purity_with_interval(fit: Fit, between: str = "–") -> str:
    """The interval is in brackets. Empty with no purity."""
    if fit.purity is None:
        return ""
    interval = interval_text(fit, between)
    return purity_text(fit.purity) + (f" ({interval})" if interval else "")


def unseen_text(profile: Profile) -> str:
    """Empty unless the sample shows neither a purity nor any change, and what could hide is bounded."""
    fit = profile.fit
    if fit.purity is not None or fit.purity_interval is None or not profile.calls.at_baseline.all():
        return ""
    if (most := fit.purity_interval[1]) > MAX_HIDDEN:
        return ""
    decimals = _decimals(most) - 2
    percent = math.ceil(most * 10 ** (decimals + 2) - 1e-6) / 10**decimals
    return f"No tumour seen; up to {percent:g}% could hide"


def borrowed_text(profile: Profile, samples: tuple[str, ...]) -> str:
    """Empty for a sample that has a fit of its own, or shows no tumour even so."""
    if not is_faint(profile.phasing) or profile.fit.purity is None:
        return ""
    return f"Too faint for a fit of its own: measured by the changes seen in {samples[profile.phasing.guide]}"


def probability_text(probability: float) -> str:
    """No fit is certain, and none that is listed is impossible."""
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"


def fit_text(fit: Fit) -> str:
    if fit.purity is None:
        return "purity not estimable"
    return f"purity {purity_text(fit.purity)}" + ("" if fit.ploidy is None else f", ploidy {fit.ploidy:.2f}")


def rival_text(fit: Fit, automatic: bool) -> str:
    """With its probability or, in an older case, its odds against the best."""
    name = "The automatic fit" if automatic else "Rival fit"
    if fit.probability is not None:
        name += f", {probability_text(fit.probability)} probable"
    elif not automatic:
        name += f", {_odds_text(fit.score)}"
    return f"{name}: {fit_text(fit)}" + (", genome doubled" if fit.doubled else "")


def _odds_text(score: float) -> str:
    if score >= 0.67:
        return "about as likely as the best"
    return f"{1 / score:,.0f} times less likely" if score > 1e-3 else "over 1,000 times less likely"


def _decimals(purity: float) -> int:
    return 3 if purity < FINE_BELOW else 2
