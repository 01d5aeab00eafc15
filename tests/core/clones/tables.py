"""Tables of mutations with a known history, and how close a lineage comes to it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import comb

from core.clones.infer import infer_lineage
from core.genome.genome import Genome
from core.model.evidence import Bins, Evidence, Sites
from core.model.lineage import ROOT
from core.model.snvs import GivenCopies, snvs_from_table
from core.model.svs import no_svs
from core.model.variants import Variants


def no_evidence(samples):
    none = np.zeros(0, np.int32)
    sites = Sites(none, none, np.zeros((0, 2), np.int32), np.zeros((samples, 0, 2), np.int32), False)
    bins = Bins(none, none, none, np.zeros(0), np.zeros((samples, 0)))
    return Evidence(Genome(None, ()), tuple(f"S{n + 1}" for n in range(samples)), sites, bins, "table")


def lineage_of(snvs, guidance=None, previous=None):
    samples = len(snvs.alt_count)
    return infer_lineage(no_evidence(samples), (), Variants(snvs, no_svs(samples)), guidance, previous)


def counted(vaf, depth, rng, dispersion=0.0, given=None):
    """SNVs with these expected allele fractions, (samples, snvs), and a sequencing error of 1 in 2,000."""
    vaf = np.clip(vaf, 5e-4, 1 - 5e-4)
    if dispersion:
        vaf = rng.beta(vaf * (1 / dispersion - 1), (1 - vaf) * (1 / dispersion - 1))
    reads = rng.poisson(depth, vaf.shape)
    alt = rng.binomial(reads, vaf)
    ones = np.ones(vaf.shape, np.int32)
    ids = tuple(f"m{n}" for n in range(vaf.shape[1]))
    return snvs_from_table(ids, reads - alt, alt, ones > 0, given or GivenCopies(ones, ones, 2 * ones, None))


def diploid(fractions, sizes, depth, seed=0, dispersion=0.0):
    """SNVs of clones with these cell fractions, (clones, samples), and each SNV's clone."""
    clone = np.repeat(np.arange(len(fractions)), sizes)
    return counted(np.array(fractions)[clone].T / 2, depth, np.random.default_rng(seed), dispersion), clone


@dataclass
class History:
    parents: np.ndarray
    fractions: np.ndarray  # (clones, samples)
    clone: np.ndarray  # (snvs,)


def random_history(rng, clones, samples, mutations, evenness):
    """One trunk; each later clone has any earlier one as its parent, and at least one mutation.

    The clones' own shares of each sample are Dirichlet with this `evenness`.
    """
    parents = np.array([ROOT] + [rng.integers(k) for k in range(1, clones)])
    own = rng.dirichlet(np.full(clones + 1, evenness), samples).T[:clones]
    extra = rng.choice(clones, mutations - clones, p=rng.dirichlet(np.ones(clones)))
    fractions = (ancestry(parents) | np.eye(clones, dtype=bool)) @ own
    return History(parents, fractions, np.concatenate([np.arange(clones), extra]))


def ancestry(parents):
    """(clones, clones): whether the row is an ancestor of the column."""
    above = np.zeros((len(parents), len(parents)), bool)
    for clone, parent in enumerate(parents):
        if parent != ROOT:
            above[:, clone] = above[:, parent]
            above[parent, clone] = True
    return above


def pairs_related_alike(history, lineage):
    """The share of pairs that are in one clone, in line of descent or on two branches, as in the truth."""

    def relations(parents, clone):
        above = ancestry(parents)
        kinds = np.pad(1 + np.eye(len(parents), dtype=int) + 2 * above + 3 * above.T, (0, 1))
        clone = np.maximum(clone, -1)
        return kinds[np.ix_(clone, clone)][np.triu_indices(len(clone), 1)]

    found = relations(lineage.parents, lineage.clones_of(lineage.events.of_snv))
    return np.mean(found == relations(history.parents, history.clone))


def adjusted_rand(first, second):
    rows, columns = np.unique(first, return_inverse=True)[1], np.unique(second, return_inverse=True)[1]
    table = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(table, (rows, columns), 1)
    by_row, by_column = comb(table.sum(axis=1), 2).sum(), comb(table.sum(axis=0), 2).sum()
    chance = by_row * by_column / comb(len(rows), 2)
    return (comb(table, 2).sum() - chance) / ((by_row + by_column) / 2 - chance)
