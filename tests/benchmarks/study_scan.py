"""The scanner's time and memory, beside mosdepth and samtools, on reads made by ART and BWA."""

import multiprocessing
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest.mock import patch

import numpy as np

from core.base.progress import Progress
from core.genome.assemblies import recognize, whole_genome
from core.model.settings import Settings
from core.reads.alignments import check_alignments
from core.reads.binning import TILE_BITS
from core.reads.records import TALLY_SLOTS
from core.reads.regions import Counted
from core.reads.scan import scan
from tests.benchmarks.cost import cpu_seconds, peak_gigabytes
from tests.core.reads.made import contents
from tests.outside import need, two_biopsies
from tests.scoreboard import Figure, Remark, at_least, at_most

REPEATS = 3
PAIR_BASES = (30 + 60) * 3.1e9


def ours(paths, threads=1, reference=None):
    """The best CPU and wall seconds, checks included, and the result."""
    times = []
    for _ in range(REPEATS):
        cpu, wall = time.process_time(), time.perf_counter()
        normal, *tumors = (check_alignments(path, reference) for path in paths)
        genome = recognize(dict(zip(normal.names, normal.lengths, strict=True)), normal.path)
        result = scan(normal, tumors, genome, Settings(threads=threads), Progress())
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    return *np.min(times, axis=0), result


def peers(*command):
    """The best CPU seconds."""
    return min(cpu_seconds(subprocess.check_call, command, stdout=subprocess.DEVNULL) for _ in range(REPEATS))


def gigabytes_for(work, path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, path).result()


def _measured(work, path):
    work(path)
    return peak_gigabytes()


def scan_once(path):
    file = check_alignments(path)
    genome = recognize(dict(zip(file.names, file.lengths, strict=True)), path)
    scan(file, [file], genome, Settings(threads=2), Progress())


def scan_a_whole_genome(path):
    """All that grows with the genome: regions' counts are drawn as a 60x pair's would be, then scanned on."""
    genome, rng, step = whole_genome("GRCh38"), np.random.default_rng(1), 1 << 25
    depths = rng.poisson(60 * 128 / 300, (2, step >> TILE_BITS)).astype(np.uint8)

    def regions(*_):
        for number, contig in enumerate(genome.contigs):
            for low in range(0, contig.length, step):
                high = min(low + step, contig.length)
                positions = np.arange(low, high, 1500, dtype=np.int32)
                sites = np.tile(np.array([0, 0, 1, 30, 30, 30, 30], np.int32), (len(positions), 1))
                sites[:, 0] = positions
                tiles = np.arange(low >> TILE_BITS, high >> TILE_BITS, dtype=np.int32)
                # Somewhere in every real region, a pile of reads is past what a byte can count
                by_tile = (depths[:, : len(tiles)].astype(kind) for kind in (np.uint8, np.uint8, np.uint16))
                yield Counted(number, sites, tiles, *by_tile, np.eye(TALLY_SLOTS, dtype=int)[[0, 0]])

    scan_once(path)
    file = check_alignments(path)
    with patch("core.reads.scan.count_regions", regions):
        assert len(scan(file, [file], genome, Settings(), Progress()).sites.position) > 1_900_000


def run():
    folder = two_biopsies()
    need("mosdepth", "mosdepth", "libhts-dev", "samtools")  # mosdepth loads libhts.so by that very name
    normal, reference = folder / "normal.bam", folder / "ref.fa"
    with tempfile.TemporaryDirectory() as scratch:
        tenth, cram = Path(scratch, "tenth.bam"), Path(scratch, "normal.cram")
        subprocess.run(["samtools", "view", "-s", "1.1", "-o", tenth, "--write-index", normal], check=True)
        subprocess.run(["samtools", "view", "-T", reference, "-o", cram, "--write-index", normal], check=True)
        small = ours([tenth])[0]  # the best of three leaves out the loading of kernels
        cpu, wall, result = ours([normal])
        mosdepth = peers("mosdepth", "-n", "--by", "1000", Path(scratch, "depth"), normal)
        what, times = (
            "a BAM of 2.9 million reads on one thread, over mosdepth",
            f"{cpu:.2f} and {mosdepth:.2f} CPU-s",
        )
        yield Figure(what, cpu / mosdepth, "{:.2f} x", at_most(1.5, goal=1.15), times)
        _, wall_of_two, result_of_two = ours([normal], threads=2)
        same = contents(result) == contents(result_of_two)
        speedup = wall / wall_of_two if same else None
        results = f"{'identical' if same else 'different'} results"
        yield Figure("speed on two threads", speedup, "{:.2f} x", at_least(1.3, goal=1.7), results)
        from_cram = ours([cram], reference=reference)[0]
        samtools = peers("samtools", "view", "-u", "-T", reference, cram)
        what, times = "the same reads as CRAM, over samtools", f"{from_cram:.2f} and {samtools:.2f} CPU-s"
        yield Figure(what, from_cram / samtools, "{:.2f} x", at_most(1.5, goal=1.5), times)
        yield Figure("ten times the reads, CPU", cpu / small, "{:.1f} x", at_most(11, goal=11))
        few, many = (gigabytes_for(scan_once, path) for path in (tenth, normal))
        what, sizes = "ten times the reads, peak memory", f"{few:.2f} to {many:.2f} GB"
        yield Figure(what, many / few, "{:.2f} x", at_most(1.1, goal=1.1), sizes)
        whole = gigabytes_for(scan_a_whole_genome, tenth)
        what = "memory of a 60x pair with 2 million sites, from drawn counts"
        yield Figure(what, whole, "{:.2f} GB", at_most(2, goal=2))
    minutes = cpu / (30 * 12e6) * PAIR_BASES / 60
    yield Remark("projection: scanning a 30x/60x pair of whole genomes", f"{minutes:.0f} CPU-minutes")
