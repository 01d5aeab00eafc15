"""All of a patient's files of reads, open together, and the reference if there is one."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from core.base.arrays import Ints
from core.model.settings import Settings
from core.reads.fasta import Fasta
from core.reads.reference import spellings_in
from core.reads.repeats import UNKNOWN
from core.reads.sample_reads import SampleReads
from core.reads.vicinity import REACH, Vicinity, vicinity_of
from core.reads.votes import lanes

# Judgement: bases between places that are looked at together, and over all of them
MAX_STEP, MAX_RUN = 60, 400


@dataclass(frozen=True)
class PatientReads:
    tumors: Sequence[SampleReads]
    normal: SampleReads | None
    panel: Sequence[SampleReads]
    fasta: Fasta | None
    settings: Settings
    _spellings: dict[str, str | None] = field(default_factory=dict)

    @property
    def matched(self) -> bool:
        return self.normal is not None

    def vicinity(self, chrom: str, low: int, high: int) -> Vicinity:
        """Around the 0-based [low, high). Its files are the tumours, the normal and the panel's normals."""
        files = [*self.tumors, *([self.normal] if self.normal else []), *self.panel]
        reads = [file.fetch(chrom, low - REACH, high + REACH) for file in files]
        vicinity = vicinity_of(low, high, reads, len(self.tumors), self.matched, self.settings)
        # A tumour's commonest letter may be a mutation
        return vicinity if self.matched else replace(vicinity, background=self.reference(chrom, vicinity))

    def reference(self, chrom: str, vicinity: Vicinity) -> Ints:
        """The lanes of the vicinity's positions: the reference's where it has them, else the patient's."""
        if self.fasta and chrom not in self._spellings:
            self._spellings[chrom] = spellings_in(self.fasta, [chrom])[0]
        if not self.fasta or not (name := self._spellings[chrom]):
            return vicinity.background
        width = len(vicinity.background)
        text = "N" * -vicinity.low + self.fasta.fetch(name, vicinity.low, vicinity.low + width).upper()
        letters = lanes(text.ljust(width, "N"))
        return np.where(letters == UNKNOWN, vicinity.background, letters)


def runs_of(contigs: Sequence[Hashable], positions: Sequence[int]) -> Iterator[slice]:
    """The sorted places, in runs that share their reads."""
    first = 0
    for last in range(1, len(positions) + 1):
        if (
            last == len(positions)
            or contigs[last] != contigs[first]
            or positions[last] - positions[last - 1] > MAX_STEP
            or positions[last] - positions[first] > MAX_RUN
        ):
            yield slice(first, last)
            first = last
