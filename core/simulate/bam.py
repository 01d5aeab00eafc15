"""Writes simulated reads as an indexed BAM. The reference is a hash of the place, so it needs no file."""

import struct
from pathlib import Path

import deflate
import numpy as np

from core.base.arrays import Floats, Ints
from core.base.kernel import kernel
from core.base.progress import Progress
from core.genome.genome import Genome
from core.reads.bgzf import as_int64
from core.reads.index_builder import write_bai

READ_LENGTH = 100
USUAL_GC = 0.44
_ISOCHORE_BITS, _PATCH_BITS = 22, 10  # GC content changes a little every 4 Mb, and more every kilobase
# Places are a contig's number above a 0-based position of 32 bits. A positive `clip` is at the read's end,
# a negative one at its start; clipped bases are those of a read that would begin at `clipped_from`
READ = np.dtype(
    [(name, np.int64) for name in ("place", "mate", "clipped_from")]
    + [(name, np.int32) for name in ("template", "fragment")]
    + [(name, np.int16) for name in ("flag", "clip", "haplotype", "cell", "mapq")]
)
# `cells` has a bit for each kind of cell that carries the variant. Bases are 0 to 3 for A, C, G and T
VARIANT = np.dtype([(name, np.int64) for name in ("place", "ref", "alt", "haplotype", "cells")])
DELETED = 4  # as a variant's `alt`. A read shows one run of these at most, and a clipped read none

_NAME_DIGITS, _BLOCK, _BATCH, _MAX_RECORD = 8, 0xFF00, 20_000, 256
_BLOCK_HEAD = bytes.fromhex("1f8b08040000000000ff060042430200")


@kernel
def _hashed(number: int) -> int:
    """Sixteen bits."""
    mixed = (number ^ number >> 29) * 0x2545F4914F6CDD1D
    return ((mixed ^ mixed >> 31) * 0x3C79AC492BA7B653) >> 47 & 0xFFFF


@kernel
def _gc_at(place: int) -> float:
    isochore, patch = _hashed(~(place >> _ISOCHORE_BITS)) / 0xFFFF, _hashed(place >> _PATCH_BITS) / 0xFFFF
    return USUAL_GC + 0.14 * (isochore - 0.5) + 0.16 * (patch - 0.5) + 0.2 * (patch**8 - 1 / 9)


@kernel
def gc_at(places: Ints) -> Floats:
    """The chance of G or C at each place: from 0.27 to 0.77, and rarely high, as in CpG islands."""
    return np.array([_gc_at(place) for place in places])


@kernel
def _base(place: int, gc: float) -> int:
    luck = _hashed(place)
    return 3 * (luck & 1) ^ (luck < int(gc * 0xFFFF))  # A or T, turned to C or G


@kernel
def base_at(place: int) -> int:
    return _base(place, _gc_at(place))


@kernel
def _put(out: Ints, at: int, value: int) -> int:
    for i in range(4):
        out[at + i] = value >> 8 * i & 255
    return at + 4


@kernel
def _put_variants(read: np.void, variants: np.ndarray, places: Ints, bases: Ints) -> tuple[int, int]:
    """Returns the read's bases before its deletion, and that deletion's length; both 0 if it has none."""
    place, clip = read["place"], as_int64(read["clip"])
    skipped, aligned, before_gap, gap = max(-clip, 0), READ_LENGTH - abs(clip), 0, 0
    for row in range(np.searchsorted(places, place), len(places)):
        variant = variants[row]
        at = variant["place"] - place - gap
        if at >= aligned:
            break
        carried = variant["haplotype"] == read["haplotype"] and variant["cells"] >> read["cell"] & 1
        if not carried or variant["alt"] != DELETED:
            bases[skipped + at] = variant["alt"] if carried else variant["ref"]
        elif clip or at == 0 or (gap and at != before_gap):
            bases[skipped + at] = variant["ref"]
        else:
            before_gap, gap = at, gap + 1
            for i in range(at, READ_LENGTH):
                bases[i] = base_at(place + gap + i)
    return before_gap, gap


