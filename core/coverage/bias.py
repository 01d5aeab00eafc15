"""A sample's depth less its bias: what is learnt from the targets, and what it makes of them."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from core.base.arrays import Floats
from core.coverage.depth_noise import log_ratio, median_ratio, with_scatter
from core.coverage.targets import Targets
from core.coverage.trends import depth_varies, fit_trends, summed
from core.genome.coordinates import linear_position
from core.model.noise import DepthModel, Noise

LEVEL_TARGETS = 15  # judgement: a running median of so many passes over a target's own noise


def with_bias(noise: Noise, targets: Targets) -> Noise:
    """Fill in the trends and the scatter. The corrected ratio has its median at `noise.depth_scale`."""
    kinds, models, levels = (~targets.off_target, targets.off_target), [], []
    for rows in kinds:
        tumor, normal, contig = targets.tumor[rows], targets.normal[rows], targets.contig[rows]
        covariates = {name: values[rows] for name, values in targets.covariates.items()}
        trends = fit_trends(tumor, normal, covariates, contig)
        bias = summed(trends, covariates, len(tumor))
        model = DepthModel(np.log(median_ratio(tumor, normal * np.exp(bias)) / noise.depth_scale), trends)
        ratio = log_ratio(tumor, normal)[0] - bias
        levels.append(local_level(ratio))
        counting = log_ratio(normal * np.exp(levels[-1] + bias), normal)[1]
        by_depth = len(tumor) > 1 and depth_varies(tumor, normal, np.log(normal))
        models.append(with_scatter(model, ratio, counting, normal, contig, by_depth))
    on_target, off_target = models
    if all(len(level) for level in levels):
        # The two kinds weigh the arms differently, so their medians need not have one copy number.
        on, off = (linear_position(targets.contig[rows], targets.start[rows]) for rows in kinds)
        step = np.median(np.interp(on, off, levels[1]) - levels[0])
        off_target = replace(off_target, offset=float(on_target.offset + step))
    noise = replace(noise, on_target=on_target, off_target=off_target)
    typical = float(np.median(dispersion(noise, targets))) if len(targets.start) else 0.0
    return replace(noise, depth_dispersion=typical)


def log_bias(noise: Noise, targets: Targets) -> Floats:
    """The natural-log ratio that each target has for other reasons than its copy number."""
    on, off = (
        model.offset + summed(model.trends, targets.covariates, len(targets.start))
        for model in (noise.on_target, noise.off_target)
    )
    return np.where(targets.off_target, off, on)


def dispersion(noise: Noise, targets: Targets) -> Floats:
    on, off = (model.dispersion(targets.normal) for model in (noise.on_target, noise.off_target))
    # The share of reads that fail to map differs between libraries by about as much as it is.
    unmapped = np.log1p(-np.nan_to_num(targets.covariates.get("poorly_mapped", 0.0)))
    return np.asarray(np.where(targets.off_target, off, on) + unmapped**2)


def effective_depth(noise: Noise, targets: Targets) -> Floats:
    """(targets, 2) corrected reads in tumour and normal, scaled to the precision of a binomial."""
    depth, rows = np.zeros((len(targets.start), 2)), targets.n_bins > 0
    tumor, normal, bias = targets.tumor[rows], targets.normal[rows], np.exp(log_bias(noise, targets)[rows])
    # Variances are taken at the local level: a target's own ratio would weigh it by its error.
    level = np.exp(local_level(log_ratio(tumor / bias, normal)[0]))
    claimed = (1 / level + 1) / normal
    variance = (1 / (level * bias) + 1) / normal + dispersion(noise, targets)[rows]
    depth[rows] = np.column_stack([tumor / bias, normal]) * (claimed / variance)[:, None]
    return depth


def local_level(ratio: Floats) -> Floats:
    return np.asarray(median_filter(ratio, size=LEVEL_TARGETS, mode="mirror")) if len(ratio) else ratio
