"""What every segmenter is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.base.arrays import Floats, Ints
from core.base.workers import Workers
from core.coverage.loci import Loci
from core.model.noise import Noise
from core.model.segments import Segments
from core.segment.measure import joined, measure


@dataclass(frozen=True)
class Cuts:
    """The segments of one stretch."""

    edges: Ints  # 0, the first locus of each further segment, and the number of loci
    rank: Ints | None = None  # (segments,) for a segmenter that works from coarse to fine


@dataclass(frozen=True)
class SampleLoci:
    """One tumour's whole genome. The three sequences hold one item for each stretch."""

    noise: Noise
    stretches: Sequence[Loci]
    scores: Sequence[Floats]
    proposed: Sequence[Ints] = ()  # the edges of a lenient search

    @property
    def n_loci(self) -> int:
        return sum(len(loci) for loci in self.stretches)

    def segments(self, cuts: Sequence[Cuts], workers: Workers) -> Segments:
        def measure_stretch(i: int) -> Segments:
            return measure(self.stretches[i], self.scores[i], cuts[i].edges, self.noise, cuts[i].rank)

        return joined(workers.map(measure_stretch, range(len(cuts))))
