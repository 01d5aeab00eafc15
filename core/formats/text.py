"""The one way a user's text file is opened, however it was compressed, encoded or saved.

A workbook is read as the text of one of its sheets, and a BCF as that of its VCF.

Bytes that are not UTF-8 are kept as surrogates, so that they matter only in a cell that is used: see
`is_garbled`.
"""

import bz2
import codecs
import gzip
import lzma
import re
import stat
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from core.base.errors import InputError
from core.formats import bcf
from core.formats.workbook import is_workbook, sheet_chunks

MAX_LINE_BYTES = 8 * 2**20
MAX_LINES = 200_000_000
MAX_TEXT_BYTES = 64 * 2**30

Watch = Callable[[float], None]  # told the share of the file that has been read

_FIRST_CHUNK, _CHUNK = 2**16, 2**21  # a look at the header alone reads little
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"BAM\x01": ("it is a BAM file, not text", "Give it as a normal or a tumour."),
    b"CRAM\x02": ("it is a CRAM file, not text", "Give it as a normal or a tumour."),
    b"CRAM\x03": ("it is a CRAM file, not text", "Give it as a normal or a tumour."),
    b"BCF\x04": ("it is in the first BCF format, of samtools 0.1", "Convert it to VCF with that version."),
    b"\xd0\xcf\x11\xe0": ("it is an old Office file", "Save it as CSV or xlsx."),
}
_SURROGATE = re.compile("[\udc80-\udcff]")
_COPY_AGAIN = "Copy or make the file again."


def check_file(path: Path) -> None:
    """Refuse a path that is not a readable file with something in it."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(path, "it is a folder", "Choose a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(path, "it is a pipe or a device", "Save its content to a file, and give that.")
        path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(path, "there is no such file", "Check the path.") from None
    except OSError as error:
        raise InputError(path, f"it cannot be read ({error.strerror})", "Check its permissions.") from None
    if not status.st_size:
        raise InputError(path, "the file is empty", _COPY_AGAIN)


def is_bcf(path: Path) -> bool:
    try:
        with _damage_named(path), path.open("rb") as raw:
            return _inflating(path, raw).read(len(bcf.MAGIC)) == bcf.MAGIC
    except InputError:
        return False


def is_garbled(text: str) -> bool:
    """Whether the text was saved in a code page, which no file declares and which we do not guess."""
    return bool(_SURROGATE.search(text))


def decode(block: bytes) -> str:
    return block.decode("utf-8", "surrogateescape")


def read_lines(
    path: Path, watch: Watch | None = None, sheet: str | None = None
) -> Generator[tuple[int, str]]:
    """Each line that is not blank, without its ending, and its number from 1."""
    for first, block in read_blocks(path, watch, sheet):
        yield from lines_in(first, block)


def lines_in(first: int, block: bytes) -> Iterator[tuple[int, str]]:
    lines = enumerate(decode(block).split("\n"), first)
    return ((number, line) for number, line in lines if line and not line.isspace())


def read_blocks(
    path: Path, watch: Watch | None = None, sheet: str | None = None
) -> Generator[tuple[int, bytes]]:
    """Whole lines, a few megabytes at a time, in UTF-8 with plain line feeds; and the first one's number.

    Of a workbook, the sheet of that name, or else the first that is filled.
    """
    number, size, rest = 1, 0, b""
    for chunk in _as_utf8(path, _chunks(path, watch, sheet)):
        size += len(chunk)
        text = rest + chunk
        if b"\r" in text:
            body = text.rstrip(b"\r")  # the line feed that belongs to these may open the next chunk
            plain = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            text = plain + text[len(body) :][:1]
        if (text.find(b"\n") + 1 or len(text)) > MAX_LINE_BYTES:
            cause = f"line {number:,} is longer than the limit of {MAX_LINE_BYTES // 2**20} MB"
            raise InputError(path, cause, "Check that this is the right file.")
        cut = text.rfind(b"\n") + 1
        block, rest = text[:cut], text[cut:]
        if block:
            yield number, block
            number += block.count(b"\n")
        if number > MAX_LINES or size > MAX_TEXT_BYTES:
            cause = f"it is past the limit of {MAX_LINES:,} lines or {MAX_TEXT_BYTES // 2**30} GB of text"
            raise InputError(path, cause, "Keep only the rows that are needed.")
    if rest := rest.rstrip(b"\x1a").replace(b"\r", b"\n"):
        yield number, rest


def _as_utf8(path: Path, chunks: Iterator[bytes]) -> Iterator[bytes]:
    chunk = next(chunks, b"")
    for magic, (cause, mend) in _NOT_TEXT.items():
        if chunk.startswith(magic):
            raise InputError(path, cause, mend)
    encoding = _wide_encoding(chunk)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    try:
        while chunk:
            text = decoder.decode(chunk).encode() if decoder else chunk
            if b"\0" in text:
                raise InputError(path, "it is not text, or it is damaged", "Check that it is the right file.")
            yield text.replace(codecs.BOM_UTF8, b"")  # files that were joined have a mark at each seam
            chunk = next(chunks, b"")
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(path, f"its {encoding} text is damaged or cut short", _COPY_AGAIN) from None


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _chunks(path: Path, watch: Watch | None, sheet: str | None) -> Iterator[bytes]:
    check_file(path)
    size = path.stat().st_size
    with _damage_named(path), path.open("rb") as raw:
        if is_workbook(path):
            yield from sheet_chunks(path, raw, sheet)
            return
        for chunk in _text_chunks(path, _inflating(path, raw)):
            yield chunk
            if watch:
                watch(raw.tell() / size)


def _text_chunks(path: Path, stream: IO[bytes]) -> Iterator[bytes]:
    chunk = stream.read(_FIRST_CHUNK)
    if chunk.startswith(bcf.MAGIC):
        stream.seek(0)
        yield from bcf.vcf_chunks(path, stream, MAX_LINE_BYTES)
        return
    while chunk:
        yield chunk
        chunk = stream.read(_CHUNK)


def _inflating(path: Path, raw: IO[bytes]) -> IO[bytes]:
    head = raw.read(14)
    if head.startswith(_BGZF_END[:4]) and head[12:] == b"BC":
        raw.seek(max(0, path.stat().st_size - len(_BGZF_END)))
        if raw.read() != _BGZF_END:
            raise InputError(path, "it is cut short: its end marker is missing", _COPY_AGAIN)
    raw.seek(0)
    if head.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=raw))
    if head.startswith(b"BZh") and head[4:10] == b"1AY&SY":
        return bz2.BZ2File(raw)
    if head.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(raw)
    return raw


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise InputError(path, "it is cut short", _COPY_AGAIN) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(path, f"it is damaged or cannot be read ({error})", _COPY_AGAIN) from None
