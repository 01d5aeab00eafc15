"""A small pair of BAMs with no indexes and a bgzipped reference. The tumour has a change of each kind."""

import numpy as np
import pysam

from core.simulate.bam import bgzf_blocks
from tests.core.reads.made import read, write

LENGTH, READ = 12_000, 100
REFERENCE = "".join(np.random.default_rng(7).choice(list("ACGT"), LENGTH))
_OTHER = str.maketrans("ACGT", "CATG")
# Where each starts, from 0; how many bases it replaces; and by which
CHANGES = {
    "snv": (2000, 1, REFERENCE[2000].translate(_OTHER)),
    "doublet": (4000, 2, REFERENCE[4000:4002].translate(_OTHER)),
    "deletion": (6000, 15, ""),
    "insertion": (8000, 0, "GATTC"),
    "deletion-insertion": (10_000, 7, REFERENCE[10_000:10_002].translate(_OTHER)),
}


def write_pair(folder):
    """Writes normal.bam, tumor.bam and ref.fa.gz. A read that has a change is named for it."""
    lines = "".join(f"{REFERENCE[at : at + 60]}\n" for at in range(0, LENGTH, 60))
    (folder / "ref.fa.gz").write_bytes(bgzf_blocks(f">chr1\n{lines}".encode()) + bgzf_blocks(b""))
    for seed, name in enumerate(("normal", "tumor")):
        rng = np.random.default_rng(seed)
        starts = rng.integers(0, LENGTH - READ, LENGTH // 2).tolist()
        reads = [_read(row, start, seed and rng.random() < 0.4) for row, start in enumerate(starts)]
        write(folder / f"{name}.bam", reads, {"chr1": LENGTH}, index=False)


def _read(row, start, mutant):
    name, bases, cigar = "plain", REFERENCE[start : start + READ], None
    for kind, (at, lost, gained) in CHANGES.items():
        before, after = at - start, start + READ - at - lost
        if mutant and min(before, after) >= 8:
            name, bases, kept = kind, bases[:before] + gained + bases[-after:], min(lost, len(gained))
            gap = [(pysam.CDEL, lost - kept), (pysam.CINS, len(gained) - kept)]
            cigar = [(0, before + kept), *(each for each in gap if each[1]), (0, after)]
            cigar = cigar if len(cigar) > 2 else None
    return read(start, bases, name=f"{name}:{row}", cigar=cigar, flag=16 * (row % 2))
