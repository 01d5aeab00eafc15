"""The fragment sizes of each library in a file, which say what a normal pair looks like."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pysam

from core.base.arrays import Floats
from core.base.statistics import robust_sd
from core.reads.pileup import UNUSABLE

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
class Libraries:
    each: tuple[Library, ...]  # largest first
    by_group: Mapping[str, Library]

    def of(self, read: pysam.AlignedSegment) -> Library:
        return self.by_group.get(_group(read), self.each[0]) if len(self.each) > 1 else self.each[0]

    @property
    def reach(self) -> int:
        """How far from a junction a read of a fragment that crosses it may lie."""
        return int(max((library.longest for library in self.each if library.paired), default=0))


def sample_libraries(
    reads: pysam.AlignmentFile, starts: Iterable[tuple[str, int]], min_mapq: int
) -> Libraries | None:
    """From the reads that start after each place. None where there are none."""
    groups = reads.header.to_dict().get("RG", [])
    names = {str(group["ID"]): str(group.get("LB", group["ID"])) for group in groups if "ID" in group}
    seen: dict[tuple[str, bool], list[tuple[int, int, bool]]] = defaultdict(list)
    for contig, start in starts:
        for read in islice(
            reads.fetch(contig, max(start, 0), max(start, 0) + _SAMPLED_BASES), _SAMPLED_READS
        ):
            if read.flag & UNUSABLE or read.mapping_quality < min_mapq:
                continue
            size = read.template_length if read.is_paired else read.reference_length or 0
            if size > 0 and not (read.is_paired and read.is_reverse == read.mate_is_reverse):
                row = size, read.infer_read_length() or 0, read.is_reverse
                seen[names.get(_group(read), ""), read.is_paired].append(row)
    ranked = sorted(seen, key=lambda key: (-len(seen[key]), key))
    kept = ranked[:1] + [key for key in ranked[1:] if len(seen[key]) >= _MIN_FRAGMENTS]
    total = sum(len(seen[key]) for key in kept)
    found = {key: _library(np.array(seen[key]), key[1], len(seen[key]) / total) for key in kept}
    by_name = {name: found[name, paired] for name, paired in reversed(kept)}
    by_group = {group: by_name[name] for group, name in names.items() if name in by_name}
    return Libraries(tuple(found.values()), by_group) if found else None


def _group(read: pysam.AlignedSegment) -> str:
    return str(read.get_tag("RG")) if read.has_tag("RG") else ""


def _library(rows: Floats, paired: bool, share: float) -> Library:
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
