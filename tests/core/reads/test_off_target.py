"""Wide bins between targets, from tiles drawn as a capture gives them."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.progress import Progress
from core.genome.assemblies import whole_genome
from core.genome.genome import Contig, Genome
from core.genome.landmarks import masked
from core.model.places import Spans
from core.model.settings import Settings
from core.reads.binning import TILE_BITS, contig_bins, recognize_design
from core.reads.off_target import wide_bins
from core.reads.regions import Counted, Plan
from tests.core.reads.made import contents, read, scan_files, write

N_TILES = 400_000
GENOME = Genome(None, (Contig("1", "1", (N_TILES << TILE_BITS) - 50),))
TARGETS = np.concatenate([gene + np.arange(0, 600, 30) for gene in range(5000, N_TILES, 40_000)])


def rates(stray=0.1, samples=2, n_tiles=N_TILES):
    rate = np.full((samples, n_tiles), stray)
    rate[:, TARGETS[n_tiles > TARGETS]] = 600
    return rate


def binned(rate, matched=True, targets=None, genome=GENOME, contig=0):
    """The targets' first and last positions, and the wide bins."""
    counts = np.random.default_rng(1).poisson(rate)
    tiles = np.flatnonzero(counts.any(axis=0))
    traits, tally = np.zeros((2, len(tiles)), np.uint8), np.ones((len(rate), 6))
    regions = [Counted(contig, np.empty((0, 5)), tiles, counts[:, tiles], traits, traits, tally)]
    coverage = recognize_design(regions, genome, matched, targets)
    wide = wide_bins(regions, Plan([], genome, Settings(), TILE_BITS, matched), coverage, targets, Progress())
    return *contig_bins(regions, genome, coverage, matched, targets)[:2], wide


def touching(wide, first, stop):
    return (wide.spans.start <= stop << TILE_BITS) & (wide.spans.end > first << TILE_BITS)


def depth(wide):
    """(files, bins) fragments a tile."""
    return wide.counts * 128 / (wide.spans.end - wide.spans.start + 1)


@settings(max_examples=15)
@given(
    st.floats(0.035, 0.15), st.lists(st.integers(0, N_TILES - 1), max_size=20), st.booleans(), st.booleans()
)
def test_bins_keep_their_distance_from_targets_and_fill_the_rest(stray, more, matched, listed):
    rate = rates(stray)
    rate[:, more] = 600
    places = (TARGETS << TILE_BITS) + 1
    start, end, wide = binned(rate, matched, Spans(0 * places, places, places + 127) if listed else None)
    spans = sorted(zip(np.r_[start, wide.spans.start], np.r_[end, wide.spans.end], strict=True))
    assert all(last < following for (_, last), (following, _) in pairwise(spans))
    assert spans[0][0] >= 1 and spans[-1][1] <= GENOME.contigs[0].length
    assert not any(touching(wide, tile - 4, tile + 5).any() for tile in [*TARGETS, *more])
    assert (wide.spans.end - wide.spans.start + 1).sum() > 0.9 * GENOME.contigs[0].length
    assert np.median(depth(wide), axis=1) == pytest.approx([stray, stray], rel=0.1)


@pytest.mark.parametrize("matched", [True, False])
def test_one_librarys_pile_ups_are_left_out_but_an_amplification_is_not(matched):
    rate = rates()
    rate[1, 10_000:20_000:100] = 15
    rate[1, 100_000:110_000] *= 20
    wide = binned(rate, matched)[2]
    assert depth(wide)[1, touching(wide, 12_000, 18_000)].mean() == pytest.approx(0.1, rel=0.15)
    assert depth(wide)[1, touching(wide, 103_000, 107_000)].mean() == pytest.approx(2, rel=0.05)


def test_a_lone_tumors_depth_allows_for_what_is_left_out():
    rate = rates(samples=1)
    rate[0, 10_000:40_000:30] = 15
    wide = binned(rate, matched=False)[2]
    assert depth(wide)[0, touching(wide, 12_000, 38_000)].mean() == pytest.approx(0.1, rel=0.06)


@pytest.mark.parametrize("matched", [True, False])
def test_no_bin_lies_where_the_files_have_no_reads(matched):
    rate = rates()
    rate[:, :30_000] = rate[:, 100_000:101_000] = rate[:, 300_000:] = 0
    wide = binned(rate, matched)[2]
    assert not (
        touching(wide, 0, 30_000) | touching(wide, 100_000, 101_000) | touching(wide, 300_000, N_TILES)
    ).any()
    assert depth(wide).min() > 0.05


def test_a_stretch_that_only_the_tumor_lacks_keeps_its_bins():
    rate = rates()
    rate[1, 50_000:70_000] = 0
    assert (binned(rate)[2].counts[1] == 0).sum() >= 8


def test_masks_have_no_bins():
    genome = whole_genome("GRCh38")
    wide = binned(rates(n_tiles=genome.contigs[21].length >> TILE_BITS), genome=genome, contig=21)[2]
    assert len(wide.spans.start) > 100 and not masked(genome, 21, wide.spans.start, wide.spans.end).any()


def test_there_are_none_without_enough_stray_reads_or_without_a_capture():
    assert binned(rates(0))[2] is None and binned(rates(0.002))[2] is None
    a_slice = rates()
    a_slice[:, 20_000:] = 0
    assert binned(a_slice)[2] is None
    places = (TARGETS << TILE_BITS) + 1
    assert binned(np.full((2, N_TILES), 0.5), targets=Spans(0 * places, places, places + 127))[2] is None


def test_a_tumor_whose_stray_reads_were_removed_has_none_missing_rather_than_lost():
    rate = rates(samples=3)
    rate[2, rate[2] < 1] = 0
    assert np.isnan(binned(rate)[2].counts).all(axis=1).tolist() == [False, False, True]
    assert binned(rate[[0, 2]])[2] is None


def test_a_scan_gives_them_in_order_with_the_traits_of_their_own_reads(tmp_path):
    contigs, targets = {"chr1": 30_000_000, "chr2": 30_000_000}, range(400_000, 30_000_000, 900_000)
    reads = [read(at + i // 4, "G" * 50, contig=c) for c in (0, 1) for at in targets for i in range(200)]
    reads += [read(at, "AAAAC" * 10, contig=c) for c in (0, 1) for at in range(1000, 29_999_000, 9000)]
    reads += [read(900_000, "G" * 50, mapq=60 * (i < 4)) for i in range(40)]
    path = write(tmp_path / "n.bam", reads, contigs)
    result = scan_files(path, path)
    bins = result.bins
    assert bins.off_target.tolist() == ([True, False] * len(targets) + [True]) * 2
    assert ((np.diff(bins.contig) > 0) | (bins.start[1:] > bins.end[:-1])).all()
    assert bins.gc[bins.off_target] == pytest.approx(0.2) and not bins.poorly_mapped.any()
    assert contents(result) == contents(scan_files(path, path, settings=Settings(threads=1)))
    assert scan_files(path).bins.off_target is None
