"""The depth that a sample would have without an SV, from the scan's bins.

"Diploid depth" is that of the sample's median autosomal stretch, which no refit moves.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from core.base.arrays import Bools, Floats
from core.base.statistics import robust_sd
from core.coverage.gc import depth_trend
from core.coverage.hets import autosomal
from core.genome.coordinates import rows_of
from core.model.evidence import Bins, Evidence

MIN_BINS = 50  # judgement: fewer give no steady median depth
MIN_COVERED = 0.5  # judgement: of the genome; a BAM with less is a slice
FLANK_BINS = 30  # judgement: enough to tell one copy from two on each side of an event
SYSTEMATIC_ERROR = 0.005  # judgement: of the depth over any stretch, however long
# Judgement: a bin is inside a gain or a loss if the median of so many around it is so many errors off.
LEVEL_BINS, MAX_LEVEL_ERRORS = 15, 2.5
MEDIAN_ERROR = 1.25  # by definition: a median's error over a mean's


@dataclass(frozen=True)
class Depth:
    """One sample's fragments in each bin, and those expected at the diploid depth."""

    bins: Bins
    observed: Floats
    expected: Floats
    counting: float  # the variance that counting gives, over Poisson's: more where `expected` was counted too
    dispersion: Floats  # extra variance of the ratio over 1, 2, 4... bins

    def rows(self, contig: int, start: int, end: int) -> slice:
        """The bins that lie wholly inside a span."""
        on_contig = rows_of(self.bins.contig, contig)
        low = on_contig.start + np.searchsorted(self.bins.start[on_contig], start)
        return slice(low, max(low, on_contig.start + np.searchsorted(self.bins.end[on_contig], end, "right")))

    def density(self, contig: int, start: int, end: int) -> float | None:
        """Fragments expected for each base around a span; None where no bin is near."""
        reach = 2 * int(self.bins.end[0] - self.bins.start[0] + 1)
        rows = self.rows(contig, start - reach, end + reach)
        bases = (self.bins.end[rows] - self.bins.start[rows] + 1).sum()
        return float(self.expected[rows].sum() / bases) if bases else None

    def inside(self, contig: int, start: int, end: int) -> tuple[float, float, int]:
        """Fragments observed and expected in a span, and the bins that they are in.

        The scan counts no poorly mapped reads, so a repeat shows as a bin far below its neighbours.
        """
        rows = self.rows(contig, start, end)
        observed, expected = self.observed[rows], self.expected[rows]
        if not len(observed):
            return 0.0, 0.0, 0
        usual = np.median(observed / expected) * expected
        kept = observed >= np.minimum(usual / 2, usual - 4 * np.sqrt(usual))
        return float(observed[kept].sum()), float(expected[kept].sum()), int(kept.sum())

    def variance(self, expected: float, bins: int) -> float:
        """Of observed over expected, in so many bins."""
        scale = min(max(bins, 1).bit_length() - 1, len(self.dispersion) - 1)
        return self.counting / expected + float(self.dispersion[scale]) + SYSTEMATIC_ERROR**2

    def level(self, before: tuple[int, int], after: tuple[int, int]) -> float:
        """The depth around an event, where both flanks show that it is not the diploid depth; else 1."""
        reach, levels = FLANK_BINS * int(self.bins.end[0] - self.bins.start[0] + 1), []
        for contig, start, end in ((before[0], before[1] - reach, before[1]), (*after, after[1] + reach)):
            observed, expected, bins = self.inside(contig, start, end)
            if bins:
                departs = (observed / expected - 1) ** 2 > 9 * self.variance(expected, bins)
                levels.append(observed / expected if departs else 1.0)
        # The flank nearer to the diploid depth, or that depth itself where it lies between them
        return max(float(np.clip(1.0, min(levels), max(levels))), 0.05) if levels else 1.0


def is_whole_genome(evidence: Evidence, observed: Floats) -> bool:
    """False for a slice of a BAM, where a bin with no reads may be missing, and for captured reads.

    False with a panel of normals too, whose corrections leave the bins no longer counting fragments.
    """
    bins = evidence.bins
    covered = observed > 0
    bases = (bins.end - bins.start + 1)[covered].sum()
    enough = bases >= MIN_COVERED * sum(contig.length for contig in evidence.genome.contigs)
    return bool(
        evidence.design == "genome"
        and not evidence.panel_size
        and np.count_nonzero(covered) >= MIN_BINS
        and enough
    )


def depth_by_gc(evidence: Evidence, observed: Floats) -> Depth:
    """Expected from each bin's length and GC content, as in the paper."""
    return _depth(evidence, observed, (evidence.bins.end - evidence.bins.start + 1).astype(float), 1.0)


def depth_by_normal(evidence: Evidence, observed: Floats, normal: Depth) -> Depth:
    """Expected from the matched normal too, which also knows the repeats. Not for a germline SV."""
    guide = normal.observed.copy()
    for index, contig in enumerate(evidence.genome.contigs):
        rows = normal.rows(index, 0, contig.length)
        if contig.key in ("X", "Y") and guide[rows].sum() < 0.75 * normal.expected[rows].sum():
            guide[rows] *= 2
    return _depth(evidence, observed, guide, 1 + float(np.nansum(observed) / normal.observed.sum()))


def _depth(evidence: Evidence, counts: Floats, guide: Floats, counting: float) -> Depth:
    bins, observed, expected = evidence.bins, np.nan_to_num(counts).astype(float), guide.clip(0.5)
    on_autosomes = autosomal(evidence.genome)[bins.contig]
    usable = on_autosomes if np.count_nonzero(on_autosomes) >= MIN_BINS else np.ones(len(observed), bool)
    if bins.gc is not None:
        expected = expected * _gc_trend(bins.gc, observed / expected, usable)
    ratio, _ = _stretches(observed[usable], expected[usable], int(np.clip(usable.sum() // 100, 1, 64)))
    expected = expected * max(np.median(ratio), 1e-9)
    dispersion = []
    for scale in range(max(int(usable.sum()) // 100, 1).bit_length()):
        ratio, size = _stretches(observed[usable], expected[usable], 2**scale)
        # From steps between neighbours, which the sample's own gains and losses barely touch
        dispersion.append(max(robust_sd(np.diff(ratio)) ** 2 / 2 - counting / np.median(size), 0))
    return Depth(bins, observed, expected, counting, np.array(dispersion))


def _gc_trend(gc: Floats, depth: Floats, usable: Bools) -> Floats:
    """Fitted again without the gains and losses, or the curve would take up part of an event."""
    trend = depth_trend(gc, depth, usable)
    for _ in range(2):
        level = median_filter(depth / trend, LEVEL_BINS, mode="mirror")
        error = MEDIAN_ERROR * robust_sd(np.diff(depth / trend)) / np.sqrt(2 * LEVEL_BINS)
        unchanged = np.abs(level - np.median(level[usable])) <= MAX_LEVEL_ERRORS * error
        trend = depth_trend(gc, depth, usable & unchanged)
    return trend


def _stretches(observed: Floats, expected: Floats, bins: int) -> tuple[Floats, Floats]:
    edges = np.arange(0, len(observed), bins)
    size = np.add.reduceat(expected, edges)
    return np.add.reduceat(observed, edges) / size, size
