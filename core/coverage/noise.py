"""How far a sample's counts stray beyond what counting alone explains."""

from dataclasses import dataclass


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
