"""Point mutations for a simulated tumour, as a caller would report them."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats
from core.genome import whole_genome
from core.model.mutation_reads import MIN_VOTING_READS, MutationReads
from core.model.settings import Sex
from core.simulate.counts import Tumor, truth_at


@dataclass(frozen=True)
class Burden:
    """How many variants of each kind there are, before the caller misses any."""

    clonal: int = 150
    early: float = 0.5  # the share of the trunk's time that had passed at the gains and the doubling
    subclonal: int = 60  # in the subclone
    subclone: float | None = None  # its share of the tumour cells; by default that of the subclonal changes
    tail: int = 60  # in 5 to 50% of the tumour cells, with the 1 / f^2 density of neutral growth
    inherited: int = 2  # that were taken for somatic
    artifacts: int = 10  # in 2 to 10% of the reads
    depth: float = 100.0
    depth_spread: float = 0.5  # of log depth
    scatter: float = 0.12  # of the log odds of each allele fraction
    bias: float = -0.04  # their mean, as variant reads map less well
    min_fraction: float = 0.05  # the caller's limit
    matched: bool = True


def simulate_mutations(
    tumor: Tumor, seed: int = 0, burden: Burden | None = None, sex: Sex = "female"
) -> MutationReads:
    """On GRCh38, as `simulate_counts` is."""
    rng, burden, genome = np.random.default_rng([seed, 5]), burden or Burden(), whole_genome("GRCh38")
    sizes = burden.clonal, burden.subclonal, burden.tail, burden.inherited, burden.artifacts
    kind = np.repeat(np.arange(len(sizes)), sizes)
    n, lengths = len(kind), np.array([each.length * (each.key != "Y") for each in genome.contigs])
    contig = rng.choice(len(lengths), n, p=lengths / lengths.sum()).astype(np.int32)
    position = rng.integers(1, lengths[contig] + 1)
    truth = truth_at(tumor, sex, genome, contig, position)
    germline, copies, purity = truth.baseline > 0, truth.mean_copies, tumor.purity
    trunk = np.where(truth.share[:, None] < 1, truth.baseline, truth.copies)
    mean = (1 - purity) * germline.sum(axis=1) + purity * copies.sum(axis=1)

    # Each haplotype collects mutations on one copy until the gains, and on all of its copies afterwards.
    weights = np.hstack([burden.early * (trunk > 0), (1 - burden.early) * trunk]).cumsum(axis=1)
    drawn = (rng.random(n)[:, None] * weights[:, -1:] > weights).sum(axis=1)
    own = np.arange(n), drawn % 2
    # A subclone's gain or loss takes one copy, which is the late mutation's own once in so many.
    late = 1 + (copies - trunk)[own] * (rng.random(n) * trunk[own] < 1)
    clonal = np.where(drawn < 2, copies[own], late.clip(0)) * (trunk[own] > 0)
    shares = [change.share for change in tumor.changes if change.share < 1]
    subclone = burden.subclone or (shares[0] if shares else rng.uniform(0.2, 0.7))
    tail = 1 / rng.uniform(1 / 0.5, 1 / 0.05, n)
    side = np.arange(n), rng.integers(0, 2, n) * germline[:, 1]
    held = [purity * clonal, np.full(n, purity * subclone), purity * tail, 1 - purity + purity * copies[side]]
    fraction = np.choose(kind, [*(each / mean.clip(1e-3) for each in held), rng.uniform(0.02, 0.1, n)])

    spread = rng.lognormal(-(burden.depth_spread**2) / 2, burden.depth_spread, n)
    depth = rng.poisson(burden.depth * spread * mean / mean.mean()) if n else np.zeros(0, int)
    alt = rng.binomial(depth, _scattered(fraction.clip(0, 0.998), burden, rng))
    order = np.lexsort((position, contig))
    found = order[((alt >= MIN_VOTING_READS) & (alt >= burden.min_fraction * depth))[order]]
    return MutationReads(contig[found], position[found], alt[found], depth[found], burden.matched)


def mutation_vcf(mutations: MutationReads, sample: str, normal_depth: int = 80) -> str:
    """As a paired caller writes them, with a clean normal."""
    names = [contig.name for contig in whole_genome("GRCh38").contigs]
    rows = zip(mutations.contig, mutations.position, mutations.alt_count, mutations.depth, strict=True)
    lines = [
        "##fileformat=VCFv4.2",
        '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Reads of each allele">',
        f"##tumor_sample={sample}",
        f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tNORMAL\t{sample}",
        *(
            f"{names[contig]}\t{position}\t.\tC\tT\t.\tPASS\t.\tAD\t{normal_depth},0\t{depth - alt},{alt}"
            for contig, position, alt, depth in rows
        ),
    ]
    return "\n".join(lines) + "\n"


def _scattered(fraction: Floats, burden: Burden, rng: np.random.Generator) -> Floats:
    odds = np.exp(burden.bias + burden.scatter * rng.standard_t(6, len(fraction)) * np.sqrt(4 / 6))
    return np.asarray(fraction * odds / (fraction * odds + 1 - fraction))
