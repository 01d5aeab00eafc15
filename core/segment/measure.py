"""From breakpoints to measured segments, whichever method or hand placed them."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.coverage.alleles import NORMAL_PER_TUMOR
from core.coverage.depth_noise import log_ratio
from core.coverage.loci import Loci
from core.genome.coordinates import MEGABASE
from core.genome.extent import genome_length
from core.genome.immune_loci import mostly_in
from core.model.noise import MAF_FLOOR, Noise
from core.model.segments import Segments
from core.segment.binomial_mixture import OUTLIER_SITES, fit_ratios
from core.segment.criterion import criterion_of
from core.segment.locus_scores import HET_READS, HETS, NORMAL, TARGETS, TUMOR
from core.segment.prune import DRASTIC, curve_peak, expected_artifacts
from core.segment.strays import strays

EM_ROUNDS = 5  # judgement: the grid's peak is close already
# Judgement: the share of dropouts just longer than the usual ones, and the power by which longer are rarer.
LONGER_DROPOUTS, LONGER_EXPONENT = 0.1, 4.0
# From the `patients` study: the scatter of allele fractions differs from place to place by this share of it.
DISPERSION_SPREAD = 0.3


def measure(loci: Loci, scores: Floats, edges: Ints, noise: Noise, rank: Ints | None = None) -> Segments:
    """`edges` are 0, the first locus of each further segment, and the number of loci."""
    totals = np.add.reduceat(scores, edges[:-1], dtype=float)
    depth = scores[:, [TUMOR, NORMAL, TARGETS]] * ~strays(scores, edges, noise)[:, None]
    totals[:, [TUMOR, NORMAL, TARGETS]] = np.add.reduceat(depth, edges[:-1], dtype=float)
    tumor, normal, n_targets = totals[:, TUMOR], totals[:, NORMAL], totals[:, TARGETS]
    n_bins = np.add.reduceat(loci.n_bins * (scores[:, TARGETS] > 0), edges[:-1])
    start, end = loci.start[edges[:-1]], loci.end[edges[1:] - 1]
    with_reads = np.concatenate([[0], np.cumsum(loci.weight > 0)])
    n_hets = np.diff(with_reads[loci.first_het[edges]])
    maf = np.full(len(totals), np.nan)
    for k, (low, high) in enumerate(pairwise(loci.first_het[edges])):
        if n_hets[k]:
            maf[k] = _em_maf(loci.counts[low:high], loci.weight[low:high], curve_peak(totals[k])[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(n_bins > 0, np.maximum(tumor, 0.25) / normal / noise.depth_scale, np.nan)
        variance = 1 / np.maximum(tumor, 0.25) + 1 / normal + noise.systematic_variance(n_targets)
        maf_variance = (maf * (1 - maf) + 1 / (4 + totals[:, HET_READS])) / totals[:, HET_READS]
        site_noise = np.sqrt(0.25 * totals[:, HETS] / totals[:, HET_READS])
        # More scatter than the sample's usual looks like imbalance, however many sites there are.
        excess = DISPERSION_SPREAD * noise.allele_dispersion
        maf_variance += excess**2 / (4 * (0.5 - maf) ** 2 + 2 * site_noise**2)
    return Segments(
        contig=np.full(len(totals), loci.contig, np.int32),
        start=start,
        end=end,
        n_hets=n_hets,
        n_bins=n_bins,
        autosomal=np.full(len(totals), loci.autosomal),
        germline_copies=np.full(len(totals), loci.germline_copies, np.int64),
        log2_ratio=np.log2(ratio),
        log2_error=np.where(n_bins > 0, np.sqrt(variance) / np.log(2), np.nan),
        maf=maf,
        maf_error=np.sqrt(maf_variance + MAF_FLOOR**2),
        site_noise=site_noise,
        rank=np.ones(len(totals), np.int64) if rank is None else rank,
        n_targets=n_targets.round().astype(np.int64),
        covered_share=np.add.reduceat(_covered(loci, scores), edges[:-1]),
        immune=mostly_in(loci.genome, loci.contig, start, end) >= 0,
        expected_artifacts=_like_artifacts(totals, noise),
    )


def joined(parts: Sequence[Segments]) -> Segments:
    """Several stretches' segments as one record."""
    columns = {}
    for field in fields(Segments):
        empty = np.zeros(0, "int64" if field.type == Ints else "bool" if field.type == Bools else "float64")
        columns[field.name] = np.concatenate([empty, *(getattr(part, field.name) for part in parts)])
    return Segments(**columns)


def _like_artifacts(totals: Floats, noise: Noise) -> Floats:
    """Each segment is judged against the neighbour that it stands out from least."""
    criterion, expected = criterion_of(noise), np.zeros(len(totals))
    for k in range(len(totals) - 1):
        for own, other in ((k, k + 1), (k + 1, k)):
            expected[own] = max(expected[own], *expected_artifacts(totals[own], totals[other], criterion))
    # Where probes have failed, a drastic change as short may be one more, which chanced on a possible level.
    ratio = log_ratio(totals[:, TUMOR], totals[:, NORMAL])[0]
    steps = np.abs(np.diff(ratio, prepend=np.inf, append=np.inf))
    drastic = np.minimum(steps[:-1], steps[1:]) > DRASTIC
    n_targets, usual = np.maximum(totals[:, TARGETS], 1), noise.dropout_targets
    share = np.where(n_targets <= usual, 1.0, LONGER_DROPOUTS * ((usual + 1) / n_targets) ** LONGER_EXPONENT)
    return np.asarray(expected + drastic * noise.dropouts * share)


def _covered(loci: Loci, scores: Floats) -> Floats:
    """(loci,) the share of the genome in the megabases that each is the first to have data in."""
    genome, covered = loci.genome, np.zeros(len(loci))
    rows = np.flatnonzero(scores[:, TARGETS] + scores[:, HETS] > 0)
    first, last = (each[rows] // MEGABASE for each in (loci.start, loci.end))
    covered[rows] = last - np.maximum(first - 1, np.append(-1, last[:-1]))
    return covered * MEGABASE / genome_length(genome)


def _em_maf(counts: Floats, weight: Floats, maf: float) -> float:
    start = max(maf, 1e-3)
    minor, major, _ = fit_ratios(
        counts, weight, 1 / NORMAL_PER_TUMOR, 2 * start, 2 - 2 * start, OUTLIER_SITES, EM_ROUNDS
    )
    return min(minor, major) / (minor + major)
