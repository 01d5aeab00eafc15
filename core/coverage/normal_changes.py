"""Long stretches where the normal's own alleles are out of balance: a clone in the blood, or a trisomy."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.statistics import robust_sd
from core.coverage.allele_noise import AlleleFractions
from core.coverage.hets import (
    autosomal,
    has_second_allele,
    inherited_sites,
    looks_heterozygous,
    on_target,
    outside_pars,
)
from core.coverage.normal import despite_foreign
from core.coverage.site_runs import block_weights, likeliest_states
from core.genome.coordinates import MEGABASE, by_contig, rows_of
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.normal_changes import NormalChange
from core.model.settings import Sex

# Judgement: the imbalances that a run may have. A fainter one hides among the sites' own biases.
IMBALANCES = np.array([0, 0.045, 0.065, 0.09, 0.125, 0.167, 0.21, 0.26, 0.32, 0.38, 0.44, 0.495])
FINE_IMBALANCES = np.linspace(0, 0.495, 199)  # judgement: steps finer than a run's error
RUN_COST, CHANGE_COST = 6.0, 8.0  # judgement: log likelihood that a run must gain, and more if imbalanced
STRAY_SITES = 0.05  # judgement: false sites and mutations, at any fraction
MAX_SITES = 60_000  # judgement: more would add little, as blocks are weighed
# Judgement: so many separate megabases must show it. Inherited duplications and repeats are shorter.
MIN_MEGABASES = 6
# Judgement: of the usual sites for each bin. In a run of homozygosity only false ones are left.
MIN_DENSITY = 0.3
MIN_RARER_SIDE = 0.15  # judgement: a haplotype has either allele, but mismapped reads favour the reference
EDGE_EVIDENCE = 6.0  # judgement: log likelihood within which an edge may lie
TRISOMY, TRISOMY_TOLERANCE = 1 / 6, 0.025  # by definition, its imbalance; by judgement, how near is near
SHARED_LEAN = 0.75, 1.25  # judgement: the tumour's imbalance over the normal's, where both have one change
BALANCED_LEAN = 0.25  # judgement: and where the tumour has none
# Judgement: errors of a long stretch's natural-log depth: in one sample at least, and against the other
# where the tumour is unchanged, and where it may not be.
MIN_LEVEL_ERROR, UNCHANGED_ERROR, CHANGED_ERROR = 0.03, 0.06, 0.4
UNCHANGED_CHANCE = 0.9  # judgement: that a tumour has its usual depth where its alleles are balanced
MIN_TRISOMY_CHANCE = 0.15  # judgement: by depth; its imbalance is already a coincidence for anything else
LOH, LOSS, GAIN = range(3)
MAX_LEVEL_BINS = 100_000  # judgement: more would not sharpen a long stretch's depth


@dataclass(frozen=True)
class _Run:
    contig: int
    span: tuple[int, int, int, int]  # start and end: the widest that it may be, then the narrowest
    imbalance: float
    lean: float  # the tumour's imbalance towards the normal's commoner alleles, over the normal's
    tumor_balanced: bool

    @property
    def shared(self) -> bool:
        return SHARED_LEAN[0] < self.lean < SHARED_LEAN[1]

    @property
    def depths(self) -> Floats:
        """The normal's, if the imbalance comes of copy-neutral LOH, of a loss, or of one more copy."""
        return 1 / (1 + 2 * self.imbalance * np.array([0, 1, -1]))


def allelic_changes(evidence: Evidence, sample: int, noise: Noise, sex: Sex | None) -> Iterator[NormalChange]:
    """`noise` holds the other allelic terms."""
    for run in _runs(evidence, sample, noise, sex):
        if noise.tumor_in_normal and run.lean > SHARED_LEAN[1]:
            continue  # the tumour's own change, which is subtracted already
        chances = _kind_chances(run, *_depth_levels(evidence, sample, run))
        in_every_cell = abs(run.imbalance - TRISOMY) < TRISOMY_TOLERANCE and not run.tumor_balanced
        if (in_every_cell and chances[GAIN] > MIN_TRISOMY_CHANCE) or (run.shared and chances[GAIN] > 0.5):
            yield NormalChange(run.contig, *run.span[:2], 1.0, run.imbalance, "inherited")
        else:
            depth = float(run.depths[np.argmax(chances)])
            yield NormalChange(
                run.contig, *_edges(evidence, sample, run, depth), depth, run.imbalance, "clone"
            )


