"""Seeded mutations of a BAM and its index: `python -m tests.core.reads.fuzz FOLDER TRIALS`.

Each must give counts or an InputError. With NUMBA_BOUNDSCHECK=1 a stray index in a kernel raises too.
"""

import os
import subprocess
import sys
from array import array
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pysam

from core.base.errors import InputError
from core.base.progress import Progress
from core.model.settings import Settings
from core.reads import read_bases
from core.reads.alignments import check_alignments
from core.reads.region import RegionReader
from core.reads.stream import Stream
from core.reads.survey import Surveyor
from tests.core.reads.made import read, with_new_checksums, write

WINDOW = 256
EXTREMES = [
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\x80",
    b"\0\0\0\0",
    b"\1\0\0\0",
    b"\xff\xff\0\0",
]


def in_own_process(folder, trials, kernel_cache):
    """Bounds checks are compiled in, so they need a process and a cache of their own."""
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(kernel_cache)}
    command = [sys.executable, "-m", __name__, str(folder), str(trials)]
    done = subprocess.run(
        command, env=environment, cwd=Path(__file__).parents[3], capture_output=True, text=True
    )
    assert done.returncode == 0 and not done.stderr, done.stderr
    return Counter(done.stdout.split())


def specimen(folder):
    reads = []
    for i in range(30):
        cigar = [(4, 3), (0, 20), (1, 2), (2, 4), (0, 15)]
        reads.append(
            read(17 * i, "ACGT" * 10, name=f"pair{i}", flag=0x41, cigar=cigar, mate=17 * i + 9, size=48)
        )
        reads.append(read(17 * i + 9, "CGTA" * 10, name=f"pair{i}", flag=0x81, mate=17 * i, size=-48))
        long = read(17 * i, "ACGT" * 5, cigar=[(4, 20), (3, 20)])
        long.set_tags(
            [("XZ", "text"), ("XB", [1, 2]), ("XF", 0.5), ("CG", array("I", [10 << 4, 10 << 4 | 7]))]
        )
        reads.append(long)
    path = folder / "specimen.bam"
    write(path, reads, {"chr1": 4 * WINDOW}, index=False, mode="wbu")
    pysam.index(str(path))
    return path


def counts(file):
    pile, overlap = np.zeros((4, 4 * WINDOW), np.int32), np.zeros(4 * WINDOW, np.int32)
    with closing(Stream(file, 0, 0, 4 * WINDOW, Settings())) as stream:
        for i in range(4):
            starts, used = np.zeros((2, WINDOW // 64), np.int32), np.zeros(WINDOW // 64, np.uint8)
            gaps = Surveyor(1, False, WINDOW).gaps
            into = (np.zeros(WINDOW, np.int32), starts, pile[i], used, overlap, 0, *gaps)
            stream.count(i * WINDOW, (i + 1) * WINDOW, 0, into, Progress())
    assert pile.min() >= 0 and not overlap.any()
    with RegionReader(file) as reader:
        reads = reader.fetch("chr1", 0, 4 * WINDOW)
    assert all(len(each.bases) == len(each.qualities) and each.text_tag("??") is None for each in reads)
    read_bases.pile(reads.data, reads.table, 0, 4 * WINDOW, 0)
    return pile


def mutated(content, low, high, rng):
    content = bytearray(content)
    for at in rng.integers(low, high - 4, rng.integers(1, 4)):
        if rng.random() < 0.5:
            content[at : at + 4] = EXTREMES[rng.integers(len(EXTREMES))]
        else:
            content[at] ^= 1 << rng.integers(8)
    return content


def outcomes(folder, trials):
    path = specimen(folder)
    index = path.with_suffix(".bam.bai")
    file, content, index_content = check_alignments(path), path.read_bytes(), index.read_bytes()
    clean, records = counts(file), (file.index.offset(0, 0) // 65536 + 23, len(content) - 36)
    for trial in range(trials):
        rng = np.random.default_rng(trial)
        kind = "index" if trial % 10 == 0 else "block" if trial % 10 == 1 else "record"
        path.write_bytes(content)
        index.write_bytes(
            mutated(index_content, 0, len(index_content), rng) if kind == "index" else index_content
        )
        if kind == "block":
            path.write_bytes(mutated(content, 0, len(content), rng))
        elif kind == "record":  # under a sound checksum, and past the first checks, so that the walk meets it
            path.write_bytes(with_new_checksums(mutated(content, *records, rng)))
        try:
            found = counts(file if kind == "record" else check_alignments(path))
        except InputError:
            yield "refused"
        else:
            assert kind == "record" or (found == clean).all(), f"trial {trial} counted a damaged file"
            if kind == "index":
                with pysam.AlignmentFile(str(path)):  # htslib must be able to load what we have passed
                    pass
            yield "counted"


if __name__ == "__main__":
    print(*outcomes(Path(sys.argv[1]), int(sys.argv[2])))
