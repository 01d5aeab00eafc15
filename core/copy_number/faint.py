"""Samples with too few tumour cells for a fit of their own are measured on a clear biopsy's haplotypes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc

from core.base.arrays import Bools, Floats, Ints
from core.base.workers import Workers
from core.copy_number.resegment import measured_at, with_phased_fractions
from core.coverage.allele_noise import MAX_DISPERSION
from core.coverage.hets import heterozygous
from core.coverage.normal import within
from core.fit.doubt import is_short
from core.fit.faint_share import (
    LEAK_ERROR,
    SHARES,
    STRAY_REGIONS,
    Regions,
    Share,
    expected_imbalance,
    tumor_share,
)
from core.fit.guided import MAX_FAINT_PURITY, USUAL_ARTIFACT
from core.fit.lenders import clarity, clearest_first, haplotypes_of
from core.fit.mutations import CLEAR_PEAK, MutationVotes
from core.fit.observed import rms_imbalance, voting
from core.fit.refit import with_fit
from core.fit.search import PURITIES, FitSearch
from core.fit.unchanged import unchanged_fit
from core.genome.coordinates import contig_and_position, linear_position
from core.model.evidence import Evidence
from core.model.fit import Fit
from core.model.phasing import Haplotypes, Loan, Phasing, is_faint
from core.model.profile import Profile
from core.model.segments import Segments
from core.model.settings import Settings
from core.segment.phase import PhasedReads, phased_reads

UNRELATED = 0.02  # judgement: the chance that a biopsy holds a tumour without the guide's changes
STRAY_DEPTHS = 0.1  # judgement: a depth beyond any usual artefact is still one so often
SAME_EDGE = 0.1  # judgement: two breakpoints are one if nearer than this share of the segments beside them
# Judgement: the share of mutations with more reads than the phases allow, if those are right and if not.
EXCESSIVE_MUTATIONS, EXCESSIVE_CHANCE = (0.05, 0.5), 0.001


@dataclass(frozen=True)
class _Reading:
    """One sample on one clear biopsy's haplotypes."""

    guide: Profile
    reads: PhasedReads
    loan: Loan
    share: Share
    weight: float  # its part in the prior, by how much its regions tell

    @property
    def odds(self) -> float:
        """For tumour with this biopsy's changes, against none."""
        return float(self.weight * np.exp(min(self.share.log_odds, 50)))

    @property
    def seen(self) -> bool:
        return self.odds > 1


def with_phases(
    evidence: Evidence, profiles: Sequence[Profile], settings: Settings, workers: Workers
) -> tuple[Profile, ...]:
    """Each sample, from the clearest down, either keeps its fit and may lend its phases, or borrows.

    It may be called again on what it returns, after the clear biopsies were refitted.
    """
    ranked, done = clearest_first(profiles), {profile.sample: profile for profile in profiles}
    faint = [profile for profile in profiles if is_faint(profile.phasing)]
    if len(ranked) + len(faint) < 2 or not ranked or not clarity(ranked[0]):
        return tuple(profiles)
    hets, guides = heterozygous(evidence), ranked[:1]
    own = Phasing(guides[0].sample, borrowed=False)
    done[own.guide], borrowers = replace(guides[0], phasing=own), []
    for profile in (*ranked[1:], *faint):
        # Most samples plainly show more than a faint one could, and their sites need not be phased.
        settled = settings.purity is not None or _shows_more(
            profile, haplotypes_of(guides[0]), MAX_FAINT_PURITY
        )
        readings = [] if settled else _readings(evidence, profile, guides, hets, workers)
        if readings and not _keeps_own_fit(profile, readings[0]):
            borrowers.append((profile, readings, len(guides)))
        elif not is_faint(profile.phasing):
            done[profile.sample] = replace(profile, phasing=own)
            guides += [profile] if clarity(profile) else []
    for profile, readings, known_guides in borrowers:
        if known_guides < len(guides):
            readings = _readings(evidence, profile, guides, hets, workers)
        done[profile.sample] = _borrowing(evidence, profile, readings)
    return tuple(done.values())


