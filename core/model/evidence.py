"""What was counted in the inputs. Every later stage works from this alone.

Positions are 1-based and inclusive. Rows are sorted by contig, then position, and none is masked.
"""

from dataclasses import dataclass
from typing import Literal

from core.base.arrays import Bools, Floats, Ints
from core.genome.genome import Genome
from core.model.library import LibraryFault


@dataclass(frozen=True)
class Sites:
    """Reads for two alleles, at places where the samples may differ.

    From a table: every row. From reads: each place where the normal shows two alleles, and each where it
    shows one and a tumour another. Which of them are heterozygous is decided later.
    """

    contig: Ints  # (sites,) int32, index into Genome.contigs
    position: Ints  # (sites,) int64
    normal: Ints  # (sites, 2) int32; zeros where the normal's alleles were not counted
    tumors: Ints  # (samples, sites, 2) int32; zeros where a sample lacks the site
    reference_first: bool  # whether the first allele is known to be the reference's
    alleles: Ints | None = None  # (sites, 2) uint8, ASCII letters
    declared_het: Bools | None = None  # (sites,) given where the normal's counts cannot tell


@dataclass(frozen=True)
class Bins:
    """Depth in stretches that do not overlap. A table's row is a bin one base long."""

    contig: Ints  # (bins,) int32
    start: Ints  # (bins,) int64
    end: Ints  # (bins,) int64
    normal: Floats  # (bins,) float32 fragments in the normal, or what stands in for it
    tumors: Floats  # (samples, bins) float32 fragments; NaN where a sample's table lacks the row
    gc: Floats | None = None  # (bins,) float32 share of G and C; NaN where it is not known
    poorly_mapped: Floats | None = None  # (bins,) float32 share of reads left out for their mapping quality
    off_target: Bools | None = None  # (bins,) the wide bins between a capture's targets
    baseline: Floats | None = None  # (bins,) float32 fragments in the table's column named by --baseline


@dataclass(frozen=True)
class GeneCoverage:
    """Each tumour against a panel of normals, gene by gene. NaN where the panel has no reads."""

    first_bin: Ints  # (genes,) a stretch between two genes counts as one too
    log2_ratio: Floats  # (samples, genes) float32, up to a constant
    error: Floats  # (samples, genes) float32, moderated
    degrees_of_freedom: float


@dataclass(frozen=True)
class Source:
    """An input file, with enough to know it again after it has moved."""

    role: str  # the option that named it: "normal", "tumor", "counts"...
    sample: str | None
    path: str
    size: int
    digest: str


@dataclass(frozen=True)
class Evidence:
    genome: Genome
    samples: tuple[str, ...]  # the tumours, in input order
    sites: Sites
    bins: Bins
    design: Literal["genome", "exome", "panel", "table"]
    matched: bool = True  # False with no normal from the same patient
    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()  # what was left out or assumed while reading, in the user's words
    panel_size: int = 0  # unrelated normals in Bins.normal; with any, the bins' counts are corrected ones
    gene_coverage: GeneCoverage | None = None  # with a panel of two or more
    reference_fraction: float | None = None  # the reference allele's share at the panel's heterozygous sites
    baseline_name: str | None = None  # the column in Bins.baseline
    library_faults: tuple[LibraryFault, ...] = ()
    # By sample: positions, on target and unmasked, deep enough for a call. Empty where no reads were scanned
    callable_bases: tuple[int, ...] = ()
