"""Point mutations and short indels, with their reads in every sample."""

from dataclasses import dataclass, replace
from enum import IntFlag, auto
from itertools import compress
from typing import Any

import numpy as np

from core.base.arrays import Bools, Floats, Ints

NOT_ANNOTATED = "not annotated"  # what to show for an empty consequence
PRESENT_READS = 3  # judgement: fewer variant reads than this may be error
ANCHOR_SCORE = 0.95  # superFreq 1.7.2: above it an SNV may found a clone
# Judgement: a position is callable in a tumour with this depth there, and this in its normal if it has one.
MIN_CALLABLE_DEPTH, MIN_CALLABLE_NORMAL = 14, 8


class Flag(IntFlag):
    """Why a variant is doubted. The bits are stored in case files, so new ones go at the end."""

    BASE_QUALITY = auto()
    MAPPING_QUALITY = auto()
    STRAND_BIAS = auto()
    PANEL_NOISE = auto()
    PANEL_ERRATIC = auto()
    MANY_COPIES = auto()
    IN_NORMAL = auto()
    WEAK_EVIDENCE = auto()
    POPULATION = auto()
    OFF_TARGET = auto()
    CALLER_FILTER = auto()
    READ_ENDS = auto()
    NOT_COUNTED = auto()
    LIKELY_GERMLINE = auto()
    EXCLUDED_SAMPLE = auto()
    CLUSTERED = auto()
    BADLY_MAPPED = auto()
    ORIENTATION_BIAS = auto()
    DUPLICATES = auto()
    SLIPPAGE = auto()


REASONS = {
    Flag.BASE_QUALITY: "The variant's bases are of low quality",
    Flag.MAPPING_QUALITY: "The variant's reads are poorly mapped",
    Flag.STRAND_BIAS: "The variant's reads come mostly from one strand",
    Flag.PANEL_NOISE: "Seen at a steady level in the panel of normals",
    Flag.PANEL_ERRATIC: "Seen in some of the panel of normals",
    Flag.MANY_COPIES: "The normal's depth here is over ten times the usual",
    Flag.IN_NORMAL: "Also seen in the matched normal",
    Flag.WEAK_EVIDENCE: "Too few reads to tell it from the normal or from error",
    Flag.POPULATION: "Known in the population, so probably inherited",
    Flag.OFF_TARGET: "Over 300 bases from any target",
    Flag.CALLER_FILTER: "The caller's own filter rejected it",
    Flag.READ_ENDS: "Seen only at the ends of reads, where alignment errs",
    Flag.NOT_COUNTED: "No reads were counted here",
    Flag.LIKELY_GERMLINE: "In every cell of every sample, so probably inherited",
    Flag.EXCLUDED_SAMPLE: "Seen only in an excluded sample, which failed an identity check",
    Flag.CLUSTERED: "Its reads have several other mismatches, so they may belong elsewhere",
    Flag.BADLY_MAPPED: "Many of the reads around it are poorly mapped",
    Flag.ORIENTATION_BIAS: "Its fragments all come from one DNA strand, as with formalin or oxidation damage",
    Flag.DUPLICATES: "Its reads are copies of too few molecules",
    Flag.SLIPPAGE: "No commoner than this library's slippage in such a repeat",
}


def flag_names(flags: int) -> list[str]:
    """As exports spell them: "strand_bias"."""
    return [str(flag.name).lower() for flag in Flag(int(flags))]


def flag_reasons(flags: int) -> list[str]:
    """As a reviewer reads them."""
    return [REASONS[flag] for flag in Flag(int(flags))]


@dataclass(frozen=True)
class GivenCopies:
    """The copy number that a table of mutations states. Each array is (samples, snvs)."""

    major: Ints
    minor: Ints
    normal: Ints
    tumor_content: Floats | None  # None where the table has no such column: fractions are of all cells


@dataclass(frozen=True)
class Snvs:
    """In genome order, or a table's order. An array is (snvs,) unless it says otherwise."""

    id: tuple[str, ...]  # unique: a table's mutation_id, else "chr17:7675088:C>T"
    contig: Ints  # index into Genome.contigs; -1 for a table without positions
    position: Ints  # as in a VCF; 0 for a table without positions
    ref: tuple[str, ...]  # as in a VCF; "" for a table without alleles
    alt: tuple[str, ...]
    ref_count: Ints  # (samples, snvs) fragments
    alt_count: Ints  # (samples, snvs)
    observed: Bools  # (samples, snvs) False where a table lacks the row; zero reads is an observation
    normal_counts: Ints | None  # (snvs, 2) ref and alt; None with no matched normal
    flags: Ints  # bits of Flag; 0 is a call
    somatic_score: Floats  # 0 to 1, in the sample that shows it best
    gene: tuple[str, ...]  # "" where there is none
    consequence: tuple[str, ...]  # "" where not annotated
    protein_change: tuple[str, ...]
    given: GivenCopies | None = None
    transcript: tuple[str, ...] | None = None  # that the protein change counts along; "" where there is none
    hotspot: Bools | None = None  # None, like `transcript`, for a table and in a case before format 5

    def __len__(self) -> int:
        return len(self.id)

    def only(self, kept: Bools) -> "Snvs":
        """Not for a table's, whose `given` would stay whole."""
        changes: dict[str, Any] = {}
        for name, column in vars(self).items():
            if isinstance(column, tuple):
                changes[name] = tuple(compress(column, kept))
            elif isinstance(column, np.ndarray):
                changes[name] = column.compress(kept, axis=0 if name == "normal_counts" else -1)
        return replace(self, **changes)

    @property
    def is_indel(self) -> Bools:
        return np.array([len(ref) != len(alt) for ref, alt in zip(self.ref, self.alt, strict=True)], bool)


def snvs_from_table(
    ids: tuple[str, ...], ref_count: Ints, alt_count: Ints, observed: Bools, given: GivenCopies | None
) -> Snvs:
    """Mutations that the user vouches for: no places, no flags and a full score."""
    size, blank = len(ids), ("",) * len(ids)
    return Snvs(
        id=ids,
        contig=np.full(size, -1, np.int32),
        position=np.zeros(size, np.int64),
        ref=blank,
        alt=blank,
        ref_count=ref_count,
        alt_count=alt_count,
        observed=observed,
        normal_counts=None,
        flags=np.zeros(size, np.int32),
        somatic_score=np.ones(size),
        gene=blank,
        consequence=blank,
        protein_change=blank,
        given=given,
    )


def no_snvs(samples: int) -> Snvs:
    counts = np.zeros((samples, 0), np.int32)
    return snvs_from_table((), counts, counts, counts.astype(bool), None)
