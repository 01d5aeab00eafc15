"""Exports and edits on a whole genome: 2 million sites, some 500 segments and 50,000 SNVs.

An export is timed as the command, from its start to its exit, with the kernels compiled.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from core.case import Case, create_case
from core.case.calls import call_rows
from core.case.derive import first_result
from core.case.edits import Decide
from core.export.formats import FORMATS
from core.variants.svs import no_svs
from core.variants.variants import Variants
from tests.benchmarks.study_window import write_case
from tests.core.case.patient import simulated_snvs
from tests.scoreboard import Figure

SNVS, ACCEPTED, TIMED = 50_000, 100, 20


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
            "accept a call, store it and list the calls again", f"{took:.0f} ms", "100 ms", took <= 100
        )
        yield Figure(
            "growth of the file for each accept", f"{(path.stat().st_size - size) / TIMED / 1e3:.0f} kB"
        )
        size, started = path.stat().st_size, time.perf_counter()
        case.submit(Decide((ids[-1],), "rejected"))
        took, grown = time.perf_counter() - started, (path.stat().st_size - size) / 1e3
        yield Figure(
            "reject a call and find the clones again", f"{took:.1f} s, {grown:.0f} kB", "1 s", took <= 1
        )


def timed_export(path, name, output):
    command = [sys.executable, "-c", "import sys, app.cli; sys.exit(app.cli.main())", "export", path]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([*command, "--format", name, "-o", output], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - started, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def export_figures(path):
    result, output = Case(path, write=False).result, path.with_name("export")
    timed_export(path, "png", output)  # compiles what draws the dots
    for form in (form for form in FORMATS.values() if not form.unmet(result)):
        (took, cpu), size = timed_export(path, form.name, output), output.stat().st_size / 1e6
        measured = f"{took:.1f} s ({cpu:.1f} CPU-s), {size:.1f} MB"
        if form.name in ("png", "svg"):
            yield Figure(form.name, measured, "5 MB", size < 5)
        elif limit := 10 if form.name == "pdf" else 2 * form.text:
            yield Figure(form.name, measured, f"{limit} s", took <= limit)
        else:
            yield Figure(form.name, measured)


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = whole_genome_case(Path(folder))
        yield from edit_figures(path)
        yield from export_figures(path)
