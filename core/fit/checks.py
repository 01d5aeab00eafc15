"""What the fit in use says about how far it can be trusted."""

from collections.abc import Iterator

from core.fit.observed import enough_evidence
from core.fit.rivals import close_rival
from core.model.profile import Profile
from core.model.qc import QcFinding

LOW_PURITY = 0.195  # judgement: rounds to under 20%, where one copy moves the depth by less than a tenth


def fit_findings(profile: Profile) -> Iterator[QcFinding]:
    fit, segments = profile.fit, profile.segments
    changed = ~profile.calls.at_baseline
    if not enough_evidence(segments):
        return  # few_hets has said so
    if fit.purity is None and changed.any():
        message = (
            "No copy-number change is large and plain enough to show the purity, so it is not estimable. "
            "Copies are averages over all cells, and every call is marked doubtful. Set the purity if known."
        )
        yield QcFinding("no_aberrations", "warn", message)
    elif fit.purity is None:
        message = (
            "No copy-number change was found, so purity and ploidy are not estimable. The tumour may have "
            "none, or the sample too few tumour cells: check it against the pathology."
        )
        yield QcFinding("no_aberrations", "warn", message)
    elif not changed.any() and not fit.doubled:
        message = (
            "No copy-number change was found, so the purity rests on point mutations, or on the value that "
            "was set. Check it against the pathology."
        )
        yield QcFinding("no_aberrations", "warn", message)
    if fit.purity is not None and fit.purity < LOW_PURITY:
        yield QcFinding(
            "low_purity",
            "warn",
            f"Only {fit.purity:.0%} of the cells are tumour. Small and subclonal changes will be missed, "
            "and the ploidy is uncertain: do not read a missing call as a normal result. A richer sample "
            "would help.",
        )
    if rival := close_rival(fit, profile.rivals):
        yield QcFinding(
            "ambiguous_ploidy",
            "warn",
            f"Ploidy {rival.ploidy:.1f} at {rival.purity:.0%} purity fits the data about as well as ploidy "
            f"{fit.ploidy:.1f} at {fit.purity:.0%}, or better. Compare them on the maypole, and use a "
            "karyotype, flow cytometry or the pathologist's purity to choose.",
        )
