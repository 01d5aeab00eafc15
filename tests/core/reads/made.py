"""Small BAMs made to order."""

import gzip
import struct
import zlib

import pysam

from core.base.progress import Progress
from core.genome.assemblies import recognize
from core.model.settings import Settings
from core.reads.alignments import check_alignments
from core.reads.scan import scan
from core.simulate.bam import bgzf_blocks

CONTIGS = {"chr1": 200_000, "chr2": 100_000}


def read(
    position,
    bases="A" * 50,
    *,
    name="r",
    flag=0,
    contig=0,
    cigar=None,
    mapq=60,
    quals=None,
    mate=None,
    size=0,
):
    """Positions are 0-based. `mate` is the mate's position, on the same contig."""
    made = pysam.AlignedSegment()
    made.query_name, made.flag, made.mapping_quality = name, flag, mapq
    made.reference_id, made.reference_start = contig, position
    made.query_sequence, made.cigartuples = bases, cigar or [(0, len(bases))]
    made.query_qualities = quals or [30] * len(bases)
    made.next_reference_id, made.next_reference_start = (-1, -1) if mate is None else (contig, mate)
    made.template_length = size
    return made


def write(path, reads, contigs=CONTIGS, *, index=True, sort=True, block=None, header=(), mode="wb"):
    """`block` repacks the file in blocks of so many bytes, whatever the records' edges."""
    header = {"SQ": [{"SN": name, "LN": length} for name, length in contigs.items()], **dict(header)}
    if sort:
        reads = sorted(reads, key=lambda each: (each.reference_id, each.reference_start))
    with pysam.AlignmentFile(str(path), mode, header=header) as file:
        for each in reads:
            file.write(each)
    if block:
        path.write_bytes(bgzf_blocks(gzip.decompress(path.read_bytes()), block) + bgzf_blocks(b""))
    if index:
        pysam.index(str(path))
    return path


def scan_files(normal, *tumors, settings=None, progress=None, **options):
    files = [check_alignments(path, options.get("reference")) for path in (normal, *tumors) if path]
    genome = recognize(dict(zip(files[0].names, files[0].lengths, strict=True)), files[0].path)
    normal_file = files.pop(0) if normal else None
    return scan(normal_file, files, genome, settings or Settings(), progress or Progress(), **options)


def contents(result):
    """A scan's result as something that can be compared."""
    fields = [*vars(result.sites).values(), *vars(result.bins).values()]
    return result.design, [field.tobytes() if hasattr(field, "tobytes") else field for field in fields]


def with_new_checksums(content):
    """A file of stored (`samtools view -u`) blocks whose bytes were changed, made sound again outside."""
    content, at = bytearray(content), 0
    while (size := int.from_bytes(content[at + 16 : at + 18], "little") + 1) > 28:
        struct.pack_into("<I", content, at + size - 8, zlib.crc32(content[at + 23 : at + size - 8]))
        at += size
    return bytes(content)
