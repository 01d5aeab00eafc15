"""What the corrections of depth did to a sample, and the noise that they left, as numbers to draw.

Nothing is fitted here: the stored model is set beside the counts. Every ratio is a natural logarithm, taken
about its own segment's level, so that copy number does not blur it. A scatter is a standard deviation, read
from the median so that failed probes do not set it.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import get_args

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.coverage.bias import dispersion, log_bias
from core.coverage.depth_noise import MEDIAN_CHI_SQUARE, log_ratio
from core.coverage.points import shown_targets
from core.coverage.targets import Targets
from core.coverage.trends import depth_varies
from core.model.evidence import Evidence
from core.model.noise import Artifacts, Covariate, Noise, Trend
from core.model.profile import Profile
from core.segment.prune import DRASTIC, MAX_ARTIFACTS

MAX_DOTS, MAX_MEASURED = 4000, 200_000  # no effect on results: targets that are drawn, and that are measured
MAX_GROUPS, MIN_GROUP = 12, 30  # no effect on results: the points of a line, and the targets or runs of each
MIN_SEGMENT = 5  # no effect on results: in a segment of fewer targets, or runs, each sets its own level
MIN_DEPTH_STEP = 0.25  # no effect on results: the natural log of the ratio between two depths that are drawn
MAX_ERRORS = 4.0  # no effect on results: a target further out is an artefact, and not the noise of a run
MAX_STEP = 5.0  # no effect on results: a natural-log ratio that leaves next to no reads
MIN_DEPTH_SHARE = 0.02  # no effect on results: a depth that fewer targets have is mostly their luck
MAX_LENGTH = 1024  # no effect on results: targets in a run


@dataclass(frozen=True)
class Line:
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Bias:
    """The depth ratio against one property of the targets. All other corrections are made on both sides."""

    covariate: Covariate
    before: Line  # dots, thinned
    after: Line
    curve: Line | None  # None where no correction was made
    remaining: Line  # the median of `after`, in groups along the property


@dataclass(frozen=True)
class Scatter:
    """Each array is (points,)."""

    x: Floats  # the tumour's reads in a target, or targets in a run
    measured: Floats
    counting: Floats  # what the chance of counting reads would give alone
    assumed: Floats  # what the model allows for


@dataclass(frozen=True)
class Diagnostics:
    """Of one kind of target."""

    off_target: bool
    n_targets: int
    scatter_before: float  # of one target, with no correction
    scatter_after: float
    biases: tuple[Bias, ...]  # GC content, where it is known, and then all else that was corrected for
    by_depth: Scatter
    by_length: Scatter
    # By length, the share of the depth that a short change must add, or take, to pass for no artefact.
    gain_needed: Line
    loss_needed: Line


@dataclass(frozen=True)
class _Residuals:
    """Each array is (targets,)."""

    segment: Ints
    ratio: Floats  # corrected
    bias: Floats
    reads: Floats  # that the tumour is expected to have
    counting: Floats  # variance
    assumed: Floats  # and with the model's scatter


def depth_diagnostics(evidence: Evidence, profile: Profile) -> tuple[Diagnostics, ...]:
    """On-target and then off-target, where there are enough of each. They do not depend on the fit."""
    targets, noise = shown_targets(evidence, profile), profile.noise
    segment = profile.segments.at(targets.contig, (targets.start + targets.end) // 2)
    used = (segment >= 0) & (np.bincount(segment + 1)[segment + 1] >= MIN_SEGMENT)
    residuals = _residuals(targets, noise, segment, used)
    kinds = ((off, np.flatnonzero(used & (targets.off_target == off))) for off in (False, True))
    return tuple(
        _of_kind(targets, residuals, noise, off, rows) for off, rows in kinds if len(rows) >= MIN_SEGMENT
    )


def _residuals(targets: Targets, noise: Noise, segment: Ints, used: Bools) -> _Residuals:
    bias = log_bias(noise, targets)
    ratio, level = log_ratio(targets.tumor, targets.normal)[0] - bias, np.zeros(len(bias))
    for low, high in pairwise(_edges(segment)):
        if used[low]:
            level[low:high] = np.median(ratio[low:high])
    counting = log_ratio(targets.normal * np.exp(level + bias), targets.normal)[1]
    ratio, assumed = ratio - level, counting + dispersion(noise, targets)
    reads = _true_depth(targets, ratio, counting, assumed) * np.exp(level + bias)
    return _Residuals(segment, ratio, bias, reads, counting, assumed)


def _true_depth(targets: Targets, ratio: Floats, counting: Floats, assumed: Floats) -> Floats:
    """The normal's, less its share of each error: else sorting by depth would sort by error too."""
    share = (1 / (targets.normal + 0.5) + (assumed - counting) / 2) / assumed
    depth = targets.normal * np.exp(share * ratio * (ratio**2 < MAX_ERRORS**2 * assumed))
    for rows in (np.flatnonzero(targets.off_target == off) for off in (False, True)):
        tumor, normal = targets.tumor[rows[:MAX_MEASURED]], targets.normal[rows[:MAX_MEASURED]]
        if len(normal) > 1 and not depth_varies(tumor, normal, np.log(normal)):
            depth[rows] = np.median(normal)
    return np.asarray(depth)


