"""superFreq's copy-number segmentation (Flensburg et al. 2020): genes, joined two neighbours at a time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr, stdtrit

from core.base.arrays import Floats, Ints
from core.base.workers import Workers
from core.coverage.depth_noise import log_ratio
from core.coverage.gene_regions import gene_starts
from core.coverage.loci import Loci
from core.model.evidence import Evidence
from core.segment.locus_scores import NORMAL, TUMOR
from core.segment.sample_loci import Cuts, SampleLoci
from core.segment.superfreq.balance import effective_coverage, snp_terms
from core.segment.superfreq.hierarchy import T_STEP, merge, summed_terms

SYSTEMATIC_ERROR = 0.03  # of a log2 ratio, as superFreq's program adds
# Judgement: one normal measures no variance: tails this heavy stand in for its outliers.
MATCHED_DEGREES = 20.0
MIN_SPACING = 1e4  # judgement: bases; genes closer than this are no likelier to share their copy number


@dataclass(frozen=True)
class Genes:
    """One stretch's genes, and the stretches between them."""

    edges: Ints  # (genes + 1,) in loci
    log2_ratio: Floats  # NaN without depth
    variance: Floats


def segment(evidence: Evidence, index: int, sample: SampleLoci, workers: Workers) -> list[Cuts]:
    """The segments before post-processing. `sample` holds the loci of the evidence's tumour `index`."""
    degrees = evidence.gene_coverage.degrees_of_freedom if evidence.gene_coverage else MATCHED_DEGREES
    first_bin = gene_starts(evidence.genome, evidence.bins.contig, evidence.bins.start)
    genes = consistent(
        [
            _genes(evidence, index, *each, first_bin)
            for each in zip(sample.stretches, sample.scores, strict=True)
        ],
        degrees,
    )
    t_table = np.log(2 * stdtr(degrees, -T_STEP * np.arange(600)))
    waves = float(sample.noise.systematic_variance(np.array(30.0))) / np.log(2) ** 2
    terms = snp_terms()

    def cuts(i: int) -> Cuts:
        loci, edges = sample.stretches[i], genes[i].edges
        coverage, minor = _alleles(evidence, index, loci)
        first_het = loci.first_het[edges]
        precision = np.nan_to_num(1 / genes[i].variance)
        reads = [
            np.diff(np.append(0, np.cumsum(each * loci.weight))[first_het]) for each in (coverage, minor)
        ]
        regions = np.column_stack([precision, precision * np.nan_to_num(genes[i].log2_ratio), *reads])
        sums = summed_terms(terms, coverage, minor, loci.weight.astype(float), first_het)
        middle = (loci.start[edges[:-1]] + loci.end[edges[1:] - 1]) / 2
        distance = np.diff(middle, prepend=0)
        if evidence.genome.positioned:
            distance = np.maximum(distance, MIN_SPACING)
        else:
            distance = np.full(len(middle), MIN_SPACING)
        begins = merge(regions, sums, distance, max(SYSTEMATIC_ERROR**2, waves), t_table)
        return Cuts(np.append(edges[begins], len(loci)))

    return workers.map(cuts, range(len(genes)))


def consistent(genes: list[Genes], degrees: float) -> list[Genes]:
    """Section 1.4.1: add to every variance until neighbours typically differ as two t variables would."""
    pairs = [(np.zeros(0), np.zeros(0))]
    for own in genes:
        ratio, variance = (each[np.isfinite(own.variance)] for each in (own.log2_ratio, own.variance))
        pairs.append((np.abs(np.diff(ratio)), variance[1:] + variance[:-1]))
    gap, variance = (np.concatenate(column) for column in zip(*pairs, strict=True))
    quantiles = stdtrit(degrees, (np.arange(200) + 0.5) / 200)
    expected = np.median(np.abs(quantiles[:, None] - quantiles)) / np.sqrt(2)

    def surplus(extra: float) -> float:
        return float(np.median(gap / np.sqrt(variance + 2 * extra)) - expected)

    extra = brentq(surplus, 0, 2 * gap.max() ** 2, rtol=1e-3) if len(gap) >= 10 and surplus(0) > 0 else 0.0
    return [replace(own, variance=own.variance + extra) for own in genes]


def _genes(evidence: Evidence, index: int, loci: Loci, scores: Floats, first_bin: Ints) -> Genes:
    """Against the panel where there is one, else against the normal."""
    bins = evidence.bins
    own = np.flatnonzero(bins.contig[first_bin] == loci.contig)
    first_locus = np.searchsorted(loci.start, bins.start[first_bin[own]])
    edges = np.unique([0, *first_locus, len(loci)])
    tumor, normal = np.add.reduceat(scores[:, [TUMOR, NORMAL]], edges[:-1], dtype=float).T
    if evidence.gene_coverage is None or not len(own):
        ratio, variance = log_ratio(tumor, normal)
        ratio, variance = ratio / np.log(2), variance / np.log(2) ** 2
    else:
        gene = own[np.maximum(np.searchsorted(first_locus, edges[:-1], "right") - 1, 0)]
        ratio, variance = (
            evidence.gene_coverage.log2_ratio[index, gene],
            evidence.gene_coverage.error[index, gene] ** 2,
        )
    return Genes(edges, np.where(normal > 0, ratio, np.nan), np.where(normal > 0, variance, np.nan))


def _alleles(evidence: Evidence, index: int, loci: Loci) -> tuple[Ints, Ints]:
    """Each SNP's effective coverage and minor count, with the reference bias taken out (section 1.5.3)."""
    raw = evidence.sites.tumors[index, loci.site]
    unbiased = raw / np.maximum(loci.counts[:, 2:], 1e-9)
    fraction = unbiased.min(axis=1) / np.maximum(unbiased.sum(axis=1), 1e-9)
    coverage = np.round(effective_coverage(raw.sum(axis=1).astype(float))).astype(np.int64)
    return coverage, np.minimum(np.round(coverage * fraction).astype(np.int64), coverage // 2)
