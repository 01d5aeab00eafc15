"""BreakDown's five-clone mixture at 50x, with 0 to 50% of normal cells.

The paper's ten events are 1.5 Mb long on chromosome 20. Here the chromosome and the events are a fortieth of
that, so each fraction rests on fewer reads. Making the reads takes a few minutes, once.
"""

import numpy as np

from core.model.settings import Inputs, NamedFile
from tests.outside import made_reads
from tests.scoreboard import Figure, at_least, at_most
from tests.validation.variant_cases import sv_errors, truth_of, variants_of

LENGTH, EVENT = 1_575_000, 37_500
# Each clone's parent, and its own share of the tumour: the allele fractions run from 0.05 to 0.3.
CLONES = {"a": (None, 0.2), "b": ("a", 0.1), "c": ("a", 0.3), "d": (None, 0.25), "e": ("d", 0.15)}
NORMAL_CELLS = (0, 0.1, 0.2, 0.3, 0.4, 0.5)
SAMPLES = [f"diluted{round(100 * share)}" for share in NORMAL_CELLS]


def scenario():
    starts = iter(np.random.default_rng(5).permutation(np.arange(10) * 150_000 + 90_000).tolist())

    def event(kind, haplotype):
        start = next(starts)
        return {"type": kind, "chrom": "chr1", "hap": haplotype, "start": start, "end": start + EVENT}

    tumors = {
        name: {"depth": 50, "shares": {clone: own * (1 - share) for clone, (_, own) in CLONES.items()}}
        for name, share in zip(SAMPLES, NORMAL_CELLS, strict=True)
    }
    return {
        "seed": 20,
        "chromosomes": {"chr1": LENGTH},
        "clones": {
            clone: {"parent": parent, "snvs": 0, "events": [event("del", 0), event("dup", 1)]}
            for clone, (parent, _) in CLONES.items()
        },
        "samples": {"normal": {"depth": 50}, **tumors},
    }


def run():
    folder = made_reads("five_clones", scenario())
    truth = truth_of(folder)
    tumors = tuple(NamedFile(folder / f"{name}.bam") for name in SAMPLES)
    svs = variants_of(Inputs(folder / "normal.bam", tumors, sv=(folder / "sv.vcf",))).svs
    errors = np.abs(sv_errors(svs, truth, SAMPLES))
    for share, error in zip(NORMAL_CELLS, errors, strict=True):
        what = f"mean error, {share:.0%} normal cells"
        yield Figure(what, error.mean(), "{:.3f}", at_most(0.028, goal=0.015), f"worst {error.max():.3f}")
    covered = np.mean(errors <= 2 * svs.tumors.vaf_error)
    yield Figure("truth within two errors", covered, "{:.0%}", at_least(0.85))
