"""Candidate SNVs and indels from any caller's VCF."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import parse_whole
from core.formats.snv_annotation import Annotation, annotation_of, effect_formats
from core.formats.text import Watch
from core.formats.vcf import VcfHeader, VcfRecord, read_vcf, read_vcf_header

MAX_CANDIDATES = 1_000_000
MAX_ALLELE = 100  # judgement: a longer one does not fit in a short read

_BASES = re.compile("[ACGTN]+")
_AMBIGUOUS_BASES = re.compile("[ACGTNRYSWKMBDHV]+")
_PLACEHOLDERS = ("*", ".", "<*>", "<NON_REF>", "<X>")


@dataclass(frozen=True, slots=True)
class SnvCandidate:
    chrom: str
    position: int
    ref: str
    alt: str
    passed: bool = True  # the caller's own filter
    annotation: Annotation = field(default_factory=Annotation)
    counts: Mapping[str, tuple[int, int]] | None = None  # the caller's ref and alt reads, by column


@dataclass(frozen=True)
class SnvFile:
    path: Path
    header: VcfHeader
    candidates: tuple[SnvCandidate, ...]  # one for each alternate allele
    structural: int  # alleles left out: symbolic, breakends, too long or of ambiguous bases


def read_snvs(path: Path, watch: Watch | None = None, with_counts: bool = False) -> SnvFile:
    header = read_vcf_header(path)
    formats = effect_formats(header)
    candidates, structural = [], 0
    for record in read_vcf(path, watch):
        if not _AMBIGUOUS_BASES.fullmatch(record.ref.upper()):
            raise record.fault(f"REF is {record.ref[:20]!r}, which is not a run of bases")
        info, passed = record.info, record.passed
        for index, alt in _alternates(record):
            if alt in _PLACEHOLDERS or alt == record.ref.upper():
                continue
            position, ref, alt = trimmed(record.pos, record.ref.upper(), alt)
            if not _BASES.fullmatch(ref + alt) or max(len(ref), len(alt)) > MAX_ALLELE:
                structural += 1
                continue
            annotation = annotation_of(record, info, index, formats)
            counts = _counts(record, index, header.samples) if with_counts else None
            candidates.append(SnvCandidate(record.chrom, position, ref, alt, passed, annotation, counts))
        if len(candidates) > MAX_CANDIDATES:
            cause = f"it is past the limit of {MAX_CANDIDATES:,} variants"
            raise InputError(
                path, cause, "Give somatic calls only: `bcftools view -f PASS` keeps those that passed."
            )
    return SnvFile(path, header, tuple(candidates), structural)


def trimmed(position: int, ref: str, alt: str) -> tuple[int, str, str]:
    """The shortest spelling, so that two callers' records of one variant are equal."""
    while min(len(ref), len(alt)) > 1 and ref[-1] == alt[-1]:
        ref, alt = ref[:-1], alt[:-1]
    while min(len(ref), len(alt)) > 1 and ref[0] == alt[0]:
        position, ref, alt = position + 1, ref[1:], alt[1:]
    return position, ref, alt


def merged(first: SnvCandidate, second: SnvCandidate) -> SnvCandidate:
    """One variant from two records. It passes if either caller passed it."""
    return replace(
        first,
        passed=first.passed or second.passed,
        annotation=first.annotation.completed_by(second.annotation),
        counts={**(second.counts or {}), **(first.counts or {})} or None,
    )


def _alternates(record: VcfRecord) -> list[tuple[int, str]]:
    found = []
    for index, text in enumerate(record.alts):
        alt = text.strip().upper()
        structural = alt.startswith(("<", ".")) or alt.endswith(".") or "[" in alt or "]" in alt
        for each in [alt] if structural else alt.split("/"):  # VarScan writes two alleles as C/T
            if not (structural or each in _PLACEHOLDERS or _AMBIGUOUS_BASES.fullmatch(each)):
                mend = (
                    "Write it in bases, an indel with the base before it (REF AT, ALT A), or remove the line."
                )
                raise record.fault(f"ALT is {text[:20]!r}, which is not an allele", mend)
            found.append((index, each))
    return found


def _counts(record: VcfRecord, index: int, samples: Sequence[str]) -> dict[str, tuple[int, int]]:
    found = {}
    for column, name in enumerate(samples):
        given = {key: value.split(",") for key, value in record.sample(column).items()}
        reads = [count for count in map(_total, _count_cells(given, record, index)) if count is not None]
        if any(not 0 <= count <= 10**9 for count in reads):
            raise record.fault(f"a count of reads for {name} is negative or too large")
        if len(reads) == 2:
            found[name] = reads[0], reads[1]
    return found


def _count_cells(given: Mapping[str, list[str]], record: VcfRecord, index: int) -> list[list[str]]:
    """The cells that add up to the reference's reads, and those that add up to the allele's.

    Callers share keys and differ in their meaning, so the number of values decides.
    """
    depths, own = given.get("AD", []), slice(index, index + 1)
    if len(depths) > 1:
        return [depths[:1], depths[1:][own]]
    if "RD" in given:  # VarScan's AD is the alternate's alone; VarDict's RD has a value for each strand
        return [given["RD"], depths or given.get("VD", [])]
    if "RO" in given:  # FreeBayes
        return [given["RO"], given.get("AO", [])[own]]
    keys = ("TAR", "TIR") if "TAR" in given else (f"{record.ref}U", f"{record.alts[index]}U")  # Strelka
    return [given.get(key, [])[:1] for key in keys]


def _total(cells: Sequence[str]) -> int | None:
    counts = [count for count in map(parse_whole, cells) if count is not None]
    return sum(counts) if cells and len(counts) == len(cells) else None
