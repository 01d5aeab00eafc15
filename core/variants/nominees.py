"""Candidate SNVs from the scan itself, so that BAMs alone are enough."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import bdtr

from core.arrays import Bools, Floats, Ints
from core.evidence import Evidence
from core.formats.snvs import SnvCandidate
from core.genome import genes
from core.genome.cancer_genes import cancer_genes
from core.variants.somatic import NOMINATED, allele_fractions, estimate_leak, somatic_posterior

MOST_NOMINEES = 50_000  # each costs a seek in every file
WORTH_RECOUNTING = 0.05  # posterior; the doubtful ones above it are listed, flagged
FEWEST_READS = 3
MOST_IN_NORMAL = 0.25
NEIGHBORS = 31  # sites whose median gives the local allele fraction of inherited variants
OUTLYING_P = 1e-4


def nominate(evidence: Evidence, leak: Floats) -> tuple[list[SnvCandidate], list[str]]:
    """Candidates in genome order, and notes. With no FASTA, the normal's allele stands for the reference."""
    sites = evidence.sites
    if sites.alleles is None or not len(sites.position):
        return [], []
    rows = _against_normal(evidence, leak) if evidence.matched else _against_neighbors(evidence)
    notes = []
    if len(rows) > MOST_NOMINEES:
        notes.append(
            f"The scan nominated {len(rows):,} point mutations; {MOST_NOMINEES:,} were recounted, those in"
            " cancer genes first. So many suggest contamination, two people, or a hypermutated tumour."
        )
        rows = _thinned(evidence, rows)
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


def _against_normal(evidence: Evidence, leak: Floats) -> Ints:
    sites = evidence.sites
    rows = np.flatnonzero(sites.normal[:, 1] <= MOST_IN_NORMAL * sites.normal.sum(axis=1))
    rows = rows[(sites.tumors[:, rows, 1] >= FEWEST_READS).any(axis=0)]
    ref, alt, normal = sites.tumors[:, rows, 0], sites.tumors[:, rows, 1], sites.normal[rows]
    if (seen := estimate_leak(ref, alt, normal, NOMINATED)) is not None:
        leak = np.maximum(leak, seen)
    return rows[somatic_posterior(ref, alt, normal, leak, NOMINATED) >= WORTH_RECOUNTING]


def _against_neighbors(evidence: Evidence) -> Ints:
    """Nearly every site of a lone tumour is inherited. Somatic ones show by having too few reads for that."""
    ref, alt = evidence.sites.tumors[..., 0], evidence.sites.tumors[..., 1]
    vaf = allele_fractions(ref, alt)
    local = np.array([median_filter(np.minimum(each, 1 - each), NEIGHBORS, mode="mirror") for each in vaf])
    rows = np.flatnonzero(
        ((alt <= (ref + alt) * local) & (bdtr(alt, ref + alt, local) < OUTLYING_P)).any(axis=0)
    )
    return rows[
        somatic_posterior(ref[:, rows], alt[:, rows], None, np.zeros(len(ref)), NOMINATED) >= WORTH_RECOUNTING
    ]


def _thinned(evidence: Evidence, rows: Ints) -> Ints:
    """Evenly, and not by strength, so that the clones keep their proportions."""
    in_genes = _in_cancer_genes(evidence, rows)
    first = _evenly(rows[in_genes], MOST_NOMINEES // 2)
    return np.union1d(first, _evenly(np.setdiff1d(rows, first), MOST_NOMINEES - len(first)))


def _evenly(rows: Ints, most: int) -> Ints:
    return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // most]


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
