"""The three methods on the same simulated exomes, of purity 0.45 and up."""

from typing import get_args

import numpy as np

from core.model.settings import Method, Settings
from core.simulate.counts import random_tumor
from tests.scoreboard import Figure, at_least
from tests.validation.exomes import analyzed


def run(seeds=range(6000, 6024)):
    tumors = {seed: random_tumor(seed, purity=np.random.default_rng(seed).uniform(0.45, 1)) for seed in seeds}
    for method in get_args(Method):
        outcomes = [analyzed(tumor, seed, Settings(method=method))[1] for seed, tumor in tumors.items()]
        exact = sum(outcome.exact for outcome in outcomes) / sum(outcome.clonal for outcome in outcomes)
        fitted = f"{sum(outcome.fitted for outcome in outcomes)} of {len(seeds)} fitted"
        what = f"{method}: clonal sites with both copy numbers exact"
        yield Figure(what, exact, "{:.1%}", at_least(0.95, goal=0.95), fitted)
