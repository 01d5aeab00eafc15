"""Calls from files of reads, held against the events of a scenario."""

from typing import NamedTuple

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.pipeline.gather import gather

EDGE = 10_000  # a call may overhang its event by a few bins


class Outcome(NamedTuple):
    right: list[bool]  # for each event that is long enough
    gaps: list[float]  # the error of its cell fraction
    false: int  # calls where there is no event


def profiled(inputs):
    evidence = gather(inputs, Settings(), Progress())
    return evidence, profile_samples(evidence, Settings(), Progress())


def against_truth(evidence, profiles, truth, longer_than):
    names = [contig.name for contig in evidence.genome.contigs]
    right, gaps, false = [], [], 0
    for name, profile in zip(evidence.samples, profiles, strict=True):
        segments, calls, fractions = profile.segments, profile.calls, truth["cell_fraction"][name]
        explained = calls.at_baseline.copy()
        for event in truth["events"]:
            if (event["major"], event["minor"]) == (1, 1) or not fractions[event["clone"]]:
                continue
            contig, start, end = names.index(event["chrom"]), event["start"], event["end"]
            explained |= (
                (segments.contig == contig) & (segments.start >= start - EDGE) & (segments.end <= end + EDGE)
            )
            if end - start > longer_than:
                (row,) = segments.at(np.array([contig]), np.array([(start + end) // 2]))
                right.append((calls.major[row], calls.minor[row]) == (event["major"], event["minor"]))
                gaps.append(abs(calls.cell_fraction[row] - fractions[event["clone"]]))
        false += (~explained).sum()
    return Outcome(right, gaps, false)
