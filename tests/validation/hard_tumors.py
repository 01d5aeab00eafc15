"""Simulated exomes with flawed libraries, of which every third has a subclone of about half its cells."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.simulate.count_flaws import Flaws
from core.simulate.counts import random_tumor
from tests.validation.exomes import exome

SEEDS = range(20000, 20200)


def with_half_subclone(tumor, seed):
    share = float(np.random.default_rng([seed, 4]).uniform(0.45, 0.55))
    changes = (change if change.share == 1 else replace(change, share=share) for change in tumor.changes)
    return replace(tumor, changes=tuple(changes))


def hard_case(seed):
    """The tumour, its evidence and its sex. Every other one is a table that knows no GC content."""
    tumor = random_tumor(seed) if seed % 3 else with_half_subclone(random_tumor(seed), seed)
    return tumor, *exome(tumor, seed, Flaws(from_reads=bool(seed % 2)))


@cache
def analyzed_case(seed):
    """The tumour, its sex, its evidence and its profile. Two studies share them."""
    tumor, evidence, sex = hard_case(seed)
    return tumor, sex, evidence, profile_samples(evidence, Settings(), Progress())[0]
