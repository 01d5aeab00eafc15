"""superFreq's corrections of raw counts (section 1.4): sex, GC content, and the bias that follows depth."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats
from core.coverage.gene_regions import gene_starts
from core.coverage.hets import autosomal, outside_pars
from core.coverage.targets import MIN_NORMAL_DEPTH
from core.coverage.trends import fit_trends, summed
from core.model.noise import Covariate
from core.model.panel_of_normals import PanelOfNormals
from core.normals.voom import sample_weights

FEMALE_X_OVER_Y = 10  # superFreq 1.4: a female's X is at least this much deeper than her Y
MAX_MALE_X = 0.7  # judgement: of the depth that two copies would give, about midway between one and two
POOR_WEIGHT = 1 / 3  # judgement: of the median normal's weight; good libraries differ by less


@dataclass(frozen=True)
class Normals:
    """A panel's normals, each with two copies of every chromosome and the biases of the typical one."""

    counts: Floats  # (normals, bins)
    weights: Floats  # (normals,)
    depth: Floats  # (bins,) their weighted sum, scaled to the number of fragments that is as precise


def corrected_normals(panel: PanelOfNormals) -> Normals:
    bins, trusted = panel.bins, autosomal(panel.genome)[panel.bins.contig]
    trusted |= not trusted.any()
    library = np.maximum(panel.counts[:, trusted].sum(axis=1, dtype=float), 1).astype(np.float32)
    counts = _with_two_copies(panel, library)
    typical = np.median(counts / library[:, None], axis=0) * np.median(library)
    if len(counts) > 1:
        for row in counts:
            row[:] = without_trends(row, typical, panel, trusted)
    by_gene = np.add.reduceat(counts * trusted, gene_starts(panel.genome, bins.contig, bins.start), axis=1)
    weights = sample_weights(by_gene[:, by_gene.mean(axis=0) >= 5])
    scale = (weights @ library) / (weights**2 @ library)
    return Normals(counts, weights, scale * (weights @ counts))


def without_trends(counts: Floats, reference: Floats, panel: PanelOfNormals, trusted: Bools) -> Floats:
    """One sample's counts, less the trends of their ratio to a panel's depth in GC content and in depth.

    superFreq's MA plot has the sample's own depth on both axes, so its curve takes up part of every gain and
    loss. Here the axis is the reference's depth.
    """
    rows = np.flatnonzero(trusted & np.isfinite(counts) & (reference >= MIN_NORMAL_DEPTH))
    covariates: dict[Covariate, Floats] = {"depth": np.log(np.maximum(reference, MIN_NORMAL_DEPTH))}
    if panel.gc is not None:
        covariates["gc"] = panel.gc
    known = {name: values[rows] for name, values in covariates.items()}
    trends = fit_trends(counts[rows], reference[rows], known, panel.bins.contig[rows])
    corrected = counts / np.exp(summed(trends, covariates, len(counts)))
    return np.asarray(corrected * (counts[rows].sum() or 1) / (corrected[rows].sum() or 1))


def poor_normals(panel: PanelOfNormals, normals: Normals) -> tuple[str, ...]:
    relative = normals.weights / np.median(normals.weights)
    return tuple(
        f"The panel's normal {name} varies {1 / weight:.0f} times as much as the others, and counts for "
        "that much less. Check that it is a normal, and from the same assay."
        for name, weight in zip(panel.names, relative, strict=True)
        if weight < POOR_WEIGHT
    )


def males(panel: PanelOfNormals) -> Bools:
    """(normals,) by the depth of X: against the other normals', else Y, else the autosomes."""
    genome, bins = panel.genome, panel.bins
    on_x, on_y = (outside_pars(genome, key, bins.contig, bins.start) for key in "XY")
    on_autosomes, length = autosomal(genome)[bins.contig], bins.end - bins.start + 1

    def depth(rows: Bools) -> Floats:
        return np.asarray(panel.counts[:, rows].sum(axis=1, dtype=float) / length[rows].sum() + 1e-12)

    if not on_x.any() or not on_autosomes.any():
        return np.zeros(len(panel.names), bool)
    x_depth = depth(on_x) / depth(on_autosomes)
    if x_depth.min() < 0.6 * x_depth.max():
        return np.asarray(x_depth < MAX_MALE_X * x_depth.max())
    # All are of one sex. A handful of bins on Y may be the few that a female's reads reach by mistake.
    if on_y.sum() >= max(3, on_x.sum() / 50):
        return np.asarray(depth(on_x) < FEMALE_X_OVER_Y * depth(on_y))
    return np.full(len(x_depth), np.median(x_depth) < MAX_MALE_X)


def _with_two_copies(panel: PanelOfNormals, library: Floats) -> Floats:
    """A male's X and Y are doubled. A female has no Y to give, so the males' mean stands in for hers."""
    on_x, on_y = (outside_pars(panel.genome, key, panel.bins.contig, panel.bins.start) for key in "XY")
    male, counts = males(panel), panel.counts.copy()
    counts[np.ix_(male, on_x | on_y)] *= 2
    of_males = counts[np.ix_(male, on_y)].sum(axis=0) / max(library[male].sum(), 1)
    counts[np.ix_(~male, on_y)] = library[~male, None] * of_males
    return counts
