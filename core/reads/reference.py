"""The optional reference FASTA, plain or bgzipped, indexed or not."""

import codecs
import gzip
import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.base import system
from core.base.arrays import Floats, Ints
from core.base.errors import InputError
from core.base.progress import Progress
from core.genome.coordinates import linear_position
from core.genome.genome import Genome
from core.genome.names import contig_key, is_accessory, numbered_sex_keys
from core.model.places import Spans
from core.reads.cache import cache_stem
from core.reads.fasta import Fasta, Ragged, write_indexes

_RIGHT_ONE = "Give the FASTA file that the reads were aligned to."
_PIECE = 4 << 20  # bases fetched at a time


def open_reference(path: Path) -> Fasta:
    try:
        indexed, is_packed = _indexed(path)
        return Fasta(path, *_indexes(indexed, is_packed))
    except (OSError, ValueError) as error:
        raise InputError(path, "its index cannot be read", "Make it again with `samtools faidx`.") from error


def reference_lengths(path: Path) -> dict[str, int]:
    with open_reference(path) as fasta:
        return dict(zip(fasta.references, fasta.lengths, strict=True))


def check_reference(path: Path, names: Sequence[str], lengths: Sequence[int]) -> None:
    """Refuse a reference of another build than these contigs'."""
    with open_reference(path) as fasta:
        spellings = spellings_in(fasta, names)
        for name, spelling, length in zip(names, spellings, lengths, strict=True):
            if spelling and not is_accessory(name) and fasta.get_reference_length(spelling) != length:
                raise InputError(
                    path,
                    f"it is another build than the reads were aligned to: {spelling} has "
                    f"{fasta.get_reference_length(spelling):,} bases here and {length:,} there",
                    _RIGHT_ONE,
                )
        if not any(spellings):
            raise InputError(path, f"it has none of the reads' contigs, such as {names[0]}", _RIGHT_ONE)


def spellings_in(fasta: Fasta, names: Sequence[str]) -> list[str | None]:
    """The reference's own name for each contig, where it has one."""
    own = set(fasta.references)
    by_key = {contig_key(name): name for name in fasta.references}
    for number, letter in numbered_sex_keys(None).items():
        if spelling := by_key.get(letter) or by_key.get(number):
            by_key = {number: spelling, letter: spelling} | by_key
    return [name if name in own else by_key.get(contig_key(name)) for name in names]


def for_decoding(path: Path, names: Sequence[str]) -> Path:
    """The reference with an index that also knows its contigs by these names, as a CRAM needs it."""
    indexed, _ = _indexed(path)
    with open_reference(path) as fasta:
        spellings = zip(names, spellings_in(fasta, names), strict=True)
    aliases = {name: spelling for name, spelling in spellings if spelling and spelling != name}
    if not aliases:
        return indexed
    folder = cache_stem(path, *aliases)
    if not folder.exists():
        rows = dict(line.split("\t", 1) for line in _with(indexed, ".fai").read_text().splitlines())
        rows |= {name: rows[spelling] for name, spelling in aliases.items()}
        draft = _draft(path, folder)
        _with(draft, ".fai").write_text("".join(f"{name}\t{row}\n" for name, row in rows.items()))
        if _with(indexed, ".gzi").exists():
            _with(draft, ".gzi").write_bytes(_with(indexed, ".gzi").read_bytes())
        _publish(draft, folder)
    return folder / "reference"


def gc_shares(path: Path, genome: Genome, spans: Spans, progress: Progress) -> Floats:
    """G and C among each span's A, C, G and T; NaN where it has none, or the reference lacks the contig."""
    shares = np.full(len(spans.start), np.nan, np.float32)
    with open_reference(path) as fasta:
        for rows, letters, first in _pieces(fasta, genome, spans, progress):
            edges = np.column_stack([spans.start[rows] - first, spans.end[rows] - first + 1]).ravel()
            strong = (letters == ord("G")) | (letters == ord("C"))
            weak = (letters == ord("A")) | (letters == ord("T"))
            n_strong, n_weak = (np.add.reduceat(kind, edges, dtype=np.int32)[::2] for kind in (strong, weak))
            with np.errstate(invalid="ignore"):
                shares[rows] = n_strong / (n_strong + n_weak)
    return shares


