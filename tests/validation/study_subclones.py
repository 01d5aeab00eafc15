"""A harder case: diploid exomes with 30 to 75% of their simple changes in one to three subclones."""

from dataclasses import replace

import numpy as np

from core.simulate.counts import random_tumor
from tests.scoreboard import Figure, at_least, at_most
from tests.validation.exomes import analyzed


def branched_tumor(seed):
    rng = np.random.default_rng(seed)
    tumor = random_tumor(seed, purity=rng.uniform(0.3, 1), doubled=False)
    shares, subclonal = rng.uniform(0.15, 0.85, rng.integers(1, 4)), rng.uniform(0.3, 0.75)

    def placed(change):
        simple = change.share == 1 and max(change.copies) < 3 and min(change.copies) < 2
        moved = simple and rng.random() < subclonal
        return replace(change, share=float(rng.choice(shares))) if moved else change

    return replace(tumor, changes=tuple(map(placed, tumor.changes)))


def run(seeds=range(8000, 8100)):
    results = [analyzed(branched_tumor(seed), seed) for seed in seeds]
    wrong = [profile for profile, outcome in results if not outcome.fitted]
    fitted = 1 - len(wrong) / len(seeds)
    yield Figure(
        "purity within 0.05 and ploidy within 0.25", fitted, "{:.0%}", at_least(0.92), f"of {len(seeds)}"
    )
    unwarned = sum(not profile.qc for profile in wrong)
    yield Figure("wrong fits with no QC finding", unwarned, "{}", at_most(1, goal=0), f"of {len(wrong)}")
