"""The window on a case of 2 million sites and some 500 segments, each frame drawn in full.

The window runs in a process of its own, so that its start and its memory are its own.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.cost import peak_gigabytes

SITES, CHANGES = 2_000_000, 240
SCREEN = 1680, 1000
FRAMES = 30


def write_case(path):
    from core.base.progress import Progress
    from core.case import create_case
    from core.case.derive import first_result
    from core.copy_number.stage import profile_samples
    from core.genome import whole_genome
    from core.model.settings import Settings
    from core.model.variants import no_variants
    from core.simulate.counts import Assay, Change, Tumor, simulate_counts

    places = [
        (contig, start)
        for contig, each in enumerate(whole_genome("GRCh38").contigs[:22])
        for start in range(3_000_000, each.length - 6_000_000, 10_000_000)
    ]
    states = [(1, 0), (2, 1), (2, 0), (1, 0), (3, 1)]
    changes = [
        Change(contig, start, start + 4_000_000, states[number % 5], 0.5 if number % 7 == 0 else 1.0)
        for number, (contig, start) in enumerate(places[:CHANGES])
    ]
    assay = Assay(n_sites=SITES, het_share=0.98, normal_depth=30, tumor_depth=60, capture_spread=0.1)
    evidence = simulate_counts([Tumor(0.7, tuple(changes))], seed=7, assay=assay)
    profiles = profile_samples(evidence, Settings(), Progress())
    create_case(path, evidence, first_result(evidence, Settings(), profiles, no_variants(1)), force=True)


def measure(path, started):
    """In the window's process. Times are in seconds."""
    from PySide6.QtCore import QPoint, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from app.base import jobs
    from tests.benchmarks.windowed import in_window, wait_until

    found, gaps, last_tick = {}, [], [0.0]

    def tick():
        gaps.append(time.perf_counter() - last_tick[0])
        last_tick[0] = time.perf_counter()

    def timed(step):
        """The median time of a step and of the painting that it asks for."""
        times = []
        for number in range(FRAMES):
            began = time.perf_counter()
            step(number)
            QApplication.processEvents()
            QApplication.processEvents()
            times.append(time.perf_counter() - began)
        return sorted(times)[FRAMES // 2]

    def drive(window):
        window.resize(*SCREEN)
        QApplication.processEvents()
        found["start"] = time.time() - started
        from PySide6.QtTest import QTest

        ticker = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        ticker.timeout.connect(tick)
        ticker.start()
        began = last_tick[0] = time.perf_counter()
        window.open(path)
        wait_until(lambda: window.reviewing and window.workbench.panels["Tracks"].points.of(0))
        found["open"], found["held opening"] = time.perf_counter() - began, max(gaps)
        wait_until(lambda: not jobs.any_running())
        gaps.clear()
        document, actions = window.document, window.commands.actions
        found["segments"] = len(document.profile.segments)
        document.view.zoom(0.9)
        found["pan"] = timed(lambda number: document.view.pan(0.004 if number % 20 < 10 else -0.004))
        found["zoom"] = timed(lambda _: document.view.zoom(0.7))
        found["next"] = timed(lambda _: actions["next"].trigger())
        for _ in range(10):
            actions["accept"].trigger()
            wait_until(lambda: not document.busy)
        actions["whole"].trigger()
        plot = window.workbench.panels["Maypole"].plot.viewport()
        grip = plot.rect().center()
        QTest.mousePress(plot, Qt.MouseButton.LeftButton, pos=grip)

        def drag(number):
            QTest.mouseMove(plot, grip + QPoint(5 + number, 0))

        found["maypole"] = timed(drag)
        wait_until(lambda: not jobs.any_running())
        found["refit"] = timed(lambda number: (drag(number), wait_until(lambda: not jobs.any_running())))
        QTest.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=grip)
        wait_until(lambda: not document.busy)
        found["held"] = max(gaps)
        found["memory"] = peak_gigabytes()
        ticker.stop()

    in_window(drive)
    print(json.dumps(found))


def in_own_process(path, folder):
    copy = folder / "copy.clonelens"
    copy.write_bytes(path.read_bytes())
    settings = {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(folder), "XDG_STATE_HOME": str(folder)}
    command = [sys.executable, "-m", __name__, str(copy), str(time.time())]
    ended = subprocess.run(command, env=os.environ | settings, check=True, stdout=subprocess.PIPE)
    return json.loads(ended.stdout)


def run():
    from tests.scoreboard import Figure, Remark, at_most  # it loads pytest, which the window must not

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", __name__, str(folder / "big.clonelens")], check=True)
        in_own_process(folder / "big.clonelens", folder)  # compiles what is not yet compiled
        found = in_own_process(folder / "big.clonelens", folder)
    yield Remark("the case", f"{SITES:,} sites, {found['segments']} segments, {SCREEN[0]}x{SCREEN[1]} pixels")
    for key, what, limits in (
        ("start", "start screen", at_most(2, goal=2)),
        ("open", "case open, with its dots drawn", at_most(4, goal=3)),
    ):
        yield Figure(what, found[key], "{:.2f} s", limits)
    for key, what, limits in (
        ("pan", "pan frame, whole genome in view (median)", at_most(33, goal=33)),
        ("zoom", "zoom frame, from the genome to single sites (median)", at_most(33, goal=33)),
        ("maypole", "maypole frame (median)", at_most(33, goal=33)),
        ("next", "next call (median)", at_most(100, goal=100)),
        ("held", "longest hold of the UI thread in all of that, with accepts", at_most(150, goal=100)),
        ("held opening", "longest hold of the UI thread while the case opens", at_most(220, goal=100)),
        ("refit", "from the hand to the refitted calls and tracks (median)", at_most(160)),
    ):
        yield Figure(what, 1000 * found[key], "{:.0f} ms", limits)
    yield Figure("peak memory", found["memory"], "{:.2f} GB", at_most(1.5, goal=1.5))


if __name__ == "__main__":
    if len(sys.argv) == 2:
        write_case(Path(sys.argv[1]))
    else:
        measure(Path(sys.argv[1]), float(sys.argv[2]))
