"""What a segmenter's breakpoints become once the loci between them are measured."""

from dataclasses import dataclass

from core.arrays import Floats, Ints


@dataclass(frozen=True)
class Segments:
    """One sample's stretches of constant copy number, in genome order. Each array is (segments,)."""

    contig: Ints
    start: Ints  # 1-based
    end: Ints  # inclusive
    n_hets: Ints
    n_bins: Ints
    germline_copies: Ints  # 2, or 1 on a male's X and Y
    log2_ratio: Floats  # tumour over normal, about the sample's median; Fit.shift makes it absolute
    log2_error: Floats
    maf: Floats  # minor allele fraction before the balanced test; NaN without heterozygous sites
    maf_error: Floats  # as it would be far from balance, where the two phases separate
    site_noise: Floats  # standard deviation of one site's allele fraction, which blurs the phases
    rank: Ints  # 1 for a segment of the coarsest segmentation, higher for finer detail

    def __len__(self) -> int:
        return len(self.contig)
