"""A made-up patient: the truth that simulated reads are drawn from. Positions are 1-based and inclusive."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import Ints
from core.genome.genome import Genome


@dataclass(frozen=True)
class CopyChange:
    """One haplotype's copies over a stretch, in a clone and its descendants."""

    clone: str
    contig: str
    start: int
    end: int
    haplotype: int  # 0 or 1
    copies: int


@dataclass(frozen=True)
class Junction:
    """The haplotype runs up to `position` and carries on from `position2`."""

    id: str
    clone: str
    contig: str
    position: int
    contig2: str
    position2: int
    haplotype: int
    copies: int = 1

    @property
    def is_translocation(self) -> bool:
        """These are reciprocal; any other junction is the edge of a CopyChange."""
        return self.contig != self.contig2


@dataclass(frozen=True)
class Mutation:
    """A change of one base or, with `ref` and `alt` as in a VCF, a deletion."""

    clone: str
    contig: str
    position: int
    ref: str
    alt: str
    haplotype: int
    gene: str = ""  # a driver's
    protein_change: str = ""
    flanks: tuple[str, str] = (
        "",
        "",
    )  # the true bases on each side of `ref`, to give its real codon

    @property
    def deleted(self) -> int:
        return len(self.ref) - len(self.alt)

    @property
    def consequence(self) -> str:
        """A driver's."""
        if not self.deleted:
            return "missense_variant"
        return "frameshift_variant" if self.deleted % 3 else "inframe_deletion"


@dataclass(frozen=True)
class Library:
    """How one sample's sequencing departs from the ideal."""

    gc_slope: float = 0.0  # of the log of the yield against GC content, at the usual content
    gc_bend: float = 0.0  # times the square of the distance from that, the yield's log falls
    off_target: float = 0.0  # share of its fragments
    dropouts: float = 0.0  # share of the targets that fail in it


@dataclass(frozen=True)
class Patient:
    genome: Genome
    parents: Mapping[str, str | None]  # by clone
    biopsies: Mapping[str, Mapping[str, float]]  # each clone's share of all cells, descendants included
    changes: tuple[CopyChange, ...]
    junctions: tuple[Junction, ...]
    drivers: tuple[Mutation, ...]
    passengers: Mapping[str, int]  # how many each clone has
    n_targets: int
    seed: int
    exons_per_gene: int = 1  # targets come in clusters of so many
    libraries: Mapping[str | None, Library] = field(default_factory=dict)  # None is the normal's
    paralogs: int = 0  # runs of targets that collect another locus's reads, and so show false sites
    repeats: int = 0  # stretches where many reads map poorly
    driver_depth: float = 1.0  # times the usual, as a panel's hotspots are baited more

    def lineage(self, clone: str | None) -> tuple[str, ...]:
        """The clone and its ancestors; empty for normal cells, which are None."""
        return () if clone is None else (clone, *self.lineage(self.parents[clone]))

    def cells(self, biopsy: str | None) -> dict[str | None, float]:
        """The share of a sample's cells that are of each clone exactly. None is the normal sample."""
        inclusive: dict[str | None, float] = {None: 1.0}
        inclusive |= {clone: self.biopsies[biopsy][clone] if biopsy else 0.0 for clone in self.parents}
        return {
            clone: share - sum(inclusive[child] for child, parent in self.parents.items() if parent == clone)
            for clone, share in inclusive.items()
        }

    def along(self, contig: str, position: int) -> int:
        """A 0-based place on the one axis that all contigs share: the contig's number, then 32 bits."""
        return [each.name for each in self.genome.contigs].index(contig) << 32 | position - 1

    def copies(self, clone: str | None, haplotype: int, places: Ints) -> Ints:
        copies = np.ones(len(places), np.int64)
        for change in self.changes:
            if change.haplotype == haplotype and change.clone in self.lineage(clone):
                low, high = self.along(change.contig, change.start), self.along(change.contig, change.end)
                copies[(places >= low) & (places <= high)] = change.copies
        return copies