def _readings(
    evidence: Evidence, profile: Profile, guides: Sequence[Profile], hets: Bools, workers: Workers
) -> list[_Reading]:
    """First comes that of the clearest guide whose changes are seen, or else that of the clearest."""
    lenders = [haplotypes_of(guide) for guide in guides]

    def reading(index: int) -> _Reading | None:
        lender = lenders[index]
        reads = phased_reads(evidence, lender, profile.sample, profile.noise, hets)
        imbalance, error, leak = reads.over(lender.contig, lender.start, lender.end)
        trunk = lender.trunk & np.isfinite(imbalance)
        if not trunk.any():
            return None
        imbalanced = np.array([_is_imbalanced(other, lender) for other in lenders])
        fresh = trunk & ~imbalanced[:index].any(axis=0)  # elsewhere a clearer guide has better phases
        regions = Regions(lender.major, lender.minor, imbalanced.mean(axis=0), imbalance, error, leak)
        share = tumor_share(regions.take(fresh if fresh.any() else trunk))
        loan = Loan(
            lender,
            imbalance - share.offset,
            np.hypot(error * share.spread, LEAK_ERROR * leak),
            share.offset,
            share.spread,
        )
        return _Reading(guides[index], reads, loan, share, float(np.sum(error[fresh] ** -2.0)))

    found = list(filter(None, workers.map(reading, range(len(guides)))))
    total = sum(each.weight for each in found) or 1.0
    return sorted(
        (replace(each, weight=each.weight / total) for each in found), key=lambda each: not each.seen
    )


