"""Telling the design from tiles drawn as real libraries give them."""

import numpy as np
import pytest

from core.genome.genome import Contig, Genome
from core.reads.binning import TILE_BITS, contig_bins, recognize_design
from core.reads.regions import Counted

N_TILES = 200_000
GENOME = Genome(None, (Contig("1", "1", N_TILES << TILE_BITS),))


def regions(*rates):
    counts = np.random.default_rng(1).poisson(rates)
    tiles = np.flatnonzero(counts.any(axis=0))
    traits = np.zeros((2, len(tiles)), np.uint8)
    return [Counted(0, np.empty((0, 5)), tiles, counts[:, tiles], traits, traits, np.ones((len(rates), 6)))]


def capture(starts, depth, off_target):
    rng, rate = np.random.default_rng(2), np.zeros(N_TILES)
    for offset, shape in enumerate((0.3, 1, 0.3)):
        rate[starts + offset] = shape * depth
    rate *= np.repeat(rng.lognormal(0, 0.5, N_TILES // 10), 10)
    return rate + rate.mean() * off_target / (1 - off_target)


@pytest.mark.parametrize("rate", [0.03, 0.3, 1, 13, 50])
def test_a_genome_is_one_at_any_depth(rate):
    waves = np.repeat(np.random.default_rng(3).lognormal(0, 0.25, N_TILES // 20), 20)
    waves[:30_000] = 0  # a gap in the assembly
    assert recognize_design(regions(rate * waves), GENOME, True, None).design == "genome"


def test_a_huge_amplification_is_no_capture():
    normal, tumor = np.full((2, N_TILES), 13.0)
    tumor[5000:9000] *= 50
    assert not recognize_design(regions(normal, tumor), GENOME, True, None).mixed
    assert recognize_design(regions(tumor), GENOME, False, None).design == "genome"


@pytest.mark.parametrize(("depth", "off_target"), [(20, 0.1), (60, 0.3), (60, 0.55), (250, 0.4)])
def test_an_exomes_targets_are_found_above_its_off_target_reads(depth, off_target):
    starts = np.arange(10, N_TILES - 10, 110)
    drawn = regions(capture(starts, depth, off_target))
    coverage = recognize_design(drawn, GENOME, True, None)
    assert coverage.design == "exome"
    start, end, _ = contig_bins(drawn, GENOME, coverage, True, None)
    middles = (starts + 1 << TILE_BITS) + 64
    targets_in_bin = np.searchsorted(middles, end) - np.searchsorted(middles, start)
    assert targets_in_bin.sum() > 0.95 * len(starts)
    assert np.mean(targets_in_bin == 0) < 0.02


def test_a_few_deep_genes_are_a_panel():
    starts = np.concatenate([gene + np.arange(0, 600, 30) for gene in (20_000, 90_000, 150_000)])
    assert recognize_design(regions(capture(starts, 800, 0.4)), GENOME, True, None).design == "panel"
