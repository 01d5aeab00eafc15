"""The demo from nothing to its case, with kernels compiled."""

import tempfile
import time
from pathlib import Path

from core.pipeline import analyze
from core.progress import Progress
from core.settings import Settings
from core.simulate.demo import write_demo
from core.simulate.tiny import write_tiny
from tests.scoreboard import Figure


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        analyze(write_tiny(folder / "tiny"), Settings(), folder / "tiny.clonelens", Progress(), False)
        began = time.process_time()
        analyze(
            write_demo(folder / "demo", Progress()), Settings(), folder / "demo.clonelens", Progress(), False
        )
        seconds = time.process_time() - began
    yield Figure("simulation and analysis, CPU", f"{seconds:.1f} s", "60 s", seconds < 60)
