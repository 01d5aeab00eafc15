"""A sample's evidence along one chromosome, corrected and weighed so that plain binomials fit it.

Each count is scaled down to the number of independent reads that would be as precise. That is how
overdispersion, a site's bias and rows that share reads all reach the segmenters.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.coverage.alleles import effective_alleles
from core.coverage.bias import effective_depth
from core.coverage.hets import autosomal, germline_copies
from core.coverage.targets import badly_mapped, contig_targets, own_share
from core.genome.coordinates import in_spans, rows_of
from core.genome.genome import Genome
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex


@dataclass(frozen=True)
class Loci:
    """A stretch with one germline copy number. A locus is a target, with its heterozygous sites.

    All of a patient's samples have the same loci, so a breakpoint is an index that holds for each.
    """

    genome: Genome
    contig: int
    autosomal: bool
    germline_copies: int
    start: Ints  # (loci,)
    end: Ints  # (loci,)
    depth: Floats  # (loci, 2) effective reads in tumour and normal; zeros where the target is unusable
    n_bins: Ints  # (loci,) the usable rows or bins that were pooled
    normal_depth: Floats  # (loci,) the logarithm of the normal's own; NaN where unusable or off target
    first_het: Ints  # (loci + 1,) the sites of locus i are first_het[i]:first_het[i + 1]
    site: Ints  # (hets,) index into Evidence.sites
    counts: Floats  # (hets, 4) effective reads: tumour A and B, normal A and B
    weight: Floats  # (hets,) under 1 where sites share reads; 0 without tumour reads

    def __len__(self) -> int:
        return len(self.start)


def contig_loci(
    evidence: Evidence,
    sample: int,
    contig: int,
    hets: Bools,
    noise: Noise,
    sex: Sex | None,
    cuts: Ints | None = None,
) -> list[Loci]:
    """One Loci for most contigs; up to three for a male's X, and none where nothing was seen.

    No locus pools rows from both sides of a position in `cuts`.
    """
    genome, sites = evidence.genome, evidence.sites
    targets, site_rows = (
        contig_targets(evidence, sample, contig, noise, sex, cuts),
        rows_of(sites.contig, contig),
    )
    start, end, position = targets.start, targets.end, sites.position[site_rows]
    depth = effective_depth(noise, targets)

    # A site outside every target gets an empty one, so that segments cover it.
    outside = np.unique(position[~in_spans(position, start, end)])
    at = np.searchsorted(start, outside)
    start, end, depth = np.insert(start, at, outside), np.insert(end, at, outside), np.insert(depth, at, 0, 0)
    n_bins = np.insert(targets.n_bins, at, 0)
    on_target = (targets.n_bins > 0) & ~targets.off_target
    normal_depth = np.insert(np.where(on_target, targets.covariates["depth"], np.nan), at, np.nan)
    if not len(start):
        return []

    copies = germline_copies(genome, sex, contig, start)
    site = site_rows.start + np.flatnonzero(hets[site_rows])
    site = site[copies[np.searchsorted(start, sites.position[site], "right") - 1] == 2]
    site = site[~_in_bad_bin(evidence, contig, sites.position[site])]
    counts = effective_alleles(sites, sample, site, noise)
    weight = (counts[:, :2].sum(axis=1) > 0) * (own_share(sites.position[site]) if genome.positioned else 1.0)
    first_het = np.append(np.searchsorted(sites.position[site], start), len(site))

    edges = [0, *(np.flatnonzero(np.diff(copies)) + 1), len(start)]
    pieces = []
    for low, high in pairwise(edges):
        here, within = slice(low, high), slice(first_het[low], first_het[high])
        pieces.append(
            Loci(
                genome=genome,
                contig=contig,
                autosomal=bool(autosomal(genome)[contig]),
                germline_copies=int(copies[low]),
                start=start[here],
                end=end[here],
                depth=depth[here],
                n_bins=n_bins[here],
                normal_depth=normal_depth[here],
                first_het=first_het[low : high + 1] - first_het[low],
                site=site[within],
                counts=counts[within],
                weight=weight[within],
            )
        )
    return pieces


def _in_bad_bin(evidence: Evidence, contig: int, position: Ints) -> Bools:
    rows = rows_of(evidence.bins.contig, contig)
    bad = badly_mapped(evidence.bins, rows)
    return in_spans(position, evidence.bins.start[rows][bad], evidence.bins.end[rows][bad])
