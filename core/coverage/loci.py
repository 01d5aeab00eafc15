"""A sample's evidence along one chromosome, corrected and weighed so that plain binomials fit it.

Each count is scaled down to the number of independent reads that would be as precise. That is how
overdispersion, a site's bias and rows that share reads all reach the segmenters.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from core.base.arrays import Bools, Floats, Ints
from core.coverage.alleles import effective_alleles
from core.coverage.depth_noise import READ_REACH, log_ratio
from core.coverage.gc import gc_factor
from core.coverage.hets import autosomal, germline_copies
from core.coverage.normal import germline_depth
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex

MIN_NORMAL_DEPTH = 5  # judgement: fewer reads mark a place that is barely captured or mapped
OUTLIER_LIMIT = 3.0  # judgement: standard deviations that a bin may stand from the median of five
LOCAL_BINS, LEVEL_BINS = 5, 15  # judgement: running medians that pass over a stray bin, and over its noise


@dataclass(frozen=True)
class Loci:
    """A stretch with one germline copy number. A locus is a bin, with the heterozygous sites inside it.

    All of a patient's samples have the same loci, so a breakpoint is an index that holds for each.
    """

    contig: int
    autosomal: bool
    germline_copies: int
    start: Ints  # (loci,)
    end: Ints  # (loci,)
    depth: Floats  # (loci, 2) effective reads in tumour and normal; zeros where the bin is unusable
    first_het: Ints  # (loci + 1,) the sites of locus i are first_het[i]:first_het[i + 1]
    site: Ints  # (hets,) index into Evidence.sites
    counts: Floats  # (hets, 4) effective reads: tumour A and B, normal A and B
    weight: Floats  # (hets,) under 1 where sites share reads; 0 without tumour reads

    def __len__(self) -> int:
        return len(self.start)


def usable_bins(tumor: Floats, normal: Floats) -> Bools:
    return np.asarray(np.isfinite(tumor) & (normal >= MIN_NORMAL_DEPTH))


def corrected_depth(evidence: Evidence, sample: int, noise: Noise, rows: slice) -> tuple[Floats, Floats]:
    """The bins' tumour depth less its GC trend, and the normal's less the tumour cells in it."""
    bins = evidence.bins
    tumor, normal = bins.tumors[sample, rows].astype(float), bins.normal[rows].astype(float)
    if bins.gc is not None:
        tumor /= gc_factor(noise, bins.gc[rows])
    return tumor, germline_depth(evidence, noise, rows, normal, np.nan_to_num(tumor))


def contig_loci(
    evidence: Evidence, sample: int, contig: int, hets: Bools, noise: Noise, sex: Sex | None
) -> list[Loci]:
    """One Loci for most contigs; up to three for a male's X, and none where nothing was seen."""
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    bin_rows, site_rows = rows_of(bins.contig, contig), rows_of(sites.contig, contig)
    start, end, position = bins.start[bin_rows], bins.end[bin_rows], sites.position[site_rows]
    depth = _effective_depth(*corrected_depth(evidence, sample, noise, bin_rows), noise)
    if genome.positioned and np.array_equal(start, end):
        depth *= _own_share(start)[:, None]

    # A site outside every bin gets an empty one, so that segments cover it.
    outside = np.unique(
        position[position > np.append(end, -1)[np.searchsorted(start, position, "right") - 1]]
    )
    at = np.searchsorted(start, outside)
    start, end, depth = np.insert(start, at, outside), np.insert(end, at, outside), np.insert(depth, at, 0, 0)
    if not len(start):
        return []

    copies = germline_copies(genome, sex, contig, start)
    depth[copies == 0] = 0
    site = site_rows.start + np.flatnonzero(hets[site_rows])
    site = site[copies[np.searchsorted(start, sites.position[site], "right") - 1] == 2]
    counts = effective_alleles(sites, sample, site, noise)
    weight = (counts[:, :2].sum(axis=1) > 0) * (
        _own_share(sites.position[site]) if genome.positioned else 1.0
    )
    first_het = np.append(np.searchsorted(sites.position[site], start), len(site))

    edges = [0, *(np.flatnonzero(np.diff(copies)) + 1), len(start)]
    pieces = []
    for low, high in pairwise(edges):
        here, within = slice(low, high), slice(first_het[low], first_het[high])
        pieces.append(
            Loci(
                contig=contig,
                autosomal=bool(autosomal(genome)[contig]),
                germline_copies=int(copies[low]),
                start=start[here],
                end=end[here],
                depth=depth[here],
                first_het=first_het[low : high + 1] - first_het[low],
                site=site[within],
                counts=counts[within],
                weight=weight[within],
            )
        )
    return pieces


def _effective_depth(tumor: Floats, normal: Floats, noise: Noise) -> Floats:
    depth = np.zeros((len(tumor), 2))
    usable = usable_bins(tumor, normal)
    if not usable.any():
        return depth
    tumor, normal = tumor[usable], normal[usable]
    ratio = log_ratio(tumor, normal)[0]
    local = median_filter(ratio, size=LOCAL_BINS, mode="mirror")
    # Variances are taken at the local level: a bin's own ratio would weigh it by its error.
    level = np.exp(median_filter(ratio, size=LEVEL_BINS, mode="mirror"))
    information = (tumor + normal) * level / (1 + level) ** 2
    counting = log_ratio(normal * np.exp(local), normal)[1]
    reach = OUTLIER_LIMIT * np.sqrt(counting + noise.depth_dispersion)
    clipped = np.clip(ratio, local - reach, local + reach)
    tumor = np.where(clipped == ratio, tumor, np.maximum(np.exp(clipped) * (normal + 0.5) - 0.5, 0))
    depth[usable] = np.column_stack([tumor, normal]) / (1 + information * noise.depth_dispersion)[:, None]
    return depth


def _own_share(position: Ints) -> Floats:
    """One over the number of rows that count the same fragments as each row, itself included."""
    running = np.concatenate([[0], np.cumsum(position)])
    index = np.arange(len(position))
    low, high = (
        np.searchsorted(position, position - READ_REACH),
        np.searchsorted(position, position + READ_REACH),
    )
    before = position * (index - low) - (running[index] - running[low])
    after = (running[high] - running[index]) - position * (high - index)
    return np.asarray(1 / (high - low - (before + after) / READ_REACH))
