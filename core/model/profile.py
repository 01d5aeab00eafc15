"""One tumour sample's copy number: its segments, the fit in use, its rivals and the calls."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.base.arrays import Ints
from core.model.fit import Calls, Fit, Landscape, ManualCopies
from core.model.junction_ends import JunctionEnds
from core.model.mutation_reads import MutationReads
from core.model.noise import Noise
from core.model.phasing import Phasing
from core.model.qc import QcFinding
from core.model.segments import Segments
from core.model.settings import Method, Sex

_IDENTITY_CODES = ("different_individuals", "possible_swap", "sex_mismatch", "contamination")


@dataclass(frozen=True)
class Profile:
    sample: int  # index into Evidence.samples
    method: Method
    sex: Sex | None  # the patient's; None where the data cannot tell
    noise: Noise
    segments: Segments
    landscape: Landscape
    rivals: tuple[Fit, ...]  # best first; the first is the automatic fit
    fit: Fit
    calls: Calls
    qc: tuple[QcFinding, ...] = ()
    manual: tuple[ManualCopies, ...] = ()
    excluded: bool = False  # it failed an identity check, and no reviewer has overruled that
    gaps: Ints | None = None  # (gaps, 3) contig, start and end of stretches with no data; None if not known
    chromosomes: tuple[str, ...] = ()  # the names of the contigs, for messages; none in an older case
    mutations: MutationReads | None = None  # those that vote in every fit's score
    phasing: Phasing | None = None  # None for a lone biopsy, and in an older case
    junctions: JunctionEnds | None = None  # None where the sample holds none, and in an older case
    confirmed: bool = False  # the reviewer has said that the automatic fit is right

    @property
    def open_fits(self) -> tuple[Fit, ...]:
        """The rivals, until the reviewer has confirmed the automatic fit or set another."""
        return self.rivals if self.fit in self.rivals[:1] and not self.confirmed else ()


def identity_failures(findings: Iterable[QcFinding]) -> list[QcFinding]:
    """Those that exclude a sample."""
    return [finding for finding in findings if finding.code in _IDENTITY_CODES and finding.level == "fail"]
