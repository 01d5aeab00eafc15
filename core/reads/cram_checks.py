"""A CRAM's header, first reads and index, which only htslib can give. Imported when a CRAM is met."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pysam

from core.base import system
from core.base.progress import Progress
from core.reads import htslib
from core.reads.bgzf import readable

_NOT_WRITTEN = -4  # from sam_index_build3


def cram_header(path: Path) -> tuple[list[bytes], list[int], bytes]:
    """Its contigs' names and lengths, and its text. Raises EOFError with no end marker, or ValueError.

    Not through pysam, which on opening a file also loads any index beside it, and can crash on a damaged one.
    """
    with ExitStack() as stack:
        if not (file := htslib.hts_open(os.fsencode(path.absolute()), b"r")):
            raise ValueError("htslib cannot open it")
        stack.callback(htslib.hts_close, file)
        if htslib.hts_check_eof(file) <= 0:
            raise EOFError
        if not (header := htslib.sam_hdr_read(file)):
            raise ValueError("htslib cannot read its header")
        stack.callback(htslib.sam_hdr_destroy, header)
        contigs = range(htslib.sam_hdr_nref(header))
        return (
            [htslib.sam_hdr_tid2name(header, contig) or b"" for contig in contigs],
            [htslib.sam_hdr_tid2len(header, contig) for contig in contigs],
            htslib.sam_hdr_str(header) or b"",
        )


def cram_places(
    path: Path, index: Path | None = None, reference: Path | None = None, whole: bool = True
) -> Iterator[tuple[int, int]]:
    """Each read's contig and start. Unless `whole` reads are decoded, that needs no reference."""
    with pysam.AlignmentFile(
        str(path.absolute()),
        index_filename=str(index.absolute()) if index else None,
        reference_filename=str(reference.absolute()) if reference else None,
        format_options=None if whole else [b"required_fields=0xe"],  # type: ignore[list-item]
    ) as file:
        for read in file.fetch(until_eof=True):
            yield read.reference_id, read.reference_start


def write_crai(path: Path, index: Path, progress: Progress) -> bool:
    """False if the reads cannot be indexed. Raises OSError if the index cannot be written.

    htslib reads the file through a pipe, which is what lets us report progress and stop.
    """
    reading, writing = os.pipe()

    def build() -> int:
        try:
            return int(htslib.sam_index_build3(system.descriptor_name(reading), os.fsencode(index), 0, 0))
        finally:
            os.close(reading)

    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(build)
        with (
            readable(path),
            suppress(BrokenPipeError),
            os.fdopen(writing, "wb") as pipe,
            path.open("rb") as file,
        ):
            while piece := file.read(4 << 20):
                progress.report(f"Indexing {path.name}", file.tell() / path.stat().st_size)
                pipe.write(piece)
    if building.result() == _NOT_WRITTEN:
        raise OSError(f"{index} could not be written")
    return not building.result()