def _is_imbalanced(lender: Haplotypes, at: Haplotypes) -> Bools:
    return np.asarray(np.append(lender.imbalance, 0)[lender.at(at.contig, (at.start + at.end) // 2)] > 0)


def _keeps_own_fit(profile: Profile, reading: _Reading) -> bool:
    share, loan = reading.share, reading.loan
    fitted = profile.fit.purity is not None and not is_faint(profile.phasing)
    rich = fitted and share.quantile(0.5) > MAX_FAINT_PURITY
    return rich or _shows_more(profile, loan.haplotypes, share.quantile(0.975), loan.offset)


def _shows_more(profile: Profile, guide: Haplotypes, most: float, offset: float = 0.0) -> bool:
    """Whether a sample by itself shows more tumour than this, beyond the odds against an unrelated one."""
    if is_faint(profile.phasing):
        return False
    by_mutations = _mutations_log_odds(profile, most) if (profile.fit.purity or 0) > most else 0.0
    return bool(np.log(UNRELATED) + by_mutations + _changes_log_odds(profile, guide, most, offset) > 0)


def released(profile: Profile) -> Profile:
    """A faint sample whose mutations show a tumour that the phases do not is free to be fitted again."""
    if not is_faint(profile.phasing) or not (interval := profile.fit.purity_interval):
        return profile
    shown = np.log(UNRELATED) + _mutations_log_odds(profile, interval[1]) > 0
    return replace(profile, phasing=None) if shown else profile


def _changes_log_odds(profile: Profile, guide: Haplotypes, most: float, offset: float) -> float:
    """Its long changes, as far as neither its noise, an artefact nor so few tumour cells could give them."""
    segments = profile.segments
    long = ~is_short(segments) & ~segments.immune & segments.autosomal
    for change in profile.noise.normal_changes:  # the blood's clone, in the biopsy's leukocytes
        long &= ~within(change, segments.contig, (segments.start + segments.end) // 2)
    imbalances = 0.5 - segments.maf[long & (segments.n_hets > 0)]
    noise = min(np.quantile(imbalances, 0.25), np.sqrt(MAX_DISPERSION)) if len(imbalances) else 0.0
    changed = segments.take(long & ~profile.calls.at_baseline)
    row = guide.at(changed.contig, (changed.start + changed.end) // 2)
    major, minor = guide.major[row], guide.minor[row]

    # A change of its own reaches as far as a copy-neutral LOH in the alleles, and two copies in the depth.
    private = expected_imbalance(most, np.array(2 + 2 * guide.doubled), np.array(0))
    reach = np.hypot(np.maximum(expected_imbalance(most, major, minor), private) + offset, noise)
    blur = changed.site_noise**2 / 2
    allelic = rms_imbalance(changed.maf, blur) - rms_imbalance(0.5 - reach, blur)
    allelic /= np.hypot(changed.maf_error, noise / 2)
    depth = np.abs(changed.log2_ratio) * np.log(2) - most * np.maximum((major + minor) / 2 - 1, 1)
    depth = (depth - 2 * USUAL_ARTIFACT) / np.hypot(changed.log2_error * np.log(2), USUAL_ARTIFACT)
    # One error's worth is expected of any segment.
    squares = np.maximum(np.fmax([allelic, depth], 0) ** 2 - 1, 0)
    strays = np.array([[STRAY_REGIONS], [STRAY_DEPTHS]])
    return float(-np.sum(np.log((1 - strays) * np.exp(-squares / 2) + strays)))


def _mutations_log_odds(profile: Profile, most: float) -> float:
    """A clonal peak, of mutations with more reads than so few tumour cells could give."""
    if (reads := profile.mutations) is None:
        return 0.0
    votes, shifts = (
        MutationVotes.of(voting(profile.segments), reads),
        np.full(len(PURITIES), profile.fit.shift),
    )
    if votes.log_scores(PURITIES, shifts)[most < PURITIES].max(initial=0) <= CLEAR_PEAK:
        return 0.0
    excessive = bdtrc(reads.alt_count - 1, reads.depth, most) < EXCESSIVE_CHANCE
    right, wrong = EXCESSIVE_MUTATIONS
    return max(float(np.log(np.where(excessive, wrong / right, (1 - wrong) / (1 - right))).sum()), 0.0)


def _borrowing(evidence: Evidence, profile: Profile, readings: Sequence[_Reading]) -> Profile:
    best = readings[0]
    segments = measured_at(evidence, profile, *_with_edges_of(profile.segments, best.guide.segments))
    segments = with_phased_fractions(segments, best.reads, best.loan)
    search = FitSearch.of(segments)
    probability = 1 - 1 / (1 + sum(each.odds for each in readings))
    if best.seen:
        fits = _diluted(best.guide, best.share, probability, search)
    else:
        interval = 0.0, _quantile(best.guide, best.share, 0.95)
        fits = [replace(unchanged_fit(search), purity_interval=interval)]
    phasing = Phasing(best.guide.sample, True, tuple(each.loan for each in readings), probability)
    return with_fit(replace(profile, segments=segments, rivals=tuple(fits), phasing=phasing), fits[0])


def _with_edges_of(own: Segments, guide: Segments) -> tuple[Ints, Ints, Ints]:
    """The guide's breakpoints, and those of its own that are not merely the same ones less well placed."""
    mine, theirs = (linear_position(each.contig, each.start) for each in (own, guide))
    after = np.searchsorted(theirs, mine)
    nearest = np.minimum(*(np.abs(theirs.take(at, mode="clip") - mine) for at in (after - 1, after)))
    kept = nearest > SAME_EDGE * np.minimum(own.length, np.roll(own.length, 1))
    contig, start = contig_and_position(np.union1d(mine[kept], theirs))
    row = own.at(contig, start)
    last = np.append(start[1:], 0) - 1
    ends = np.append(np.diff(contig) > 0, True) | (own.end[row] < last)
    return contig, start, np.where(ends, own.end[row], last)


def _diluted(guide: Profile, share: Share, probability: float, search: FitSearch) -> list[Fit]:
    """Each of the guide's fits, with as many more normal cells as the phases show."""
    low, high = (_quantile(guide, share, 1 - above / probability) for above in (0.975, 0.025))
    fits = []
    for rival in _fits_of(guide):
        assert rival.ploidy is not None
        under, purity, over = _under(
            rival, guide.fit, np.array([share.quantile(q) for q in (0.16, 0.5, 0.84)])
        )
        purity = round(float(purity), 4)
        fits.append(
            Fit(
                purity=purity,
                ploidy=rival.ploidy,
                shift=float(search.shift(np.array(purity), rival.ploidy)),
                doubled=rival.doubled,
                score=rival.score,
                purity_error=float(over - under) / 2,
                probability=rival.probability,
                purity_interval=(min(low, purity), max(high, purity)),
            )
        )
    return fits


def _fits_of(guide: Profile) -> list[Fit]:
    return [guide.fit, *(fit for fit in guide.rivals if fit.purity is not None and fit != guide.fit)]


def _quantile(guide: Profile, share: Share, level: float) -> float:
    """Of the purity, were there any tumour, over all of the guide's fits."""
    fits = _fits_of(guide)
    weights = [fit.score if fit.probability is None else fit.probability for fit in fits]
    cumulative = [np.interp(SHARES, _under(fit, guide.fit, SHARES), share.cumulative) for fit in fits]
    return round(float(np.interp(level, np.average(cumulative, axis=0, weights=weights), SHARES)), 4)


def _under(rival: Fit, fit: Fit, purity: Floats) -> Floats:
    """A purity found under the guide's `fit`, were its `rival` right: the shares of DNA keep their ratio."""
    assert fit.purity and fit.ploidy and rival.purity and rival.ploidy

    def of_dna(cells: Floats | float, ploidy: float) -> Floats:
        return np.asarray(cells * ploidy / (cells * ploidy + 2 * (1 - cells)))

    dna = of_dna(purity, fit.ploidy) * of_dna(rival.purity, rival.ploidy) / of_dna(fit.purity, fit.ploidy)
    dna = np.minimum(dna, 1.0)
    return np.asarray(2 * dna / (2 * dna + rival.ploidy * (1 - dna)))
