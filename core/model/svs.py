"""Structural variants, with their allele fractions in every sample."""

from dataclasses import dataclass
from enum import IntFlag, auto

import numpy as np

from core.base.arrays import Bools, Floats, Ints

GENOTYPES = ("0/0", "0/1", "1/1", "./.")
NO_GENOTYPE = GENOTYPES.index("./.")
PRESENT_SCORE = 20.0  # judgement: from this score, 99 to 1, a sample is said to hold an SV
LEFT, RIGHT, EITHER = 1, -1, 0  # the side of a breakpoint that is joined; EITHER where unstated


class SvFlag(IntFlag):
    """Why a structural variant is doubted. The bits are stored in case files, so new ones go at the end."""

    CALLER_FILTER = auto()


@dataclass(frozen=True)
class Breakpoint:
    chrom: str
    cut: int  # the last base before the break
    side: int
    slack: int  # bases by which the cut may be wrong


@dataclass(frozen=True)
class SvCandidate:
    """A record of an input file. On one chromosome, the first breakpoint is the lower."""

    id: str
    type: str
    ends: tuple[Breakpoint, Breakpoint]
    unmeasured: str = ""
    sides_certain: bool = True  # False where the reads may overrule the file
    passed: bool = True  # the caller's own filter
    from_reads: bool = False  # found at a call's edge, and in no file
    claim: str = ""  # VCF's SVCLAIM: "D" a change of depth, "J" a junction, "DJ" both; "" if unstated
    inserted: int = 0  # an insertion's length in bases; 0 if unstated


@dataclass(frozen=True)
class SvSupport:
    """What the reads say. Each array is (samples, svs); NaN, 0 and NO_GENOTYPE where not measured."""

    vaf: Floats  # junction copies relative to the diploid depth
    vaf_error: Floats
    score: Floats  # -10 log10 of the chance that the sample lacks the SV
    genotype: Ints  # index into GENOTYPES
    normal_pairs: Ints
    discordant_pairs: Ints
    clipped_pairs: Ints
    local: Bools  # the depth at the breakpoints stood in for the sample's, as in a slice of a BAM


@dataclass(frozen=True)
class Svs:
    """One row for each input record, mates merged, in input order. Each array is (svs,)."""

    id: tuple[str, ...]  # unique: the input's ID where it has one
    type: tuple[str, ...]  # "DEL", "DUP", "INV", "TRA"; the input's own word for any other
    chrom: tuple[str, ...]  # as the reads spell it, where they have it
    contig: Ints  # index into Genome.contigs; -1 for a contig outside the fit
    position: Ints  # for DEL, DUP and INV the base before the event, as in a VCF
    side: Ints  # LEFT, RIGHT or EITHER; an INV with sides is one junction, and with EITHER both
    chrom2: tuple[str, ...]
    contig2: Ints
    position2: Ints  # for DEL, DUP and INV the event's last base
    side2: Ints
    unmeasured: tuple[str, ...]  # why a record was not measured, in words; "" if it was
    germline: Bools
    gene: tuple[str, ...]  # the gene that the first breakpoint falls in, or ""
    gene2: tuple[str, ...]
    tumors: SvSupport
    normal: SvSupport | None  # of one sample, so (1, svs); None with no matched normal
    flags: Ints | None = None  # bits of SvFlag; None in a case before format 5
    from_reads: Bools | None = None  # found at a call's edge; None in such a case too, where all are a file's
    claim: tuple[str, ...] | None = None  # as in SvCandidate; None before format 5
    inserted: Ints | None = None  # as in SvCandidate; None before format 5

    def __len__(self) -> int:
        return len(self.id)


def no_support(samples: int, svs: int) -> SvSupport:
    shape = (samples, svs)
    return SvSupport(
        vaf=np.full(shape, np.nan),
        vaf_error=np.full(shape, np.nan),
        score=np.full(shape, np.nan),
        genotype=np.full(shape, NO_GENOTYPE, np.int8),
        normal_pairs=np.zeros(shape, np.int64),
        discordant_pairs=np.zeros(shape, np.int32),
        clipped_pairs=np.zeros(shape, np.int32),
        local=np.zeros(shape, bool),
    )


def no_svs(samples: int) -> Svs:
    none = np.zeros(0, np.int64)
    return Svs(
        id=(),
        type=(),
        chrom=(),
        contig=none,
        position=none,
        side=none,
        chrom2=(),
        contig2=none,
        position2=none,
        side2=none,
        unmeasured=(),
        germline=none.astype(bool),
        gene=(),
        gene2=(),
        tumors=no_support(samples, 0),
        normal=None,
    )
