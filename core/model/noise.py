"""What biases a sample's counts, and how far they then stray beyond what counting alone explains."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.base.arrays import Floats
from core.model.normal_changes import NormalChange

DEPTH_FLOOR = 0.01  # judgement: even a whole chromosome's natural-log depth ratio is off by about this
MAF_FLOOR = 0.004  # judgement: and its minor allele fraction by about this

# What is known of a target: its share of G and C; that share among a table's reference letters, there and
# around; its share of poorly mapped reads; the logarithms of its length, and of the normal's depth.
Covariate = Literal["gc", "letters", "letters_around", "poorly_mapped", "size", "depth"]


@dataclass(frozen=True)
class Trend:
    """The natural-log depth ratio that one property of a target gives by itself."""

    covariate: Covariate
    knots: tuple[float, ...]
    effect: tuple[float, ...]

    def at(self, values: Floats) -> Floats:
        """Where the property is not known, there is no effect."""
        return np.asarray(np.nan_to_num(np.interp(values, self.knots, self.effect)))


@dataclass(frozen=True)
class DepthModel:
    """One kind of target's bias and scatter. Wide bins between a capture's targets have their own."""

    offset: float = 0.0  # natural-log ratio that all of them have, beside the trends
    trends: tuple[Trend, ...] = ()
    scatter_reads: tuple[float, ...] = (1.0,)  # rising depths of the normal
    scatter_variance: tuple[float, ...] = (0.0,)  # extra variance of one target's natural-log ratio at each

    def dispersion(self, normal: Floats) -> Floats:
        reads = np.log(np.maximum(normal, 1e-3))
        return np.asarray(np.interp(reads, np.log(self.scatter_reads), self.scatter_variance))


@dataclass(frozen=True)
class Artifacts:
    """The runs of one length that stand out to one side: `count` of them, by `errors` or more."""

    n_targets: int
    upward: bool
    count: int
    errors: float
    exponent: float  # of the power law by which they grow rarer beyond that
    drastic_share: float  # of them, those that move the depth further than one copy could


@dataclass(frozen=True)
class Noise:
    depth_scale: float  # tumour reads per normal read at the sample's median
    depth_dispersion: float  # extra variance of a typical target's natural-log ratio
    wave_bins: tuple[float, ...]  # stretches, in targets, over which the waves were measured
    wave_variance: tuple[float, ...]  # extra variance of the mean natural-log ratio over each
    reference_fraction: float  # the first allele's share of reads at a balanced site
    bias_variance: float  # variance of the allele fraction that a site keeps in every sample
    allele_dispersion: float  # and of that which differs from sample to sample
    tumor_in_normal: float = 0.0  # share of the normal's DNA that is like this sample's
    foreign_share: float = 0.0  # of the tumour's reads, from another person
    foreign_in_normal: float = 0.0  # and of the normal's
    normal_changes: tuple[NormalChange, ...] = ()
    pools_rows: bool = True  # whether a table's rows that share reads are one target
    on_target: DepthModel = DepthModel()  # every bin of a whole genome or a table is on target
    off_target: DepthModel = DepthModel()
    artifacts: tuple[Artifacts, ...] = ()
    dropouts: int = 0  # places where one library lost most of its reads, which were taken as missing
    dropout_targets: int = 0  # few of them were longer

    def systematic_variance(self, n_targets: Floats) -> Floats:
        """The variance of a segment's natural-log ratio that more reads would not remove."""
        waves = np.interp(np.log(np.maximum(n_targets, 1)), np.log(self.wave_bins), self.wave_variance)
        return np.asarray(waves + DEPTH_FLOOR**2)
