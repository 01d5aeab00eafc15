"""A sample's reads, open for fetching by region, under whatever names the file gives its contigs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from core.base.progress import Progress
from core.genome import Genome, contig_indices, contig_key
from core.reads.alignments import check_alignments, indexed
from core.reads.region import RegionReader
from core.reads.region_reads import NO_READS, Reads


@dataclass(frozen=True)
class SampleReads:
    path: Path
    spellings: dict[str, str]  # by contig key
    reader: RegionReader

    def fetch(self, chrom: str, low: int, high: int) -> Reads:
        """As `RegionReader.fetch`, under any spelling of the contig."""
        name = self.name_of(chrom)
        return self.reader.fetch(name, low, high) if name else NO_READS

    def name_of(self, chrom: str) -> str | None:
        return self.spellings.get(contig_key(chrom))

    def length_of(self, chrom: str) -> int | None:
        name = self.name_of(chrom)
        return self.reader.file.lengths[self.reader.numbers[name]] if name else None


@contextmanager
def sample_reads(path: Path, reference: Path | None, genome: Genome) -> Iterator[SampleReads]:
    alignments = indexed(check_alignments(path, reference), Progress())
    with RegionReader(alignments) as reader:
        spellings = {contig_key(name): name for name in reversed(alignments.names)}
        for name, index in zip(alignments.names, contig_indices(genome, alignments.names), strict=True):
            if index >= 0:
                spellings.setdefault(genome.contigs[index].key, name)
        yield SampleReads(path, spellings, reader)
