"""Amplifications and homozygous deletions of one to three targets, planted in the real stomach exome."""

from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from tests.public_data import public
from tests.scoreboard import Figure, Remark, at_least

# Chromosomes on which the tumour has 1+1 copies nearly throughout, by FACETS and ASCAT alike.
QUIET = ("5", "10", "11", "12", "13", "14", "15", "17", "18", "19", "20", "22")
TARGET_GAP = 250


def planted(evidence, purity, n_targets, rng):
    """One event on each quiet chromosome, by turns of 10 to 20 copies and of none; and the rows of each."""
    bins, tumor = evidence.bins, evidence.sites.tumors[0].copy()
    events = []
    for turn, name in enumerate(rng.permutation(QUIET)):
        rows = np.flatnonzero(bins.contig == [contig.key for contig in evidence.genome.contigs].index(name))
        firsts = rows[np.diff(bins.start[rows], prepend=-TARGET_GAP) >= TARGET_GAP]
        first = rng.integers(len(firsts) - n_targets)
        here, copies = slice(firsts[first], firsts[first + n_targets]), int(rng.integers(10, 21)) * (turn % 2)
        factor = 1 - purity + purity * np.array([max(copies - 1, 0), min(copies, 1)])
        reference_share = tumor[here, :1] / np.maximum(tumor[here].sum(axis=1, keepdims=True), 1)
        factors = np.where(np.abs(reference_share - 0.5) < 0.3, factor, factor.mean())
        whole = factors.astype(int)
        tumor[here] = tumor[here] * whole + rng.binomial(tumor[here], factors - whole)
        events.append((here, copies))
    sites = replace(evidence.sites, tumors=tumor[None])
    depth = tumor.sum(axis=1)[None].astype(np.float32)
    return replace(evidence, sites=sites, bins=replace(bins, tumors=depth)), events


def is_found(evidence, profile, rows, copies):
    """An amplification has 7 copies or more, and a deletion none, at some row of the event."""
    at = profile.segments.at(evidence.bins.contig[rows], evidence.bins.start[rows])
    total = profile.calls.total[at][~profile.calls.at_baseline[at]]
    return bool((total >= 7).any() if copies else (total == 0).any())


def run(replicates=10):
    (table,) = public("counts/stomach").glob("*.csv.gz")
    settings = Settings(genome="GRCh37")
    real = gather(Inputs(counts=(NamedFile(table),)), settings, Progress())
    purity = profile_samples(real, settings, Progress())[0].fit.purity
    for n_targets in (1, 2, 3):
        found = {True: [], False: []}
        for replicate in range(replicates):
            evidence, events = planted(real, purity, n_targets, np.random.default_rng([n_targets, replicate]))
            (profile,) = profile_samples(evidence, settings, Progress())
            for rows, copies in events:
                found[copies > 0].append(is_found(evidence, profile, rows, copies))
        for amplified, each in found.items():
            what = f"{'10 to 20 copies' if amplified else 'no copy'} of {n_targets} target(s): called"
            if n_targets == 1 and not amplified:  # the stomach's own lone failures are as large
                yield Remark(what, f"{np.mean(each):.0%} (of {len(each)})")
            else:
                limit = at_least(0.95, goal=0.95) if n_targets > 1 else at_least(0.9)
                yield Figure(what, np.mean(each), "{:.0%}", limit, f"of {len(each)}")
