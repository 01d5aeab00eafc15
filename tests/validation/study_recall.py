"""OncoSNP-SEQ2's experiment on prevalence levels, and whether recall rates foretell what is found."""

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.fit.recall import FRACTION_TOLERANCE, RELIABLE_RECALL
from core.fit.recall_table import KINDS, recall_table
from core.genome import whole_genome
from core.model.settings import Settings
from core.simulate.counts import Assay, Change, Tumor, simulate_counts
from tests.scoreboard import Figure, at_least, at_most

LEVELS = (0.3, 0.6, 0.9)
MB = 1_000_000


def mixed_tumor(seed):
    """Ten stretches of copy-neutral LOH, of 100 to 5,000 SNPs, each in 30, 60 or 90% of all cells."""
    rng = np.random.default_rng([seed, 4])
    sizes = np.exp(rng.uniform(np.log(0.3 * MB), np.log(15 * MB), 10)).astype(int)
    return Tumor(
        1.0,
        tuple(
            Change(contig, 15 * MB, 15 * MB + int(size), (2, 0), LEVELS[contig % 3])
            for contig, size in enumerate(sizes)
        ),
    )


def n_levels(fractions):
    """In the paper's steps of 10%."""
    return len(np.unique(np.round(fractions[np.isfinite(fractions)] * 10)))


def prevalence_levels(seeds):
    """A million SNPs at 60x, as in the paper."""
    counts = []
    for seed in seeds:
        assay = Assay(n_sites=1_000_000, het_share=0.33, normal_depth=60, tumor_depth=60)
        evidence = simulate_counts([mixed_tumor(seed)], seed, assay=assay)
        calls = profile_samples(evidence, Settings(method="hmm"), Progress())[0].calls
        fractions = np.where(calls.at_baseline, np.nan, calls.cell_fraction)
        counts.append((n_levels(fractions), n_levels(fractions[calls.recall >= RELIABLE_RECALL])))
    before, after = np.array(counts).T
    off = np.abs(before - 3).mean(), np.abs(after - 3).mean()
    what = (
        f"prevalence levels of three at the HMM's finest rank, {len(seeds)} tumours: error after the filter"
    )
    levels = f"{before.mean():.1f} levels in all calls, {after.mean():.1f} after the recall filter"
    yield Figure(what, off[1], "{:.2f}", at_most(0.25), levels)
    yield Figure("what the filter takes off that error", off[0] - off[1], "{:.2f}", at_least(0, goal=0.01))


def foretold(seeds):
    """Events of the table's own kinds, sizes and fractions, put through the whole analysis."""
    anchors = (Change(20, 1, 99 * MB, (1, 0)), Change(19, 1, 99 * MB, (2, 1)), Change(18, 1, 99 * MB, (2, 0)))
    pairs = []
    for seed in seeds:
        rng = np.random.default_rng([seed, 5])
        cells = np.column_stack([rng.integers(0, 3, 12), rng.integers(4, 8, 12), rng.integers(1, 10, 12)])
        sizes, copies = (0, 0, 0, 0, MB, 3 * MB, 10 * MB, 30 * MB), 1 + np.array(list(KINDS.values()))
        changes = [
            Change(contig, 95 * MB, 95 * MB + sizes[size], tuple(copies[kind]), (share + 1) / 10)
            for contig, (kind, size, share) in enumerate(cells)
        ]
        (profile,) = profile_samples(
            simulate_counts([Tumor(0.7, (*anchors, *changes))], seed), Settings(), Progress()
        )
        table, calls = recall_table(whole_genome("GRCh38"), profile), profile.calls
        for change, cell in zip(changes, cells, strict=True):
            (row,) = profile.segments.at(
                np.array([change.contig]), np.array([(change.start + change.end) // 2])
            )
            right = (calls.major[row], calls.minor[row]) == change.copies
            right &= abs(calls.cell_fraction[row] - 0.7 * change.share) <= FRACTION_TOLERANCE
            pairs.append((table.recall[tuple(cell)], right))
    rate, right = np.array(pairs).T
    for words, rows, limits in (
        ("90% or more", rate >= RELIABLE_RECALL, at_least(0.85, goal=0.9)),
        ("under 50%", rate < 0.5, at_most(0.5, goal=0.5)),
    ):
        what = f"events with a tabled recall of {words}, called right"
        yield Figure(what, right[rows].mean(), "{:.0%}", limits, f"of {rows.sum()}")


def run():
    yield from prevalence_levels(range(6300, 6306))
    yield from foretold(range(6400, 6416))
