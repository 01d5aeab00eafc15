"""Simulated exomes with no matched normal, and unrelated normals that share their capture."""

from dataclasses import replace

import numpy as np

from core.coverage.hets import outside_pars
from core.model.panel_of_normals import PanelOfNormals
from core.model.places import Spans
from core.simulate.counts import Assay, Tumor, simulate_counts


def exome_and_panel(tumor, seed, sex="female", n_normals=10, assay=None, matched=False):
    """Evidence as it is counted, before `with_baseline`, and a panel in which every other normal is male.

    Each library has a GC trend and a depth of its own. The tumour has somatic mutations and artefacts that
    are about a tenth as many as its heterozygous sites.
    """
    rng = np.random.default_rng([seed, 3])
    evidence = simulate_counts([tumor, *[Tumor(0.0)] * n_normals], seed, sex, assay or Assay())
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    gc = rng.beta(10, 11, len(bins.start)).astype(np.float32)

    def library(counts, depth=1.0):
        kept = np.exp(rng.normal(0, 1) * (gc - 0.5) - rng.uniform(0, 8) * (gc - 0.5) ** 2)
        return rng.binomial(counts, np.minimum(0.85 * depth * kept, 1)[:, None]).astype(np.int32)

    on_x, on_y = (outside_pars(genome, key, bins.contig, bins.start) for key in "XY")
    normals = np.array([library(counts, rng.uniform(0.5, 1)).sum(axis=1) for counts in sites.tumors[1:]])
    if sex == "female":
        normals[::2, on_x] = rng.binomial(normals[::2, on_x], 0.5)
    else:
        normals[1::2, on_x] *= 2
        normals[1::2, on_y] = 0
    counts = library(sites.tumors[0])
    false = (sites.normal.min(axis=1) == 0) & (rng.random(len(counts)) < 0.035)
    share = np.where(rng.random(false.sum()) < 0.3, tumor.purity / 2, rng.uniform(0.02, 0.12, false.sum()))
    depth = counts[false].sum(axis=1)
    variant = rng.binomial(depth, share)
    counts[false] = np.column_stack([depth - variant, variant])

    normal = library(sites.normal) * matched
    evidence = replace(
        evidence,
        samples=evidence.samples[:1],
        sites=replace(sites, normal=normal, tumors=counts[None]),
        bins=replace(
            bins,
            normal=(normal.sum(axis=1) if matched else np.ones(len(gc))).astype(np.float32),
            tumors=counts.sum(axis=1)[None].astype(np.float32),
            gc=gc,
        ),
        matched=matched,
    )
    names = tuple(f"normal{i + 1}" for i in range(n_normals))
    spans = Spans(bins.contig, bins.start, bins.end)
    return evidence, PanelOfNormals(
        "normal1", genome, names, spans, normals.astype(np.float32), gc, False, False, 20, None
    )
