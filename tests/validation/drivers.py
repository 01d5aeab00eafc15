"""Simulated patients with a driver of every key kind, among passengers and the artefacts of an exome."""

from dataclasses import dataclass, replace

import numpy as np

from core.genome import centromere, contig_index, find_gene, genes, whole_genome
from core.genome.cancer_genes import cancer_genes
from core.genome.hotspots import placed_hotspots
from core.genome.transcripts import transcript_of
from core.model.snvs import Flag, snvs_from_table
from core.model.svs import LEFT, RIGHT, Svs, no_support
from core.model.variants import Variants
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Change, Tumor, random_tumor, simulate_counts, truth_at
from tests.validation.exomes import assay_and_sex

GENOME = whole_genome("GRCh38")
PASSENGERS, FLAGGED = 100, 200  # coding mutations, and artefacts that the filters caught
CONSEQUENCES = {
    "missense_variant": 0.64,
    "synonymous_variant": 0.27,
    "stop_gained": 0.05,
    "frameshift_variant": 0.04,
}


@dataclass(frozen=True)
class Planted:
    tumors: tuple[Tumor, ...]
    sex: str
    drivers: dict[str, str]  # by kind, the gene; "" for the whole genome
    evidence: object
    variants: Variants


def place_of(symbol):
    gene = find_gene(GENOME, symbol)
    return contig_index(GENOME, gene.key), gene


def planted_patient(seed):
    """One to three biopsies that share every driver. Every tenth patient is near-haploid."""
    rng = np.random.default_rng([seed, 16])
    haploid = seed % 10 == 0
    tumor = _near_haploid(rng) if haploid else random_tumor(seed)
    base, drivers = 1 + tumor.doubled, _genes_apart(rng)
    drivers |= {"near_haploid": ""} if haploid else {"doubling": ""} if tumor.doubled else {}
    contig, gene = place_of(drivers["two_hits"])
    middle, length = centromere(GENOME, contig)[0], GENOME.contigs[contig].length
    arm = (1, middle) if gene.start < middle else (middle, length)
    lost_in, _ = place_of(drivers["focal_loss"])
    changes = (
        Change(contig, *arm, (base * int(rng.integers(1, 3)), 0)),
        _focal(rng, drivers["amplification"], (int(rng.integers(7, 25)) * base, base)),
        _focal(rng, drivers["deletion"], (0, 0)),
        _focal(rng, drivers["focal_loss"], (base, 0)),
    )
    # A focal loss is one only on a chromosome that is otherwise whole.
    tumor = replace(tumor, changes=(*(each for each in tumor.changes if each.contig != lost_in), *changes))
    others = (replace(tumor, purity=float(rng.uniform(0.2, 1))) for _ in range(seed % 3))
    tumors = (tumor, *others)
    assay, sex = assay_and_sex(seed, Flaws(from_reads=bool(seed % 2)))
    variants = Variants(_snvs(rng, tumors, sex, drivers, assay.tumor_depth), _svs(rng, tumors, drivers))
    return Planted(tumors, sex, drivers, simulate_counts(tumors, seed, sex, assay), variants)


def _near_haploid(rng):
    kept = rng.choice(22, rng.integers(2, 6), replace=False)
    lost = (Change(at, 1, GENOME.contigs[at].length, (1, 0)) for at in range(22) if at not in kept)
    return Tumor(float(rng.uniform(0.2, 1)), tuple(lost))


def _genes_apart(rng):
    """Each on an autosome of its own."""
    listed = {gene: role for gene, role in cancer_genes().items() if place_of(gene)[0] < 22}
    spots = [each.gene for _, each, spot in placed_hotspots(GENOME) if spot.kind == "missense"]
    oncogenes, suppressors = ([g for g in listed if listed[g] == role] for role in ("oncogene", "suppressor"))
    pools = dict.fromkeys(("deletion", "focal_loss", "two_hits", "truncating", "broken"), suppressors)
    pools |= {"amplification": oncogenes, "joined": oncogenes, "hotspot": sorted(set(spots) & set(listed))}
    chosen = {}
    for kind, pool in pools.items():
        used = {place_of(gene)[0] for gene in chosen.values()}
        chosen[kind] = str(rng.choice([gene for gene in pool if place_of(gene)[0] not in used]))
    return chosen


