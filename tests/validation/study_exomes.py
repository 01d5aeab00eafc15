"""Simulated exomes with bias, overdispersion and waves: 100 tumours, and 100 with no aberration."""

import numpy as np

from core.simulate.counts import Tumor, random_tumor
from tests.scoreboard import Figure
from tests.validation.exomes import analyzed


def run(seeds=range(5000, 5100)):
    n = len(seeds)
    profiles, outcomes = zip(*(analyzed(random_tumor(seed), seed) for seed in seeds), strict=True)
    fitted = np.mean([outcome.fitted for outcome in outcomes])
    yield Figure(
        f"purity within 0.05 and ploidy within 0.25, {n} tumours", f"{fitted:.0%}", "96%", fitted >= 0.96
    )
    exact = sum(outcome.exact for outcome in outcomes) / sum(outcome.clonal for outcome in outcomes)
    yield Figure("clonal sites with both copy numbers exact", f"{exact:.1%}", "98%", exact >= 0.98)
    covered = np.mean([each for outcome in outcomes for each in outcome.covered])
    met = 0.9 <= covered <= 0.98
    yield Figure("calls with the true cell fraction within two errors", f"{covered:.1%}", "90 to 98%", met)
    covered = np.mean([each for outcome in outcomes if outcome.fitted for each in outcome.covered])
    yield Figure("the same, in the tumours whose fit is right", f"{covered:.1%}")
    right = sum(outcome.sex_right for outcome in outcomes)
    yield Figure("sex right", f"{right} of {n}", "all", right == n)
    warned = [(bool(profile.qc), outcome.fitted) for profile, outcome in zip(profiles, outcomes, strict=True)]
    yield Figure("right fits with a QC finding", f"{warned.count((True, True))} of {round(fitted * n)}")
    yield Figure("wrong fits with a QC finding", f"{warned.count((True, False))} of {n - round(fitted * n)}")

    flat = [analyzed(Tumor(0.6), seed + 1000)[0] for seed in seeds]
    clean = sum(not np.any(~profile.calls.at_baseline & (profile.calls.doubt == 0)) for profile in flat)
    yield Figure("no aberration: no confident call", f"{clean} of {n}", "95%", clean >= 0.95 * n)
    told = sum(any(finding.code == "no_aberrations" for finding in profile.qc) for profile in flat)
    yield Figure("no aberration: has `no_aberrations`", f"{told} of {n}", "all", told == n)
