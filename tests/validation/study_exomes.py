"""Simulated exomes with bias, overdispersion and waves: 100 tumours, and 100 with no aberration."""

import numpy as np

from core.simulate.counts import Tumor, random_tumor
from tests.scoreboard import Figure, all_of, at_least, at_most, between
from tests.validation.exomes import analyzed


def run(seeds=range(5000, 5100)):
    n = len(seeds)
    profiles, outcomes = zip(*(analyzed(random_tumor(seed), seed) for seed in seeds), strict=True)
    fitted = np.mean([outcome.fitted for outcome in outcomes])
    what = f"purity within 0.05 and ploidy within 0.25, {n} tumours"
    yield Figure(what, fitted, "{:.0%}", at_least(0.96, goal=0.96))
    exact = sum(outcome.exact for outcome in outcomes) / sum(outcome.clonal for outcome in outcomes)
    yield Figure("clonal sites with both copy numbers exact", exact, "{:.1%}", at_least(0.975, goal=0.98))
    covered = np.mean([each for outcome in outcomes for each in outcome.covered])
    calibrated = between((0.9, 0.98), goal=(0.9, 0.98))
    yield Figure("calls with the true cell fraction within two errors", covered, "{:.1%}", calibrated)
    covered = np.mean([each for outcome in outcomes if outcome.fitted for each in outcome.covered])
    yield Figure("the same, in the tumours whose fit is right", covered, "{:.1%}", between((0.9, 0.99)))
    right = sum(outcome.sex_right for outcome in outcomes)
    yield all_of("sex right", right, n)
    warned = [(bool(profile.qc), outcome.fitted) for profile, outcome in zip(profiles, outcomes, strict=True)]
    n_right, n_wrong = round(fitted * n), n - round(fitted * n)
    yield Figure(
        "right fits with a QC finding", warned.count((True, True)), "{}", at_most(7, goal=0), f"of {n_right}"
    )
    yield Figure(
        "wrong fits with none", warned.count((False, False)), "{}", at_most(1, goal=0), f"of {n_wrong}"
    )

    flat = [analyzed(Tumor(0.6), seed + 1000)[0] for seed in seeds]
    clean = sum(not np.any(~profile.calls.at_baseline & (profile.calls.doubt == 0)) for profile in flat)
    yield Figure("no aberration: no confident call", clean / n, "{:.0%}", at_least(0.95, goal=0.95))
    told = sum(any(finding.code == "no_aberrations" for finding in profile.qc) for profile in flat)
    yield all_of("no aberration: has `no_aberrations`", told, n)
