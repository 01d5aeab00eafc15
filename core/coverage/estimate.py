"""A sample's noise, taken from its own data before anything is segmented."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.allele_noise import with_allele_noise
from core.coverage.depth_noise import dispersion, with_depth_level
from core.coverage.hets import autosomal
from core.coverage.loci import corrected_depth, usable_bins
from core.model.evidence import Evidence
from core.model.noise import Noise

MAX_SITES = 400_000  # judgement: more would not sharpen the allelic terms
SITES_A_RUN = 1000  # judgement: sites are thinned in runs of ten windows, so that neighbours stay neighbours

# Judgement: what is assumed where there are too few loci to measure anything.
UNMEASURED = Noise(
    depth_scale=1.0,
    depth_dispersion=0.0,
    wave_bins=(1.0,),
    wave_variance=(0.0,),
    reference_fraction=0.5,
    bias_variance=0.03**2,
    allele_dispersion=0.0,
)


def estimate_noise(evidence: Evidence, sample: int, hets: Bools) -> Noise:
    """Everything but the waves, which need a first segmentation."""
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    trusted = autosomal(genome)
    if not trusted[bins.contig].any():
        trusted[:] = True
    rows = np.flatnonzero(usable_bins(bins.tumors[sample], bins.normal) & trusted[bins.contig])
    noise = with_depth_level(UNMEASURED, bins, sample, rows)
    chosen = np.flatnonzero(hets & trusted[sites.contig])
    if len(chosen) > MAX_SITES:  # runs of neighbours, from all over the genome
        chosen = chosen[np.arange(len(chosen)) // SITES_A_RUN % (1 + len(chosen) // MAX_SITES) == 0]
    noise = with_allele_noise(
        noise, sites.tumors[sample, chosen], sites.normal[chosen], sites.reference_first
    )
    tumor, normal = corrected_depth(evidence, sample, noise, slice(None))
    return replace(noise, depth_dispersion=dispersion(tumor, normal, bins, rows, genome.positioned))
