"""Simulated exomes, and how a profile compares with their truth."""

from dataclasses import dataclass

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.simulate.counts import Assay, simulate_counts, truth_at


def assay_and_sex(seed, flaws=None):
    """Each patient has a sex, a depth and artefacts of their own."""
    rng = np.random.default_rng([seed, 2])
    assay = Assay(
        normal_depth=rng.uniform(50, 100),
        tumor_depth=rng.uniform(60, 150),
        depth_scatter=rng.uniform(0.03, 0.15),
        wave_height=rng.uniform(0.005, 0.04),
        reference_bias=rng.uniform(0, 0.03),
        allele_scatter=rng.uniform(0.005, 0.03),
        flaws=flaws,
    )
    return assay, "male" if rng.random() < 0.5 else "female"


def exome(tumor, seed, flaws=None):
    assay, sex = assay_and_sex(seed, flaws)
    return simulate_counts([tumor], seed, sex, assay), sex


@dataclass(frozen=True)
class Outcome:
    fitted: bool  # purity within 0.05 and ploidy within 0.25
    exact: int  # clonal sites at which both copy numbers are right
    clonal: int
    covered: list  # for each call, whether the true cell fraction is within two errors
    sex_right: bool


def compare(tumor, sex, evidence, profile):
    sites, segments, calls, fit = evidence.sites, profile.segments, profile.calls, profile.fit
    truth = truth_at(tumor, sex, evidence.genome, sites.contig, sites.position)
    at = segments.at(sites.contig, sites.position)
    clonal = truth.share == 1
    exact = (calls.clonal_major[at] == truth.copies.max(axis=1)) & (
        calls.clonal_minor[at] == truth.copies.min(axis=1)
    )
    fitted = fit.purity is not None and abs(fit.purity - tumor.purity) <= 0.05
    fitted = fitted and abs(fit.ploidy - true_ploidy(tumor, sex, evidence.genome)) <= 0.25
    changed = (truth.copies != truth.baseline).any(axis=1)
    covered = []
    for i in np.flatnonzero(~calls.at_baseline & np.isfinite(calls.cell_fraction)):
        true_fraction = np.median((tumor.purity * truth.share * changed)[at == i])
        covered.append(abs(calls.cell_fraction[i] - true_fraction) <= 2 * calls.cell_fraction_error[i])
    return Outcome(fitted, int(exact[clonal].sum()), int(clonal.sum()), covered, profile.sex == sex)


def true_ploidy(tumor, sex, genome):
    places = [np.arange(1, contig.length, 500_000) for contig in genome.contigs[:22]]
    contig = np.repeat(np.arange(22), [len(each) for each in places])
    return truth_at(tumor, sex, genome, contig, np.concatenate(places)).mean_copies.sum(axis=1).mean()


def analyzed(tumor, seed, settings=None):
    evidence, sex = exome(tumor, seed)
    (profile,) = profile_samples(evidence, settings or Settings(), Progress())
    return profile, compare(tumor, sex, evidence, profile)
