"""A tumour's alleles with a second person's genotypes taken out.

With a share c of foreign reads, a site's fraction is (1 - c) m + c g: m is the patient's own, and g is 0,
a half or 1. Where g is a half, the second person's cells act just as the patient's normal cells do. So each
site is moved to where it would then lie, and the purity stays the tumour's share of all cells.
"""

import numpy as np
from scipy.special import bdtrc

from core.base.arrays import Floats, Ints
from core.coverage.allele_noise import AlleleFractions
from core.coverage.foreign import lacking_reads, least_trace_reads
from core.coverage.site_runs import block_weights, likeliest_states
from core.genome.coordinates import by_contig
from core.model.evidence import Sites
from core.model.noise import Noise

# Judgement: the states of a run: the patient's minor fraction, in steps finer than the sites' scatter, and
# amount of DNA against the usual. Depth is too noisy to give the amount where the libraries are unlike.
OWN_MAF, OWN_AMOUNT = (each.ravel() for each in np.meshgrid(np.linspace(0.5, 0, 21), [1.0, 0.6, 1.5, 2.5]))
# By definition: the six ways a site can be. The first allele's haplotype is minor or major, and g.
ON_MINOR, FOREIGN_FRACTION = np.array([True, False] * 3), np.repeat([0.5, 0.0, 1.0], 2)
# Judgement: their chances in three kinds of run. Mostly the second person differs, and brings new alleles.
# A relative may share both haplotypes instead, or seldom has one of the patient's twice.
GENOTYPE_PRIORS = np.repeat([[0.45, 0.275, 0.275], [0.98, 0.01, 0.01], [0.02, 0.49, 0.49]], 2, axis=1) / 2
KIND_COST = np.array([0.0, 0.0, 6.0])  # judgement: in log likelihood
# Judgement: sites with a new allele for each heterozygous one, and those that mutations and error give.
NEW_ALLELES, STRAY_ALLELES = np.array([0.5, 0.0, 0.0]), 0.03
STRAY_SITES = 0.03  # judgement: false sites, at any fraction
# Judgement: log likelihood that a run must gain, and more for each way in which it is not 1+1.
RUN_COST, CHANGE_COST = 5.0, 4.0
SHARE_ERROR = 0.06  # judgement: relative error of the foreign share, about half a step between amounts
MAX_PATH_SITES = 1200  # judgement: of a chromosome; more would add little, as blocks are weighed


def without_foreign(sites: Sites, sample: int, rows: Ints, noise: Noise) -> Floats:
    """(rows, 2) the tumour's counts at these heterozygous sites, were the second person heterozygous too."""
    counts: Floats = sites.tumors[sample, rows].astype(float)
    if not noise.foreign_share:
        return counts
    covered = np.flatnonzero(counts.any(axis=1))
    for here in by_contig(covered, sites.contig[rows]):
        if len(here):
            site, reads = rows[here], AlleleFractions.of(counts[here])
            by_kind = _kind_likelihood(sites, sample, site, noise.foreign_share)
            fraction = _own_fractions(reads, by_kind, sites.position[site], noise)
            counts[here] = reads.depth[:, None] * np.column_stack([fraction, 1 - fraction])
    return counts


def _kind_likelihood(sites: Sites, sample: int, site: Ints, share: float) -> Floats:
    """(sites, kinds) of whether an allele that the patient lacks is seen between each site and the last."""
    mixed, patient = sites.tumors[sample, site[0] : site[-1] + 1], sites.normal[site[0] : site[-1] + 1]
    depth = mixed[:, 0] + mixed[:, 1]
    # Half of what the second person would give, so that misread bases do not count in deep data.
    least = np.maximum(least_trace_reads(depth), np.floor(share / 4 * depth))
    seen = np.diff(np.cumsum(lacking_reads(mixed, patient) >= least)[site - site[0]], prepend=0) > 0
    own = site - site[0]
    detection = bdtrc(np.minimum(least[own] - 1, depth[own]), depth[own], share / 2)
    rate = detection[:, None] * NEW_ALLELES + STRAY_ALLELES
    return np.asarray(np.where(seen[:, None], rate, 1) / (1 + rate))


