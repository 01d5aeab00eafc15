"""Recognises a BAM or a CRAM by its content, and reads its header."""

import gzip
import re
import zlib
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.reads.bgzf import COPY_AGAIN, MAX_BLOCK, Blocks, damaged, readable

MAX_HEADER = 256 << 20  # bytes
MAX_CONTIGS = 1_000_000
_END_MARKER = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")  # an empty block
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
    try:
        if kind == "CRAM":
            from core.reads.cram_checks import cram_header

            spelled, lengths, text, size = *cram_header(path), 0
        else:
            spelled, lengths, text, size = _bam_header(path)
    except EOFError:
        raise InputError(path, "the file is cut short: its end marker is missing", COPY_AGAIN) from None
    except ValueError as error:
        raise damaged(path, "its header cannot be read") from error
    if len(spelled) > MAX_CONTIGS:
        raise InputError(path, f"it has over {MAX_CONTIGS:,} contigs", "Align to a reference with fewer.")
    names = tuple(map(_text, spelled))
    if not names:
        raise InputError(path, "it holds no aligned reads", "Align the reads to a reference, and sort them.")
    if len(set(names)) < len(names) or not 0 <= min(lengths) <= max(lengths) < 1 << 31:
        raise damaged(path, "its header lists a contig twice, or with an impossible length")
    return Header(kind, names, tuple(lengths), _text(text), size)


def _bam_header(path: Path) -> tuple[list[bytes], list[int], bytes, int]:
    """As `cram_header`, and then its size (SAM specification, 4.2)."""
    with readable(path), path.open("rb") as file:
        head = file.read(14)
        if head[:2] != b"\x1f\x8b" or not head[3] & 4 or head[12:] != b"BC":
            raise InputError(path, "this BAM is not compressed in blocks", _CONVERT)
        file.seek(max(path.stat().st_size - len(_END_MARKER), 0))
        if file.read() != _END_MARKER:
            raise EOFError
    content, room, at = bytearray(), np.empty(MAX_BLOCK, np.uint8), 4
    with closing(Blocks(path, 0)) as blocks:

        def take(size: int) -> bytes:
            nonlocal at
            at += size
            while len(content) < at:
                if at > 2 * MAX_HEADER or not (made := blocks.read_into(room)):
                    raise ValueError("the header runs on past its limit or the file's end")
                content.extend(room[:made].data)
            return bytes(content[at - size : at])

        def number() -> int:
            return int.from_bytes(take(4), "little")

        text, names, lengths = take(number()), [], []
        for _ in range(min(number(), MAX_CONTIGS + 1)):
            names.append(take(number()))
            lengths.append(number())
            if not names[-1]:
                raise ValueError("a contig has no name")
    return names, lengths, text, at


def _text(content: bytes) -> str:
    """Headers are typed in any code page, and padded with zeros."""
    return content.partition(b"\0")[0].decode(errors="replace")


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
