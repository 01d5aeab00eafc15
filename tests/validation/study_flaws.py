"""Simulated exomes with GC bias, dropouts, runs of false sites and badly mapped stretches."""

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Tumor, random_tumor, truth_at
from tests.scoreboard import Figure, at_least, at_most
from tests.validation.exomes import compare, exome

GOALS = 1.0, 0.3, 0.5  # for each tumour: false short calls, sure ones, and false homozygous deletions


def scored(tumor, seed, from_reads):
    evidence, sex = exome(tumor, seed, Flaws(from_reads=from_reads))
    (profile,) = profile_samples(evidence, Settings(), Progress())
    sites, segments, calls = evidence.sites, profile.segments, profile.calls
    truth, at = (
        truth_at(tumor, sex, evidence.genome, sites.contig, sites.position),
        segments.at(sites.contig, sites.position),
    )
    # A short call is false if the truth under most of it is the same as on both of its sides.
    false = np.zeros(len(segments), bool)
    for i in np.flatnonzero(~calls.at_baseline & (segments.length < 3e6)):
        rows = np.flatnonzero(at == i)
        sides = truth.mean_copies[np.clip([rows[0] - 5, rows[-1] + 5], 0, len(at) - 1)]
        false[i] = (sides == np.median(truth.mean_copies[rows], axis=0)).all()
    found = []
    for change in tumor.changes:
        rows = (
            (sites.contig == change.contig)
            & (sites.position >= change.start)
            & (sites.position <= change.end)
        )
        if change.end - change.start <= 3e6 and rows.sum() >= 3:
            called = calls.total[at[rows]]
            found.append(np.mean(called >= 5 if any(change.copies) else called == 0) > 0.5)
    counts = false.sum(), (false & (calls.doubt == 0)).sum(), (false & (calls.total == 0)).sum()
    return compare(tumor, sex, evidence, profile), counts, found, profile


def run(seeds=range(9000, 9040)):
    for from_reads, known, floors in (
        (True, "GC and mapping known", (0.95, 0.97, 3.0, 0.3, 1.6, 0.85)),
        (False, "a table with letters", (0.95, 0.95, 3.6, 0.3, 2.2, 0.68)),
    ):
        outcomes, counts, found, _ = zip(
            *(scored(random_tumor(s), s, from_reads) for s in seeds), strict=True
        )
        fitted = np.mean([outcome.fitted for outcome in outcomes])
        exact = sum(outcome.exact for outcome in outcomes) / sum(outcome.clonal for outcome in outcomes)
        yield Figure(f"{known}: fits right", fitted, "{:.0%}", at_least(floors[0]), f"of {len(seeds)}")
        yield Figure(f"{known}: clonal sites exact", exact, "{:.1%}", at_least(floors[1]))
        kinds = "false short calls", "sure ones", "false homozygous deletions"
        for what, mean, floor, goal in zip(kinds, np.mean(counts, axis=0), floors[2:5], GOALS, strict=True):
            yield Figure(f"{known}: {what}, per tumour", mean, "{:.2f}", at_most(floor, goal=goal))
        found = np.concatenate(found)
        what = f"{known}: true amplifications and homozygous deletions called"
        yield Figure(what, found.mean(), "{:.0%}", at_least(floors[5], goal=0.85), f"of {len(found)}")
    flat = [scored(Tumor(0.6), seed + 500, bool(seed % 2))[3] for seed in seeds]
    clean = np.mean([not np.any(~profile.calls.at_baseline & (profile.calls.doubt == 0)) for profile in flat])
    yield Figure("no aberration: no sure call", clean, "{:.0%}", at_least(0.9), f"of {len(flat)}")
