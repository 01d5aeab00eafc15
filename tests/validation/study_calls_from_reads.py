"""Copy-number calls from BAMs that an outside sequencer model and aligner made."""

import json

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from tests.outside import two_biopsies
from tests.scoreboard import Figure, all_of, at_most

LARGE = 100_000
EDGE = 10_000  # a call may overhang its event by a few bins


def run():
    folder = two_biopsies()
    truth = json.loads((folder / "truth.json").read_text())
    tumors = tuple(NamedFile(folder / f"{name}.bam") for name in ("primary", "relapse"))
    evidence = gather(Inputs(normal=folder / "normal.bam", tumors=tumors), Settings(), Progress())
    names = [contig.name for contig in evidence.genome.contigs]
    right, gaps, false = [], [], 0
    for name, profile in zip(
        evidence.samples, profile_samples(evidence, Settings(), Progress()), strict=True
    ):
        segments, calls, fractions = profile.segments, profile.calls, truth["cell_fraction"][name]
        explained = calls.at_baseline.copy()
        for event in truth["events"]:
            if (event["major"], event["minor"]) == (1, 1) or not fractions[event["clone"]]:
                continue
            contig, start, end = names.index(event["chrom"]), event["start"], event["end"]
            explained |= (
                (segments.contig == contig) & (segments.start >= start - EDGE) & (segments.end <= end + EDGE)
            )
            if end - start > LARGE:
                (row,) = segments.at(np.array([contig]), np.array([(start + end) // 2]))
                right.append((calls.major[row], calls.minor[row]) == (event["major"], event["minor"]))
                gaps.append(abs(calls.cell_fraction[row] - fractions[event["clone"]]))
        false += (~explained).sum()
    yield all_of("events over 100 kb with the right copies", sum(right), len(right))
    yield Figure("largest error of a cell fraction", np.max(gaps), "{:.3f}", at_most(0.05, goal=0.05))
    yield Figure("calls where there is no event", false, "{}", at_most(0, goal=0))