def _runs(evidence: Evidence, sample: int, noise: Noise, sex: Sex | None) -> Iterator[_Run]:
    genome, sites = evidence.genome, evidence.sites
    paired = autosomal(genome)[sites.contig]
    if sex == "female":
        paired |= outside_pars(genome, "X", sites.contig, sites.position)
    rows = np.flatnonzero(paired)
    rows = rows[:: 1 + np.count_nonzero(looks_heterozygous(sites.normal)) // MAX_SITES]
    normal, tumor = sites.normal[rows], sites.tumors[sample, rows]
    chosen = inherited_sites(normal, tumor, mixed=bool(noise.foreign_share)) & normal.any(axis=1)
    if noise.foreign_in_normal:
        chosen &= looks_heterozygous(tumor)
    rows = rows[chosen]
    usual_density = len(rows) / max(len(evidence.bins.start), 1)
    for here in by_contig(rows, sites.contig):
        if len(here) < MIN_MEGABASES:
            continue
        contig, position = int(sites.contig[here[0]]), sites.position[here]
        reads = AlleleFractions.of(despite_foreign(sites.normal[here].astype(float), noise.foreign_in_normal))
        weight = block_weights(sites.contig[here], position)
        scores = weight[:, None] * _log_likelihood(reads, IMBALANCES, noise)
        path = likeliest_states(scores, RUN_COST + CHANGE_COST * (IMBALANCES > 0))
        bin_starts = evidence.bins.start[rows_of(evidence.bins.contig, contig)]
        for low, high in pairwise(np.flatnonzero(np.diff(path, prepend=-1, append=-1)).tolist()):
            gain = scores[:, path[low]] - scores[:, 0]
            n_bins = np.diff(np.searchsorted(bin_starts, position[[low, high - 1]]))[0]
            if (
                path[low]
                and _is_long(position[low:high], gain[low:high])
                and high - low >= MIN_DENSITY * usual_density * n_bins
                and (not sites.reference_first or _has_both_sides(reads.fraction[low:high], noise))
            ):
                span = _span(position, gain, low, high, genome.contigs[contig].length)
                yield _measured(evidence, sample, noise, contig, span)


def _log_likelihood(reads: AlleleFractions, imbalances: Floats, noise: Noise) -> Floats:
    """(sites, imbalances) in either phase."""
    spread = 1 - 4 * imbalances**2
    variance = spread * (reads.variance[:, None] + spread * (noise.bias_variance + noise.allele_dispersion))
    offset = reads.fraction[:, None] - 0.5 - spread * (noise.reference_fraction - 0.5)
    density = sum(np.exp(-((offset - side * imbalances) ** 2) / (2 * variance)) for side in (1, -1))
    return np.asarray(np.log(density / np.sqrt(8 * np.pi * variance) + STRAY_SITES))


def _is_long(position: Ints, gain: Floats) -> bool:
    """It must stand without its best few megabases, so that clusters of false sites cannot carry it."""
    by_megabase = np.sort(np.bincount(np.unique(position // MEGABASE, return_inverse=True)[1], gain))
    return bool(by_megabase[: 1 - MIN_MEGABASES].sum() > RUN_COST)


def _has_both_sides(fraction: Floats, noise: Noise) -> bool:
    return bool(MIN_RARER_SIDE <= np.mean(fraction > noise.reference_fraction) <= 1 - MIN_RARER_SIDE)


def _span(position: Ints, gain: Floats, low: int, high: int, length: int) -> tuple[int, int, int, int]:
    """Each edge lies somewhere in the gaps between sites at which the likelihood is near its peak."""
    before = np.concatenate([[0], np.cumsum(gain)])
    gap_start, gap_end = np.concatenate([[0], position]) + 1, np.append(position, length + 1) - 1

    def plausible(edge: int, loss: Floats) -> tuple[int, int]:
        far = np.flatnonzero(np.abs(loss) > EDGE_EVIDENCE)
        return far[far < edge].max(initial=-1) + 1, far[far > edge].min(initial=len(loss)) - 1

    first, last = plausible(low, before - before[low]), plausible(high, before - before[high])
    # One that reaches the last site is taken to reach the chromosome's end.
    sure_start = gap_end[first[1]] + 1 if low else 1
    sure_end = gap_start[last[0]] - 1 if high < len(position) else length
    return int(gap_start[first[0]]), int(gap_end[last[1]]), int(sure_start), int(sure_end)


def _measured(
    evidence: Evidence, sample: int, noise: Noise, contig: int, span: tuple[int, int, int, int]
) -> _Run:
    """From every site with two alleles, since those that look heterozygous are the less skewed ones."""
    sites = evidence.sites
    rows = rows_of(sites.contig, contig)
    inside = (sites.position[rows] >= span[2]) & (sites.position[rows] <= span[3])
    counts, in_tumor = sites.normal[rows][inside], sites.tumors[sample, rows][inside]
    two_alleles = looks_heterozygous(in_tumor)
    if not noise.foreign_in_normal:
        two_alleles |= has_second_allele(counts)
    chosen = np.flatnonzero(two_alleles & counts.any(axis=1) & in_tumor.any(axis=1))
    chosen = chosen[:: 1 + len(chosen) * len(FINE_IMBALANCES) // (10 * MAX_SITES)]
    normal = AlleleFractions.of(despite_foreign(counts[chosen].astype(float), noise.foreign_in_normal))
    tumor = AlleleFractions.of(in_tumor[chosen])
    imbalance, of_tumor = (
        float(FINE_IMBALANCES[np.argmax(_log_likelihood(reads, FINE_IMBALANCES, noise).sum(axis=0))])
        for reads in (normal, tumor)
    )
    offset, tumor_offset = (reads.fraction - noise.reference_fraction for reads in (normal, tumor))
    shared = np.sum(offset * tumor_offset - noise.bias_variance) / max(len(chosen), 1)
    lean = float(shared / max(imbalance, IMBALANCES[1]) ** 2)
    return _Run(contig, span, imbalance, lean, of_tumor < IMBALANCES[1] and abs(lean) < BALANCED_LEAN)


def _depth_levels(evidence: Evidence, sample: int, run: _Run) -> tuple[float, float, float]:
    """Natural logs: the normal's depth in the run, its error, and the tumour's over the normal's.

    Each is against other stretches of as many bins. Their scatter is what capture alone does to depth.
    """
    bins = evidence.bins
    rows = np.flatnonzero(on_target(bins) & np.isfinite(bins.tumors[sample]) & (bins.normal > 0))
    rows = rows[:: 1 + len(rows) // MAX_LEVEL_BINS]
    start = bins.start[rows]
    inside: Bools = (bins.contig[rows] == run.contig) & (start >= run.span[2]) & (start <= run.span[3])
    others = rows[~inside & autosomal(evidence.genome)[bins.contig[rows]]]
    if not inside.any() or len(others) < inside.sum():
        return 0.0, np.inf, 0.0
    stretches = [rows[inside], *np.array_split(others, min(max(len(others) // inside.sum(), 8), 200))]
    normal, tumor, length = (
        np.log([float(column[each].sum()) + 0.5 for each in stretches])
        for column in (bins.normal, bins.tumors[sample], bins.end - bins.start + 1)
    )
    level, ratio = (each - np.median(each[1:]) for each in (normal - length, tumor - normal))
    return float(level[0]), max(robust_sd(level[1:]), MIN_LEVEL_ERROR), float(ratio[0])


def _kind_chances(run: _Run, level: float, level_error: float, ratio: float) -> Floats:
    """Of LOH, a loss and a gain: by the normal's own depth, and by what each would leave of the tumour's."""
    log_depths = np.log(run.depths)
    unchanged = UNCHANGED_CHANCE * run.tumor_balanced
    of_tumor = sum(
        chance * np.exp(-(((ratio + log_depths) / error) ** 2) / 2) / error
        for chance, error in ((unchanged, UNCHANGED_ERROR), (1 - unchanged, CHANGED_ERROR))
    )
    # Student's t with 8 degrees of freedom: capture is now and then far off.
    chances = (1 + ((level - log_depths) / level_error) ** 2 / 8) ** -4.5 * (of_tumor + 1e-9)
    chances[GAIN] *= run.imbalance < TRISOMY + 2 * TRISOMY_TOLERANCE
    return np.asarray(chances / chances.sum())


def _edges(evidence: Evidence, sample: int, run: _Run, depth: float) -> tuple[int, int]:
    """Bins outnumber sites, so an edge is put where the ratio steps by the normal's `depth`."""
    bins, (start, end, sure_start, sure_end) = evidence.bins, run.span
    rows = rows_of(bins.contig, run.contig)
    tumor, normal = bins.tumors[sample, rows], bins.normal[rows]
    counted = on_target(bins)[rows] & np.isfinite(tumor) & (normal > 0)
    position, ratio = bins.start[rows][counted], np.log((tumor + 0.5) / (normal + 0.5))[counted]
    sure = (position >= sure_start) & (position <= sure_end)
    if depth == 1 or not sure.any():
        return start, end
    step = -np.log(depth)
    like_inside = np.clip((ratio - np.median(ratio[sure])) / step + 0.5, -2, 2)

    def reach(outwards: Ints, near: int, far: int) -> int:
        n_inside = np.argmax(np.concatenate([[0], np.cumsum(like_inside[outwards])]))
        return (
            far if n_inside == len(outwards) else int(position[outwards[n_inside - 1]]) if n_inside else near
        )

    before = np.flatnonzero((position >= start) & (position < sure_start))[::-1]
    after = np.flatnonzero((position > sure_end) & (position <= end))
    return reach(before, sure_start, start), reach(after, sure_end, end)
