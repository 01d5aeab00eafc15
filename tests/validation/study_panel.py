"""Tumour-only exomes of purity 0.4 to 0.8, with ten unrelated normals and with none."""

import numpy as np

from core.base.progress import Progress
from core.base.statistics import robust_sd
from core.copy_number.stage import profile_samples
from core.coverage.points import depth_points
from core.model.settings import Settings
from core.pipeline.baseline import with_baseline
from core.simulate.counts import random_tumor
from tests.scoreboard import Figure, all_of, at_least, at_most
from tests.validation.exomes import compare
from tests.validation.unmatched import exome_and_panel


def coverage_noise(evidence, profile):
    """The robust standard deviation of a bin's log2 ratio, from the steps between neighbours."""
    return robust_sd(np.diff(depth_points(evidence, profile).log2_ratio)) / np.sqrt(2)


def run(seeds=range(6100, 6112)):
    arms = {"panel": [], "none": [], "superfreq": []}
    for seed in seeds:
        tumor = random_tumor(seed, purity=np.random.default_rng(seed).uniform(0.4, 0.8))
        sex = ("female", "male")[seed % 2]
        counted, panel = exome_and_panel(tumor, seed, sex)
        with_panel, alone = with_baseline(counted, panel, None), with_baseline(counted, None, None)
        for arm, evidence, method in (
            ("panel", with_panel, "falcon"),
            ("none", alone, "falcon"),
            ("superfreq", with_panel, "superfreq"),
        ):
            (profile,) = profile_samples(evidence, Settings(method=method), Progress())
            arms[arm].append((coverage_noise(evidence, profile), compare(tumor, sex, evidence, profile)))

    def exact(arm):
        return sum(outcome.exact for _, outcome in arms[arm]) / sum(
            outcome.clonal for _, outcome in arms[arm]
        )

    after, before = (np.array([noise for noise, _ in arms[arm]]) for arm in ("panel", "none"))
    worst = (after / before).max()
    means = f"means {after.mean():.2f} and {before.mean():.2f}"
    what = f"coverage noise (log2) with ten normals over that with none, at worst in {len(seeds)} exomes"
    yield Figure(what, worst, "{:.2f} x", at_most(0.5, goal=0.5), means)
    yield Figure("clonal sites exact, with the panel", exact("panel"), "{:.1%}", at_least(0.9, goal=0.9))
    yield Figure("the same by superfreq", exact("superfreq"), "{:.1%}", at_least(0.9))
    yield Figure("the same with no panel", exact("none"), "{:.1%}", at_least(0.9))
    right = sum(outcome.sex_right for _, outcome in arms["panel"])
    yield all_of("sex right, from the tumour alone", right, len(seeds))
