"""superFreq's warning signs in a variant's reads and in unrelated normals (sections 1.2 and 1.3)."""

import numpy as np
from scipy.special import bdtr, bdtrc, betaln, chdtrc, ndtr

from core.base.arrays import Bools, Floats, Ints
from core.model.snvs import Flag
from core.reads.pileup import QUALITIES, Pileup
from core.variants.somatic import allele_fractions

QUALITY_P, STRAND_P, CONSISTENT_P = 0.01, 0.001, 0.01  # superFreq 1.2's p-values
# superFreq 1.2's limits on base and mapping quality.
QUALITY_GAP, POOR_MEAN, GOOD_QUALITY, MIN_GOOD_SHARE = 10, 20, 30, 0.1
PANEL_FRACTION = 0.1  # superFreq 1.2: a panel's normal with more of the variant shows noise
MANY_COPIES = 10  # superFreq 1.2: times the median depth
MIN_PENALTY = 0.8  # superFreq 1.3: the lowest factor for one test of quality
PANEL_PENALTY = 5  # superFreq 1.3: times the panel's allele fraction
# Judgement: of enough variant reads, nearly all show it at their ends, while most reference reads do not.
MIN_END_READS, MAX_VARIANT_AT_ENDS, MAX_REFERENCE_AT_ENDS = 3, 0.8, 0.5
MAX_POORLY_MAPPED = 0.25  # judgement: of all samples' reads around a variant


def flagged(where: Bools, flag: Flag) -> Ints:
    return np.where(where, int(flag), 0).astype(np.int32)


def read_flags(pileup: Pileup, normals: Pileup) -> tuple[Ints, Floats]:
    """The flags, and the p-values (3, variants) for base quality, mapping quality and strand."""
    poor_bases, base_p = _poor_quality(pileup.base_quality)
    poor_mapping, mapping_p = _poor_quality(pileup.mapping_quality)
    (ref_forward, ref_reverse), (forward, reverse) = pileup.strand.transpose(1, 2, 0)
    tails = (
        fisher_tail(forward, reverse, ref_forward, ref_reverse),
        fisher_tail(reverse, forward, ref_reverse, ref_forward),
    )
    strand_p = (2 * np.minimum(*tails)).clip(max=1)
    reads = forward + reverse
    flags = flagged(poor_bases, Flag.BASE_QUALITY) | flagged(poor_mapping, Flag.MAPPING_QUALITY)
    flags |= flagged(strand_p < STRAND_P, Flag.STRAND_BIAS)
    # In an amplicon every read of either allele ends at the same place, and that is no warning.
    at_end = pileup.at_read_end / pileup.strand.sum(axis=2).clip(1)
    only_variant = (at_end[:, 1] > MAX_VARIANT_AT_ENDS) & (at_end[:, 0] < MAX_REFERENCE_AT_ENDS)
    flags |= flagged((reads >= MIN_END_READS) & only_variant, Flag.READ_ENDS)
    well, poorly = (pileup.mapped + normals.mapped).T
    flags |= flagged(poorly > MAX_POORLY_MAPPED * (well + poorly), Flag.BADLY_MAPPED)
    return flags, np.array([base_p, mapping_p, strand_p])


def clean_share(pileup: Pileup, normals: Pileup) -> Floats:
    """The variant's clean fragments, over the number that as many of the reference's would have."""
    usual = (pileup.clean[:, 0] + normals.clean[:, 0] + 1) / (
        pileup.fragments[:, 0] + normals.fragments[:, 0] + 1
    )
    return np.asarray((pileup.clean[:, 1] + 0.5) / (usual * pileup.fragments[:, 1] + 0.5)).clip(max=1)


def quality_penalty(p_values: Floats) -> Floats:
    """From Benjamini and Hochberg's false discovery rates: none from 0.2 up, and 0.8 for each test at 0."""
    from scipy.stats import false_discovery_control  # slow to load, and a table of counts does without

    rates = false_discovery_control(p_values, axis=1)
    return np.asarray((MIN_PENALTY + rates).clip(max=1).prod(axis=0))


