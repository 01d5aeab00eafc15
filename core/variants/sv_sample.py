"""One sample's counts at each SV, set beside what they would be if every copy carried it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Floats
from core.coverage.hets import on_target
from core.genome import contig_index
from core.model.evidence import Evidence
from core.model.svs import SvCandidate
from core.reads.junctions import OVERHANG, Pairs, count_pairs, count_starts
from core.reads.libraries import Libraries, sample_libraries
from core.reads.sample_reads import SampleReads
from core.variants.breakdown import Observation
from core.variants.sv_depth import Depth, depth_by_gc, depth_by_normal, is_whole_genome

# Judgement, for speed: bases; the scan's bins serve for a longer deletion or duplication.
MAX_READ_THROUGH = 10_000
_INDEX_WINDOW = 2**14  # by definition: of a BAM's index. Reading from the start of one wastes nothing
_SAMPLED_PLACES = 20  # judgement: enough to meet every library of a file


@dataclass(frozen=True)
class PairSpans:
    """The places, in bases, at which a fragment may start and then be a pair of each kind."""

    discordant: float
    clipped: float
    normal: float


def pair_spans(libraries: Libraries, kind: str, size: int) -> PairSpans:
    """Averaged over each library's fragment sizes. They are the paper's t - 2r and 2r, less the overhangs."""
    total = np.zeros(3)
    for library in libraries.each:
        crossing = (library.sizes - 2 * OVERHANG).clip(0)
        gap = (
            np.minimum((library.sizes - 2 * (library.read_length - OVERHANG)).clip(0), crossing)
            * library.paired
        )
        # A short event leaves some of its pairs looking normal.
        shown = {
            "DEL": gap * (library.sizes + size > library.longest),
            "DUP": gap * (library.sizes - size < library.shortest),
            "INV": np.minimum(gap, max(size - library.read_length / 2, 0)),
        }.get(kind, gap)
        hiding = 0 if kind == "TRA" else (gap - size).clip(0)
        total += library.share * np.mean([shown, crossing - gap, crossing - hiding], axis=1)
    return PairSpans(*total)


@dataclass(frozen=True)
class SvSample:
    reads: SampleReads
    evidence: Evidence
    libraries: Libraries
    min_mapq: int
    by_gc: Depth | None  # None for a slice or a capture
    by_normal: Depth | None

    def count(self, sv: SvCandidate) -> Pairs | None:
        first, second = (replace(end, chrom=self.reads.name_of(end.chrom) or "") for end in sv.ends)
        if not (first.chrom and second.chrom):
            return None
        return count_pairs(self.reads, (first, second), self.libraries, self.min_mapq)

    def observe(
        self, sv: SvCandidate, junctions: Sequence[tuple[int, int]], pairs: Pairs, germline: bool
    ) -> tuple[Observation, int]:
        """The observation over the SV's junctions, and the normal pairs that were counted."""
        first, second = sv.ends
        # An inversion at an edge is one junction: even with its ends close, its pairs stay turned.
        kind = "TRA" if sv.from_reads and sv.type == "INV" else sv.type
        spans = pair_spans(self.libraries, kind, second.cut - first.cut)
        spanning = [pairs.spanning[which] for which in pairs.visible]
        # With one breakpoint unseen, half the clipped reads are too. Half of those leave a discordant mate.
        unseen = spans.clipped * (2 - len(spanning)) / 2
        seen = Observation(
            discordant=sum(pairs.discordant[sides] for sides in junctions),
            clipped=sum(pairs.clipped[sides] for sides in junctions),
            expected_discordant=(spans.discordant + (unseen / 2 if spans.discordant else 0)) * len(junctions),
            expected_clipped=(spans.clipped - unseen) * len(junctions),
        )
        places = [(contig_index(self.evidence.genome, end.chrom), end.cut) for end in sv.ends]
        known = [(contig, cut) for contig, cut in places if contig is not None]
        densities = [self.by_gc.density(contig, cut, cut) for contig, cut in known] if self.by_gc else []
        if self.by_gc is None or not any(densities) or len(known) < 2 or not all(pairs.reads):
            # A duplication leaves the pairs that span its ends as they were; any other SV breaks them.
            local = replace(seen, direction=0 if sv.type == "DUP" else -1, local=True)
            normal_pairs = sum(spanning)
            return replace(
                local, normal=normal_pairs, expected_normal=spans.normal * len(spanning)
            ), normal_pairs
        density = float(np.mean([each for each in densities if each])) * max(pairs.usable)
        is_long = second.cut - first.cut > MAX_READ_THROUGH or sv.type == "TRA"
        depth = self.by_normal if self.by_normal and is_long and not germline else self.by_gc
        seen = replace(
            seen,
            expected_discordant=seen.expected_discordant * density,
            expected_clipped=seen.expected_clipped * density,
            level=depth.level(known[0], known[1]),
        )
        if sv.type not in ("DEL", "DUP"):
            return seen, sum(spanning)
        if is_long:
            normal, expected, bins = depth.inside(
                known[0][0], first.cut + first.slack, second.cut - second.slack
            )
        else:
            (normal, expected), bins = self._read_through(sv, known[0][0], pairs, spans, depth), 1
        # Depth strays more than counting explains, so the pairs are worth fewer.
        worth = 1 / (expected * depth.variance(expected, bins)) if expected else 0.0
        direction = -1 if sv.type == "DEL" else 1
        return replace(
            seen, normal=normal * worth, expected_normal=expected * worth, direction=direction
        ), round(normal)

    def _read_through(
        self, sv: SvCandidate, contig: int, pairs: Pairs, spans: PairSpans, depth: Depth
    ) -> tuple[float, float]:
        """Normal pairs that only an intact copy can give, in a deletion; all within, in a duplication."""
        first, second = sv.ends
        stop = second.cut - second.slack - (OVERHANG if sv.type == "DEL" else self.libraries.reach)
        chrom = self.reads.name_of(first.chrom) or ""
        normal, bases = count_starts(
            self.reads, chrom, first.cut + first.slack, stop, self.libraries, self.min_mapq
        )
        density = depth.density(contig, first.cut, second.cut) or 0.0
        if sv.type == "DEL":
            return normal + pairs.spanning[0], density * (bases + spans.normal * pairs.usable[0])
        return normal, density * bases


