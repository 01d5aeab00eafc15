"""From the calls of every biopsy to events: the same change at the same place happened once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats
from core.clones.faint_shares import phased_share
from core.clones.haplotypes import ImbalanceProduct
from core.clones.partners import ABSENT, MASKED, UNSEEN, Change, partner
from core.fit.recall import RELIABLE_RECALL
from core.model.cell_fractions import SAME_EVENT
from core.model.fit import Doubt
from core.model.lineage import COPY_NUMBER, DOUBLING, Item
from core.model.phasing import is_faint
from core.model.profile import Profile

# Judgement: from the fit's shift, which no number of sites reduces.
SHARED_ERROR, SHARED_RELATIVE_ERROR = 0.008, 0.02
# Judgement: a segmenter overlooks an event of a few errors, so an absence is that much less sure.
MISSED_ERRORS = 2.0
# Judgement: the smallest error of an absence, and of one behind a change the other way.
MIN_ABSENT_ERROR, MASKED_ABSENT_ERROR = 0.015, 0.05
# Judgement: a change this many times longer in another biopsy may or may not contain ours.
LONGER_PARTNER = 5.0
MAX_INTERRUPTION = 0.2  # judgement: unchanged DNA between two pieces of one event, as a share of the shorter
MAX_NESTED_EVENTS = 6  # judgement: between two pieces of one event


@dataclass
class CopyEvent:
    kind: int
    fraction: Floats  # (samples,) NaN where a sample cannot tell
    error: Floats
    anchor: bool
    items: list[Item]


@dataclass
class _Piece:
    """Calls of one change, with what each sample shows there: its segments, ABSENT, MASKED or UNSEEN."""

    start: int
    end: int
    calls: list[Item]
    partners: list[set[int]]


def copy_events(
    profiles: Sequence[Profile], rejected: frozenset[Item], product: ImbalanceProduct
) -> list[CopyEvent]:
    """The doubling, then the other events in genome order. Each call that is not rejected is in one."""
    pieces: dict[int, dict[tuple[int, ...], _Piece]] = {}
    faint = [is_faint(profile.phasing) for profile in profiles]
    for sample, profile in sorted(enumerate(profiles), key=lambda each: faint[each[0]]):
        segments = profile.segments
        for row in np.flatnonzero(~profile.calls.at_baseline).tolist():
            if (call := Item("call", row, sample)) in rejected:
                continue
            found = _partners(profiles, profile, row, product)
            # A rejected call says nothing: to count it as an absence would found a clone on a rejection.
            shown = tuple(UNSEEN if Item("call", at, s) in rejected else at for s, at in enumerate(found))
            # Nor does a faint sample's call, or the lack of one, where a clear biopsy has the change.
            if any(at >= 0 and not faint[s] for s, at in enumerate(shown)):
                shown = tuple(UNSEEN if faint[s] else at for s, at in enumerate(shown))
            start, end = int(segments.start[row]), int(segments.end[row])
            piece = pieces.setdefault(int(segments.contig[row]), {}).setdefault(
                shown, _Piece(start, end, [], [{at} for at in shown])
            )
            piece.start, piece.end = min(piece.start, start), max(piece.end, end)
            piece.calls.append(call)
    events = _doubling(profiles, rejected)
    for _, on_contig in sorted(pieces.items()):
        whole = _joined(profiles, _adopted(profiles, list(on_contig.values())))
        events += [_event(profiles, piece, rejected, product) for piece in whole]
    return events


def _partners(
    profiles: Sequence[Profile], profile: Profile, row: int, product: ImbalanceProduct
) -> list[int]:
    """What each sample shows at a call. A faint sample's guide speaks for it, if it has the change."""
    found = [row if other is profile else partner(profile, row, other, product) for other in profiles]
    if is_faint(profile.phasing) and (inherited := found[profile.phasing.guide]) >= 0:
        found = _partners(profiles, profiles[profile.phasing.guide], inherited, product)
        found[profile.sample] = row
    return found


def _adopted(profiles: Sequence[Profile], pieces: list[_Piece]) -> list[_Piece]:
    """A weak call's edges are vague, so it belongs to another biopsy's sure call that it covers."""
    sure = [piece for piece in pieces if _reliable(profiles, piece)]
    kept = list(sure)
    for piece in (piece for piece in pieces if not _reliable(profiles, piece)):
        _, row, sample = piece.calls[0]
        for host in sure:
            if row in host.partners[sample] and piece.end - piece.start <= LONGER_PARTNER * (
                host.end - host.start
            ):
                host.calls += piece.calls
                break
        else:
            kept.append(piece)
    return kept


def _joined(profiles: Sequence[Profile], pieces: list[_Piece]) -> list[_Piece]:
    """Join the pieces that a centromere, a nested event or a needless breakpoint cut apart."""
    whole: list[_Piece] = []
    for piece in sorted(pieces, key=lambda piece: (piece.start, -piece.end)):
        earlier = next(
            (one for one in whole[::-1][:MAX_NESTED_EVENTS] if _continues(profiles, one, piece)), None
        )
        if earlier is None:
            whole.append(piece)
            continue
        earlier.end = max(earlier.end, piece.end)
        earlier.calls += piece.calls
        earlier.partners = [a | b for a, b in zip(earlier.partners, piece.partners, strict=True)]
    return whole


