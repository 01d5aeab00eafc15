"""Exports and edits on a whole genome: 2 million sites, some 500 segments and 50,000 SNVs.

An export is timed as the command, from its start to its exit, with the kernels compiled.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from core.case import Case, create_case
from core.case.call_rows import call_rows
from core.case.derive import first_result
from core.case.edits import Decide
from core.export.catalog import FORMATS
from core.model.svs import no_svs
from core.model.variants import Variants
from tests.benchmarks.cost import cpu_seconds
from tests.benchmarks.study_window import write_case
from tests.core.case.patient import simulated_snvs
from tests.scoreboard import Figure, at_most

SNVS, ACCEPTED, TIMED = 50_000, 100, 20
TIMES = {"pdf": at_most(10, goal=10), "xlsx": at_most(32), "png": at_most(7), "svg": at_most(7)}  # seconds


def whole_genome_case(folder):
    write_case(folder / "plain.clonelens")
    plain = Case(folder / "plain.clonelens", write=False)
    variants = Variants(simulated_snvs(SNVS, shares=[(0.7, 0.35, 0.15)]), no_svs(1))
    result = first_result(plain.evidence, plain.result.settings, plain.result.profiles, variants)
    create_case(folder / "genome.clonelens", plain.evidence, result)
    return folder / "genome.clonelens"


def edit_figures(path):
    with Case(path) as case:
        ids = [call.id for call in call_rows(case.result)]
        case.submit(Decide(tuple(ids[:ACCEPTED]), "accepted"))
        size, times = path.stat().st_size, []
        for each in ids[ACCEPTED : ACCEPTED + TIMED]:
            started = time.perf_counter()
            call_rows(case.submit(Decide((each,), "accepted")))
            times.append(time.perf_counter() - started)
        took = 1000 * median(times)
        yield Figure(
            "accept a call, store it and list the calls again", took, "{:.0f} ms", at_most(100, goal=100)
        )
        grown = (path.stat().st_size - size) / TIMED / 1e3
        yield Figure("growth of the file for each accept", grown, "{:.0f} kB", at_most(16))
        size, started = path.stat().st_size, time.perf_counter()
        case.submit(Decide((ids[-1],), "rejected"))
        took, grown = time.perf_counter() - started, (path.stat().st_size - size) / 1e3
        what = "reject a call and find the clones again, which the window does not wait for"
        yield Figure(what, took, "{:.1f} s", at_most(2.2, goal=1), f"{grown:.0f} kB")


def timed_export(path, name, output):
    command = [sys.executable, "-c", "import sys, app.cli; sys.exit(app.cli.main())", "export", path]
    started = time.perf_counter()
    cpu = cpu_seconds(subprocess.check_call, [*command, "--format", name, "-o", output])
    return time.perf_counter() - started, cpu


def export_figures(path):
    result, output = Case(path, write=False).result, path.with_name("export")
    timed_export(path, "png", output)  # compiles what draws the dots
    for form in (form for form in FORMATS.values() if not form.unmet(result)):
        (took, cpu), size = timed_export(path, form.name, output), output.stat().st_size / 1e6
        limits = TIMES.get(form.name, at_most(3.2, goal=2))
        yield Figure(form.name, took, "{:.1f} s", limits, f"{cpu:.1f} CPU-s, {size:.1f} MB")
        if form.name in ("png", "svg"):
            yield Figure(f"{form.name}: size", size, "{:.1f} MB", at_most(5, goal=5))


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = whole_genome_case(Path(folder))
        yield from edit_figures(path)
        yield from export_figures(path)
