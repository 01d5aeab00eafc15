"""Places that a scan can be told to look at. Positions are 1-based and inclusive."""

from dataclasses import dataclass

from core.arrays import Ints


@dataclass(frozen=True)
class Spans:
    """Stretches of the genome, sorted by contig and then by start."""

    contig: Ints  # (spans,) index into Genome.contigs
    start: Ints  # (spans,)
    end: Ints  # (spans,)


@dataclass(frozen=True)
class KnownSites:
    """Single-base germline variants, sorted by contig and then by position, each position once."""

    contig: Ints  # (sites,) index into Genome.contigs
    position: Ints  # (sites,)
    alleles: Ints  # (sites, 2) uint8, two different letters of ACGT in ASCII, the reference's first
