"""Candidate SNVs from the scan itself, so that BAMs alone are enough."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import bdtr

from core.base.arrays import Bools, Floats, Ints
from core.formats.snv_vcf import SnvCandidate
from core.genome import genes
from core.genome.cancer_genes import cancer_genes
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.variants.exclusion import only_in_excluded, shows_variant
from core.variants.somatic import SCAN_PRIOR, allele_fractions, estimate_tumor_in_normal, somatic_posterior

MAX_SCAN_CANDIDATES = 50_000  # judgement, for speed: each costs a seek in every file
MIN_POSTERIOR = 0.05  # judgement: the doubtful candidates above it are listed, flagged
MIN_READS = 3  # judgement: fewer variant reads never beat sequencing error across a genome
MAX_NORMAL_VAF = 0.25  # judgement: above it the allele is the patient's own
NEIGHBORS = 31  # judgement: sites whose median gives the local allele fraction of inherited variants
# Judgement: of a tumour's inherited variants, one in 10,000 lies this far below its neighbours.
OUTLYING_P = 1e-4


def candidates_from_scan(
    evidence: Evidence, tumor_in_normal: Floats, profiles: Sequence[Profile] = ()
) -> tuple[list[SnvCandidate], list[str]]:
    """Candidates in genome order, and notes. With no FASTA, the normal's allele stands for the reference."""
    sites = evidence.sites
    if sites.alleles is None or not len(sites.position):
        return [], []
    rows = _against_normal(evidence, tumor_in_normal) if evidence.matched else _against_neighbors(evidence)
    notes = []
    if len(rows) > MAX_SCAN_CANDIDATES:
        notes.append(
            f"The scan nominated {len(rows):,} point mutations; {MAX_SCAN_CANDIDATES:,} were recounted,"
            " those in cancer genes first. So many suggest contamination, two people, or a hypermutated"
            " tumour."
        )
        # Another person's alleles, in an excluded sample, must not crowd out the other biopsies' mutations.
        counts = sites.tumors[:, rows]
        foreign = only_in_excluded(shows_variant(counts[..., 0], counts[..., 1]), profiles)
        own = _thinned(evidence, rows[~foreign], MAX_SCAN_CANDIDATES)
        rows = np.union1d(own, _thinned(evidence, rows[foreign], MAX_SCAN_CANDIDATES - len(own)))
    if not evidence.matched:
        notes.append(
            "With no matched normal and no --somatic file, only point mutations well below the allele"
            " fraction of nearby inherited variants are found."
        )
    names = [contig.name for contig in evidence.genome.contigs]
    places = zip(
        sites.contig[rows].tolist(), sites.position[rows].tolist(), sites.alleles[rows].tolist(), strict=True
    )
    return [
        SnvCandidate(names[contig], position, chr(ref), chr(alt)) for contig, position, (ref, alt) in places
    ], notes


def _against_normal(evidence: Evidence, tumor_in_normal: Floats) -> Ints:
    sites = evidence.sites
    rows = np.flatnonzero(sites.normal[:, 1] <= MAX_NORMAL_VAF * sites.normal.sum(axis=1))
    rows = rows[(sites.tumors[:, rows, 1] >= MIN_READS).any(axis=0)]
    ref, alt, normal = sites.tumors[:, rows, 0], sites.tumors[:, rows, 1], sites.normal[rows]
    if (seen := estimate_tumor_in_normal(ref, alt, normal, SCAN_PRIOR)) is not None:
        tumor_in_normal = np.maximum(tumor_in_normal, seen)
    return rows[somatic_posterior(ref, alt, normal, tumor_in_normal, SCAN_PRIOR) >= MIN_POSTERIOR]


def _against_neighbors(evidence: Evidence) -> Ints:
    """Nearly every site of a lone tumour is inherited. Somatic ones show by having too few reads for that."""
    ref, alt = evidence.sites.tumors[..., 0], evidence.sites.tumors[..., 1]
    vaf = allele_fractions(ref, alt)
    local = np.array([median_filter(np.minimum(each, 1 - each), NEIGHBORS, mode="mirror") for each in vaf])
    rows = np.flatnonzero(
        ((alt <= (ref + alt) * local) & (bdtr(alt, ref + alt, local) < OUTLYING_P)).any(axis=0)
    )
    return rows[
        somatic_posterior(ref[:, rows], alt[:, rows], None, np.zeros(len(ref)), SCAN_PRIOR) >= MIN_POSTERIOR
    ]


def _thinned(evidence: Evidence, rows: Ints, most: int) -> Ints:
    """Evenly, and not by strength, so that the clones keep their proportions."""
    in_genes = _in_cancer_genes(evidence, rows)
    first = _evenly(rows[in_genes], most // 2)
    return np.union1d(first, _evenly(np.setdiff1d(rows, first), most - len(first)))


def _evenly(rows: Ints, most: int) -> Ints:
    return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // max(most, 1)]


def _in_cancer_genes(evidence: Evidence, rows: Ints) -> Bools:
    contig, position = evidence.sites.contig[rows], evidence.sites.position[rows]
    inside = np.zeros(len(rows), bool)
    for index in np.unique(contig).tolist():
        first, stop = np.searchsorted(contig, [index, index + 1])
        for gene in genes(evidence.genome, index):
            if gene.symbol in cancer_genes():
                low, high = first + np.searchsorted(position[first:stop], [gene.start, gene.end + 1])
                inside[low:high] = True
    return inside
