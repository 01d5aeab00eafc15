"""Clones from tables of mutations: two published tumours, and simulated trees."""

import time

import numpy as np
import pandas as pd

from core.clones.mixture import Mixture, Scatter
from core.clones.snv_orders import snv_observations
from core.clones.trees import largest_first, list_trees
from core.formats.mutations import read_mutations
from core.model.lineage import ROOT
from tests.core.clones.tables import (
    adjusted_rand,
    counted,
    diploid,
    lineage_of,
    pairs_related_alike,
    random_history,
)
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most, in_parts

TREES, SEED = 300, 6


def run():
    lineage_of(diploid([[0.5]], 5, 100)[0])  # compiles the kernels
    yield from in_parts(simulated_trees, aml1, cruk0001)


def simulated_trees():
    rng, rows = np.random.default_rng(SEED), []
    for _ in range(TREES):
        clones, samples = rng.integers(3, 11), rng.choice([2, 3, 5, 10, 20, 50])
        mutations, depth = rng.choice([25, 50, 100, 200, 500]), rng.choice([100, 200, 500, 1000])
        history = random_history(rng, clones, samples, mutations, evenness=rng.choice([0.1, 0.3, 1]))
        snvs = counted(history.fractions[history.clone].T / 2, depth, rng, rng.choice([0.001, 0.003, 0.01]))
        began = time.process_time()
        lineage = lineage_of(snvs)
        seconds = time.process_time() - began
        rows.append((samples, pairs_related_alike(history, lineage), seconds, len(lineage.clones) > clones))
    samples, alike, seconds, too_many = np.array(rows).T
    yield Figure(
        f"{TREES} simulated trees: pairs related as in the truth",
        alike.mean(),
        "{:.1%}",
        at_least(0.895, goal=0.9),
    )
    for name, chosen, floor in (("2 or 3", samples <= 3, 0.75), ("5 or more", samples > 3, 0.96)):
        yield Figure(f"those with {name} samples", alike[chosen].mean(), "{:.1%}", at_least(floor))
    yield Figure("trees with more clones than the truth", too_many.mean(), "{:.1%}", at_most(0.02))
    yield Figure("the slowest of them", seconds.max(), "{:.1f} CPU-s", at_most(5, goal=5))


def published_clusters(folder, snvs):
    table = pd.read_csv(public(f"mutations/{folder}/clusters.published.tsv"), sep="\t", index_col=0)
    return table.cluster[~table.index.duplicated()].reindex(snvs.id).to_numpy()


def aml1():
    snvs = read_mutations(public("mutations/aml1/mutations.tsv")).snvs
    lineage, published = lineage_of(snvs), published_clusters("aml1", snvs)
    rand = adjusted_rand(lineage.clones_of(lineage.events.of_snv), published)
    yield Figure(
        "aml1: adjusted Rand index", rand, "{:.3f}", at_least(0.9, goal=0.9), f"{len(lineage.clones)} clones"
    )

    # The product's own fit of fractions and errors, with each SNV held in its published cluster.
    labels, capacity = np.unique(published), np.ones(2)
    mixture = Mixture(snv_observations(snvs, (), False), capacity, False, (0, 0))
    start = mixture.everywhere(np.full((len(labels), 2), 0.5), np.ones(len(labels)), Scatter())
    start.active[published[:, None] != labels] = 0
    clusters = mixture.fit(start, rounds=50)
    order = largest_first(clusters.centers)
    trees = list_trees(clusters.centers[order], clusters.error[order], capacity)
    tree = pd.read_csv(public("mutations/aml1/tree.published.tsv"), sep="\t", index_col=0).parent
    place = {label: index for index, label in enumerate(labels[order])}
    wanted = [place.get(tree[label], ROOT) for label in labels[order]]
    ours = trees.parents.tolist() if trees else []
    rank = f"number {ours.index(wanted) + 1} of {len(ours)}" if wanted in ours else "absent"
    yield Figure(
        "aml1: the published tree among ours, given its clusters",
        ours.count(wanted),
        "{}",
        at_least(1, goal=1),
        rank,
    )


def cruk0001():
    path, began = public("mutations/cruk0001/tracerx.tsv.gz"), time.process_time()
    snvs = read_mutations(path).snvs
    lineage = lineage_of(snvs)
    seconds = time.process_time() - began
    yield Figure("cruk0001: table to trees", seconds, "{:.1f} CPU-s", at_most(3, goal=3))
    published, ours = published_clusters("cruk0001", snvs), lineage.clones_of(lineage.events.of_snv)
    known = np.isfinite(published)
    rand = adjusted_rand(ours[known], published[known])
    what = "cruk0001: adjusted Rand index against the study's 11 clusters"
    yield Figure(what, rand, "{:.2f}", at_least(0.6), f"{len(lineage.clones)} clones")
    in_trunk = np.mean(ours[published == 3] == 0)
    yield Figure("cruk0001: the study's clonal SNVs in our trunk", in_trunk, "{:.0%}", at_least(0.8))