def letters_at(path: Path, genome: Genome, contig: Ints, position: Ints, progress: Progress) -> Ints:
    """The reference's capital letter at each sorted position, in ASCII; 0 where it lacks the contig."""
    found = np.zeros(len(position), np.uint8)
    with open_reference(path) as fasta:
        for rows, letters, first in _pieces(fasta, genome, Spans(contig, position, position), progress):
            found[rows] = letters[position[rows] - first]
    return found


def _pieces(
    fasta: Fasta, genome: Genome, spans: Spans, progress: Progress
) -> Iterator[tuple[slice, Ints, int]]:
    """Runs of spans, each with the letters under it and a spare one, and the position of the first."""
    spellings = spellings_in(fasta, [contig.name for contig in genome.contigs])
    piece = linear_position(spans.contig, spans.start // _PIECE)
    edges = np.flatnonzero(np.diff(piece, prepend=-1, append=-1))
    for low, high in pairwise(edges.tolist()):
        progress.report("Reading the reference", low / len(piece))
        if name := spellings[spans.contig[low]]:
            first, last = int(spans.start[low]), int(spans.end[low:high].max())
            letters = fasta.fetch(name, first - 1, last).upper().encode()
            yield slice(low, high), np.frombuffer(letters.ljust(last - first + 2, b"N"), np.uint8), first


def _with(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _indexes(path: Path, is_packed: bool) -> tuple[Path, Path | None]:
    return _with(path, ".fai"), _with(path, ".gzi") if is_packed else None


def _indexed(path: Path) -> tuple[Path, bool]:
    """The file itself if sound indexes lie beside it, else a link to it in the cache, indexed there.

    Also whether it is compressed.
    """
    is_packed = _check_fasta(path)
    if _index_fits(path, is_packed):
        return path, is_packed
    folder = cache_stem(path)
    if not folder.exists():
        draft = _draft(path, folder)
        try:
            write_indexes(path, *_indexes(draft, is_packed))
        except (Ragged, InputError, OSError) as error:
            shutil.rmtree(draft.parent)
            raise InputError(
                path,
                "it cannot be indexed: it is cut short, or its lines differ in length or hold spaces",
                "Copy it again, or rewrite it with lines of one length.",
            ) from error
        _publish(draft, folder)
    return folder / "reference", is_packed


def _index_fits(path: Path, is_packed: bool) -> bool:
    """Whether the index's last sequence starts after a title and, if we can tell, ends with the file."""
    try:
        rows = [line.split("\t") for line in _with(path, ".fai").read_text().splitlines()]
        length, offset, line_bases, line_bytes = max(
            (tuple(map(int, row[1:5])) for row in rows), key=lambda row: row[1]
        )
        if is_packed:
            return _with(path, ".gzi").is_file()
        with path.open("rb") as file:
            file.seek(offset - 1)
            starts_line = file.read(1) == b"\n"
            lines, rest = divmod(length - 1, line_bases)
            file.seek(offset + lines * line_bytes + rest)
            return starts_line and len(file.read(4096).strip()) == 1
    except (OSError, ValueError, IndexError, ZeroDivisionError):
        return False


def _check_fasta(path: Path) -> bool:
    """Returns whether the file is compressed."""
    try:
        with path.open("rb") as file:
            head = file.read(16)
        is_packed = head[:2] == b"\x1f\x8b"
        with gzip.open(path) if is_packed else path.open("rb") as file:
            text = file.read(256)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        raise InputError(path, f"the reference cannot be read: {cause.lower()}", _RIGHT_ONE) from error
    if text.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError(
            path, "it starts with a byte-order mark, which no aligner reads", "Save it as plain ASCII."
        )
    if not text.lstrip().startswith(b">"):
        raise InputError(path, "this is not a FASTA file", _RIGHT_ONE)
    if b"\r" in text[:-1] and b"\n" not in text:
        raise InputError(path, "its lines end in a carriage return alone", "Save it with Unix line ends.")
    if is_packed and head[12:14] != b"BC":
        raise InputError(
            path,
            "it is compressed with gzip, which cannot be read in parts",
            "Unpack it, or pack it with `bgzip`.",
        )
    return is_packed


def _draft(path: Path, folder: Path) -> Path:
    link = Path(tempfile.mkdtemp(dir=folder.parent)) / "reference"
    system.link_to(link, path.resolve())
    return link


def _publish(draft: Path, folder: Path) -> None:
    """The folder appears whole, since the other patients of a cohort may be waiting for it too."""
    try:
        draft.parent.rename(folder)
    except OSError:  # one of them came first
        shutil.rmtree(draft.parent)
