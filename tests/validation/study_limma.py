"""The panel's statistics beside limma's voom with sample weights, on the same counts."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from core.normals.voom import differential
from tests.outside import need
from tests.scoreboard import Figure, at_most

LIMMA = """
library(limma)
paths <- commandArgs(TRUE)
counts <- as.matrix(read.table(paths[1]))
design <- cbind(1, c(rep(0, ncol(counts) - 1), 1))
columns <- lapply(c("reml", "genebygene"), function(method) {
    # At its default tolerance, REML on four normals stops after one step, far from its optimum.
    weighted <- voomWithQualityWeights(counts, design, method = method, tol = 1e-10, maxiter = 200)
    fit <- eBayes(lmFit(weighted, design))
    cbind(fit$coefficients[, 2], fit$coefficients[, 2] / fit$t[, 2])
})
write.table(do.call(cbind, columns), paths[2], row.names = FALSE, col.names = FALSE)
"""


def gene_counts(seed, n_normals, n_genes=6000):
    """(normals + 1, genes): normals of unlike depth and quality, then a tumour."""
    rng = np.random.default_rng(seed)
    mean = rng.lognormal(6, 1, n_genes) * rng.uniform(0.5, 2, (n_normals + 1, 1))
    mean[-1] *= np.repeat(rng.choice([0.6, 1, 1, 1, 1.4, 2], 60), n_genes // 60)
    scatter = 0.06 * rng.lognormal(0, 0.4, n_genes) * rng.uniform(0.7, 1.5, (n_normals + 1, 1))
    scatter[0] *= 2
    return rng.poisson(mean * rng.lognormal(0, scatter))


def by_limma(counts):
    with TemporaryDirectory() as folder:
        given, answer = Path(folder, "counts.txt"), Path(folder, "answer.txt")
        np.savetxt(given, counts.T, "%d")
        subprocess.run(["Rscript", "-", given, answer], input=LIMMA, text=True, check=True)
        return np.loadtxt(answer).T


def run(seed=6200):
    need("Rscript", "r-bioc-limma")
    for n_normals, one_pass_floor in ((10, 0.04), (4, 0.1)):
        counts = gene_counts(seed + n_normals, n_normals)
        ours, (ratio, error, *one_pass) = differential(counts[:-1], counts[-1]), by_limma(counts)

        def worst(ratio, error, ours=ours):
            # A fold change near zero has no relative error, so there it is taken beside its own error.
            of_ratio = np.abs(ours.log2_ratio - ratio) / np.maximum(np.abs(ratio), error)
            return of_ratio.max(), np.abs(ours.error / error - 1).max()

        for what, gap in zip(("log fold changes", "moderated errors"), worst(ratio, error), strict=True):
            what = f"{what}, {n_normals} normals: the worst gene, from limma's"
            yield Figure(what, gap, "{:.2%}", at_most(0.02, goal=0.02))
        what = "the worse of those beside limma's default, a one-pass approximation of the sample weights"
        yield Figure(what, max(worst(*one_pass)), "{:.1%}", at_most(one_pass_floor))
