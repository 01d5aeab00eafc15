"""Tumours with a known truth, as the table that snp-pileup would give. No reads are made, so it is quick."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Floats, Ints
from core.coverage.hets import germline_copies
from core.genome import centromere, masked, whole_genome
from core.genome.genome import Genome
from core.model.evidence import Bins, Evidence, Sites
from core.model.settings import Sex
from core.simulate.count_flaws import Flaws, flawed_places, library_depth, library_fractions


@dataclass(frozen=True)
class Change:
    contig: int  # index into the GRCh38 chromosomes: 0 is chr1, 22 is chrX
    start: int
    end: int
    copies: tuple[int, int]  # of the first and the second haplotype
    share: float = 1.0  # of the tumour cells


@dataclass(frozen=True)
class Tumor:
    purity: float
    changes: tuple[Change, ...] = ()  # a later one replaces an earlier one where they overlap
    doubled: bool = False


@dataclass(frozen=True)
class Assay:
    """How the samples were sequenced. Each artefact is a standard deviation."""

    n_sites: int = 60_000
    het_share: float = 0.25
    normal_depth: float = 80.0
    tumor_depth: float = 100.0
    capture_spread: float = 0.5  # of log depth, the same in every sample
    depth_scatter: float = 0.08  # of log depth, in each sample
    wave_height: float = 0.02  # of log depth, smooth over megabases
    reference_bias: float = 0.015  # the mean excess of the reference allele's fraction
    site_bias: float = 0.015  # of the allele fraction, the same in every sample
    allele_scatter: float = 0.02  # of the allele fraction, in each sample
    false_hets: float = 0.003  # share of sites that look heterozygous through mismapped reads
    flaws: Flaws | None = None


@dataclass(frozen=True)
class Truth:
    """One tumour at each site."""

    copies: Ints  # (sites, 2) of each haplotype in the cells that carry the change
    baseline: Ints  # (sites, 2) and in the other tumour cells
    share: Floats  # (sites,) of the tumour cells

    @property
    def mean_copies(self) -> Floats:
        return np.asarray(self.baseline + self.share[:, None] * (self.copies - self.baseline))


def truth_at(tumor: Tumor, sex: Sex, genome: Genome, contig: Ints, position: Ints) -> Truth:
    germline = _germline(genome, sex, contig, position)
    baseline = germline * (1 + tumor.doubled)
    copies, share = baseline.copy(), np.ones(len(contig))
    for change in tumor.changes:
        here = (contig == change.contig) & (position >= change.start) & (position <= change.end)
        copies[here], share[here] = germline[here] * change.copies, change.share
    return Truth(copies, baseline, share)


def simulate_counts(
    tumors: Sequence[Tumor], seed: int = 0, sex: Sex = "female", assay: Assay | None = None
) -> Evidence:
    """A normal and these biopsies, named tumor1, tumor2..."""
    rng, assay, genome = np.random.default_rng(seed), assay or Assay(), whole_genome("GRCh38")
    contig, position = _places(genome, sex, assay.n_sites, rng)
    n, germline = len(contig), _germline(genome, sex, contig, position)
    het = rng.random(n) < assay.het_share
    side = rng.integers(0, 2, n)
    alternate = np.where(het[:, None], np.column_stack([side, 1 - side]), (rng.random(n) < 0.25)[:, None])
    mismapped = np.where(rng.random(n) < assay.false_hets * assay.het_share, rng.uniform(0.2, 0.5, n), np.nan)
    capture = rng.lognormal(-(assay.capture_spread**2) / 2, assay.capture_spread, n)
    bias = 4 * (rng.normal(0, assay.site_bias, n) - assay.reference_bias)
    flaws, of_flaws = assay.flaws, np.random.default_rng([seed, 3])
    places = flawed_places(flaws, n, of_flaws) if flaws else None

    def sequence(haplotypes: Floats, depth: float) -> Ints:
        total = haplotypes.sum(axis=1)
        level = total / total.mean() * capture * np.exp(_waves(contig, position, assay.wave_height, rng))
        false = mismapped
        if flaws and places:
            level *= library_depth(flaws, places, of_flaws)
            false = np.fmax(mismapped, library_fractions(places, of_flaws))
        reads = rng.poisson(depth * level * rng.lognormal(0, assay.depth_scatter, n))
        fraction = (haplotypes * alternate).sum(axis=1) / np.maximum(total, 1e-9)
        odds = np.exp(bias + 4 * assay.allele_scatter * rng.standard_t(8, n) * np.sqrt(6 / 8))
        fraction = fraction * odds / (fraction * odds + 1 - fraction)
        second = rng.binomial(reads, np.where(np.isnan(false), 0.001 + 0.998 * fraction, false))
        return np.column_stack([reads - second, second]).astype(np.int32)

    normal = sequence(germline.astype(float), assay.normal_depth)
    counts = []
    for tumor in tumors:
        copies = truth_at(tumor, sex, genome, contig, position).mean_copies
        counts.append(sequence((1 - tumor.purity) * germline + tumor.purity * copies, assay.tumor_depth))
    evidence = table_evidence(genome, contig, position, normal, np.array(counts))
    if not (flaws and places):
        return evidence
    if flaws.from_reads:
        return replace(
            evidence, bins=replace(evidence.bins, gc=places.gc, poorly_mapped=places.poorly_mapped)
        )
    return replace(evidence, sites=replace(evidence.sites, alleles=places.letters))


def table_evidence(genome: Genome, contig: Ints, position: Ints, normal: Ints, tumors: Ints) -> Evidence:
    """Counts of (sites, 2) and (samples, sites, 2), as if they had been read from a table."""
    depths = normal.sum(axis=1).astype(np.float32), tumors.sum(axis=2).astype(np.float32)
    return Evidence(
        genome=genome,
        samples=tuple(f"tumor{i + 1}" for i in range(len(tumors))),
        sites=Sites(contig, position, normal, tumors, reference_first=True),
        bins=Bins(contig, position, position, *depths),
        design="table",
    )


def random_tumor(seed: int, purity: float | None = None, doubled: bool | None = None) -> Tumor:
    """Whole chromosomes, arms and shorter stretches, gained and lost before and after any doubling.

    A third are doubled, and each has one subclone.
    """
    rng, genome = np.random.default_rng([seed, 1]), whole_genome("GRCh38")
    drawn = rng.uniform(0.2, 1.0), bool(rng.random() < 1 / 3)
    purity, doubled = drawn[0] if purity is None else purity, drawn[1] if doubled is None else doubled
    early = [(1, 0)] * 8 + [(2, 1)] * 6 + [(2, 0)] * 3 + [(3, 1), (2, 2), (3, 0)]
    late = [(2, 1)] * 5 + [(3, 2)] * 3 + [(3, 1), (1, 1), (3, 0), (1, 0)]
    base, share, n_subclonal = 1 + doubled, rng.uniform(0.25, 0.75), rng.integers(1, 5)
    changes = []
    for k in range(rng.integers(10, 32) + n_subclonal):
        contig = int(rng.integers(22))
        start, end = _span(genome, contig, rng)
        if k < n_subclonal:
            copies = (base, base - 1) if rng.random() < 0.55 else (base + 1, base)
        elif doubled and rng.random() < 0.55:
            copies = late[rng.integers(len(late))]
        else:
            first, second = early[rng.integers(len(early))]
            copies = base * first, base * second
        copies = copies if rng.random() < 0.5 else (copies[1], copies[0])
        changes.append(Change(contig, start, end, copies, share if k < n_subclonal else 1.0))
    changes.reverse()  # so that no clonal change hides the subclone
    for _ in range(rng.integers(0, 3)):
        contig = int(rng.integers(22))
        start = int(rng.uniform(0.5, 0.9) * genome.contigs[contig].length)
        focal = (0, 0) if rng.random() < 0.4 else (int(rng.integers(6, 30)), base)
        changes.append(Change(contig, start, start + int(rng.uniform(0.5e6, 3e6)), focal))
    return Tumor(float(purity), tuple(changes), doubled)


def _span(genome: Genome, contig: int, rng: np.random.Generator) -> tuple[int, int]:
    length, kind = genome.contigs[contig].length, rng.random()
    middle = (centromere(genome, contig) or (length // 2,))[0]
    if kind < 0.25:
        return 1, length
    if kind < 0.6:
        return (1, middle) if rng.random() < 0.5 and middle > 20e6 else (middle, length)
    size = int(min(np.exp(rng.uniform(np.log(4e6), np.log(80e6))), length / 2))
    start = int(rng.integers(1, length - size))
    return start, start + size


def _places(genome: Genome, sex: Sex, n_sites: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Sites gathered in gene-rich stretches."""
    lengths = np.array([c.length * (c.key != "Y" or (sex == "male") / 5) for c in genome.contigs], float)
    contigs, positions = [], []
    for index, count in enumerate(rng.multinomial(n_sites, lengths / lengths.sum())):
        megabases = genome.contigs[index].length // 1_000_000
        richness = rng.gamma(1.5, size=megabases)
        chosen = rng.choice(megabases, count, p=richness / richness.sum())
        position = np.unique(chosen * 1_000_000 + rng.integers(1, 1_000_000, count))
        positions.append(position[~masked(genome, index, position, position)])
        contigs.append(np.full(len(positions[-1]), index, np.int32))
    return np.concatenate(contigs), np.concatenate(positions)


def _germline(genome: Genome, sex: Sex, contig: Ints, position: Ints) -> Ints:
    copies = np.zeros(len(contig), np.int64)
    for index in range(len(genome.contigs)):
        here = contig == index
        copies[here] = germline_copies(genome, sex, index, position[here])
    return np.column_stack([copies > 0, copies > 1]).astype(np.int64)


def _waves(contig: Ints, position: Ints, height: float, rng: np.random.Generator) -> Floats:
    periods = np.exp(rng.uniform(np.log(2e6), np.log(60e6), 4))
    phases = rng.uniform(0, 2 * np.pi, (4, contig.max() + 1))
    waves = sum(
        np.sin(2 * np.pi * position / period + phase[contig])
        for period, phase in zip(periods, phases, strict=True)
    )
    return np.asarray(height * waves / np.sqrt(2))
