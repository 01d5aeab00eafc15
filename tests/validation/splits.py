"""One real library, split in two by read name: a pair in which every call is false."""

import hashlib

import pysam

from core.model.settings import Inputs, NamedFile


def split_pair(paths, seed, folder):
    """The reads of all `paths`, which share a header."""
    folder.mkdir(parents=True, exist_ok=True)
    whole, halves = folder / "whole.bam", (folder / "normal.bam", folder / "tumor.bam")
    pysam.merge("-fucp", str(whole), *map(str, paths))
    with (
        pysam.AlignmentFile(whole) as reads,
        pysam.AlignmentFile(halves[0], "wb0", template=reads) as normal,
        pysam.AlignmentFile(halves[1], "wb0", template=reads) as tumor,
    ):
        for read in reads:
            digest = hashlib.blake2b(f"{seed} {read.query_name}".encode(), digest_size=1).digest()
            (normal, tumor)[digest[0] & 1].write(read)
    whole.unlink()
    for half in halves:
        pysam.index(str(half))
    return Inputs(halves[0], (NamedFile(halves[1]),))
