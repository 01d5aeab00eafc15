"""Which allele of each site lies on which haplotype, and what another sample's reads show on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.coverage.allele_noise import AlleleFractions, expected_fraction
from core.coverage.foreign_alleles import without_foreign
from core.coverage.normal import within
from core.coverage.site_runs import BLOCK
from core.coverage.targets import own_share
from core.genome.coordinates import linear_position
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.phasing import Haplotypes
from core.segment.binomial_mixture import OUTLIER_SITES

ROUNDS = 3  # judgement: of setting aside the sites that stray, after which the imbalances no longer move
MIN_READ_VARIANCE = 0.02  # judgement: of one read's allele where a haplotype is lost, for misread bases
TRUSTED_BLOCKS = 30  # judgement: the errors from counting weigh as much as the scatter of so many blocks
DECISIVE_ERRORS = 3.0  # superFreq 1.1: errors from which two values differ
SURE_PHASE = 0.6  # judgement: a site is given a haplotype at odds of four to one


@dataclass(frozen=True)
class PhasedReads:
    """What each site says of one sample's imbalance on another's haplotypes. Each array is (sites,)."""

    place: Ints  # on one axis for the whole genome, ascending
    phased: Bools  # it lies where the other sample is out of balance
    score: Floats  # the imbalance that it shows, times its information
    information: Floats  # 1 / variance
    leak: Floats  # what was taken from the score, as the site's own bias had a part in its phase

    def over(self, contig: Ints, start: Ints, end: Ints) -> tuple[Floats, Floats, Floats]:
        """The imbalance, its error and the leak in each span; NaN where most of its sites have no phase."""
        low = np.searchsorted(self.place, linear_position(contig, start))
        high = np.searchsorted(self.place, linear_position(contig, end), "right")

        def summed(values: Floats | Bools) -> Floats:
            running = np.append(0.0, np.cumsum(values))
            return np.asarray(running[high] - running[low])

        information = summed(self.information)
        information[(2 * summed(self.phased) <= high - low) | (information < 1)] = np.nan
        return summed(self.score) / information, information**-0.5, summed(self.leak) / information


@dataclass(frozen=True)
class _Phases:
    """One clear biopsy at some sites. Each array is (sites,)."""

    segment: Ints  # -1 outside all
    imbalance: Floats  # of that segment
    side: Floats  # the chance that the first allele is on the major haplotype, less that it is on the minor
    sound: Floats  # the chance that it is on either, and the site no false one
    pull: Floats  # how far a bias that is the site's own would have moved it, for each unit of its variance


def site_phases(evidence: Evidence, lenders: Sequence[Haplotypes], noise: Noise, sites: Ints) -> Ints:
    """For these heterozygous sites: 1 or 2, the haplotype that carries the second allele; 0 if none tells.

    Each stretch is phased by the first lender that is plainly out of balance there, or else the plainest.
    Haplotype 1 is that lender's major one, whichever sample is looked at.
    """
    side, plainest = np.zeros(len(sites)), np.zeros(len(sites))
    bias = _bias_variance(evidence, noise, sites)
    for lender in lenders:
        phases = _phases(evidence, lender, sites, bias)
        group = phases.segment + 1
        plain = (np.bincount(group, np.abs(phases.side)) / np.maximum(np.bincount(group), 1))[group]
        better = (plain > plainest) & (plainest < SURE_PHASE)
        side[better], plainest[better] = phases.side[better], plain[better]
    return np.select([side < -SURE_PHASE, side > SURE_PHASE], [1, 2], 0).astype(np.int8)


def phased_reads(
    evidence: Evidence, lender: Haplotypes, sample: int, noise: Noise, hets: Bools
) -> PhasedReads:
    """A sample's allele fraction at site i of the lender's segment r is taken to be

        centre + side[i] imbalance[r] + pull[i] (a + b bias_variance[i])

    The last term is the site's own bias, which the two samples share. It tips the phase, and would pass for
    tumour. The normal only weighs the sites, so tumour cells in it take nothing from the imbalance.
    """
    sites = evidence.sites
    rows = np.flatnonzero(hets & sites.tumors[sample].any(axis=1) & sites.tumors[lender.sample].any(axis=1))
    for change in noise.normal_changes:  # a clone in the blood is in a biopsy's leukocytes too
        rows = rows[~within(change, sites.contig[rows], sites.position[rows])]
    place = linear_position(sites.contig[rows], sites.position[rows])
    if not len(rows):
        return PhasedReads(place, np.zeros(0, bool), np.zeros(0), np.zeros(0), np.zeros(0))
    bias = _bias_variance(evidence, noise, rows)
    phases = _phases(evidence, lender, rows, bias)
    side, group = phases.side, phases.segment + 1
    own = AlleleFractions.of(without_foreign(sites, sample, rows, noise))
    variance = own.variance + bias + noise.allele_dispersion
    prior_weight = phases.sound / variance
    if evidence.genome.positioned:
        by_contig = np.split(sites.position[rows], np.flatnonzero(np.diff(sites.contig[rows])) + 1)
        prior_weight *= np.concatenate([own_share(positions) for positions in by_contig])
    terms = np.column_stack([np.ones(len(rows)), phases.pull, phases.pull * bias])

    def along_sides(values: Floats, weight: Floats) -> Floats:
        information = np.maximum(np.bincount(group, weight * side**2), 1e-9)
        return np.asarray((np.bincount(group, weight * side * values) / information)[group])

    weight = prior_weight
    for _ in range(ROUNDS):
        free = np.column_stack([term - side * along_sides(term, weight) for term in terms.T])
        weighted = free.T * weight
        effects = np.linalg.lstsq(weighted @ free, weighted @ own.fraction, rcond=1e-12)[0]
        excess = own.fraction - terms @ effects
        imbalance = along_sides(excess, weight)
        residual = excess - side * imbalance
        usual = _density(residual, variance + (1 - side**2) * imbalance**2)
        weight = prior_weight * usual / (usual + OUTLIER_SITES)

    information = weight * side**2
    weight = weight / _inflation(place, weight * side * residual, information)
    leak = terms[:, 1:] @ effects[1:]
    return PhasedReads(
        place, phases.imbalance > 0, weight * side * excess, weight * side**2, weight * side * leak
    )


def _bias_variance(evidence: Evidence, noise: Noise, rows: Ints) -> Floats:
    """The mean square of each site's own bias, given the normal's reads."""
    expected, variance = expected_fraction(noise, AlleleFractions.of(evidence.sites.normal[rows]))
    return np.asarray(variance + (expected - noise.reference_fraction) ** 2)


def _phases(evidence: Evidence, lender: Haplotypes, rows: Ints, bias: Floats) -> _Phases:
    sites = evidence.sites
    segment = lender.at(sites.contig[rows], sites.position[rows])
    imbalance = np.append(lender.imbalance, 0.0)[segment]
    reads = AlleleFractions.of(sites.tumors[lender.sample, rows])
    # Towards either end of the scale a bias moves the fraction less, and counting scatters it less.
    room = 1 - 4 * imbalance**2
    variance = np.maximum(room, 4 * MIN_READ_VARIANCE) * reads.variance + room**2 * (bias + lender.dispersion)
    offset = reads.fraction - 0.5
    weight = room / (variance + imbalance**2)
    offset -= room * (weight @ offset) / max(weight @ room, 1e-9)  # the reference's bias
    major, minor = (_density(offset - sign * imbalance, variance) / 2 for sign in (1, -1))
    total = major + minor + OUTLIER_SITES
    side, sound = (major - minor) / total, (major + minor) / total
    return _Phases(segment, imbalance, side, sound, (sound * offset - side * imbalance) * room / variance)


def _density(residual: Floats, variance: Floats) -> Floats:
    return np.asarray(np.exp(-(residual**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance))


def _inflation(place: Ints, residual_score: Floats, information: Floats) -> float:
    """How much more the blocks of neighbouring sites scatter than their reads alone would make them."""
    firsts = np.flatnonzero(np.diff(place // BLOCK, prepend=-1))
    scores, expected = np.add.reduceat(residual_score, firsts), np.add.reduceat(information, firsts)
    if not expected.any():
        return 1.0
    trusted = TRUSTED_BLOCKS * np.sum(expected**2) / expected.sum()
    return float((np.sum(scores**2) + trusted) / (expected.sum() + trusted))
