"""What a further tumour costs beside mosdepth, and the time to measure 1,000 structural variants."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from core.reads.sample_reads import sample_reads
from core.variants.sv_calls import measure_svs
from tests.benchmarks.cost import cpu_seconds
from tests.outside import need, two_biopsies
from tests.scoreboard import Figure, at_most
from tests.validation.variant_cases import BIOPSIES, variants_of

ONE_THREAD = Settings(threads=1)


def random_svs(path, genome, count):
    """Equal numbers of the four types, from 100 bases to a megabase long."""
    rng, lines = np.random.default_rng(count), ["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"]
    for number in range(count):
        contig, other = (genome.contigs[index] for index in rng.choice(len(genome.contigs), 2, replace=False))
        size, kind = int(10 ** rng.uniform(2, 6)), ("DEL", "DUP", "INV", "BND")[number % 4]
        start = rng.integers(1000, contig.length - size - 1000)
        alt = f"N[{other.name}:{rng.integers(1000, other.length - 1000)}[" if kind == "BND" else f"<{kind}>"
        lines.append(f"{contig.name}\t{start}\tsv{number}\tN\t{alt}\t.\t.\tEND={start + size}")
    path.write_text("\n".join(lines) + "\n")
    return path


def run():
    folder = two_biopsies()
    normal, tumors = folder / "normal.bam", tuple(NamedFile(folder / f"{name}.bam") for name in BIOPSIES)
    with tempfile.TemporaryDirectory() as scratch:
        evidence = gather(Inputs(tumors=tumors[:1]), Settings(), Progress())
        svs = random_svs(Path(scratch) / "svs.vcf", evidence.genome, 1000)
        with sample_reads(tumors[0].path, None, evidence.genome) as reads:
            seconds = cpu_seconds(
                measure_svs, [svs], evidence, [reads], None, ONE_THREAD.min_mapq, Progress()
            )
        yield Figure("1,000 SVs in a sample at 45x", seconds, "{:.1f} CPU-s", at_most(60, goal=60))
        need("mosdepth", "mosdepth", "libhts-dev")
        variants_of(Inputs(normal, tumors[:1]))  # loads the kernels
        command = ["mosdepth", "-n", "--by", "1000", Path(scratch) / "depth", tumors[1].path]
        # The least of three, because a difference of times doubles their noise
        rounds = [
            (
                cpu_seconds(subprocess.check_call, command),
                cpu_seconds(variants_of, Inputs(normal, tumors[:1]), ONE_THREAD),
                cpu_seconds(variants_of, Inputs(normal, tumors), ONE_THREAD),
            )
            for _ in range(3)
        ]
    peer, one, two = np.min(rounds, axis=0)
    times = f"{two - one:.1f} and {peer:.1f} CPU-s"
    what = "a further tumour BAM from scan to case, over mosdepth"
    yield Figure(what, (two - one) / peer, "{:.2f} x", at_most(2.5, goal=1.8), times)
