"""How far a sample's counts stray beyond what counting alone explains."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats
from core.model.normal_changes import NormalChange

DEPTH_FLOOR = 0.01  # judgement: even a whole chromosome's natural-log depth ratio is off by about this
MAF_FLOOR = 0.004  # judgement: and its minor allele fraction by about this


@dataclass(frozen=True)
class Noise:
    depth_scale: float  # tumour reads per normal read at the sample's median
    depth_dispersion: float  # extra variance of one bin's natural-log ratio
    wave_bins: tuple[float, ...]  # stretches, in bins, over which the waves were measured
    wave_variance: tuple[float, ...]  # extra variance of the mean natural-log ratio over each
    reference_fraction: float  # the first allele's share of reads at a balanced site
    bias_variance: float  # variance of the allele fraction that a site keeps in every sample
    allele_dispersion: float  # and of that which differs from sample to sample
    tumor_in_normal: float = 0.0  # share of the normal's DNA that is like this sample's
    gc_knots: tuple[float, ...] = ()
    gc_effect: tuple[float, ...] = ()  # natural-log ratio that GC content alone gives at each knot
    foreign_share: float = 0.0  # of the tumour's reads, from another person
    foreign_in_normal: float = 0.0  # and of the normal's
    normal_changes: tuple[NormalChange, ...] = ()

    def systematic_variance(self, n_bins: Floats) -> Floats:
        """The variance of a segment's natural-log ratio that more reads would not remove."""
        waves = np.interp(np.log(np.maximum(n_bins, 1)), np.log(self.wave_bins), self.wave_variance)
        return np.asarray(waves + DEPTH_FLOOR**2)
