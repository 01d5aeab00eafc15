"""The SEG export, as CNVkit reads it."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from app.exporting.run import export_case
from tests.core.case.patient import new_case
from tests.outside import need
from tests.scoreboard import all_of


def run():
    need("cnvkit", "cnvkit")
    with tempfile.TemporaryDirectory() as name, new_case(folder := Path(name)) as case:
        export_case(case.path, "seg", folder / "out.seg")
        subprocess.run(
            ["cnvkit", "import-seg", folder / "out.seg", "-d", folder], check=True, capture_output=True
        )
        same = total = 0
        for sample, profile in zip(case.result.samples, case.result.profiles, strict=True):
            theirs = pd.read_csv(folder / f"{sample}.cns", sep="\t")
            measured = np.isfinite(profile.calls.log2_ratio)
            placed = (theirs.start + 1 == profile.segments.start[measured]) & (
                theirs.end == profile.segments.end[measured]
            )
            same += int(
                (placed & np.isclose(theirs.log2, profile.calls.log2_ratio[measured], atol=1e-3)).sum()
            )
            total += len(theirs)
    yield all_of("segments that CNVkit's import-seg reads back from SEG", same, total)
