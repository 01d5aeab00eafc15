"""From a key press to the painted status, in the real window: on 50,000 SNVs, and on a real patient.

Decisions come at the pace of a quick reviewer, so some fall while the clones are following an earlier one.
Run as a program with a case's path, it prints the times for a copy of that case.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

SCREEN = 1366, 768
DECISIONS, PACE_SECONDS = 9, 0.6
KEYS = {"accept": "a", "reject": "r"}
NEIGHBORS = 500


def measure(path, key):
    """In the window's process. Times are in seconds."""
    from PySide6.QtCore import QTimer
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from app.base import jobs
    from tests.benchmarks.windowed import in_window, wait_until

    found = {}

    def decide(window):
        document, began, worked = window.document, time.perf_counter(), time.process_time()
        rows = len(document.case.history)
        QTest.keyClick(QApplication.focusWidget() or window, key)
        wait_until(lambda: not document.busy)
        QApplication.processEvents()
        assert len(document.case.history) == rows + 1
        return time.perf_counter() - began, time.process_time() - worked

    def paced(window):
        until = time.perf_counter() + PACE_SECONDS
        wait_until(lambda: time.perf_counter() > until)
        return decide(window)

    def drive(window):
        window.showNormal()
        window.resize(*SCREEN)
        ticker = QTimer(interval=20)
        ticker.start()
        window.open(path)
        wait_until(lambda: window.reviewing)
        if len(list(path.parent.glob("*.clonelens"))) == 1:  # else the decisions race the lab's memory
            wait_until(lambda: not jobs.any_running())
        found["times"] = [paced(window) for _ in range(DECISIONS)]
        began = time.perf_counter()
        wait_until(lambda: not window.document.result.clones_behind)
        found["clones"] = time.perf_counter() - began

    in_window(drive)
    print(json.dumps(found))


def in_own_process(path, key, neighbors=0):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(path, Path(folder, "copy.clonelens"))
        for number in range(neighbors):
            Path(folder, f"{number}.clonelens").symlink_to(path.absolute())
        homes = {f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "STATE", "CACHE")}
        settings = {"QT_QPA_PLATFORM": "offscreen"} | os.environ | homes
        command = [sys.executable, "-m", __spec__.name, "--window", copy, key]
        return json.loads(subprocess.run(command, env=settings, check=True, stdout=subprocess.PIPE).stdout)


def figures(what, path, neighbors=0):
    from tests.scoreboard import Figure, at_most  # it loads pytest, which the window must not

    for name, key in KEYS.items():
        found = in_own_process(path, key, neighbors)
        times, cpu = ([1000 * each for each in column] for column in zip(*found["times"], strict=True))
        detail = f"at most {max(times):.0f} ms; {median(cpu):.0f} CPU-ms"
        yield Figure(f"{what}: {name} (median)", median(times), "{:.0f} ms", at_most(200, goal=100), detail)
    yield Figure(f"{what}: the clones after the last rejection", found["clones"], "{:.1f} s", at_most(4))


def many_mutations():
    from tests.benchmarks.study_exports import whole_genome_case

    with tempfile.TemporaryDirectory() as folder:
        path = whole_genome_case(Path(folder))
        in_own_process(path, "r")  # compiles what is not yet compiled
        yield from figures("50,000 SNVs", path)


def real_patient():
    from core.case import create_case
    from tests.core.case.patient import result_of
    from tests.validation.study_normals import table

    evidence = table("patients/A24/counts.csv.gz")
    with tempfile.TemporaryDirectory() as folder:
        create_case(path := Path(folder, "A24.clonelens"), evidence, result_of(evidence))
        yield from figures("A24", path)
        yield from figures("A24 while 500 cases are first read", path, NEIGHBORS)


def run():
    from tests.scoreboard import in_parts

    yield from in_parts(many_mutations, real_patient)


if __name__ == "__main__":
    if sys.argv[1] == "--window":
        measure(Path(sys.argv[2]), sys.argv[3])
    else:
        for figure in figures(Path(sys.argv[1]).stem, Path(sys.argv[1])):
            print(*figure.cells()[:2], sep=": ")
