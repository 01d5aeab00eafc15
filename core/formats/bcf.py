"""A BCF file as the text of its VCF, so that whatever reads the one reads the other alike."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError

MAGIC = b"BCF\x02"
MAX_HEADER_BYTES = 2**27
MAX_INDEX = 2**22  # of a name in the header

_CHUNK = 2**20
_DEFINITION = re.compile(rb"##(contig|FILTER|INFO|FORMAT)=<(.*)>")
_ATTRIBUTE = re.compile(rb' *([^=,]+)=("(?:[^"\\]|\\.)*+"|[^,]*) *,?')
_INDEX = re.compile(rb",IDX=[0-9]+(?=>$)", re.MULTILINE)
_COPY_AGAIN = "Copy or make the file again."


@dataclass(frozen=True)
class _Header:
    text: bytes
    names: Ints  # the bytes of every name, end to end
    contigs: Ints  # (indices, 3): where each starts and ends in `names`, and 0; an unused index is empty
    keys: Ints  # the same for FILTER, INFO and FORMAT, with 1 for an INFO flag
    samples: int


def vcf_chunks(path: Path, stream: IO[bytes], max_line: int) -> Iterator[bytes]:
    """`stream` is inflated, and at its start. The header comes alone, so that a look at it is quick."""
    minor, size = struct.unpack("<4xBI", _exactly(path, stream, 9))
    if minor not in (1, 2):
        raise InputError(path, f"it is BCF 2.{minor}, and 2.1 and 2.2 are read", "Convert it to VCF.")
    if size > MAX_HEADER_BYTES:
        cause = f"it is damaged, or its header is past the limit of {MAX_HEADER_BYTES // 2**20} MB"
        raise InputError(path, cause, _COPY_AGAIN)
    header = _header(path, _exactly(path, stream, size))
    yield header.text

    from core.formats.bcf_records import print_records

    out, rest, records = np.empty(max_line, np.uint8), b"", 0
    layout = header.names, header.contigs, header.keys, header.samples, minor == 1
    while rest := rest + stream.read(max(_CHUNK - len(rest), 0)):
        rest += _exactly(path, stream, 8 - len(rest))
        size = 8 + sum(struct.unpack_from("<II", rest))
        used = made = 0
        if size <= 4 * max_line:  # a number takes up to four bytes, and at least one letter
            rest += _exactly(path, stream, size - len(rest))
            used, made, printed = print_records(np.frombuffer(rest, np.uint8), *layout, out)
            records += printed
        if not used:
            cause = f"record {records + 1:,} is damaged, or is past the limit of {max_line // 2**20} MB"
            raise InputError(path, cause, _COPY_AGAIN)
        yield out[:made].tobytes()
        rest = rest[used:]


def _exactly(path: Path, stream: IO[bytes], size: int) -> bytes:
    data = stream.read(max(size, 0))
    if len(data) < size:
        raise InputError(path, "it is cut short or damaged", _COPY_AGAIN)
    return data


def _header(path: Path, stored: bytes) -> _Header:
    """Names are numbered by IDX, else in the order in which they first appear, with PASS before all."""
    text = stored.partition(b"\0")[0].rstrip(b"\r\n") + b"\n"
    columns = text[text.rfind(b"\n", 0, -1) + 1 :]
    if not columns.startswith(b"#CHROM\t"):
        raise InputError(path, "its header is damaged: the line of columns is missing", _COPY_AGAIN)
    contigs: dict[bytes, int] = {}
    keys, flags, free = {b"PASS": 0}, set[bytes](), {True: 0, False: 1}
    for line in re.finditer(rb"(?m)^##[^\r\n]*", text):
        if not (defined := _DEFINITION.fullmatch(line[0].rstrip())):
            continue
        given, is_contig = _attributes(defined[2]), defined[1] == b"contig"
        index = given.get(b"IDX", b"%d" % free[is_contig])
        if not given.get(b"ID") or not index.isdigit() or len(index) > 9 or int(index) >= MAX_INDEX:
            raise InputError(
                path, f"its header is damaged at {line[0][:60].decode('latin-1')!r}", _COPY_AGAIN
            )
        taken = (contigs if is_contig else keys).setdefault(given[b"ID"], int(index))
        free[is_contig] = max(free[is_contig], taken + 1)
        if defined[1] == b"INFO" and given.get(b"Type") == b"Flag":
            flags.add(given[b"ID"])
    names = bytearray()
    places = _places(contigs, set(), names), _places(keys, flags, names)
    samples = max(columns.rstrip().count(b"\t") - 8, 0)
    return _Header(_INDEX.sub(b"", text), np.frombuffer(bytes(names), np.uint8), *places, samples)


def _attributes(text: bytes) -> dict[bytes, bytes]:
    found, at = dict[bytes, bytes](), 0
    while pair := _ATTRIBUTE.match(text, at):
        found[pair[1]], at = pair[2].strip(b' "'), pair.end()
    if last := re.search(rb",IDX=([0-9]+)$", text):  # even after a description with a stray quote
        found[b"IDX"] = last[1]
    return found


def _places(indices: dict[bytes, int], flags: set[bytes], names: bytearray) -> Ints:
    """Appends the names to `names`."""
    places = np.zeros((max(indices.values(), default=0) + 1, 3), np.int32)
    for name, index in indices.items():
        places[index] = len(names), len(names) + len(name), name in flags
        names += name
    return places
