"""Small variants from the scan's own leads, so that BAMs alone are enough."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import bdtr, logit

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.formats.snv_vcf import SnvCandidate
from core.genome import Genome, genes
from core.genome.cancer_genes import cancer_genes
from core.genome.coordinates import linear_position
from core.genome.hotspots import at_hotspot, hotspot_places
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.read_errors import ErrorRates
from core.model.sightings import Leads
from core.reads.alleles import Lead, allele_of, changes_at
from core.reads.patient_reads import PatientReads, runs_of
from core.reads.read_bases import LANES
from core.reads.regions import LETTERS
from core.reads.repeats import UNKNOWN
from core.reads.vicinity import Vicinity
from core.reads.votes import Allele
from core.variants.exclusion import only_in_excluded, shows_variant
from core.variants.recount import COUNTING, Recount, count_alleles
from core.variants.somatic import (
    HOTSPOT_PRIOR,
    SCAN_PRIOR,
    AlleleCounts,
    allele_fractions,
    is_sure,
    somatic_log_odds,
)

MAX_SCAN_CANDIDATES = 50_000  # judgement, for speed: each costs a seek in every file
MIN_POSTERIOR = 0.05  # judgement: the doubtful candidates above it are listed, flagged
NEIGHBORS = 31  # judgement: sites whose median gives the local allele fraction of inherited variants
# Judgement: of a tumour's inherited variants, one in 10,000 lies this far below its neighbours.
OUTLYING_P = 1e-4


def counts_of(leads: Leads, evidence: Evidence) -> AlleleCounts:
    return AlleleCounts(leads.ref, leads.alt, leads.error, evidence.matched)


def scan_priors(genome: Genome, contig: Ints, position: Ints) -> Floats:
    return np.where(at_hotspot(genome, contig, position), HOTSPOT_PRIOR, SCAN_PRIOR)


def nominate(
    leads: Leads, evidence: Evidence, tumor_in_normal: Floats, profiles: Sequence[Profile] = ()
) -> tuple[Leads, list[str]]:
    """The leads that are worth their reads, and notes."""
    notes, genome = [], evidence.genome
    if not evidence.matched:
        outlying = below_inherited(evidence, leads.contig, leads.position, leads.ref, leads.alt)
        leads = leads.only(outlying | at_hotspot(genome, leads.contig, leads.position))
        notes.append(
            "With no matched normal and no --somatic file, only known hotspots are found, and mutations well"
            " below the allele fraction of nearby inherited variants."
        )
    priors = scan_priors(genome, leads.contig, leads.position)
    log_odds = somatic_log_odds(counts_of(leads, evidence), tumor_in_normal, priors, leads.favor)
    rows = np.flatnonzero(log_odds >= logit(MIN_POSTERIOR))
    if len(rows) > MAX_SCAN_CANDIDATES:
        many, tumors = leads.only(rows), slice(len(evidence.samples))
        # Another person's alleles, in an excluded sample, must not crowd out the other biopsies' mutations.
        foreign = only_in_excluded(shows_variant(many.ref[tumors], many.alt[tumors]), profiles)
        elsewhere = ~_in_cancer_genes(genome, many.contig, many.position)
        ranked = rows[np.lexsort((-log_odds[rows], elsewhere, foreign))]
        rows, lost = np.sort(ranked[:MAX_SCAN_CANDIDATES]), is_sure(log_odds[ranked[MAX_SCAN_CANDIDATES:]])
        if lost.any():  # the others would only have been listed as weak
            notes.append(
                f"The scan nominated {len(ranked):,} mutations. The {MAX_SCAN_CANDIDATES:,} strongest were"
                f" recounted, with those in cancer genes first, and {lost.sum():,} likely ones were not."
                " So many suggest contamination, two people, a damaged library or a hypermutated tumour."
            )
    return leads.only(rows), notes


def below_inherited(evidence: Evidence, contig: Ints, position: Ints, ref: Ints, alt: Ints) -> Bools:
    """Nearly every site of a lone tumour is inherited. Somatic ones show by having too few reads for that."""
    sites = evidence.sites
    vaf = allele_fractions(sites.tumors[..., 0], sites.tumors[..., 1])
    # With few sites, as in a small panel, the neighbours that are lacking are taken to be balanced
    minor = np.pad(
        np.minimum(vaf, 1 - vaf), ((0, 0), (0, max(NEIGHBORS - vaf.shape[1], 0))), constant_values=0.5
    )
    local = np.array([median_filter(each, NEIGHBORS, mode="mirror") for each in minor])
    nearest = np.searchsorted(
        linear_position(sites.contig, sites.position), linear_position(contig, position)
    )
    local, depth = local[:, nearest.clip(max=local.shape[1] - 1)], ref + alt
    outlying = (alt > 0) & (alt <= depth * local)
    outlying[outlying] = bdtr(alt[outlying], depth[outlying], local[outlying]) < OUTLYING_P
    return np.asarray(outlying.any(axis=0))


def uniform_hotspots(genome: Genome, reads: PatientReads, rates: ErrorRates, progress: Progress) -> Leads:
    """With a reference and no normal: hotspots at which most reads differ from it.

    The scan sees no site where all reads agree, as in a cell line that has lost its other copy.
    """
    contig, position = hotspot_places(genome)
    counts, usual = np.zeros((len(reads.tumors), len(contig), UNKNOWN), np.int32), np.zeros(len(contig), int)
    for rows in runs_of(contig.tolist(), position.tolist()):
        progress.check()
        places = position[rows] - 1
        vicinity = reads.vicinity(genome.contigs[contig[rows.start]].name, places[0], places[-1] + 1)
        usual[rows] = vicinity.background[places - vicinity.low]
        counts[:, rows] = vicinity.piles[:, places - vicinity.low]
    other = counts.sum(axis=0).argmax(axis=1)
    differing = np.flatnonzero((usual != other) & (usual != UNKNOWN) & counts.any(axis=(0, 2)))
    usual, other = usual[differing], other[differing]
    return Leads(
        contig[differing],
        position[differing],
        size=np.zeros(len(differing), np.int32),
        letters=LETTERS[np.array([usual, other])],
        ref=counts[:, differing, usual],
        alt=counts[:, differing, other],
        error=rates.miscalls[:, usual, other],
        favor=np.ones(len(usual)),
    )


def follow(
    leads: Leads, genome: Genome, reads: PatientReads, rates: ErrorRates, progress: Progress
) -> tuple[list[SnvCandidate], Ints, Recount]:
    """The variants that the leads' reads spell, each once and in genome order; their contigs; their counts.

    With no FASTA, the normal's letters stand for the reference's.
    """
    found: list[tuple[int, Allele]] = []

    def places() -> Iterator[tuple[Vicinity, list[Allele]]]:
        for rows in runs_of(leads.contig.tolist(), leads.position.tolist()):
            progress.report(COUNTING, rows.start / len(leads))
            contig = int(leads.contig[rows.start])
            vicinity, alleles = _alleles(
                leads.only(np.arange(rows.start, rows.stop)), genome.contigs[contig].name, reads
            )
            found.extend((contig, allele) for allele in alleles)
            yield vicinity, alleles

    counts = count_alleles(places(), reads, rates)
    once = sorted({each: row for row, each in enumerate(found)}.items())
    candidates = [SnvCandidate(genome.contigs[contig].name, *allele) for (contig, allele), _ in once]
    contigs = np.array([contig for (contig, _), _ in once], np.int32)
    return candidates, contigs, counts.only(np.array([row for _, row in once], np.int64))


def _alleles(leads: Leads, chrom: str, reads: PatientReads) -> tuple[Vicinity, list[Allele]]:
    vicinity = reads.vicinity(chrom, int(leads.position[0]) - 1, int(leads.position[-1]))
    is_letter, (usual, other) = leads.size == 0, LANES[leads.letters]
    if reads.matched or not reads.fasta:
        background = vicinity.background.copy()  # as the scan had it, which counts overlapping mates once
        background[leads.position[is_letter] - 1 - vicinity.low] = usual[is_letter]
        vicinity = replace(vicinity, background=background)
    each = zip((leads.position - 1).tolist(), leads.size.tolist(), other.tolist(), strict=True)
    changes = changes_at(vicinity, len(reads.tumors), [Lead(*lead) for lead in each])
    reference = reads.reference(chrom, vicinity)
    named = (allele_of(change, reference, vicinity.low) for change in changes)
    return vicinity, [allele for allele in dict.fromkeys(named) if allele]


def _in_cancer_genes(genome: Genome, contig: Ints, position: Ints) -> Bools:
    inside = np.zeros(len(contig), bool)
    for index in np.unique(contig).tolist():
        first, stop = np.searchsorted(contig, [index, index + 1])
        for gene in genes(genome, index):
            if gene.symbol in cancer_genes():
                low, high = first + np.searchsorted(position[first:stop], [gene.start, gene.end + 1])
                inside[low:high] = True
    return inside
