"""The SNVs that can vote, and the chance of each one's reads at every level.

An SNV's *level* is its allele fraction times its segment's depth ratio, which no fit changes. Under a fit,
one copy in every tumour cell has the level purity / (2 * 2 ** shift) on every segment, and k copies have k
times that. So the reads are weighed once, here, and a fit only looks its levels up.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import bdtr, bdtrc, gammaln

from core.base.arrays import Floats, Ints, Records
from core.fit.mutation_mixture import LEVEL_STEP, LEVELS
from core.model.mutation_reads import MIN_VOTING_READS, MutationReads
from core.model.read_errors import LOST_ALLELE_FRACTION
from core.model.segments import Segments

VOTER = np.dtype(
    [
        ("alt", int),
        ("depth", int),
        ("min_alt", int),  # it would not be here with fewer variant reads
        ("max_alt", int),  # or with more
        ("ratio", float),  # its segment's depth, where two copies at the sample's median are 1
        ("maf", float),  # of its segment's inherited variants; 0 where the germline has one copy
        ("level_error", float),  # of each haplotype's level
    ]
)

# Judgement, for speed: of so many SNVs, taken evenly along the genome, so many quantiles stand for all.
MAX_SAMPLED, MAX_VOTERS = 4000, 256
MAX_LOG2_ERROR, MAX_MAF_ERROR = 0.15, 0.06  # judgement: on a vaguer segment an SNV's level says little
# Judgement: a caller's limit is read off the lowest fractions, but none is taken to lie above a tenth.
LIMIT_QUANTILE, MAX_LIMIT = 0.02, 0.1
# For the `mutation_votes` study's deep leukaemia: the scatter of a log allele fraction beyond its counting.
SCATTER = 0.08
MAX_ALT_READS = 200  # judgement: beyond it that scatter is all, so deeper counts are scaled down
# Judgement: with no normal, whatever is within so many errors of the inherited variants, or above, is left
# out. Their own fractions scatter by so much.
INHERITED_ERRORS, INHERITED_SCATTER = 3.0, 0.03
# Judgement: this share of inherited variants map badly, and their log fractions scatter by so much.
BIASED_SHARE, BIASED_SCATTER = 0.15, 0.3
MAX_NOISE = 0.08  # judgement: the fraction up to which damaged bases and misread ones pass a caller
# Judgement: beside a matched normal, the shares that are inherited after all, and that lie anywhere.
LEAKED_SHARE, STRAY_SHARE = 0.015, 0.02
MIN_SEEN = 1e-4  # judgement: a level that a caller would find more rarely explains nothing
NULL_STEPS = 100  # no effect on results: the shares have settled by then


@dataclass(frozen=True)
class Likelihoods:
    """Of each voter's reads, given that it was found, and over what they have in a spread with no peak."""

    at_level: Floats  # (levels, voters)
    seen: Floats  # (levels,) the chance that an SNV there is found
    noise: Floats  # (voters,) as an artefact of a few reads
    stray: Floats  # (voters,) as inherited or misplaced, times the share of such
    stray_share: float


