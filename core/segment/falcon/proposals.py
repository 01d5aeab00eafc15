"""The penalised optimum over a grid of depth ratios and allele fractions, in time linear in the loci."""

import math

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel
from core.segment.locus_scores import CURVE, NORMAL, TUMOR

# Judgement: fine where faint events lie, and coarse out to homozygous deletions and amplifications.
_STEPS = np.concatenate([np.arange(0.05, 0.8, 0.05), np.arange(0.8, 2, 0.15), np.arange(2, 8.1, 0.5)])
LOG2_GRID = np.concatenate([-_STEPS[::-1], [0.0], _STEPS])  # by definition: those steps down and up


@kernel
def best_breakpoints(scores: Floats, odds: Floats, block: int, penalty: float) -> Ints:
    """The first locus of every segment but the first, on a grid of `block` loci.

    `odds` are the ratios of tumour to normal reads that are tried. A change costs the same, so a state needs
    only its best score and where its present run began.
    """
    n_blocks, n_mafs = (len(scores) + block - 1) // block, scores.shape[1] - CURVE
    log_tumor = np.log(odds / (1 + odds)).astype(np.float32)
    log_normal = (-np.log1p(odds)).astype(np.float32)
    value = np.zeros((n_mafs, len(odds)), np.float32)  # relative to the best so far
    began = np.zeros((n_mafs, len(odds)), np.int32)
    best_began = np.zeros(n_blocks, np.int32)
    total = np.zeros(scores.shape[1], np.float32)
    depth = np.zeros(len(odds), np.float32)
    column_top = np.zeros(len(odds), np.float32)
    switch, top = np.float32(-penalty), np.float32(0)
    for b in range(n_blocks):
        total[:] = 0
        for i in range(b * block, min((b + 1) * block, len(scores))):
            for c in range(len(total)):
                total[c] += scores[i, c]
        for k in range(len(odds)):
            depth[k] = total[TUMOR] * log_tumor[k] + total[NORMAL] * log_normal[k]
            column_top[k] = -math.inf
        here = np.int32(b)
        for j in range(n_mafs):
            allelic = total[CURVE + j]
            row, row_began = value[j], began[j]
            for k in range(len(odds)):
                kept = row[k] - top
                row_began[k] = here if kept < switch else row_began[k]
                new = max(kept, switch) + depth[k] + allelic
                row[k] = new
                column_top[k] = max(column_top[k], new)
        best_k = np.argmax(column_top)
        top = column_top[best_k]
        for j in range(n_mafs):
            if value[j, best_k] == top:
                best_began[b] = began[j, best_k]
                break
    breakpoints = np.empty(n_blocks, np.int64)
    count, b = 0, n_blocks
    while b > 0 and best_began[b - 1] > 0:
        b = best_began[b - 1]
        breakpoints[count] = b * block
        count += 1
    return breakpoints[:count][::-1].copy()