def many_copies(depth: Ints) -> Ints:
    """`depth` is that of the normals."""
    typical = np.median(depth[depth > 0]) if depth.any() else 0
    return flagged(depth > MANY_COPIES * typical, Flag.MANY_COPIES)


def against_panel(ref: Ints, alt: Ints, panel: Ints, catalogued: Bools) -> tuple[Ints, Floats]:
    """The flags and the penalty. `panel` is (normals, variants, 2)."""
    reads, depth = panel[..., 1], panel.sum(axis=2)
    noisy = ((reads > PANEL_FRACTION * depth) & (reads > 1)).any(axis=0)
    heterozygous = 2 * bdtr(np.minimum(reads, depth - reads), depth, 0.5) > CONSISTENT_P
    genotypes = heterozygous | (np.minimum(reads, depth - reads) <= 0.05 * depth)
    noisy &= ~(catalogued & genotypes.all(axis=0))
    level = reads.sum(axis=0) / depth.sum(axis=0).clip(1)
    scatter = ((reads - depth * level) ** 2 / (depth * level * (1 - level)).clip(1e-9)).sum(axis=0)
    steady = chdtrc((np.count_nonzero(depth, axis=0) - 1).clip(1), scatter) > CONSISTENT_P
    flags = flagged(noisy & steady, Flag.PANEL_NOISE) | flagged(noisy & ~steady, Flag.PANEL_ERRATIC)
    best = allele_fractions(ref, alt).argmax(axis=0), np.arange(ref.shape[1])
    above = 1 - bdtrc(alt[best] - 1, (ref + alt)[best], level)
    return flags, above * (1 - PANEL_PENALTY * level).clip(0)


def fisher_tail(hits: Ints, misses: Ints, other_hits: Ints, other_misses: Ints) -> Floats:
    """Fisher's exact test, one-sided: the chance of at least this many hits in the first group."""
    cells = np.broadcast_arrays(hits, misses, other_hits, other_misses)
    a, b, c, d = (np.ravel(cell).astype(np.int64) for cell in cells)
    terms = np.minimum(b, c) + 1  # the tables with these margins that are as extreme or more
    table = np.repeat(np.arange(len(a)), terms)
    moved = np.arange(len(table)) - (np.cumsum(terms) - terms)[table]
    first, second = (
        _log_ways(a[table] + moved, b[table] - moved),
        _log_ways(c[table] - moved, d[table] + moved),
    )
    chances = np.exp(first + second - _log_ways(a + c, b + d)[table])
    return np.minimum(np.bincount(table, chances, len(a)), 1.0).reshape(cells[0].shape)


def _log_ways(hits: Ints, misses: Ints) -> Floats:
    return np.asarray(-np.log1p(hits + misses) - betaln(hits + 1, misses + 1))


def rank_test(histograms: Ints) -> Floats:
    """Mann and Whitney's p, with ties, that the second row of each (2, values) histogram is the lower."""
    first, second = histograms.astype(float).transpose(1, 0, 2)
    both = first + second
    total, pairs = both.sum(axis=1), first.sum(axis=1) * second.sum(axis=1)
    wins = (second * (first.cumsum(axis=1) - first / 2)).sum(axis=1)
    ties = (both**3 - both).sum(axis=1) / (total * (total - 1)).clip(1)
    variance = pairs * (total + 1 - ties) / 12
    return np.where(variance > 1e-9, ndtr((wins - pairs / 2 + 0.5) / np.sqrt(variance.clip(1e-9))), 1.0)


def _poor_quality(histograms: Ints) -> tuple[Bools, Floats]:
    reads, sums = histograms.sum(axis=2), histograms @ np.arange(QUALITIES)
    means, p_value = sums / reads.clip(1), rank_test(histograms)
    lower = (p_value < QUALITY_P) & (means[:, 0] - means[:, 1] >= QUALITY_GAP)
    poor_overall = sums.sum(axis=1) < POOR_MEAN * reads.sum(axis=1)
    few_good = histograms[:, 1, GOOD_QUALITY:].sum(axis=1) < MIN_GOOD_SHARE * reads[:, 1]
    return lower | poor_overall | few_good, p_value
