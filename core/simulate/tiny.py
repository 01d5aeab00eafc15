"""The demo's patient cut down to a few chromosomes, for tests that go from BAMs to a case."""

from dataclasses import replace
from pathlib import Path

from core.base.progress import Progress
from core.model.settings import Inputs
from core.simulate.demo import DEMO
from core.simulate.files import write_patient

_KEPT = ("chr9", "chr10", "chr17", "chr18", "chr19", "chr20", "chr22")

TINY = replace(
    DEMO,
    genome=replace(DEMO.genome, contigs=tuple(each for each in DEMO.genome.contigs if each.name in _KEPT)),
    changes=tuple(each for each in DEMO.changes if each.contig in _KEPT),
    junctions=tuple(each for each in DEMO.junctions if each.contig in _KEPT),
    drivers=tuple(each for each in DEMO.drivers if each.contig in _KEPT),
    passengers={"trunk": 16, "early": 12, "late": 12},
    n_targets=900,
    paralogs=2,
    repeats=3,
    driver_depth=1,
)


def write_tiny(folder: Path) -> Inputs:
    return write_patient(TINY, folder, Progress())