def _of_kind(
    targets: Targets, residuals: _Residuals, noise: Noise, off_target: bool, rows: Ints
) -> Diagnostics:
    some = _thinned(rows, MAX_MEASURED)
    ratio, bias = residuals.ratio[some], residuals.bias[some]
    trends = {each.covariate: each for each in (noise.off_target if off_target else noise.on_target).trends}
    shown = [name for name in get_args(Covariate) if name in trends or name == "gc"]
    known = {name: targets.covariates[name][some] for name in shown if name in targets.covariates}
    by_length = _by_length(residuals, rows, noise)
    raw = ratio + bias
    return Diagnostics(
        off_target=off_target,
        n_targets=len(rows),
        scatter_before=_scatter(raw - np.median(raw)),
        scatter_after=_scatter(ratio - np.median(ratio)),
        biases=tuple(
            _bias(name, values, ratio, trends.get(name))
            for name, values in known.items()
            if np.isfinite(values).any()
        ),
        by_depth=_by_depth(residuals, some, noise),
        by_length=by_length,
        gain_needed=_needed(noise, by_length, upward=True),
        loss_needed=_needed(noise, by_length, upward=False),
    )


def _bias(covariate: Covariate, values: Floats, ratio: Floats, trend: Trend | None) -> Bias:
    known = np.flatnonzero(np.isfinite(values))
    # The few at the ends, such as the targets that map poorly, are what thinning would lose.
    by_value = known[np.argsort(values[known], kind="stable")]
    ends = np.concatenate([by_value[:MIN_GROUP], by_value[-MIN_GROUP:]])
    dots = np.union1d(_thinned(known, MAX_DOTS - 2 * MIN_GROUP), ends)
    x, after = values[dots], ratio[dots]
    groups = [known[group] for group in _groups(values[known])]
    groups = groups if len(groups) > 1 else []
    return Bias(
        covariate,
        before=Line(x, after + (trend.at(x) if trend else 0)),
        after=Line(x, after),
        curve=Line(np.array(trend.knots), np.array(trend.effect)) if trend else None,
        remaining=Line(*(np.array([np.median(each[group]) for group in groups]) for each in (values, ratio))),
    )


def _by_depth(residuals: _Residuals, rows: Ints, noise: Noise) -> Scatter:
    waves = float(noise.systematic_variance(np.array(1)))
    points = []
    for group in _groups(np.log(residuals.reads[rows]), MIN_DEPTH_STEP):
        if len(own := rows[group]) < MIN_DEPTH_SHARE * len(rows):
            continue
        scatters = _scatters(residuals.ratio[own], residuals.counting[own], residuals.assumed[own] + waves)
        points.append((np.median(residuals.reads[own]), *scatters))
    return Scatter(*np.array(points).T)