def _focal(rng, symbol, copies):
    """The gene and 0.25 to 1.5 Mb on each side."""
    contig, gene = place_of(symbol)
    left, right = rng.uniform(0.25e6, 1.5e6, 2).astype(int)
    return Change(contig, max(gene.start - left, 1), gene.end + right, copies)


def _coding_base(rng, contig, symbol):
    transcript = transcript_of(GENOME, contig, symbol)
    return transcript.coding_position(int(rng.integers(transcript.coding_length)))


def _snvs(rng, tumors, sex, drivers, depth):
    spot = next(
        each
        for each in placed_hotspots(GENOME)
        if each[1].gene == drivers["hotspot"] and each[2].kind == "missense"
    )
    rows = [(spot[0], spot[2].positions(spot[1])[0], drivers["hotspot"], "missense_variant", True, 0)]
    for kind, consequence in (("two_hits", "missense_variant"), ("truncating", "stop_gained")):
        contig, _ = place_of(drivers[kind])
        rows.append((contig, _coding_base(rng, contig, drivers[kind]), drivers[kind], consequence, False, 0))
    every = [
        (at, each)
        for at in range(22)
        for gene in genes(GENOME, at)
        if (each := transcript_of(GENOME, at, gene.symbol))
    ]
    weights = np.array([each.coding_length for _, each in every], float)
    for number, index in enumerate(rng.choice(len(every), PASSENGERS + FLAGGED, p=weights / weights.sum())):
        contig, transcript = every[index]
        consequence = str(rng.choice(list(CONSEQUENCES), p=list(CONSEQUENCES.values())))
        flag = int(Flag.STRAND_BIAS) * (number >= PASSENGERS)
        rows.append(
            (contig, _coding_base(rng, contig, transcript.gene), transcript.gene, consequence, False, flag)
        )
    contig, position, gene, consequence, hotspot, flags = zip(*sorted(set(rows)), strict=True)
    contig, position, flags = np.array(contig, np.int32), np.array(position), np.array(flags, np.int32)
    copies = truth_at(tumors[0], sex, GENOME, contig, position).mean_copies
    total, purity = copies.sum(axis=1), np.array([[each.purity] for each in tumors])
    carrying = np.where(np.array(gene) == drivers["two_hits"], total, np.minimum(total, 1))
    in_all_cells = purity * total + 2 * (1 - purity)
    reads = rng.poisson(depth * in_all_cells / in_all_cells.mean(axis=1, keepdims=True)).astype(np.int32)
    alt = rng.binomial(reads, np.where(flags > 0, 0.06, purity * carrying / in_all_cells)).astype(np.int32)
    ids = tuple(f"chr{c + 1}:{p}:C>T" for c, p in zip(contig, position, strict=True))
    return replace(
        snvs_from_table(ids, reads - alt, alt, np.ones(alt.shape, bool), None),
        contig=contig,
        position=position,
        ref=("C",) * len(ids),
        alt=("T",) * len(ids),
        flags=flags | np.int32(Flag.WEAK_EVIDENCE) * (alt.max(axis=0) < 4),
        normal_counts=np.tile(np.array([70, 0], np.int32), (len(ids), 1)),
        gene=gene,
        consequence=consequence,
        transcript=("NM_1",) * len(ids),
        hotspot=np.array(hotspot),
    )


def _svs(rng, tumors, drivers):
    """Translocations: a suppressor to a place between genes, and an oncogene to a gene that is not listed."""
    ends = [place_of(drivers[kind]) for kind in ("broken", "joined")]
    partner = place_of("TMPRSS2")
    support = no_support(len(tumors), 2)
    support.vaf[:] = [[each.purity / 2] for each in tumors]
    support.vaf_error[:], support.score[:], support.genotype[:] = 0.04, 200, 1
    return Svs(
        id=("broken", "joined"),
        type=("TRA", "TRA"),
        chrom=tuple(GENOME.contigs[contig].name for contig, _ in ends),
        contig=np.array([contig for contig, _ in ends]),
        position=np.array([rng.integers(gene.start, gene.end) for _, gene in ends]),
        side=np.array([LEFT, LEFT]),
        chrom2=("chrX", "chr21"),
        contig2=np.array([22, partner[0]]),
        position2=np.array([90_000_000, partner[1].start + 5000]),
        side2=np.array([RIGHT, RIGHT]),
        unmeasured=("", ""),
        germline=np.zeros(2, bool),
        gene=tuple(gene.symbol for _, gene in ends),
        gene2=("", "TMPRSS2"),
        tumors=support,
        normal=None,
    )
