"""A sample's noise, taken from its own data before anything is segmented."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.depth_noise import dispersion, with_depth_level
from core.coverage.germline_terms import with_germline_terms
from core.coverage.hets import autosomal
from core.coverage.loci import corrected_depth, usable_bins
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex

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


def estimate_noise(evidence: Evidence, sample: int, hets: Bools, sex: Sex | None = None) -> Noise:
    """Everything but the waves, which need a first segmentation."""
    genome, bins = evidence.genome, evidence.bins
    trusted = autosomal(genome)
    if not trusted[bins.contig].any():
        trusted[:] = True
    rows = np.flatnonzero(usable_bins(bins.tumors[sample], bins.normal) & trusted[bins.contig])
    noise = with_depth_level(UNMEASURED, bins, sample, rows)
    noise = with_germline_terms(noise, evidence, sample, hets, sex)
    tumor, normal = corrected_depth(evidence, sample, noise, slice(None))
    return replace(noise, depth_dispersion=dispersion(tumor, normal, bins, rows, genome.positioned))
