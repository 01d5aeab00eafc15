"""falcon's spike-in (Chen et al. 2015, Table A1), on the real normal of its example data."""

import numpy as np
import pandas as pd

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.genome.genome import Contig, Genome
from core.model.fit import EVENT_TYPES
from core.model.settings import Settings
from core.simulate.counts import table_evidence
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most

EVENTS = {
    300: ((2, 1), "gain/normal"),
    800: ((2, 2), "gain/gain"),
    1300: ((1, 0), "normal/loss"),
    1800: ((0, 0), "loss/loss"),
    2300: ((2, 0), "balanced gain/loss"),
    2800: ((3, 0), "unbalanced gain/loss"),
}
WIDTH = 200


def replicate(intensity, purity, seed):
    """Which events get their type at more than half of their loci, and the share of other loci called."""
    rng, n = np.random.default_rng(seed), len(intensity)
    ratios, changed = np.ones((n, 2)), np.zeros(n, bool)
    for first, (copies, _) in EVENTS.items():
        ratios[first : first + WIDTH] = 1 + purity * (np.array(copies) - 1)
        changed[first : first + WIDTH] = True
    ratios = np.where(rng.random((n, 1)) < 0.5, ratios, ratios[:, ::-1])
    normal, tumor = (rng.poisson(mean).astype(np.int32) for mean in (intensity, intensity * ratios))
    contig, position = np.zeros(n, np.int32), np.arange(1, n + 1)
    genome = Genome(None, (Contig("1", "1", n),), positioned=False)
    evidence = table_evidence(genome, contig, position, normal, tumor[None])
    (profile,) = profile_samples(evidence, Settings(), Progress())
    types = np.array(EVENT_TYPES)[profile.calls.type[profile.segments.at(contig, position)]]
    right = [np.mean(types[first : first + WIDTH] == name) > 0.5 for first, (_, name) in EVENTS.items()]
    return right, np.mean(types[~changed] != "normal")


def run(seeds=range(1000, 1020)):
    real = pd.read_csv(public("counts/falcon_example/counts.tsv"), sep="\t")[["AN", "BN"]].to_numpy(float)
    real /= real.sum(axis=1).mean()
    for name, purities, limits in (
        ("at", (0.25, 0.4, 0.55), at_least(0.96, goal=0.97)),
        ("below", (0.15, 0.25, 0.35), at_least(0.6, goal=0.6)),
    ):
        runs = [
            replicate(real * depth, purity, [seed, depth])
            for depth, purity in zip((44, 22, 11), purities, strict=True)
            for seed in seeds
        ]
        right, false = np.mean([run[0] for run in runs]), np.mean([run[1] for run in runs])
        where = f"{name} falcon's limits, {len(runs)} replicates"
        yield Figure(f"events typed right {where}", right, "{:.1%}", limits)
        yield Figure(f"unchanged loci called {where}", false, "{:.2%}", at_most(0.03, goal=0.03))