def _by_length(residuals: _Residuals, rows: Ints, noise: Noise) -> Scatter:
    """The means of runs within a segment, each target weighed as the analysis weighs it."""
    rows = rows[residuals.ratio[rows] ** 2 < MAX_ERRORS**2 * residuals.assumed[rows]]
    weight = 1 / residuals.assumed[rows]
    terms = weight, weight * residuals.ratio[rows], weight**2 * residuals.counting[rows]
    totals = [np.concatenate([[0], np.cumsum(term)]) for term in terms]
    edges, points = _edges(residuals.segment[rows]), list[tuple[float, ...]]()
    for length in (2**power for power in range(MAX_LENGTH.bit_length())):
        first, n_runs = _runs(edges, length)
        if len(first) < (MIN_GROUP if points else 1):
            break
        weights, ratio, counting = (total[first + length] - total[first] for total in totals)
        # A run has its part in its segment's level, and so lies a little nearer to it.
        mean = ratio / weights * np.sqrt(n_runs / (n_runs - 1))
        waves = float(noise.systematic_variance(np.array(length)))
        points.append((length, *_scatters(mean, counting / weights**2, 1 / weights + waves)))
    return Scatter(*np.array(points).reshape(-1, 4).T)


def _runs(edges: Ints, length: int) -> tuple[Ints, Ints]:
    """Where each begins, and how many its segment has."""
    counts = np.diff(edges) // length
    counts[counts < MIN_SEGMENT] = 0
    runs = _thinned(np.arange(counts.sum()), MAX_MEASURED)
    segment = np.searchsorted(np.cumsum(counts), runs, "right")
    return edges[segment] + (runs - (np.cumsum(counts) - counts)[segment]) * length, counts[segment]


def _needed(noise: Noise, by_length: Scatter, upward: bool) -> Line:
    """For a run of typical depth, whose alleles say nothing."""
    error = dict(zip(by_length.x.tolist(), by_length.assumed.tolist(), strict=True))
    tails = [each for each in noise.artifacts if each.upward == upward and each.n_targets in error]
    shares = [abs(np.expm1(_least_step(noise, each, error[each.n_targets]))) for each in tails]
    return Line(np.array([each.n_targets for each in tails], float), np.array(shares, float))


def _least_step(noise: Noise, tail: Artifacts, error: float) -> float:
    """The least log ratio at which the segmenter expects too few artefacts to drop a segment."""
    steps = np.linspace(0, MAX_STEP if tail.upward else -MAX_STEP, 2000)
    # A loss leaves fewer reads, and so has the greater error: as core.segment.artifacts takes it.
    scale, waves = noise.depth_scale, float(noise.systematic_variance(np.array(tail.n_targets)))
    level = scale * np.exp(2 * steps / 3)
    growth = (1 + level) ** 2 / (level * (1 + scale * np.exp(steps))) / (1 + 1 / scale)
    errors = np.abs(steps) / np.sqrt(growth * (error**2 - waves) + waves)
    expected = tail.count * (tail.errors / np.maximum(errors, tail.errors)) ** tail.exponent
    enough = expected * np.where(np.abs(steps) > DRASTIC, tail.drastic_share, 1) <= MAX_ARTIFACTS
    return float(steps[enough.argmax() if enough.any() else -1])


def _scatters(ratio: Floats, counting: Floats, assumed: Floats) -> tuple[float, float, float]:
    """Measured, from counting, and assumed: all for a typical one, as their precisions differ."""
    typical = float(np.sqrt(np.median(assumed)))
    return typical * _scatter(ratio / np.sqrt(assumed)), float(np.sqrt(np.median(counting))), typical


def _scatter(values: Floats) -> float:
    return float(np.sqrt(np.median(values**2) / MEDIAN_CHI_SQUARE))


def _groups(values: Floats, least_width: float = 1e-6) -> list[Ints]:
    """Of equal width, by rising value, less those that are too small; at worst, one of them all."""
    low, high = np.quantile(values, [0.002, 0.998])
    group = np.floor((values.clip(low, high) - low) / max((high - low) / (MAX_GROUPS - 0.01), least_width))
    groups: list[Ints] = [
        rows for each in range(MAX_GROUPS) if len(rows := np.flatnonzero(group == each)) >= MIN_GROUP
    ]
    return groups or [np.arange(len(values))]


def _edges(segment: Ints) -> Ints:
    return np.flatnonzero(np.diff(segment, prepend=-2, append=-2))


def _thinned(rows: Ints, most: int) -> Ints:
    return rows[:: max(-(-len(rows) // most), 1)]
