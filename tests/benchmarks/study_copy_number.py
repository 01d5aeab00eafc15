"""Segmenting two million loci, beside PSCBS; from a table of them to a case; and a refit."""

import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number.prepare import prepared
from core.copy_number.stage import profile_samples
from core.coverage.hets import heterozygous
from core.fit.refit import at_shift
from core.model.settings import Settings
from core.segment.falcon import segmenter
from core.simulate.counts import Assay, Change, Tumor, random_tumor, simulate_counts
from tests.benchmarks.cost import cpu_seconds
from tests.outside import need
from tests.scoreboard import Figure, Remark, at_most

MEASURED_COMMAND = """
import sys, app.cli, tests.benchmarks.cost
status = app.cli.main()
print(tests.benchmarks.cost.peak_gigabytes())
sys.exit(status)
"""
PSCBS = """
suppressMessages(library(PSCBS))
d <- read.csv(commandArgs(TRUE)[1])
tumor <- d$File2R + d$File2A; normal <- d$File1R + d$File1A
d <- data.frame(chromosome = match(d$Chromosome, unique(d$Chromosome)), x = d$Position,
  CT = 2 * tumor / normal / median(tumor / normal), betaT = d$File2A / tumor,
  betaN = d$File1A / normal, muN = 0.5)
d <- d[tumor > 0 & normal > 0, ]
used <- system.time(segmentByPairedPSCBS(d, tbn = FALSE, seed = 1))
cat(used[[1]] + used[[2]])
"""


def whole_genome(n_sites):
    assay = Assay(n_sites=n_sites, het_share=1.0, normal_depth=30, tumor_depth=60, capture_spread=0.1)
    return simulate_counts([random_tumor(7, purity=0.6, doubled=False)], 7, assay=assay)


def segmenting_seconds(evidence):
    """Noise, search, pruning and the polished ratios."""
    started, workers = time.process_time(), Workers()
    sample = prepared(evidence, 0, heterozygous(evidence), "female", workers)
    sample.segments(segmenter.segment(sample, workers), workers)
    return time.process_time() - started


def write_pileup(evidence, path):
    sites = evidence.sites
    names = np.array([contig.name for contig in evidence.genome.contigs])
    table = {"Chromosome": names[sites.contig], "Position": sites.position, "Ref": "A", "Alt": "C"}
    for name, counts in (("File1", sites.normal), ("File2", sites.tumors[0])):
        table |= {f"{name}R": counts[:, 0], f"{name}A": counts[:, 1], f"{name}E": 0, f"{name}D": 0}
    pd.DataFrame(table).to_csv(path, index=False)


def analysis_cost(table):
    """CPU seconds and peak gigabytes of the command."""
    command = [sys.executable, "-c", MEASURED_COMMAND, "analyze", "--counts", table, "--force"]
    command += ["-o", table.with_suffix(".clonelens")]
    printed = table.with_suffix(".out")
    with printed.open("w") as output:
        seconds = cpu_seconds(subprocess.check_call, command, stdout=output)
    return seconds, float(printed.read_text().split()[-1])


def refit_figure():
    states = [(1, 0), (2, 1), (2, 0), (3, 1)]
    changes = [
        Change(contig, start, start + 4_000_000, states[(contig + start // 10_000_000) % 4])
        for contig in range(22)
        for start in range(2_000_000, 250_000_000, 10_000_000)
    ]
    evidence = simulate_counts([Tumor(0.7, tuple(changes))], assay=Assay(n_sites=200_000))
    (profile,) = profile_samples(evidence, Settings(), Progress())
    seconds = [
        min(timeit.repeat(partial(at_shift, profile, shift), number=1, repeat=3))
        for shift in np.linspace(-0.3, 1.0, 40)
    ]
    what = f"refit of {len(profile.segments)} segments, at the slowest of 40 ploidies (best of three)"
    return Figure(what, 1000 * max(seconds), "{:.0f} ms", at_most(60, goal=30))


def run():
    yield refit_figure()
    small, large = whole_genome(200_000), whole_genome(2_000_000)
    tenth, whole = segmenting_seconds(small), segmenting_seconds(large)
    yield Figure("segmenting 2 million loci", whole, "{:.1f} CPU-s", at_most(7, goal=2))
    yield Figure("the same, over 200,000 loci", whole / tenth, "{:.1f} x", at_most(14, goal=11))
    with tempfile.TemporaryDirectory() as folder:
        tables = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_pileup(small, tables[0])
        write_pileup(large, tables[1])
        analysis_cost(tables[0])  # compiles whatever is not yet
        seconds, gigabytes = analysis_cost(tables[1])
        yield Figure("2 million loci from table to case", seconds, "{:.1f} CPU-s", at_most(20, goal=20))
        yield Figure("its peak memory", gigabytes, "{:.2f} GB", at_most(2, goal=2))
        need("Rscript", "r-cran-pscbs")
        peer = subprocess.run(["Rscript", "-e", PSCBS, tables[1]], check=True, capture_output=True, text=True)
        yield Remark(
            "PSCBS segmenting the same 2 million loci", f"{float(peer.stdout.split()[-1]):.0f} CPU-s"
        )
