"""A small simulated patient with copy number, SNVs and SVs, for the tests of cases, exports and reports."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.base.progress import Progress
from core.case import Case, create_case
from core.case.call_rows import call_rows
from core.case.derive import first_result
from core.clones.subsets import variants_in
from core.copy_number.stage import profile_samples
from core.genome import Genome
from core.model.evidence import Bins, Evidence, Sites
from core.model.settings import Settings
from core.model.snvs import Flag, GivenCopies, snvs_from_table
from core.model.svs import LEFT, RIGHT, Svs, no_support, no_svs
from core.model.variants import Variants, no_variants
from core.simulate.counts import Assay, Change, Tumor, simulate_counts, table_evidence
from core.variants.exclusion import mark_excluded
from core.variants.mutation_evidence import with_mutation_evidence

MB = 1_000_000
TRUNK = (
    Change(2, 1, 90 * MB, (2, 0)),
    Change(4, 60 * MB, 120 * MB, (1, 0)),
    Change(6, 52 * MB, 59 * MB, (12, 1)),  # EGFR
    Change(7, 46 * MB, 146 * MB, (2, 1)),
    Change(8, 18 * MB, 26 * MB, (0, 0)),  # CDKN2A
    Change(16, 1, 24 * MB, (1, 0)),  # TP53
)
TUMORS = (
    Tumor(0.7, (*TRUNK, Change(9, 42 * MB, 134 * MB, (1, 0), 0.5))),
    Tumor(0.6, (*TRUNK, Change(11, 1, 134 * MB, (2, 1), 0.6))),
)
DOUBLED = Tumor(
    0.7,
    tuple(
        Change(contig, 1, 250 * MB, copies)
        for contig, copies in enumerate([(2, 1), (3, 2), (2, 0), (2, 1), (1, 1), (3, 2), (4, 2), (2, 1)], 8)
    ),
    doubled=True,
)
STRANGERS_SNVS = slice(60, 75)
AWKWARD = '=1+1 <b>"x"</b>;\tit\'s\n@ 腫瘍, 50%\\'


def analyzed(tumors, variants=None, n_sites=20_000, sex="female"):
    evidence = simulate_counts(tumors, seed=1, sex=sex, assay=Assay(n_sites=n_sites))
    return evidence, result_of(evidence, variants)


def result_of(evidence, variants=None):
    profiles = profile_samples(evidence, Settings(), Progress())
    variants = mark_excluded(variants or no_variants(len(profiles)), profiles)
    profiles = with_mutation_evidence(evidence, profiles, variants, Settings(), Progress())
    return first_result(evidence, Settings(), profiles, variants)


@cache
def two_biopsies():
    return analyzed(TUMORS, Variants(simulated_snvs(90), simulated_svs()))


@cache
def with_a_stranger():
    """The two biopsies, and between them another person's tumour with mutations and a junction of its own."""
    evidence, result = two_biopsies()
    foreign = simulate_counts([DOUBLED], seed=1, assay=Assay(n_sites=20_000)).sites.tumors[0]
    depth, rng = foreign.sum(axis=1), np.random.default_rng(3)
    second = rng.binomial(depth, rng.choice([0.001, 0.35, 0.999], len(depth), p=[0.55, 0.25, 0.2]))
    sites, snvs, svs = evidence.sites, result.variants.snvs, result.variants.svs
    tumors = np.insert(sites.tumors, 1, np.column_stack([depth - second, second]), axis=0)
    alt = np.insert(snvs.alt_count, 1, 0, axis=0)
    alt[:, STRANGERS_SNVS] = [[0], [100], [0]]
    support = {name: np.insert(array, 1, array[0], axis=0) for name, array in vars(svs.tumors).items()}
    support["score"][::2, 1] = support["vaf"][::2, 1] = 0
    variants = Variants(
        replace(snvs, alt_count=alt, ref_count=200 - alt, observed=np.ones(alt.shape, bool)),
        replace(svs, tumors=replace(svs.tumors, **support)),
    )
    evidence = table_evidence(evidence.genome, sites.contig, sites.position, sites.normal, tumors)
    evidence = replace(evidence, samples=("tumor1", "stranger", "tumor2"))
    return evidence, result_of(evidence, variants)


