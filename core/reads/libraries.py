"""The fragment sizes of each library in a file, which say what a normal pair looks like."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.statistics import robust_sd
from core.model.svs import LEFT, RIGHT
from core.reads.header import read_header
from core.reads.region_reads import MATE_REVERSE, MATE_UNMAPPED, PAIRED, REVERSE, Reads
from core.reads.sample_reads import SampleReads

# Judgement: at each place, enough for the quantiles of a library's sizes.
_SAMPLED_BASES, _SAMPLED_READS = 5000, 1500
_MIN_FRAGMENTS = 30  # judgement: a library seen less often is taken to be like the largest
_TAIL = 0.002  # judgement: the share of normal pairs that falls beyond each bound


@dataclass(frozen=True)
class Library:
    share: float  # of the file's fragments
    paired: bool
    outward: bool  # mates point away from each other, as in a mate-pair library
    read_length: float
    sizes: Floats  # quantiles of a fragment's length; with no mates, of a read's
    shortest: float  # the bounds of a normal pair
    longest: float


@dataclass(frozen=True)
class Pairing:
    """How each read lies with its mate, for its library. Each array is (reads,)."""

    side: Ints  # of a break in the fragment, the one that the read is on: LEFT if it points to the right
    mate_side: Ints
    mated: Bools  # it has a mate, which is mapped
    normal: Bools  # they face each other at the library's usual distance, or it is a single read
    start: Ints  # of a normal fragment
    stop: Ints
    longest: Floats  # as in Library
    read_length: Floats


@dataclass(frozen=True)
class Libraries:
    each: tuple[Library, ...]  # largest first
    by_group: Mapping[str, int]  # index into `each`

    def pairing(self, reads: Reads, contig: int) -> Pairing:
        """`contig` is the reads' own, by its number in the file."""
        index = np.zeros(len(reads), np.int64)
        if len(self.each) > 1:
            index[:] = [self.by_group.get(read.text_tag("RG") or "", 0) for read in reads]
        traits = [(each.outward, each.shortest, each.longest, each.read_length) for each in self.each]
        outward, shortest, longest, read_length = np.array(traits)[index].T
        side, mate_side = (
            np.where(_has(reads, bit) == outward, LEFT, RIGHT) for bit in (REVERSE, MATE_REVERSE)
        )
        paired, size = _has(reads, PAIRED), side * reads.template
        mated = paired & ~_has(reads, MATE_UNMAPPED)
        facing = mated & (reads.mate_contig == contig) & (side != mate_side)
        normal = ~paired | facing & (shortest <= size) & (size <= longest)
        start = np.where(paired & (side == RIGHT), reads.mate_start, reads.start)
        stop = np.where(paired, start + size, reads.end)
        return Pairing(side, mate_side, mated, normal, start, stop, longest, read_length)

    @property
    def reach(self) -> int:
        """How far from a junction a read of a fragment that crosses it may lie."""
        return int(max((library.longest for library in self.each if library.paired), default=0))


def sample_libraries(file: SampleReads, starts: Iterable[tuple[str, int]], min_mapq: int) -> Libraries | None:
    """From the reads that start after each place. None where there are none."""
    names = _library_names(read_header(file.path).text)
    distinct = set(names.values()) or {""}
    seen: dict[tuple[str, bool], list[Ints]] = defaultdict(list)
    for contig, start in starts:
        reads = file.fetch(contig, start, max(start, 0) + _SAMPLED_BASES)
        reads = reads.only(np.arange(min(len(reads), _SAMPLED_READS))).usable()
        paired, reverse, aligned = _has(reads, PAIRED), _has(reads, REVERSE), reads.end - reads.start
        size = np.where(paired, reads.template, aligned)
        kept = (reads.mapq >= min_mapq) & (size > 0) & ~(paired & (reverse == _has(reads, MATE_REVERSE)))
        rows = np.column_stack([size, aligned + reads.left_clip + reads.right_clip, reverse])[kept]
        named = np.array(
            [names.get(read.text_tag("RG") or "", "") for read in reads.only(kept)]
            if len(distinct) > 1
            else [*distinct]
        )
        for name, has_mate in product(set(named.tolist()), (False, True)):
            if (own := (named == name) & (paired[kept] == has_mate)).any():
                seen[name, has_mate].append(rows[own])
    sampled = {key: np.concatenate(parts) for key, parts in seen.items()}
    ranked = sorted(sampled, key=lambda key: (-len(sampled[key]), key))
    known = ranked[:1] + [key for key in ranked[1:] if len(sampled[key]) >= _MIN_FRAGMENTS]
    total = sum(len(sampled[key]) for key in known)
    each = tuple(_library(sampled[key], key[1], len(sampled[key]) / total) for key in known)
    by_name = {name: index for index, (name, _) in reversed(list(enumerate(known)))}
    by_group = {group: by_name[name] for group, name in names.items() if name in by_name}
    return Libraries(each, by_group) if each else None


def _library_names(header: str) -> dict[str, str]:
    """By read group. A group that names no library is one by itself."""
    lines = (line.split("\t")[1:] for line in header.splitlines() if line.startswith("@RG\t"))
    groups = ({field[:2]: field[3:] for field in line} for line in lines)
    return {group["ID"]: group.get("LB", group["ID"]) for group in groups if "ID" in group}


def _has(reads: Reads, bit: int) -> Bools:
    return np.asarray(reads.flag & bit != 0)


def _library(rows: Ints, paired: bool, share: float) -> Library:
    sizes, lengths, reverse = rows.T
    median = np.median(sizes)
    spread = max(robust_sd(sizes - median), 5.0)
    if paired:
        sizes = sizes[sizes < median + 10 * spread]  # longer ones span a deletion
    low, high = np.quantile(sizes, [_TAIL, 1 - _TAIL])
    return Library(
        share=share,
        paired=paired,
        outward=paired and bool(reverse.mean() > 0.5),
        read_length=float(np.median(lengths)),
        sizes=np.quantile(sizes, np.linspace(0.005, 0.995, 100)),
        shortest=float(max(min(low, median - 3.5 * spread), 1)),
        longest=float(max(high, median + 3.5 * spread)),
    )
