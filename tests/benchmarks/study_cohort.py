"""Twenty patients through `batch` on two cores, beside `analyze` on each in turn."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.count_tables import write_pileup
from tests.scoreboard import Figure, at_most

PATIENTS = 20
PROGRAM = Path(sys.executable).with_name("clonelens")


def seconds(*arguments):
    started = time.perf_counter()
    subprocess.run([PROGRAM, *arguments, "--threads", "2"], check=True, capture_output=True)
    return time.perf_counter() - started


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tables = [write_pileup(folder / f"P{seed}.csv", seed, n_sites=60_000) for seed in range(PATIENTS)]
        sheet = folder / "sheet.csv"
        sheet.write_text(
            "patient,role,file\n" + "".join(f"{each.stem},counts,{each.name}\n" for each in tables)
        )
        seconds("analyze", "--counts", tables[0], "-o", folder / "compiles.clonelens")
        in_turn = sum(
            seconds("analyze", "--counts", each, "-o", each.with_suffix(".clonelens")) for each in tables
        )
        together = seconds("batch", sheet, "-o", folder / "cases")
    times = f"{together:.0f} s against {in_turn:.0f} s"
    what = f"{PATIENTS} exome tables on two cores, as a share of `analyze` on each in turn"
    yield Figure(what, together / in_turn, "{:.2f}", at_most(0.65, goal=0.65), times)
