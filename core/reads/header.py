"""Recognises a BAM or a CRAM by its content, and reads its header.

Not through pysam, which on opening a file also loads any index beside it, and can crash on a damaged one.
"""

import gzip
import os
import re
import zlib
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from core.base.errors import InputError
from core.reads import htslib
from core.reads.bgzf import COPY_AGAIN, damaged, readable

MAX_HEADER = 256 << 20  # bytes
MAX_CONTIGS = 1_000_000
_CONVERT = "Convert it with `samtools sort -o NAME.bam`, and give the new file."
_SAM_LINE = re.compile(rb"^[!-?A-~]+\t\d+\t\S+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t", re.MULTILINE)


@dataclass(frozen=True)
class Header:
    kind: str  # "BAM" or "CRAM"
    names: tuple[str, ...]
    lengths: tuple[int, ...]
    text: str
    size: int  # a BAM's, inflated


def kind_of(path: Path) -> str | None:
    """Which of BAM, CRAM and SAM the file is, if any."""
    head = _head(path)
    if head[:4] in (b"BAM\1", b"CRAM"):
        return head[:4].rstrip(b"\1").decode()
    return "SAM" if _SAM_LINE.search(head) else None  # by a read: GATK's tables have a SAM header too


def read_header(path: Path) -> Header:
    kind = kind_of(path)
    if kind is None:
        raise InputError(path, "this is not a BAM or CRAM file", "Give a file of aligned reads.")
    if kind == "SAM":
        raise InputError(path, "this is SAM text", _CONVERT)
    if kind == "BAM" and int.from_bytes(_head(path)[4:8], "little") > MAX_HEADER:
        raise InputError(path, f"its header is over the limit of {MAX_HEADER >> 20} MB", COPY_AGAIN)
    with ExitStack() as stack:
        if not (file := htslib.hts_open(os.fsencode(path.absolute()), b"r")):
            raise damaged(path, "its header cannot be read")
        stack.callback(htslib.hts_close, file)
        marker = htslib.hts_check_eof(file)
        if marker <= 0:
            raise InputError(path, "the file is cut short: its end marker is missing", COPY_AGAIN)
        if marker != 1 and kind == "BAM":
            raise InputError(path, "this BAM is not compressed in blocks", _CONVERT)
        if not (header := htslib.sam_hdr_read(file)):
            raise damaged(path, "its header cannot be read")
        stack.callback(htslib.sam_hdr_destroy, header)
        contigs = range(htslib.sam_hdr_nref(header))
        if len(contigs) > MAX_CONTIGS:
            raise InputError(path, f"it has over {MAX_CONTIGS:,} contigs", "Align to a reference with fewer.")
        names = tuple(_text(htslib.sam_hdr_tid2name(header, contig)) for contig in contigs)
        lengths = tuple(htslib.sam_hdr_tid2len(header, contig) for contig in contigs)
        blocks = htslib.hts_get_bgzfp(file)
        text, size = _text(htslib.sam_hdr_str(header)), htslib.bgzf_utell(blocks) if blocks else 0
    if not names:
        raise InputError(path, "it holds no aligned reads", "Align the reads to a reference, and sort them.")
    if len(set(names)) < len(names) or not 0 <= min(lengths) <= max(lengths) < 1 << 31:
        raise damaged(path, "its header lists a contig twice, or with an impossible length")
    return Header(kind, names, lengths, text, size)


def _text(content: bytes | None) -> str:
    return (content or b"").decode(errors="replace")


def _head(path: Path) -> bytes:
    """The file's first bytes, inflated."""
    with readable(path):
        if not path.exists():
            raise InputError(path, "there is no such file", "Check the path.")
        if not path.is_file():
            raise InputError(path, "this is a folder or a pipe, not a file", "Give the BAM or CRAM itself.")
        with path.open("rb") as file:
            head = file.read(1 << 18)
    if not head:
        raise InputError(path, "the file is empty", COPY_AGAIN)
    if head[:2] != b"\x1f\x8b":
        return head
    try:
        with gzip.open(path) as file:
            return file.read(1 << 12)
    except (OSError, EOFError, zlib.error) as error:
        with suppress(zlib.error):
            if start := zlib.decompressobj(31).decompress(head, 8):
                return start
        raise damaged(path, "it is cut short, or its first block fails its checks") from error