@cache
def only_a_stranger():
    evidence, result = with_a_stranger()
    sites = evidence.sites
    alone = table_evidence(evidence.genome, sites.contig, sites.position, sites.normal, sites.tumors[1:2])
    return alone, result_of(alone, variants_in(result.variants, [1]))


@cache
def doubled():
    return analyzed([DOUBLED], sex="male")


@cache
def flat():
    return analyzed([Tumor(0.7)])


@cache
def clones_only():
    """A table of mutations, of which the second lacks its row in the second sample."""
    snvs, shape = simulated_snvs(60), (2, 60)
    observed, ones = np.ones(shape, bool), np.ones(shape, np.int32)
    observed[1, 1] = False
    given = GivenCopies(ones, ones, 2 * ones, np.repeat([[0.7], [0.6]], 60, axis=1))
    ids = tuple(f"m{number}" for number in range(60))
    table = snvs_from_table(ids, snvs.ref_count * observed, snvs.alt_count * observed, observed, given)
    none, counts = np.zeros(0, np.int64), np.zeros((2, 0, 2), np.int32)
    sites, bins = Sites(none, none, counts[0], counts, True), Bins(none, none, none, none, counts[..., 0])
    evidence = Evidence(Genome(None, (), False), ("early", "late"), sites, bins, "table")
    return evidence, first_result(evidence, Settings(), (), Variants(table, no_svs(2)))


def simulated_snvs(count, shares=((0.7, 0.35, 0), (0.6, 0, 0.36))):
    """Three clones on chr1, and last a hotspot of TP53. The first is flagged."""
    rng, rest = np.random.default_rng(2), count - 1
    vaf = np.array(shares)[:, np.arange(count) % 3] / 2
    vaf[:, -1] = [each[0] / (2 - each[0]) for each in shares]
    alt = rng.binomial(200, vaf).astype(np.int32)
    contig = np.array([0] * rest + [16], np.int32)
    position = np.array([*range(2 * MB, 2 * MB + 1000 * rest, 1000), 7_675_088])
    ids = tuple(f"chr{c + 1}:{p}:C>T" for c, p in zip(contig, position, strict=True))
    snvs = snvs_from_table(ids, 200 - alt, alt, np.ones(alt.shape, bool), None)
    snvs.flags[0] = Flag.STRAND_BIAS
    return replace(
        snvs,
        contig=contig,
        position=position,
        ref=("C",) * count,
        alt=("T",) * count,
        normal_counts=np.tile(np.array([60, 0], np.int32), (count, 1)),
        gene=("", "SEPT9", *[""] * (rest - 2), "TP53"),
        consequence=("",) * rest + ("missense_variant",),
        protein_change=("",) * rest + ("p.Arg175His",),
    )


def simulated_svs():
    """A deletion at the edges of the loss on chr5, a translocation, and an unmeasured insertion."""
    tumors, normal = no_support(2, 3), no_support(1, 3)
    for support, vaf, score, genotype in ((tumors, [[0.35], [0.3]], 300, 1), (normal, 0, 0, 0)):
        support.vaf[:, :2], support.vaf_error[:, :2] = vaf, 0.03
        support.score[:, :2], support.genotype[:, :2] = score, genotype
    return Svs(
        id=("del 1;x", "1-2", "ins"),
        type=("DEL", "TRA", "INS"),
        chrom=("chr5", "chr2", "chrUn_1"),
        contig=np.array([4, 1, -1]),
        position=np.array([60 * MB, 29_200_000, 500]),
        side=np.array([LEFT, RIGHT, 0]),
        chrom2=("chr5", "chr4", "chrUn_1"),
        contig2=np.array([4, 3, -1]),
        position2=np.array([120 * MB, 20 * MB, 500]),
        side2=np.array([RIGHT, LEFT, 0]),
        unmeasured=("", "", "Insertions are not measured"),
        germline=np.zeros(3, bool),
        gene=("", "ALK", ""),
        gene2=("", "", ""),
        tumors=tumors,
        normal=normal,
    )


def renamed(analysis, *names):
    return tuple(replace(record, samples=names) for record in analysis)


def new_case(folder, analysis=None, name="patient"):
    path = folder / f"{name}.clonelens"
    create_case(path, *(analysis or two_biopsies()))
    return Case(path)


def call_on(result, chrom, sample=0):
    return next(call for call in call_rows(result, sample) if call.chrom == chrom)
