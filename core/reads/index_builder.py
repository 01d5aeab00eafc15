"""Builds the index that a file lacks, in the user's cache."""

import uuid
from collections.abc import Iterator
from pathlib import Path

from core.base.errors import InputError
from core.base.progress import Progress
from core.reads.bam_index import BAI_DEPTH, CSI_DEPTH, OutOfOrder, index_of
from core.reads.bam_places import Places, bam_places, malformed
from core.reads.bgzf import damaged
from core.reads.cache import cache_stem
from core.reads.header import read_header

_BATCH = 4 << 20  # bytes inflated at a time


def unsorted(path: Path) -> InputError:
    return InputError(
        path, "the reads are not sorted by position", "Sort them with `samtools sort`, and give the new file."
    )


def cached_index(path: Path, kind: str) -> Path:
    """CSI, because BAI stops at 512 Mb a contig."""
    return cache_stem(path).with_suffix(".crai" if kind == "CRAM" else ".csi")


def build_index(path: Path, kind: str, progress: Progress) -> Path:
    index = cached_index(path, kind)
    partial = index.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        if kind == "CRAM":
            _index_cram(path, partial, progress)
        else:
            partial.write_bytes(_bam_index(path, CSI_DEPTH, progress))
        partial.replace(index)
    except OSError as error:
        raise InputError(
            path,
            f"it has no index, and none could be written in {index.parent}",
            "Make room there, or index the file with `samtools index`.",
        ) from error
    finally:
        partial.unlink(missing_ok=True)
    return index


def write_bai(path: Path) -> None:
    """Index a BAM that we wrote ourselves, beside it."""
    path.with_name(f"{path.name}.bai").write_bytes(_bam_index(path, BAI_DEPTH, Progress()))


def _bam_index(path: Path, depth: int, progress: Progress) -> bytes:
    header, size = read_header(path), path.stat().st_size

    def batches() -> Iterator[Places]:
        for places in bam_places(path, header.size, len(header.names), _BATCH):
            progress.report(f"Indexing {path.name}", (int(places.offsets[-1]) >> 16) / size)
            yield places

    try:
        return index_of(batches(), len(header.names), depth)
    except OutOfOrder:
        raise unsorted(path) from None


def _index_cram(path: Path, index: Path, progress: Progress) -> None:
    from core.reads.cram_checks import cram_places, write_crai

    if write_crai(path, index, progress):
        return
    # htslib does not say whether disorder or damage stopped it. Only damage stops a plain reading too.
    try:
        last = (0, 0)
        for contig, start in cram_places(path, whole=False):
            progress.check()
            if (place := (contig % (1 << 32), start)) < last:
                raise unsorted(path)
            last = place
    except (OSError, ValueError) as error:
        raise malformed(path) from error
    raise damaged(path, "its reads cannot be indexed")
