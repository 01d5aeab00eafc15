"""Builds the index that a file lacks, in the user's cache."""

import os
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pysam

from core.base import system
from core.base.errors import InputError
from core.base.progress import Progress
from core.reads import htslib
from core.reads.bgzf import damaged
from core.reads.cache import cache_stem

_CSI_SHIFT = 14  # CSI, because BAI stops at 512 Mb a contig
_NOT_WRITTEN = -4  # from sam_index_build3


def unsorted(path: Path) -> InputError:
    return InputError(
        path, "the reads are not sorted by position", "Sort them with `samtools sort`, and give the new file."
    )


def cached_index(path: Path, kind: str) -> Path:
    return cache_stem(path).with_suffix(".crai" if kind == "CRAM" else ".csi")


def build_index(path: Path, kind: str, progress: Progress) -> Path:
    """htslib reads the file through a pipe, which is what lets us report progress and stop."""
    index = cached_index(path, kind)
    partial = index.with_name(f"{uuid.uuid4().hex}.partial")
    reading, writing = os.pipe()

    def build() -> int:
        try:
            return htslib.sam_index_build3(
                system.descriptor_name(reading), os.fsencode(partial), _CSI_SHIFT, 0
            )
        finally:
            os.close(reading)

    try:
        with ThreadPoolExecutor(1) as pool:
            building = pool.submit(build)
            with suppress(BrokenPipeError), os.fdopen(writing, "wb") as pipe, path.open("rb") as file:
                while piece := file.read(4 << 20):
                    progress.report(f"Indexing {path.name}", file.tell() / path.stat().st_size)
                    pipe.write(piece)
        if building.result() == _NOT_WRITTEN:
            raise InputError(
                path,
                f"it has no index, and none could be written in {index.parent}",
                "Make room there, or index the file with `samtools index`.",
            )
        if building.result():
            raise _why_not(path, kind, progress)
        partial.replace(index)
    finally:
        partial.unlink(missing_ok=True)
    return index


def write_bai(path: Path) -> None:
    """Index a BAM that we wrote ourselves, beside it."""
    if htslib.sam_index_build3(os.fsencode(path.absolute()), None, 0, 0):
        raise OSError(f"the index of {path} could not be written")


def _why_not(path: Path, kind: str, progress: Progress) -> InputError:
    """htslib does not say whether disorder or damage stopped it. Only damage stops a plain reading too."""
    try:
        options = [b"required_fields=0xe"] if kind == "CRAM" else None  # places alone need no reference
        with pysam.AlignmentFile(str(path.absolute()), format_options=options) as file:  # type: ignore[arg-type]
            last = (0, 0)
            for read in file.fetch(until_eof=True):
                progress.check()
                place = (read.reference_id % (1 << 32), read.reference_start)
                if place < last:
                    return unsorted(path)
                last = place
    except (OSError, ValueError):
        return damaged(path, "a block of it fails its checks, or a record is malformed")
    return damaged(path, "its reads cannot be indexed")