def _own_fractions(reads: AlleleFractions, by_kind: Floats, position: Ints, noise: Noise) -> Floats:
    """One chromosome. Long runs give m, and then each site's g is drawn by how well it fits.

    A draw leaves the scatter that a clean sample has. The likeliest g would leave too little, and hide faint
    imbalance. The position seeds it, so results never vary.
    """
    state, kind = _runs(reads, by_kind, position, noise)
    maf, share = OWN_MAF[state], _local_shares(noise)[state]
    own = np.where(ON_MINOR, maf[:, None], 1 - maf[:, None])
    mean, sd = _expected(own, FOREIGN_FRACTION, share[:, None], reads.depth[:, None], noise)
    deviate = (reads.fraction[:, None] - mean) / sd
    chances = np.cumsum(GENOTYPE_PRIORS[kind] * _density(deviate, sd), axis=1)
    draw = (position * (np.sqrt(5) - 1) / 2) % 1 * chances[:, -1]
    drawn = np.arange(len(draw)), np.argmax(chances >= draw[:, None], axis=1)
    clean_mean, clean_sd = _expected(own[drawn], np.array(0.5), share, reads.depth, noise)
    return np.asarray(np.clip(clean_mean + deviate[drawn] * clean_sd, 0, 1))


def _local_shares(noise: Noise) -> Floats:
    """In each state. The second person has two copies everywhere, so counts for more in a loss."""
    return np.asarray(noise.foreign_share / (noise.foreign_share + (1 - noise.foreign_share) * OWN_AMOUNT))


def _runs(reads: AlleleFractions, by_kind: Floats, position: Ints, noise: Noise) -> tuple[Ints, Ints]:
    """At each site, the state and the kind of its run."""
    step = 1 + len(position) // MAX_PATH_SITES
    fraction, depth = reads.fraction[::step, None, None], reads.depth[::step, None, None]
    own = np.where(ON_MINOR, OWN_MAF[:, None], 1 - OWN_MAF[:, None])
    mean, sd = _expected(own, FOREIGN_FRACTION, _local_shares(noise)[:, None], depth, noise)
    likelihood = _density((fraction - mean) / sd, sd) @ GENOTYPE_PRIORS.T
    likelihood = (likelihood + STRAY_SITES) * by_kind[::step, None]
    weight = block_weights(np.zeros(len(depth), int), position[::step])
    log_likelihood = weight[:, None] * np.log(likelihood).reshape(len(depth), -1)
    cost = RUN_COST + CHANGE_COST * (OWN_MAF < 0.5) + CHANGE_COST * (OWN_AMOUNT != 1)
    path = likeliest_states(log_likelihood, (cost[:, None] + KIND_COST).ravel())
    return np.divmod(np.repeat(path, step)[: len(position)], len(KIND_COST))


def _expected(
    own: Floats, foreign: Floats, share: Floats, depth: Floats, noise: Noise
) -> tuple[Floats, Floats]:
    """A site's mean fraction, and its standard deviation."""
    mean = np.clip((1 - share) * own + share * foreign, 0.005, 0.995)
    spread = 4 * mean * (1 - mean)
    variance = spread * (0.25 / depth + spread * (noise.bias_variance + noise.allele_dispersion))
    variance = variance + (SHARE_ERROR * share * (foreign - own)) ** 2
    return mean + spread * (noise.reference_fraction - 0.5), np.sqrt(variance)


def _density(deviate: Floats, sd: Floats) -> Floats:
    return np.asarray(np.exp(-np.minimum(deviate**2 / 2, 600)) / (np.sqrt(2 * np.pi) * sd))