def _continues(profiles: Sequence[Profile], first: _Piece, second: _Piece) -> bool:
    one, other = first.calls[0], second.calls[0]
    profile = profiles[one.sample]
    if not Change.of(profile, one.row).same(Change.of(profiles[other.sample], other.row)):
        return False
    segments = profile.segments
    between = np.minimum(segments.end, second.start - 1) - np.maximum(segments.start, first.end + 1) + 1
    unchanged = (segments.contig == segments.contig[one.row]) & profile.calls.at_baseline & (between > 0)
    if between[unchanged].sum() > MAX_INTERRUPTION * min(first.end - first.start, second.end - second.start):
        return False
    together = False
    for profile, mine, theirs in zip(profiles, first.partners, second.partners, strict=True):
        if {UNSEEN} in (mine, theirs):
            continue
        if (max(mine) >= 0) != (max(theirs) >= 0):
            return False
        if max(mine) >= 0:
            (a, a_error), (b, b_error) = _pooled(profile, mine), _pooled(profile, theirs)
            if SAME_EVENT.exceeded(a, b, np.hypot(_widened(a, a_error), _widened(b, b_error))):
                return False
            together = True
    return together


def _pooled(profile: Profile, partners: set[int]) -> tuple[float, float]:
    """The segments' weighted mean fraction and its error, in which a doubtful call counts for less."""
    calls, rows = profile.calls, sorted(row for row in partners if row >= 0)
    fraction = calls.cell_fraction[rows]
    weight = np.maximum(calls.cell_fraction_error[rows] * (1 + calls.doubt[rows]), 1e-4) ** -2.0
    known = np.isfinite(fraction) & (weight > 0)
    if not known.any():
        return np.nan, np.nan
    return float(np.average(fraction[known], weights=weight[known])), float(weight[known].sum() ** -0.5)


def _event(
    profiles: Sequence[Profile], piece: _Piece, rejected: frozenset[Item], product: ImbalanceProduct
) -> CopyEvent:
    fraction, error = np.full(len(profiles), np.nan), np.full(len(profiles), np.nan)
    called = {call.sample for call in piece.calls}
    for sample, (profile, partners) in enumerate(zip(profiles, piece.partners, strict=True)):
        if (row := max(partners)) >= 0:
            length = profile.segments.end[row] - profile.segments.start[row]
            if sample in called or length <= LONGER_PARTNER * (piece.end - piece.start):
                fraction[sample], error[sample] = _pooled(profile, partners)
    seen = np.flatnonzero(np.isfinite(error)).tolist()
    for sample, (profile, partners) in enumerate(zip(profiles, piece.partners, strict=True)):
        if seen and max(partners) in (ABSENT, MASKED):
            as_here = min(error[other] * _noise(profile) / _noise(profiles[other]) for other in seen)
            least = MIN_ABSENT_ERROR if ABSENT in partners else MASKED_ABSENT_ERROR
            trace = _trace(profiles, piece, profile, product) if ABSENT in partners else 0.0
            fraction[sample], error[sample] = 0, max(MISSED_ERRORS * as_here, least, trace)
    error = np.array([_widened(*pair) for pair in zip(fraction, error, strict=True)])
    for sample, profile in enumerate(profiles):
        if is_faint(profile.phasing) and piece.partners[sample] == {UNSEEN}:
            fraction[sample], error[sample] = phased_share(profile, profiles, piece.partners, rejected)
    return CopyEvent(COPY_NUMBER, fraction, error, bool(seen) and _reliable(profiles, piece), piece.calls)


def _trace(profiles: Sequence[Profile], piece: _Piece, other: Profile, product: ImbalanceProduct) -> float:
    """About how many cells of a biopsy with no call still show the change, as its sites' phases tell."""
    _, row, sample = max(piece.calls, key=lambda call: profiles[call.sample].segments.n_hets[call.row])
    profile = profiles[sample]
    own = 0.5 - profile.segments.maf[row]
    if Change.of(profile, row).is_balanced or not own > 0:
        return 0.0
    joint = product(profile, other, int(profile.segments.contig[row]), piece.start, piece.end)
    return float(np.nan_to_num(np.clip(joint / own**2, 0, 1) * profile.calls.cell_fraction[row]))


def _reliable(profiles: Sequence[Profile], piece: _Piece) -> bool:
    """Recall stands in for superFreq's limit of 5 Mb. Clones take the fit in use as given."""
    return any(
        profiles[sample].calls.doubt_reasons[row] in (0, Doubt.OTHER_FIT)
        and not profiles[sample].calls.recall[row] < RELIABLE_RECALL
        for _, row, sample in piece.calls
    )


def _noise(profile: Profile) -> float:
    """The error of one site's allele fraction, or 0.1 (a depth of 25) where there is no site."""
    segments = profile.segments
    noise = segments.site_noise[segments.n_hets.argmax()]
    if is_faint(profile.phasing):  # its phased segments keep none
        noise = np.max(segments.site_noise, initial=0, where=segments.n_hets >= segments.n_hets.mean())
    return float(noise) if 0 < noise < np.inf else 0.1


def _doubling(profiles: Sequence[Profile], rejected: frozenset[Item]) -> list[CopyEvent]:
    """One event, in every tumour cell of each doubled sample."""
    fraction, error = np.zeros(len(profiles)), np.full(len(profiles), MASKED_ABSENT_ERROR)
    items = []
    for sample, profile in enumerate(profiles):
        fit, doubling = profile.fit, Item("doubling", 0, sample)
        if fit.doubled and fit.purity is not None and doubling not in rejected:
            fraction[sample], error[sample] = fit.purity, _widened(fit.purity, fit.purity_error)
            rows = np.flatnonzero(profile.calls.at_baseline & (profile.calls.type > 0)).tolist()
            calls = (Item("call", row, sample) for row in rows)
            items += [doubling, *(call for call in calls if call not in rejected)]
        elif fit.doubled:
            fraction[sample] = error[sample] = np.nan
    return [CopyEvent(DOUBLING, fraction, error, True, items)] if items else []


def _widened(fraction: float, error: float) -> float:
    return float(np.sqrt(error**2 + SHARED_ERROR**2 + (SHARED_RELATIVE_ERROR * fraction) ** 2))
