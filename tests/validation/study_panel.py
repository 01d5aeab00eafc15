"""Tumour-only exomes of purity 0.4 to 0.8, with ten unrelated normals and with none."""

import numpy as np

from core.copy_number import profile_samples
from core.coverage.baseline import with_baseline
from core.coverage.points import depth_points
from core.progress import Progress
from core.settings import Settings
from core.simulate.counts import random_tumor
from tests.scoreboard import Figure
from tests.validation.exomes import compare
from tests.validation.unmatched import exome_and_panel


def coverage_noise(evidence, profile):
    """The robust standard deviation of a bin's log2 ratio, from the steps between neighbours."""
    return 1.4826 * np.median(np.abs(np.diff(depth_points(evidence, profile).log2_ratio))) / np.sqrt(2)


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
    measured = f"{before.mean():.2f} to {after.mean():.2f}; {worst:.2f} x at worst"
    yield Figure(
        f"coverage noise (log2) with ten normals, {len(seeds)} exomes", measured, "0.5 x", worst <= 0.5
    )
    yield Figure("clonal sites exact, with the panel", f"{exact('panel'):.1%}", "90%", exact("panel") >= 0.9)
    yield Figure("the same by superfreq", f"{exact('superfreq'):.1%}")
    yield Figure("the same with no panel", f"{exact('none'):.1%}")
    right = sum(outcome.sex_right for _, outcome in arms["panel"])
    yield Figure("sex right, from the tumour alone", f"{right} of {len(seeds)}")
