"""Copy-number calls from BAMs that an outside sequencer model and aligner made."""

import numpy as np

from core.model.settings import Inputs, NamedFile
from tests.outside import two_biopsies
from tests.scoreboard import Figure, all_of, at_most
from tests.validation.made_calls import against_truth, profiled
from tests.validation.variant_cases import BIOPSIES, truth_of

LARGE = 100_000


def run():
    folder = two_biopsies()
    tumors = tuple(NamedFile(folder / f"{name}.bam") for name in BIOPSIES)
    evidence, profiles = profiled(Inputs(normal=folder / "normal.bam", tumors=tumors))
    right, gaps, false = against_truth(evidence, profiles, truth_of(folder), LARGE)
    yield all_of("events over 100 kb with the right copies", sum(right), len(right))
    yield Figure("largest error of a cell fraction", np.max(gaps), "{:.3f}", at_most(0.05, goal=0.05))
    yield Figure("calls where there is no event", false, "{}", at_most(0, goal=0))
