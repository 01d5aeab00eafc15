"""The lab's memory of 500 cases, each of two biopsies with some 80 changes."""

import os
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np

from core.base.progress import Progress
from core.case import Case
from core.cohort import memory_cache
from core.cohort.memory import read_others, seen_in
from core.simulate.counts import Change, Tumor
from tests.core.case.patient import MB, analyzed, clones_only
from tests.core.cohort.lab import add_case, aged
from tests.scoreboard import Figure, at_most

CASES, PATIENTS, CHANGES = 500, 4, 80
STATES = (1, 0), (2, 1), (2, 0), (3, 1)


def result_of(seed):
    rng = np.random.default_rng(seed)
    places = [(contig, start * MB) for contig in range(16) for start in range(5, 90, 10)]
    chosen = (places[at] for at in sorted(rng.choice(len(places), CHANGES, replace=False)))
    changes = tuple(
        Change(contig, start, start + 6 * MB, STATES[rng.integers(4)]) for contig, start in chosen
    )
    return analyzed([Tumor(0.7, changes), Tumor(0.6, changes)], n_sites=100_000)[1]


def timed(case):
    """Seconds from nothing in memory to every finding's answer."""
    began = time.perf_counter()
    seen = seen_in(read_others(case.path, Progress()), case, case.result, Progress())
    assert {each.cases for each in seen.values()} == {CASES}
    return time.perf_counter() - began


def run():
    results, evidence = (
        list(map(result_of, range(PATIENTS))),
        clones_only()[0],
    )  # which is not read, so is small
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ, XDG_CACHE_HOME=name):
        folder = Path(name)
        paths = [add_case(folder, f"P{at}", (evidence, results[at % PATIENTS])) for at in range(CASES + 1)]
        with Case(paths[0], write=False) as case:
            yield Figure(f"{CASES} cases, the first time", timed(case), "{:.1f} s", at_most(40))
            yield Figure("from the cache", timed(case), "{:.2f} s", at_most(1, goal=1))
            aged(paths[1])
            yield Figure("with one case changed", timed(case), "{:.2f} s", at_most(1, goal=1))
        size = sum(each.sightings.nbytes for each in memory_cache.load(folder).values())
        yield Figure("the cache, before it is compressed", size / 1e6, "{:.1f} MB", at_most(5))
