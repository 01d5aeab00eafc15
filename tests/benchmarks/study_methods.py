"""The HMM on a million SNPs, superFreq's segmenter on 20,000 genes, and the cost of recall rates."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number import methods
from core.copy_number.prepare import prepared
from core.copy_number.stage import profile_samples
from core.coverage.gene_regions import gene_starts
from core.coverage.hets import heterozygous
from core.fit.refit import with_recall
from core.model.settings import Settings
from core.segment.superfreq import segmenter
from core.simulate.counts import Assay, Change, Tumor, random_tumor, simulate_counts
from tests.benchmarks.cost import cpu_seconds, peak_gigabytes
from tests.scoreboard import Figure, at_most


def whole_hmm():
    """In a process of its own, so that the peak memory is this analysis's."""
    settings = Settings(method="hmm", threads=1)
    profile_samples(
        simulate_counts([random_tumor(1, 0.7)], 1, assay=Assay(n_sites=5000)), settings, Progress()
    )
    assay = Assay(n_sites=1_060_000, het_share=1.0, normal_depth=40, tumor_depth=60)
    evidence = simulate_counts([random_tumor(2, 0.7)], 2, assay=assay)
    seconds = cpu_seconds(lambda: profile_samples(evidence, settings, Progress()))
    return len(evidence.sites.position), seconds, peak_gigabytes()


def run():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        n_snps, seconds, gigabytes = pool.submit(whole_hmm).result()
    what = f"the HMM with its fit and ranks, {n_snps:,} SNPs"
    yield Figure(what, seconds, "{:.1f} CPU-s", at_most(60, goal=60))
    yield Figure("its peak memory", gigabytes, "{:.2f} GB", at_most(2, goal=2))

    evidence = simulate_counts([random_tumor(3, 0.7)], 3, assay=Assay(n_sites=150_000))
    sample = prepared(evidence, 0, heterozygous(evidence), "female", Workers())
    methods.segment("superfreq", evidence, 0, sample, Workers())  # compiles
    segmenter.snp_terms.cache_clear()
    seconds = cpu_seconds(lambda: methods.segment("superfreq", evidence, 0, sample, Workers()))
    n_genes = len(gene_starts(evidence.genome, evidence.bins.contig, evidence.bins.start))
    what = f"superFreq's segmenter with its post-processing, {n_genes:,} genes and gaps"
    assert n_genes >= 20_000
    yield Figure(what, seconds, "{:.1f} CPU-s", at_most(5, goal=5))

    states = [(1, 0), (2, 1), (2, 0), (3, 1)]
    changes = [
        Change(contig, int(start), int(start) + 6_000_000, states[i % 4])
        for contig in range(22)
        for i, start in enumerate(np.arange(1e6, 2.4e8, 1e7))
    ]
    evidence = simulate_counts([Tumor(0.7, tuple(changes)), Tumor(0.5, tuple(changes))], 4)
    profiles = profile_samples(evidence, Settings(), Progress())
    seconds = cpu_seconds(lambda: [with_recall(profile) for profile in profiles])
    what = f"recall rates for two biopsies of about {len(profiles[0].segments)} segments"
    yield Figure(what, seconds, "{:.2f} CPU-s", at_most(1, goal=1))
