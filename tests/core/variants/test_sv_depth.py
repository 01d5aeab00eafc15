import numpy as np
import pytest

from core.genome.genome import Contig, Genome
from core.model.evidence import Bins, Evidence
from core.variants.sv_depth import depth_by_gc

N_BINS, WIDTH = 1500, 1000
LOST = slice(700, 740)


def measured(slope, gc_known=True):
    """The depth left in a loss of 30% that lies on the genome's highest GC content."""
    rng, start = np.random.default_rng(1), np.arange(N_BINS) * WIDTH + 1
    gc = 0.42 + 0.04 * np.sin(np.arange(N_BINS) / 15) + rng.normal(0, 0.015, N_BINS)
    gc[LOST] = rng.normal(0.47, 0.015, 40)
    rate = 300 * np.exp(slope * (gc - 0.42))
    rate[LOST] *= 0.7
    counts = rng.poisson(rate).astype(float)
    bins = Bins(0 * start, start, start + WIDTH - 1, counts, counts[None], gc if gc_known else gc * np.nan)
    evidence = Evidence(Genome(None, (Contig("1", "1", N_BINS * WIDTH),)), ("t",), None, bins, "genome")
    observed, expected, _ = depth_by_gc(evidence, counts).inside(0, LOST.start * WIDTH, LOST.stop * WIDTH)
    return observed / expected


@pytest.mark.parametrize("slope", [0, -3, 3])
def test_the_gc_curve_takes_out_the_bias_and_leaves_the_event(slope):
    assert measured(slope) == pytest.approx(0.7, abs=0.02)


def test_unknown_gc_corrects_nothing():
    assert measured(0, gc_known=False) == pytest.approx(0.7, abs=0.02)
