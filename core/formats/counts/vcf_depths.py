"""Allele counts from the AD field of a VCF that holds the normal and the tumours."""

from collections.abc import Iterable
from sys import intern

import numpy as np

from core.base.errors import InputError
from core.formats.counts.count_table import Counts, SampleCounts, check_tumor_count
from core.formats.counts.vcf_block import Depths, plain_depths
from core.formats.sample_names import NORMAL
from core.formats.table import MAX_CELLS, MAX_ROWS
from core.formats.text import Watch, lines_in, read_blocks
from core.formats.vcf import VcfHeader, VcfRecord, parse_records, read_vcf_header
from core.formats.vcf_columns import column_samples
from core.model.settings import NamedFile

_ABSENT = (-1, -1, -1)


def normal_column(file: NamedFile, header: VcfHeader, normal_sample: str | None) -> int:
    """Which sample is the normal: the one named, else as `column_samples` finds it."""
    path = file.path
    if len(header.samples) < 2:
        cause = f"it has {len(header.samples)} of the two or more samples that are needed"
        raise InputError(path, cause, "Give a VCF with AD for the normal and for each tumour.")
    check_tumor_count(path, len(header.samples) - 1)
    placed = column_samples(header, [file.name or ""], None)
    name = normal_sample or next((name for name in placed if placed[name] == NORMAL), None)
    if name is None or header.samples.count(name) != 1:
        cause = f"it has no single sample named {name!r}" if name else "it does not say which is the normal"
        raise InputError(
            path, cause, f"Name the normal sample (--normal-sample): {', '.join(header.samples)}."
        )
    return header.samples.index(name)


def read_vcf_counts(file: NamedFile, normal_sample: str | None, watch: Watch | None = None) -> Counts:
    """Single-base records, whatever their FILTER: callers filter out the very germline sites we need."""
    path, header = file.path, read_vcf_header(file.path)
    normal, samples = normal_column(file, header, normal_sample), len(header.samples)
    parts, rows = [], 0
    for first, block in read_blocks(path, watch):
        records = parse_records(path, lines_in(first, block), width=9 + samples)
        parts.append(plain_depths(block, samples, normal) or careful_depths(records, samples, normal))
        rows += len(parts[-1].position)
        if rows > MAX_ROWS or rows * samples * 3 > MAX_CELLS:
            cause = f"it is past the limit of {MAX_ROWS:,} sites or {MAX_CELLS:,} cells"
            raise InputError(path, cause, "Keep common SNPs only.")
    if not rows:
        cause = "it has no single-base record with allele counts (AD) in the normal"
        raise InputError(path, cause, "Make one with `bcftools mpileup -a AD`, or give the BAM files.")
    table, left_out = np.concatenate([part.reads for part in parts]), sum(part.left_out for part in parts)
    letters = np.concatenate([part.letters for part in parts])
    depth = np.where(table[:, :, 2] < 0, np.nan, table[:, :, 2]).astype(np.float32)
    read = [SampleCounts(table[:, i, :2].clip(0), depth[:, i], name) for i, name in enumerate(header.samples)]
    note = f"{path.name}: left out {left_out:,} records that are indels or have no AD in the normal."
    return Counts(
        path,
        np.concatenate([part.chrom for part in parts]),
        np.concatenate([part.position for part in parts]),
        read.pop(normal),
        tuple(read),
        reference_first=True,
        lengths=header.lengths,
        letters=letters if (letters != ord("N")).any() else None,
        notes=(note,) if left_out else (),
    )


def careful_depths(records: Iterable[VcfRecord], samples: int, normal: int) -> Depths:
    chroms, positions, letters, reads, left_out = [], [], "", [], 0
    for record in records:
        depths = _allele_depths(record, samples)
        in_normal = depths[normal] if depths else None
        if in_normal is None or len(record.ref) > 1 or any(len(a) > 1 and a[0] != "<" for a in record.alts):
            left_out += 1
            continue
        alt = max(range(1, len(record.alts) + 1), key=lambda at: _support(depths, normal, at), default=1)
        chroms.append(intern(record.chrom))
        positions.append(record.pos)
        for allele in (record.ref, record.alts[alt - 1] if record.alts else "N"):
            letters += allele.upper() if allele.upper() in ("A", "C", "G", "T") else "N"
        reads.append([(each[0], sum(each[alt : alt + 1]), sum(each)) if each else _ABSENT for each in depths])
    return Depths(
        np.array(chroms, object),
        np.array(positions, np.int64),
        np.frombuffer(letters.encode(), np.uint8).reshape(-1, 2),
        np.array(reads, np.int32).reshape(-1, samples, 3),
        left_out,
    )


def _support(depths: list[list[int] | None], normal: int, allele: int) -> tuple[int, int]:
    reads = [each[allele] if each and allele < len(each) else 0 for each in depths]
    return reads[normal], sum(reads)


def _allele_depths(record: VcfRecord, samples: int) -> list[list[int] | None]:
    """Reads for each allele in each sample; None where a sample has none given; empty without AD."""
    keys = record.genotypes[0].split(":") if record.genotypes else []
    if "AD" not in keys or record.pos == 0:
        return []
    at, reference_at = keys.index("AD"), keys.index("RD") if "RD" in keys else None
    depths: list[list[int] | None] = []
    for column in record.genotypes[1 : samples + 1]:
        fields = column.split(":")
        text = fields[at] if at < len(fields) else "."
        if reference_at is not None and reference_at < len(fields) and "," not in text:
            text = f"{fields[reference_at]},{text}"  # VarScan's AD is the alternate allele's alone
        try:
            reads = list(map(int, text.split(",")))
        except ValueError:
            if text and "." not in text.split(","):
                raise record.fault(f"AD is {text[:40]!r}, which is not a list of counts") from None
            depths.append(None)
            continue
        if "-" in text or sum(reads) > 10**9:
            raise record.fault(f"AD is {text[:40]!r}, which holds a negative or impossible count")
        if len(reads) == 1 and record.alts and record.alts[0][:1] != "<":
            raise record.fault("AD has one count, and not one for each allele")
        depths.append(reads)
    return depths
