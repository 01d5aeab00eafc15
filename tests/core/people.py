"""Patients whose samples hold a second person, or whose normal is not the germline.

Genotypes are drawn from population frequencies, so that relatives and strangers differ as real ones do.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from core.coverage.estimate import estimate_noise
from core.coverage.hets import heterozygous, looks_heterozygous, outside_pars
from core.coverage.tumor_only import patient_sex
from core.genome import whole_genome
from core.quality.patient import patient_findings
from core.simulate.counts import Change, Tumor, simulate_counts, table_evidence
from tests.core.patients import MB, SMALL, WHOLE, X, Y, recounted

GENOME = whole_genome("GRCh38")
USUAL = Tumor(
    0.6,
    (
        Change(0, 125 * MB, 300 * MB, (2, 1)),
        Change(2, 1, 91 * MB, (1, 0)),
        Change(7, 1, 45 * MB, (0, 1)),
        Change(7, 45 * MB, 300 * MB, (2, 1)),
        Change(12, *WHOLE, (1, 0)),
        Change(16, 1, 25 * MB, (2, 0)),
        Change(17, 19 * MB, 300 * MB, (0, 1)),
        Change(19, *WHOLE, (1, 2)),
    ),
)
FLAT = Tumor(0.6)
CROSSOVER = 100 * MB  # on average, along one meiosis


@dataclass(frozen=True)
class Patient:
    tumor: Tumor = USUAL
    blood: Tumor = FLAT  # a clone in the normal, with its share as the purity
    born_with: tuple[Change, ...] = ()  # in every cell
    sex_chromosomes: str = "XX"
    second_person: str = "stranger"  # or "sibling"
    second_sex_chromosomes: str = "XX"
    foreign_in_tumor: float = 0.0
    foreign_in_normal: float = 0.0
    tumor_in_normal: float = 0.0
    mutations: float = 0.0  # for each heterozygous site
    y_capture: float = 1.0  # of the kit, against the other chromosomes
    n_sites: int = 24_000
    depth: float = 80.0


@cache
def _places(n_sites):
    sites = simulate_counts([FLAT], 0, "male", replace(SMALL, n_sites=n_sites)).sites
    return sites.contig, sites.position


def sequenced(patient, seed=0):
    """The pair, as a count table."""
    rng = np.random.default_rng([seed, 7])
    contig, position = _places(patient.n_sites)
    n = len(contig)
    parents = rng.random((n, 4)) < (rng.beta(0.7, 1.1, n) * (contig != Y))[:, None]
    own = parents[:, [0, 2]]
    if patient.second_person == "sibling":
        steps = np.abs(np.diff(position, prepend=0))
        strand = np.cumsum(rng.random((2, n)) < np.minimum(steps / CROSSOVER, 0.5), axis=1) % 2
        other = np.column_stack([parents[np.arange(n), strand[0]], parents[np.arange(n), 2 + strand[1]]])
    else:
        other = rng.random((n, 2)) < ((parents.sum(axis=1) + 0.7) / 5.8 * (contig != Y))[:, None]

    germline = _inherited(patient.sex_chromosomes, contig, position) * _copies(
        Tumor(1.0, patient.born_with), contig, position
    )
    donor = _reads(_inherited(patient.second_sex_chromosomes, contig, position), other)
    tumor = _reads(germline * _copies(patient.tumor, contig, position), own)
    normal = _reads(germline * _copies(patient.blood, contig, position), own)
    mutated = ~own.any(axis=1) & (contig != Y)
    mutated &= rng.random(n) < patient.mutations * (own[:, 0] != own[:, 1]).sum() / mutated.sum()
    tumor[mutated] += np.minimum(tumor[mutated, :1], patient.tumor.purity) * [-1, 1]
    normal += patient.tumor_in_normal * (tumor - normal)
    normal += patient.foreign_in_normal * (donor - normal)
    tumor += patient.foreign_in_tumor * (donor - tumor)

    capture = rng.lognormal(-0.125, 0.5, n) * np.where(contig == Y, patient.y_capture, 1)
    capture *= rng.lognormal(0, 0.05, contig.max() + 1)[contig]
    bias = rng.normal(-0.06, 0.06, n)

    def counts(alleles, depth):
        total = alleles.sum(axis=1)
        reads = rng.poisson(depth * total / total.mean() * capture * rng.lognormal(0, 0.08, n))
        weighted = alleles[:, 1] * np.exp(bias + rng.normal(0, 0.08, n))
        second = rng.binomial(reads, 0.001 + 0.998 * weighted / np.maximum(weighted + alleles[:, 0], 1e-9))
        return np.column_stack([reads - second, second]).astype(np.int32)

    return table_evidence(
        GENOME, contig, position, counts(normal, patient.depth), counts(tumor, 1.25 * patient.depth)[None]
    )


def _inherited(sex_chromosomes, contig, position):
    """(sites, 2) copies of each haplotype."""
    copies = np.ones((len(contig), 2))
    n_x = sex_chromosomes.count("X")
    copies[contig == X] = n_x - n_x // 2, n_x // 2
    copies[contig == Y] = sex_chromosomes.count("Y"), 0
    copies[(contig == X) & ~outside_pars(GENOME, "X", contig, position), 1] += sex_chromosomes.count("Y")
    return copies


def _copies(tumor, contig, position):
    """(sites, 2) of each haplotype over all cells, for each one inherited."""
    base = 1.0 + tumor.doubled
    copies = np.full((len(contig), 2), base)
    for change in tumor.changes:
        here = (contig == change.contig) & (position >= change.start) & (position <= change.end)
        copies[here] = base + change.share * (np.array(change.copies) - base)
    return 1 - tumor.purity + tumor.purity * copies


def _reads(copies, alternate):
    """(sites, 2) copies of the reference allele and of the other."""
    return np.column_stack([(copies * ~alternate).sum(axis=1), (copies * alternate).sum(axis=1)])


def with_changes(tumor, *changes):
    return replace(tumor, changes=(*tumor.changes, *changes))


def swapped(evidence):
    return recounted(evidence, evidence.sites.tumors[0], evidence.sites.normal)


def only_rows(evidence, rows):
    sites = evidence.sites
    return table_evidence(
        evidence.genome, sites.contig[rows], sites.position[rows], sites.normal[rows], sites.tumors[:, rows]
    )


def hets_only(evidence):
    return only_rows(evidence, looks_heterozygous(evidence.sites.normal))


def as_scanned(evidence):
    """What a scan of reads keeps: the sites where some sample has two alleles, in no known order."""
    sites = evidence.sites
    scanned = only_rows(evidence, (sites.normal.min(axis=1) > 2) | (sites.tumors[0].min(axis=1) > 2))
    return replace(evidence, sites=replace(scanned.sites, reference_first=False), design="exome")


def patient_checks(evidence, sample=0):
    """The findings about the patient alone, which need no segments."""
    hets = heterozygous(evidence)
    sex = patient_sex(evidence, hets)
    noise = estimate_noise(evidence, sample, hets, sex)
    return list(patient_findings(evidence, sample, hets, noise, sex, None))


def findings_of(evidence):
    return [finding.code for finding in patient_checks(evidence)]


def calls_of(profile, shortest=0):
    """(contig, major, minor) of each call."""
    segments, calls = profile.segments, profile.calls
    rows = np.flatnonzero(~calls.at_baseline & (segments.length >= shortest))
    return [(int(segments.contig[i]), int(calls.major[i]), int(calls.minor[i])) for i in rows]


USUAL_CALLS = [(change.contig, max(change.copies), min(change.copies)) for change in USUAL.changes]
