"""Fits with and without point mutations, on tumours that copy number leaves open, and on real fractions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number.patient_fit import refitted
from core.copy_number.stage import profile_samples
from core.fit.mutations import MutationVotes
from core.model.fit import Fit
from core.model.mutation_reads import MutationReads
from core.model.settings import Settings
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Assay, Change, Tumor, random_tumor, simulate_counts
from core.simulate.mutations import Burden, simulate_mutations
from tests.core.fit.test_mutations import segments_of
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most, in_parts
from tests.validation.exomes import compare
from tests.validation.hard_tumors import with_half_subclone

SETTINGS = Settings(threads=1)
FIT_WARNINGS = {"ambiguous_ploidy", "ambiguous_purity"}


def few_changes(rng, base, shares):
    """Whole chromosomes that gain or lose one copy."""
    contigs = rng.choice(22, len(shares), replace=False).tolist()
    steps = rng.permutation(np.resize([-1, 1], len(shares))).tolist()
    return tuple(
        Change(contig, 1, 10**9, (base + step, base), share)
        for contig, step, share in zip(contigs, steps, shares, strict=True)
    )


def tetraploid_line(rng, _):
    return Tumor(1.0, few_changes(rng, 2, [1.0] * rng.integers(3, 7)), doubled=True)


def its_diploid_twin(rng, _):
    return Tumor(rng.uniform(0.35, 0.5), few_changes(rng, 1, [1.0] * rng.integers(3, 7)))


def half_subclone(rng, _):
    shares = [1.0] * rng.integers(2, 5) + [rng.uniform(0.45, 0.55)] * rng.integers(2, 4)
    return Tumor(rng.uniform(0.4, 0.95), few_changes(rng, 1, shares))


def usual(_, seed):
    return random_tumor(seed) if seed % 3 else with_half_subclone(random_tumor(seed), seed)


def burden_of(rng):
    """From a quiet exome to a hypermutated one, with up to twice as many subclonal SNVs as clonal."""
    clonal = np.exp(rng.uniform(np.log(30), np.log(1500)))
    subclonal, tail, inherited, artifacts = (clonal * rng.uniform(0, [1, 1, 0.04, 0.3])).astype(int)
    early, depth = rng.uniform(0.25, 0.9), rng.uniform(60, 200)
    return Burden(int(clonal), early, subclonal, None, tail, inherited, artifacts, depth)


def segmented(tumor, seed):
    evidence = simulate_counts([tumor], seed, assay=Assay(n_sites=20_000, flaws=Flaws(from_reads=True)))
    return evidence, profile_samples(evidence, SETTINGS, Progress())[0]


def with_votes(evidence, profile, mutations):
    return refitted(evidence, [replace(profile, mutations=mutations)], SETTINGS, Workers(1, Progress()))[0]


def warned(profile):
    return bool(FIT_WARNINGS & {finding.code for finding in profile.qc})


def fits(seeds):
    kinds = (
        ("pure tetraploid lines with no LOH", tetraploid_line, at_least(0.8, goal=0.9)),
        ("diploid tumours of the same depths and balances", its_diploid_twin, at_least(0.9)),
        ("few changes, half of them in a subclone of half the cells", half_subclone, at_least(0.8, goal=0.9)),
        ("usual tumours", usual, at_least(0.9)),
    )
    spoilt = unwarned = 0
    for name, draw, limit in kinds:
        outcomes = []
        for seed in seeds:
            rng = np.random.default_rng([seed, 6])
            evidence, before = segmented(tumor := draw(rng, seed), seed)
            after = with_votes(evidence, before, simulate_mutations(tumor, seed, burden_of(rng)))
            right = [compare(tumor, "female", evidence, each).fitted for each in (before, after)]
            outcomes.append([*right, warned(before), warned(after)])
            spoilt += right[0] and not right[1]
            unwarned += not right[1] and not warned(after)
        without, right, warned_before, warned_after = np.sum(outcomes, axis=0)
        note = f"of {len(seeds)}; {without} without SNVs; warned {warned_before} without, {warned_after} with"
        yield Figure(f"fits right: {name}", right / len(seeds), "{:.0%}", limit, note)
    total = f"of {len(kinds) * len(seeds)}"
    yield Figure("right fits that the SNVs made wrong", spoilt, "{}", at_most(3, goal=0), total)
    yield Figure("wrong fits with SNVs and no warning", unwarned, "{}", at_most(2, goal=0), total)


def flat_genomes(seeds):
    evidence, profile = segmented(Tumor(0.5), seeds[0])
    errors, covered, misled = [], 0, 0
    for seed in seeds:
        rng = np.random.default_rng([seed, 7])
        tumor, burden = Tumor(rng.uniform(0.2, 1)), burden_of(rng)
        fit = with_votes(evidence, profile, simulate_mutations(tumor, seed, burden)).fit
        if fit.purity is not None:
            errors.append(abs(fit.purity - tumor.purity))
            covered += fit.purity_interval[0] <= tumor.purity <= fit.purity_interval[1]
        junk = {"artifacts": burden.clonal} if seed % 2 else {"inherited": 3000, "matched": False}
        mutations = simulate_mutations(tumor, seed, replace(burden, clonal=0, subclonal=0, tail=0, **junk))
        misled += with_votes(evidence, profile, mutations).fit.purity is not None
    total = f"of {len(seeds)}"
    yield Figure("flat genomes given a purity", len(errors) / len(seeds), "{:.0%}", at_least(0.8), total)
    yield Figure("  its median error", np.median(errors), "{:.3f}", at_most(0.025))
    yield Figure("  intervals that hold the truth", covered / len(errors), "{:.0%}", at_least(0.8, goal=0.9))
    yield Figure(
        "purities from artefacts or inherited variants alone", misled, "{}", at_most(1, goal=0), total
    )


def real_votes(table, purity):
    """Each published genotype as a chromosome of its own, with the depth and balance that it would have."""
    table = table[table.normal_cn == 2]
    copies, contig = np.unique(table[["major_cn", "minor_cn"]].to_numpy(), axis=0, return_inverse=True)
    copies, contig = 1 - purity + purity * copies, contig.ravel()
    segments = replace(
        segments_of(Tumor(purity)).take(np.zeros(len(copies), int)),
        contig=np.arange(len(copies)),
        log2_ratio=np.log2(copies.mean(axis=1)),
        maf=copies[:, 1] / copies.sum(axis=1),
    )
    alt, ref = table.alt_counts.to_numpy(), table.ref_counts.to_numpy()
    return MutationVotes.of(segments, MutationReads(contig, contig + 1, alt, alt + ref))


def lung_tumor():
    purities, behind, contradicted = np.arange(0.02, 1, 0.005), [], 0
    for _, region in pd.read_csv(public("mutations/cruk0001/tracerx.tsv.gz"), sep="\t").groupby("sample_id"):
        purity = region.tumour_content.iloc[0]
        votes = real_votes(region, purity)
        scores = votes.log_scores(purities, 0 * purities)
        behind.append(scores.max() - np.interp(purity, purities, scores))
        contradicted += bool(votes.contradiction(Fit(purity, None, 0.0, False, 1.0)))
    yield Figure(
        "CRUK0001: log score of a published purity below the best", max(behind), "{:.1f}", at_most(2)
    )
    yield Figure("  published fits contradicted", contradicted, "{}", at_most(0), f"of {len(behind)}")


def leukemia():
    """At relapse, when nearly every SNV is clonal."""
    table = pd.read_csv(public("mutations/aml1/mutations.tsv"), sep="\t").query("sample_id == 'relapse'")
    fraction = table.alt_counts / (table.alt_counts + table.ref_counts)
    scatter = np.log(fraction[fraction > 0.25]).std()
    yield Figure(
        "AML1: scatter of clonal log allele fractions", scatter, "{:.3f}", at_most(0.1), "0.08 modelled"
    )


def run(seeds=range(14_000, 14_015)):
    many = range(seeds[0], seeds[0] + 2 * len(seeds))
    yield from fits(seeds)
    yield from flat_genomes(many)
    yield from in_parts(lung_tumor, leukemia)
