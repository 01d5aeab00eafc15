"""A sample's noise, taken from its own data before anything is segmented."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.bias import with_bias
from core.coverage.depth_noise import median_ratio
from core.coverage.germline_terms import with_germline_terms
from core.coverage.hets import autosomal, on_target
from core.coverage.targets import usable_bins, usable_targets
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
    """Everything but the waves and the artefacts, which need a first segmentation."""
    bins, trusted = evidence.bins, autosomal(evidence.genome)
    if not trusted[bins.contig].any():
        trusted[:] = True
    rows = usable_bins(evidence, sample) & trusted[bins.contig] & on_target(bins)
    noise = replace(UNMEASURED, depth_scale=median_ratio(bins.tumors[sample, rows], bins.normal[rows]))
    noise = with_germline_terms(noise, evidence, sample, hets, sex, trusted)
    return with_bias(noise, usable_targets(evidence, sample, noise, sex, np.flatnonzero(trusted)))