@kernel
def _encode(reads: np.ndarray, variants: np.ndarray, places: Ints, group: Ints, seed: int, out: Ints) -> int:
    """BAM records, with one base in 200 of low quality and one in 2,000 wrong."""
    at, bases = 0, np.empty(READ_LENGTH, np.uint8)
    for read in reads:
        place, clip = read["place"], as_int64(read["clip"])
        skipped, aligned = max(-clip, 0), READ_LENGTH - abs(clip)
        patch, gc = -1, 0.0
        for i in range(READ_LENGTH):
            source = (place - skipped if 0 <= i - skipped < aligned else read["clipped_from"]) + i
            if source >> _PATCH_BITS != patch:
                patch, gc = source >> _PATCH_BITS, _gc_at(source)
            bases[i] = _base(source, gc)
        before_gap, gap = _put_variants(read, variants, places, bases)

        start, position = at, place & 0xFFFFFFFF
        shift = 14  # the smallest of the index's bins that holds the read
        while position >> shift != (position + aligned + gap - 1) >> shift:
            shift += 3
        index_bin = ((1 << 29 - shift) - 1) // 7 + (position >> shift)
        at = _put(out, _put(out, at + 4, place >> 32), position)
        at = _put(out, at, _NAME_DIGITS + 1 | read["mapq"] << 8 | index_bin << 16)
        at = _put(out, _put(out, at, 1 + (clip != 0) + 2 * (gap > 0) | read["flag"] << 16), READ_LENGTH)
        at = _put(out, _put(out, at, read["mate"] >> 32), read["mate"] & 0xFFFFFFFF)
        at = _put(out, at, as_int64(read["template"]))
        number = as_int64(read["fragment"])
        for i in range(_NAME_DIGITS):
            out[at + _NAME_DIGITS - 1 - i] = 48 + number % 10
            number //= 10
        out[at + _NAME_DIGITS] = 0
        at += _NAME_DIGITS + 1
        if clip < 0:
            at = _put(out, at, -clip << 4 | 4)
        if gap:
            at = _put(out, _put(out, at, before_gap << 4), gap << 4 | 2)
        at = _put(out, at, aligned - before_gap << 4)
        if clip > 0:
            at = _put(out, at, clip << 4 | 4)

        qualities = at + READ_LENGTH // 2
        for i in range(READ_LENGTH):
            out[qualities + i] = 37
        seed = seed * 6364136223846793005 + 1442695040888963407
        luck = seed >> 20 & 0xFFFFFFFFFF
        if luck % 2:
            out[qualities + (luck >> 1) % READ_LENGTH] = 11
        if (luck >> 10) % 20 == 0:
            wrong = (luck >> 18) % READ_LENGTH
            bases[wrong] = (bases[wrong] + 1 + (luck >> 30) % 3) % 4
        for i in range(READ_LENGTH // 2):
            out[at + i] = 16 << bases[2 * i] | 1 << bases[2 * i + 1]
        at = qualities + READ_LENGTH
        for i in range(len(group)):
            out[at + i] = group[i]
        at += len(group)
        _put(out, start, at - start - 4)
    return at


def bgzf_blocks(content: bytes | memoryview, size: int = _BLOCK) -> bytes:
    """Empty content gives the end marker."""
    blocks = []
    for at in range(0, max(len(content), 1), size):
        piece = bytes(content[at : at + size])
        packed = deflate.deflate_compress(piece, 1) if piece else b"\3\0"
        tail = struct.pack("<II", deflate.crc32(piece), len(piece))
        blocks += [_BLOCK_HEAD, struct.pack("<H", len(packed) + 25), packed, tail]
    return b"".join(blocks)


def write_bam(
    path: Path,
    sample: str,
    genome: Genome,
    reads: np.ndarray,
    variants: np.ndarray,
    seed: int,
    progress: Progress,
) -> None:
    group = np.frombuffer(f"RGZ{sample}\0".encode(), np.uint8)
    out = np.empty(_BATCH * (_MAX_RECORD + len(group)), np.uint8)
    places = variants["place"].copy()
    with path.open("wb") as file:
        file.write(bgzf_blocks(_header(sample, genome)))
        for at in range(0, len(reads), _BATCH):
            progress.report(f"Simulating the reads of {sample}", at / len(reads))
            size = _encode(reads[at : at + _BATCH], variants, places, group, seed << 32 | at, out)
            file.write(bgzf_blocks(out[:size].data))
        file.write(bgzf_blocks(b""))
    write_bai(path)


def _header(sample: str, genome: Genome) -> bytes:
    lines = ["@HD\tVN:1.6\tSO:coordinate", *(f"@SQ\tSN:{c.name}\tLN:{c.length}" for c in genome.contigs)]
    lines += [
        f"@RG\tID:{sample}\tSM:{sample}\tLB:{sample}",
        "@CO\tSimulated by CloneLens; the bases are random",
    ]
    text = "".join(line + "\n" for line in lines).encode()
    contigs = b"".join(
        struct.pack("<i", len(c.name) + 1) + c.name.encode() + struct.pack("<xi", c.length)
        for c in genome.contigs
    )
    return b"BAM\1" + struct.pack("<i", len(text)) + text + struct.pack("<i", len(genome.contigs)) + contigs
