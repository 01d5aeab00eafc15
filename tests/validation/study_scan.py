"""The scanner against its pysam twin on every real BAM, whole, and a longer fuzz than the tests'."""

import tempfile
from pathlib import Path

from core.model.settings import Settings
from tests.core.reads import fuzz, twin
from tests.public_data import public
from tests.scoreboard import CACHE, Figure, all_of, at_most, in_parts

TRIALS = 30_000


def run():
    yield from in_parts(against_pysam, fuzzed)


def against_pysam():
    paths = sorted(public("reads").glob("*/*.bam"))
    bases, wrong = 0, []
    for path in paths:
        try:
            bases += twin.assert_counts_agree(path, Settings()).total()
        except AssertionError:
            wrong.append(f"{path.parent.name}/{path.name}")
    measured = f"differ in {', '.join(wrong)}" if wrong else f"equal at all {bases:,} bases"
    what = f"public BAMs, of {len(paths)}, whose counts differ from pysam's"
    yield Figure(what, len(wrong), "{}", at_most(0, goal=0), measured)


def fuzzed():
    with tempfile.TemporaryDirectory() as folder:
        outcomes = fuzz.in_own_process(Path(folder), TRIALS, CACHE / "bounds-checked-kernels")
    what = "mutated BAMs and indexes that are refused or still valid, bounds checked"
    yield all_of(what, outcomes["refused"] + outcomes["counted"], TRIALS)
