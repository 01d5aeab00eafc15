"""What the fit in use says about how far it can be trusted."""

from collections.abc import Iterator

import numpy as np

from core.base.arrays import Bools
from core.fit.differences import differences
from core.fit.mutations import MutationVotes
from core.fit.observed import enough_evidence, voting
from core.model.fit import Fit
from core.model.phasing import is_faint
from core.model.profile import Profile
from core.model.qc import QcFinding

LOW_PURITY = 0.195  # judgement: rounds to under 20%, where one copy moves the depth by less than a tenth
# By definition: a fit is open to doubt when the others have more than a 95% interval leaves out.
MIN_DOUBT = 0.05
OTHER_PLOIDY = 0.5  # judgement: fits that are closer in ploidy differ mainly in their purity
OTHER_PURITY = 0.05  # judgement: and those that are closer in purity too tell the same story
MAX_NAMED = 6  # judgement: chromosomes that a message lists


def fit_findings(profile: Profile) -> Iterator[QcFinding]:
    if not enough_evidence(profile.segments):
        return  # few_hets has said so
    if message := _nothing_seen(profile):
        yield QcFinding("no_aberrations", "warn", message)
    fit = profile.fit
    if fit.purity is None:
        return
    if fit.purity < LOW_PURITY:
        yield QcFinding("low_purity", "warn", _too_few_cells(profile, fit.purity))
    other_ploidy, other_purity = open_rivals(fit, profile.rivals)
    if other_ploidy:
        mend = "Compare the fits, and choose by a karyotype, flow cytometry or the pathology."
        yield QcFinding("ambiguous_ploidy", "warn", f"{_rivalry(profile, other_ploidy)} {mend}")
    doubts = [
        _rivalry(profile, other_purity) if other_purity else None,
        MutationVotes.of(voting(profile.segments), profile.mutations).contradiction(fit),
    ]
    if any(doubts):
        mend = "Check the purity against the pathology."
        yield QcFinding("ambiguous_purity", "warn", " ".join([*filter(None, doubts), mend]))


def open_rivals(fit: Fit, rivals: tuple[Fit, ...]) -> tuple[Fit | None, Fit | None]:
    """The most probable rival of another ploidy, and of another purity, where the data leave that open."""
    by_ploidy, by_purity, settled = [], [], 0.0
    for rival in rivals:
        if abs((rival.ploidy or 0) - (fit.ploidy or 0)) >= OTHER_PLOIDY and rival.purity:
            by_ploidy.append(rival)
        elif abs((rival.purity or 0) - (fit.purity or 0)) > OTHER_PURITY and rival.purity:
            by_purity.append(rival)
        else:
            settled += rival.score
    kinds = by_ploidy, by_purity
    weights = np.array([sum(rival.score for rival in kind) for kind in kinds])
    doubt = weights / max(weights.sum() + max(settled, fit.score), 1e-300)
    # Where neither kind reaches the limit but both together do, the heavier is told.
    told = (doubt.sum() >= MIN_DOUBT) & (doubt >= min(doubt.max(), MIN_DOUBT))
    first, second = (kind[0] if is_told else None for kind, is_told in zip(kinds, told, strict=True))
    return first, second


def _nothing_seen(profile: Profile) -> str | None:
    fit, changed = profile.fit, (~profile.calls.at_baseline).any()
    if fit.purity is None and fit.purity_interval and fit.purity_interval[1] < 1:
        return (
            "No tumour is seen here, even with the haplotypes of the patient's other biopsies. Up to "
            f"{_percent(fit.purity_interval[1])} of the cells could carry their changes unseen."
        )
    if fit.purity is None and changed:
        return (
            "No copy-number change is large and plain enough to show the purity, so it is not estimable. "
            "Copies are averages over all cells, and every call is marked doubtful. Set the purity if known."
        )
    if fit.purity is None:
        return (
            "No copy-number change was found, so purity and ploidy are not estimable. The tumour may have "
            "none, or the sample too few tumour cells: check it against the pathology."
        )
    if not changed and not fit.doubled and not is_faint(profile.phasing):
        return (
            "No copy-number change was found, so the purity rests on point mutations, or on the value that "
            "was set. Check it against the pathology."
        )
    return None


def _too_few_cells(profile: Profile, purity: float) -> str:
    found = f"Only {_percent(purity)} of the cells are tumour."
    if (interval := profile.fit.purity_interval) and interval[0] == 0:
        found = f"About {_percent(purity)} of the cells seem to be tumour, but there may be none."
    ploidy = "taken from another biopsy" if is_faint(profile.phasing) else "uncertain"
    return (
        f"{found} Small and subclonal changes will be missed, and the ploidy is {ploidy}: do not read a "
        "missing call as a normal result. A richer sample would help."
    )


def _rivalry(profile: Profile, rival: Fit) -> str:
    fit = profile.fit
    theirs, ours = (f"{each.ploidy:.1f} at {_percent(each.purity or 0)}" for each in (rival, fit))
    if fit.probability is None or rival.probability is None:  # set by hand, so it follows a drag
        return f"Ploidy {theirs} purity fits the data about as well as ploidy {ours}, or better."
    return (
        f"The fit in use, ploidy {ours} purity, is {_chance(fit.probability)} probable, and ploidy {theirs} "
        f"is {_chance(rival.probability)}. If that is right: {_consequence(profile, rival)}"
    )


def _consequence(profile: Profile, rival: Fit) -> str:
    """Which calls the rival would change."""
    segments, changed = profile.segments, ~profile.calls.at_baseline
    found = differences(segments, profile.fit, profile.calls, rival)
    n_calls = found.calls.sum()
    if not found.segments.any():
        return "the calls keep their copies, in other shares of the cells."
    said = []
    if rival.doubled != profile.fit.doubled:
        said.append(f"the genome is {'' if rival.doubled else 'not '}doubled")
    elif (new := found.segments & ~changed).any():
        said.append(f"there are new calls{_places(profile, new)}")
    if 0 < n_calls < changed.sum():
        places = _places(profile, found.calls)
        said.append(f"the copies differ in {n_calls:,} of the {changed.sum():,} calls{places}")
    elif n_calls:
        said.append("every call has other copies")
    kinds = {
        "homozygous deletions differ": found.deletions,
        "amplifications differ": found.amplifications,
        "LOH differs": found.loh,
    }
    said += [name + _places(profile, rows) for name, rows in kinds.items() if rows.any()]
    return f"{'; '.join(said)}."


def _places(profile: Profile, rows: Bools) -> str:
    contigs = np.unique(profile.segments.contig[rows])
    if not len(contigs) or not profile.chromosomes:
        return ""
    if len(contigs) > MAX_NAMED:
        return f" on {len(contigs)} chromosomes"
    names = [profile.chromosomes[contig].removeprefix("chr") for contig in contigs]
    return f" on chromosome{'s' * (len(names) > 1)} {', '.join(names)}"


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.095 else f"{share:.0%}"


def _chance(probability: float) -> str:
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"
