"""What a segmenter's breakpoints become once the loci between them are measured."""

from dataclasses import dataclass, fields

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.genome.coordinates import linear_position


@dataclass(frozen=True)
class Segments:
    """One sample's stretches of constant copy number, in genome order. Each array is (segments,)."""

    contig: Ints
    start: Ints  # 1-based
    end: Ints  # inclusive
    n_hets: Ints
    n_bins: Ints
    autosomal: Bools
    germline_copies: Ints  # 2; 1 on a male's X and Y; 0 on a female's Y
    # Tumour over normal, about the sample's median; Fit.shift makes it absolute. NaN without bins.
    log2_ratio: Floats
    log2_error: Floats
    maf: Floats  # minor allele fraction before the balanced test; NaN without heterozygous sites
    maf_error: Floats  # as it would be far from balance, where the two phases separate
    site_noise: Floats  # standard deviation of one site's allele fraction, which blurs the phases
    rank: Ints  # 1 for a segment of the coarsest segmentation, higher for finer detail
    n_targets: Ints  # the bins, with a table's rows that share reads counted once, and strays not at all
    covered_share: Floats  # of the genome's megabases, those in which this segment has data
    immune: Bools  # mostly in an immune receptor locus or the HLA region
    expected_artifacts: Floats  # how many in this sample's genome would stand out from their sides as much

    def __len__(self) -> int:
        return len(self.contig)

    def take(self, rows: Ints | Bools) -> "Segments":
        return Segments(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def at(self, contig: Ints, position: Ints) -> Ints:
        """The segment that holds each place, or -1."""
        if not len(self):
            return np.full(len(position), -1)
        index = (
            np.searchsorted(
                linear_position(self.contig, self.start), linear_position(contig, position), "right"
            )
            - 1
        )
        return np.where(
            (self.contig[index] == contig) & (position <= self.end[index]) & (index >= 0), index, -1
        )

    @property
    def length(self) -> Ints:
        return self.end - self.start + 1
