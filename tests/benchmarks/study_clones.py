"""Clustering at the scale of a hypermutated genome, and the recomputation that follows an edit."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from core.model.lineage import Guidance, Item
from core.model.snvs import GivenCopies
from tests.benchmarks.cost import peak_gigabytes
from tests.core.clones.tables import adjusted_rand, counted, diploid, lineage_of
from tests.scoreboard import Figure, Remark, at_most

FRACTIONS = np.array(
    [[0.8, 0.7, 0.6], [0.5, 0.1, 0], [0.2, 0, 0], [0.1, 0.5, 0.5], [0, 0.3, 0], [0, 0, 0.35]]
)
SHARES = [0.5, 0.2, 0.05, 0.15, 0.08, 0.02]


def whole_genome(count):
    """Six clones at a depth of 100, with half of the genome gained or lost in the trunk."""
    rng = np.random.default_rng(count)
    clone = rng.choice(len(SHARES), count, p=SHARES)
    major, minor = np.array([(1, 1), (2, 1), (1, 0), (2, 0)])[
        rng.choice(4, count, p=[0.5, 0.25, 0.15, 0.1])
    ].T
    held = np.where((clone == 0) & (rng.random(count) < 0.5), major, 1)
    purity, ones = FRACTIONS[0][:, None], np.ones((3, 1), int)
    vaf = FRACTIONS[clone].T * held / (2 * (1 - purity) + purity * (major + minor))
    given = GivenCopies(ones * major, ones * minor, np.full(vaf.shape, 2), purity * np.ones(count))
    return counted(vaf, 100, rng, 0.002, given), clone


def timed(count):
    lineage_of(diploid([[0.5]], 5, 100)[0])  # loads the kernels
    snvs, clone = whole_genome(count)
    began = time.process_time()
    lineage = lineage_of(snvs)
    middle = time.process_time()
    lineage_of(snvs, Guidance(frozenset([Item("snv", 0)])), lineage)
    again = time.process_time() - middle
    rand = adjusted_rand(lineage.clones_of(lineage.events.of_snv), clone)
    gigabytes = peak_gigabytes()
    return middle - began, again, gigabytes, f"{len(lineage.clones)} of 6, adjusted Rand index {rand:.2f}"


def run():
    # A process of its own, so that the peak of memory is this study's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for count in (200, 5000):
            again = pool.submit(timed, count).result()[1]
            yield Figure(
                f"clones after an edit, {count:,} SNVs in 3 samples",
                again,
                "{:.2f} CPU-s",
                at_most(1, goal=1),
            )
        seconds, _, gigabytes, found = pool.submit(timed, 50_000).result()
    yield Figure("50,000 SNVs in 3 samples", seconds, "{:.1f} CPU-s", at_most(20, goal=20))
    yield Figure("their peak memory", gigabytes, "{:.2f} GB", at_most(2, goal=2))
    yield Remark("their clones", found)
