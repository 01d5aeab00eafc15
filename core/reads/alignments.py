"""Checks what can be checked of a BAM or a CRAM at once."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.genome.names import contig_key, is_accessory
from core.reads.bam_index import Order, OutOfOrder
from core.reads.bam_places import bam_places
from core.reads.bgzf import MAX_BLOCK, damaged
from core.reads.header import kind_of, read_header
from core.reads.index import ForeignIndex, Index, beside, read_index
from core.reads.index_builder import build_index, cached_index, unsorted
from core.reads.reference import check_reference, for_decoding

_TRIED_READS = 2000  # of a file without an index, to see whether they are in order


@dataclass(frozen=True)
class Alignments:
    """A file of aligned reads that has passed its checks."""

    path: Path
    kind: str  # "BAM" or "CRAM"
    names: tuple[str, ...]  # of the header's contigs
    lengths: tuple[int, ...]
    sample: str | None  # the read groups', if they name just one
    reference: Path | None  # a CRAM's, as its decoder needs it
    header_size: int  # a BAM's, inflated
    index: Index | None  # None until one is built
    notes: tuple[str, ...] = ()
    fasta: Path | None = None  # the reference as it was given, for bases that a BAM writes as "="


def is_alignment(path: Path) -> bool:
    """By content. True for SAM text too, so that `check_alignments` can say what to do with it."""
    try:
        return kind_of(path) is not None
    except InputError:
        return False


def check_alignments(path: Path, reference: Path | None = None) -> Alignments:
    """Reads the header, the index and a few records."""
    header = read_header(path)
    kind, names, lengths, text = header.kind, header.names, header.lengths, header.text
    if reference:
        check_reference(reference, names, lengths)

    samples = sorted(set(re.findall(r"^@RG.*\tSM:([^\t\r\n]+)", text, re.MULTILINE)))
    several = f"{path.name} names {len(samples)} samples in its read groups; their reads were counted as one."
    alignments = Alignments(
        path,
        kind,
        names,
        lengths,
        sample=samples[0] if len(samples) == 1 else None,
        reference=for_decoding(reference, names) if reference and kind == "CRAM" else None,
        header_size=header.size,
        index=None,
        notes=(several,) if len(samples) > 1 else (),
        fasta=reference,
    )
    alignments = replace(alignments, index=_find_index(alignments))
    if not alignments.index and re.search(r"^@HD.*\tSO:queryname", text, re.MULTILINE):
        raise unsorted(path)
    if kind == "CRAM" or not alignments.index:
        _try_first_reads(alignments)
    return alignments


def check_same_assembly(files: Sequence[Alignments]) -> None:
    """Each file's chromosomes must be as long as the first file's, however they are spelled."""
    for file in files[1:]:
        expected, found = _chromosomes(files[0]), _chromosomes(file)
        shared = [key for key in expected if key in found]
        wrong = next((key for key in shared if expected[key] != found[key]), None)
        if wrong or not shared:
            how = (
                f"chromosome {wrong} has {found[wrong]:,} bases here and {expected[wrong]:,} there"
                if wrong
                else "they have no chromosome in common"
            )
            raise InputError(
                file.path,
                f"it was aligned to another assembly than {files[0].path.name}: {how}",
                "Align all of a patient's samples to the same reference.",
            )


def indexed(alignments: Alignments, progress: Progress) -> Alignments:
    """With an index, which is built and kept in the user's cache if the file has none."""
    if alignments.index:
        return alignments
    try:
        built = build_index(alignments.path, alignments.kind, progress)
        return replace(alignments, index=_read_index(alignments, built))
    except ForeignIndex as error:
        raise damaged(alignments.path, "its reads cannot be indexed") from error


def _try_first_reads(alignments: Alignments) -> None:
    places = _first_of_cram(alignments) if alignments.kind == "CRAM" else _first_of_bam(alignments)
    try:
        Order().runs(*np.array(places, np.int64).reshape(-1, 2).T)
    except OutOfOrder:
        raise unsorted(alignments.path) from None


def _first_of_bam(file: Alignments) -> list[tuple[int, int]]:
    batches = bam_places(file.path, file.header_size, len(file.names), MAX_BLOCK)
    places = (place for each in batches for place in zip(each.contig, each.start, strict=True))
    try:
        return list(islice(places, _TRIED_READS))
    except InputError as error:
        raise damaged(file.path, "its first reads cannot be read") from error


def _first_of_cram(file: Alignments) -> list[tuple[int, int]]:
    from core.reads.cram import undecodable
    from core.reads.cram_checks import cram_places

    places = cram_places(file.path, file.index.path if file.index else None, file.reference)
    try:
        return list(islice(places, _TRIED_READS))
    except (OSError, ValueError, MemoryError) as error:
        raise undecodable(file.path, file.reference is not None) from error


def _find_index(alignments: Alignments) -> Index | None:
    path, found = alignments.path, beside(alignments.path, alignments.kind)
    for candidate in found or [cached_index(path, alignments.kind)]:
        with suppress(ForeignIndex):
            return _read_index(alignments, candidate)
    if found:
        raise InputError(
            found[0],
            f"this is not the index of {path.name}: it was made for another file or an earlier one",
            "Delete it, or make it again with `samtools index`.",
        )
    return None


def _read_index(alignments: Alignments, index: Path) -> Index:
    return read_index(index, alignments.path, alignments.kind, len(alignments.names), alignments.header_size)


def _chromosomes(file: Alignments) -> dict[str, int]:
    contigs = dict(zip(file.names, file.lengths, strict=True))
    main = [name for name in contigs if not is_accessory(name)] or contigs
    return {contig_key(name): contigs[name] for name in main}