def voters(segments: Segments, mutations: MutationReads) -> Records:
    """A row of VOTER for each SNV on a well measured segment, by rising level."""
    # With no normal most may be left out below, so all are looked at.
    some = slice(None, None, 1 + len(mutations) // MAX_SAMPLED if mutations.matched else 1)
    row = segments.at(mutations.contig[some], mutations.position[some])
    alt, depth = mutations.alt_count[some], mutations.depth[some]
    single = segments.germline_copies == 1
    split = (segments.germline_copies == 2) & (segments.n_hets > 0) & (segments.maf_error <= MAX_MAF_ERROR)
    sound = (single | split) & (segments.n_bins > 0) & (segments.log2_error <= MAX_LOG2_ERROR)
    kept = np.isin(row, np.flatnonzero(sound & ~segments.immune)) & (alt >= MIN_VOTING_READS)
    row, found = row[kept], np.zeros(kept.sum(), VOTER)
    if not len(found):
        return found
    alt, depth = alt[kept], depth[kept]
    scale = np.minimum(MAX_ALT_READS / alt, 1)
    alt, depth = np.round(alt * scale), np.round(depth * scale)
    limit = min(np.quantile(alt / depth, LIMIT_QUANTILE, method="lower"), MAX_LIMIT)
    found["alt"], found["depth"], found["max_alt"] = alt, depth, depth
    found["min_alt"] = np.maximum(np.ceil(limit * depth - 1e-9), MIN_VOTING_READS)
    found["ratio"] = 2 ** segments.log2_ratio[row] * segments.germline_copies[row] / 2
    found["maf"] = np.where(single, 0.0, segments.maf)[row]
    maf_error = np.where(single, 0.0, segments.maf_error)[row]
    found["level_error"] = found["ratio"] * np.hypot(maf_error, segments.log2_error[row] * np.log(2) / 2)
    if not mutations.matched:
        found["max_alt"] = np.floor(inherited_from(np.where(single[row], 1.0, found["maf"]), depth) * depth)
    level = alt / depth * found["ratio"]
    kept = (alt >= found["min_alt"]) & (alt <= found["max_alt"]) & (level > LEVELS[0]) & (level < LEVELS[-1])
    return found[kept][np.argsort(level[kept], kind="stable")]


def inherited_from(lowest: Floats, depth: Ints) -> Floats:
    """The allele fraction from which a variant may be one of those inherited, which lie at `lowest`."""
    return np.asarray(
        lowest - INHERITED_ERRORS * np.sqrt(lowest * (1 - lowest) / depth + INHERITED_SCATTER**2)
    )


def thinned(found: Records) -> Records:
    """Even quantiles of the levels, which keep the peaks' places and sizes."""
    if len(found) <= MAX_VOTERS:
        return found
    return found[((np.arange(MAX_VOTERS) + 0.5) * len(found) / MAX_VOTERS).astype(int)]


def likelihoods(found: Records, matched: bool) -> Likelihoods:
    """Remembered, as every step of a drag asks again."""
    return _likelihoods(found.tobytes(), matched)


@lru_cache(maxsize=16)
def _likelihoods(packed: bytes, matched: bool) -> Likelihoods:
    found = np.frombuffer(packed, VOTER)
    fraction = LEVELS[:, None] / found["ratio"]
    reads, seen = (gaussian_filter1d(each, SCATTER / LEVEL_STEP, 0) for each in _binomial(found, fraction))

    def spread(weight: Floats) -> Floats:
        """Over the levels, which are even in the logarithm."""
        return np.asarray((weight * reads).sum(axis=0) / ((weight * seen).sum(axis=0) + 1e-300))

    possible = fraction <= 1
    anywhere, falling, steep = (spread(possible * fraction**power) for power in (1.0, 0.0, -1.0))
    noise = spread(1.0 * (fraction <= MAX_NOISE))
    inherited = spread(_near(fraction, found["maf"]) + _near(fraction, 1 - found["maf"]) + _near(fraction, 1))
    leaked = LEAKED_SHARE
    if matched:
        null, _ = _best_mixture(np.array([anywhere, falling, steep, noise]))
        null = (1 - leaked) * null + leaked * inherited
    else:
        null, shares = _best_mixture(np.array([anywhere, falling, steep, noise, inherited]))
        leaked = float(np.clip(shares[-1], leaked, 1 - 2 * STRAY_SHARE))
    null += 1e-300
    return Likelihoods(
        at_level=(reads / (seen + MIN_SEEN) / null).astype(np.float32),
        seen=seen.mean(axis=1) + MIN_SEEN,
        noise=noise / null,
        stray=(STRAY_SHARE * anywhere + leaked * inherited) / null + 1e-6,
        stray_share=STRAY_SHARE + leaked,
    )


def _binomial(found: Records, fraction: Floats) -> tuple[Floats, Floats]:
    """The chance of each voter's reads, and of any with which it would be here."""
    alt, depth, fraction = found["alt"], found["depth"], np.minimum(fraction, 1 - LOST_ALLELE_FRACTION)
    ways = gammaln(depth + 1) - gammaln(alt + 1) - gammaln(depth - alt + 1)
    reads = np.exp(ways + alt * np.log(fraction) + (depth - alt) * np.log1p(-fraction))
    enough = bdtrc(found["min_alt"] - 1, depth, fraction)
    return reads, np.maximum(enough + bdtr(found["max_alt"], depth, fraction) - 1, reads)


def _near(fraction: Floats, middle: Floats | float) -> Floats:
    """Weights on the levels for inherited variants of this fraction."""
    apart = np.log(fraction / np.maximum(middle, LOST_ALLELE_FRACTION))
    parts = ((1 - BIASED_SHARE, LEVEL_STEP), (BIASED_SHARE, BIASED_SCATTER))
    return np.asarray(sum(share * np.exp(-((apart / width) ** 2) / 2) / width for share, width in parts))


def _best_mixture(parts: Floats) -> tuple[Floats, Floats]:
    """Each voter's likelihood under the likeliest shares of these (parts, voters), and the shares."""
    shares = np.full(len(parts), 1 / len(parts))
    for _ in range(NULL_STEPS):
        shares *= (parts / (shares @ parts + 1e-300)).mean(axis=1)
    return shares @ parts, shares