def sv_sample(
    reads: SampleReads,
    observed: Floats,
    evidence: Evidence,
    svs: Sequence[SvCandidate],
    min_mapq: int,
    normal: SvSample | None,
) -> SvSample | None:
    """`observed` is the sample's fragments in the scan's bins. None for a sample with no usable reads."""
    bins, names = evidence.bins, [contig.name for contig in evidence.genome.contigs]
    covered = np.flatnonzero((observed > 0) & on_target(bins))
    rows = covered[:: len(covered) // _SAMPLED_PLACES + 1]
    places = [
        (names[contig], int(start)) for contig, start in zip(bins.contig[rows], bins.start[rows], strict=True)
    ]
    whole = is_whole_genome(evidence, observed)
    if whole and not svs:
        places = [(chrom, start - start % _INDEX_WINDOW) for chrom, start in places]
    if not whole:
        places += [
            (end.chrom, end.cut - 1000)
            for sv in svs[:: len(svs) // (2 * _SAMPLED_PLACES) + 1]
            for end in sv.ends
        ]
    libraries = sample_libraries(reads, places, min_mapq)
    if libraries is None:
        return None
    by_gc = depth_by_gc(evidence, observed) if whole else None
    by_normal = (
        depth_by_normal(evidence, observed, normal.by_gc) if whole and normal and normal.by_gc else None
    )
    return SvSample(reads, evidence, libraries, min_mapq, by_gc, by_normal)
