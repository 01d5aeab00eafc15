"""The genome's base at a place: from the reference if there is one, else as the reads spell it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np

from core.base.arrays import Ints
from core.genome import Genome
from core.genome.genetic_code import BASES, IUPAC
from core.reads import read_bases
from core.reads.reference import open_reference, spellings_in
from core.reads.region_reads import Reads
from core.reads.sample_reads import SampleReads

BaseAt = Callable[[int, int], str]  # an IUPAC letter for a contig's index and a 1-based position

WINDOW = 64  # bases that are looked up together
MAX_READS = 64  # judgement: of one file in one window, enough to see both of a patient's alleles
MIN_QUALITY = 20  # judgement: of a base, and of a read's mapping
MIN_DEPTH = 3  # judgement: fewer reads do not vouch for a base
MIN_SECOND_READS, MIN_SECOND_SHARE = 2, 0.2  # judgement: with these, a second allele puts the base in doubt
_WINDOWS_KEPT = 1024


@contextmanager
def local_bases(
    genome: Genome, reference: Path | None, tumors: Sequence[SampleReads], normal: SampleReads | None
) -> Iterator[BaseAt]:
    """The tumours speak only where the normal has too few reads. N is a base that nothing tells."""
    names = [contig.name for contig in genome.contigs]
    if reference is None:
        from_normal, from_tumors = (
            _by_windows(lambda contig, low, files=files: _spelled(files, names[contig], low))
            for files in ([normal] if normal else [], tumors)
        )
        yield lambda *place: from_tumors(*place) if (base := from_normal(*place)) == "N" else base
        return
    with open_reference(reference) as fasta:
        spellings = spellings_in(fasta, names)

        def window(contig: int, low: int) -> str:
            name = spellings[contig]
            inside = name and low < fasta.get_reference_length(name)
            return fasta.fetch(name, low, low + WINDOW).upper() if name and inside else ""

        yield _by_windows(window)


def _by_windows(window: Callable[..., str]) -> BaseAt:
    """`window` gives the letters from a contig's 0-based position on."""
    kept = lru_cache(_WINDOWS_KEPT)(window)

    def base_at(contig: int, position: int) -> str:
        number, within = divmod(position - 1, WINDOW)
        return (kept(contig, number * WINDOW)[within : within + 1] if number >= 0 else "") or "N"

    return base_at


def _spelled(files: Sequence[SampleReads], chrom: str, low: int) -> str:
    if not files:
        return ""
    counts = np.sum([_base_counts(file.fetch(chrom, low, low + WINDOW), low) for file in files], axis=0)
    depth = counts.sum(axis=1, keepdims=True)
    seen = (counts >= np.maximum(MIN_SECOND_READS, MIN_SECOND_SHARE * depth)) & (depth >= MIN_DEPTH)
    return "".join(IUPAC[each] for each in (seen @ (1 << np.arange(len(BASES)))).tolist())


def _base_counts(reads: Reads, low: int) -> Ints:
    """(WINDOW, 4)"""
    reads = reads.usable()
    rows = np.flatnonzero((reads.mapq >= MIN_QUALITY) & (reads.length > 0))
    if len(rows) > MAX_READS:
        rows = rows[np.arange(MAX_READS) * len(rows) // MAX_READS]
    return read_bases.pile(reads.data, reads.table[rows], low, WINDOW, MIN_QUALITY)
