"""The demo from nothing to its case, with kernels compiled."""

import tempfile
import time
from pathlib import Path

from core.base.progress import Progress
from core.model.settings import Settings
from core.pipeline import analyze
from core.simulate.demo import write_demo
from core.simulate.tiny import write_tiny
from tests.scoreboard import Figure, at_most


def run():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        analyze(write_tiny(folder / "tiny"), Settings(), folder / "tiny.clonelens", Progress(), False)
        began = time.process_time()
        analyze(
            write_demo(folder / "demo", Progress()), Settings(), folder / "demo.clonelens", Progress(), False
        )
        seconds = time.process_time() - began
    yield Figure("simulation and analysis", seconds, "{:.1f} CPU-s", at_most(60, goal=60))
