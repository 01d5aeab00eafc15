"""The scanner against its pysam twin on every real BAM, whole, and a longer fuzz than the tests'."""

import tempfile
from pathlib import Path

from core.settings import Settings
from tests.core.reads import fuzz, twin
from tests.public_data import public
from tests.scoreboard import CACHE, Figure

TRIALS = 30_000


def run():
    paths = sorted(public("reads").glob("*/*.bam"))
    bases, wrong = 0, []
    for path in paths:
        try:
            bases += twin.assert_counts_agree(path, Settings()).total()
        except AssertionError:
            wrong.append(f"{path.parent.name}/{path.name}")
    measured = f"differ in {', '.join(wrong)}" if wrong else f"equal at all {bases:,} bases"
    yield Figure(f"counts against pysam's in {len(paths)} public BAMs", measured, "equal", not wrong)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = fuzz.in_own_process(Path(folder), TRIALS, CACHE / "bounds-checked-kernels")
    yield Figure(
        f"{TRIALS:,} mutated BAMs and indexes, bounds checked",
        f"{outcomes['refused']:,} refused, {outcomes['counted']:,} still valid",
        "no other outcome",
        outcomes["refused"] + outcomes["counted"] == TRIALS,
    )
