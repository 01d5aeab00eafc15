"""Sequences a mixture of cells with ART, and aligns the reads with BWA."""

import math
import shutil
import subprocess
from contextlib import ExitStack

import numpy as np

from core.base.system import usable_cores
from tests.made_reads.genomes import BASES

REFERENCE = "ref.fa"
# HiSeq 2500 pairs of 125 bases, from fragments of 420 +- 45.
ART = ["art_illumina", "-ss", "HS25", "-p", "-l", "125", "-m", "420", "-s", "45", "-na", "-q"]
BWA = ["bwa", "mem", "-v", "1", "-K", "20000000"]  # a fixed batch, or the result would depend on the threads
LINE = 80
GC_RANGE = 0.3, 0.55  # past its ends, a bias favours no fragment further


def write_reference(folder, reference):
    _write_fasta(folder / REFERENCE, reference.items())
    _run(folder, "bwa", "index", REFERENCE)
    _run(folder, "samtools", "faidx", REFERENCE)


def write_sample(folder, name, depth, cells, seed, gc_slope=0):
    """An indexed NAME.bam. `cells` has the share of all cells, and the chromosomes, of each kind of cell."""
    mates = [folder / f"{name}.{number}.fq" for number in (1, 2)]
    for kind, (share, chromosomes) in enumerate(cells):
        _write_fasta(folder / "cell.fa", ((f"c{kind}h{i}", each) for i, each in enumerate(chromosomes)))
        _run(folder, *ART, "-rs", seed + kind, "-i", "cell.fa", "-o", "part", "-f", depth * share / 2)
        for number, path in enumerate(mates, 1):
            with path.open("ab" if kind else "wb") as whole, (folder / f"part{number}.fq").open("rb") as part:
                shutil.copyfileobj(part, whole)
    if gc_slope:
        thin_by_gc(mates, gc_slope, np.random.default_rng(seed))
    group = rf"@RG\tID:{name}\tSM:{name}\tLB:{name}"
    _run(
        folder, *BWA, "-t", usable_cores(), "-R", group, "-o", "part.sam", REFERENCE, *(m.name for m in mates)
    )
    _run(folder, "samtools", "sort", "-m", "2G", "-o", f"{name}.bam", "part.sam")
    _run(folder, "samtools", "index", f"{name}.bam")
    for path in (*mates, folder / "cell.fa", *folder.glob("part[12].fq"), folder / "part.sam"):
        path.unlink()


def thin_by_gc(mates, slope, rng):
    """Rewrite the two FASTQ files with the pairs that a biased library would keep."""
    favored, kept = GC_RANGE[slope > 0], [path.with_suffix(".kept") for path in mates]
    with ExitStack() as stack:
        ins = [stack.enter_context(path.open("rb")) for path in mates]
        outs = [stack.enter_context(path.open("wb")) for path in kept]
        for pair in zip(*(zip(*[file] * 4, strict=True) for file in ins), strict=True):
            bases = pair[0][1].strip() + pair[1][1].strip()
            gc = (bases.count(b"G") + bases.count(b"C")) / len(bases)
            if rng.random() < math.exp(slope * (gc - favored)):
                for file, lines in zip(outs, pair, strict=True):
                    file.writelines(lines)
    for new, path in zip(kept, mates, strict=True):
        new.replace(path)


def _write_fasta(path, named):
    letters = np.frombuffer(BASES.encode(), np.uint8)
    with path.open("wb") as file:
        for name, sequence in named:
            text = letters[sequence].tobytes()
            file.write(b">%s\n" % name.encode())
            file.writelines(text[at : at + LINE] + b"\n" for at in range(0, len(text), LINE))


def _run(folder, *command):
    ended = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    if ended.returncode:
        raise RuntimeError(f"{command[0]} failed: {ended.stderr[-2000:]}")
