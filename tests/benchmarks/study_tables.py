"""Reading a table of 2 million rows, beside pandas reading the same file with no checks."""

import tempfile
import time
from pathlib import Path

import pandas as pd

from core.gather import gather
from core.progress import Progress
from core.settings import Inputs, NamedFile, Settings
from tests.count_tables import write_pileup
from tests.scoreboard import Figure

ROWS, TARGET_SECONDS = 2_000_000, 3


def cpu_seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def run():
    with tempfile.TemporaryDirectory() as folder:
        plain = write_pileup(Path(folder, "counts.csv"), seed=1, n_sites=int(ROWS * 1.04))  # some are masked
        table = pd.read_csv(plain)
        assert len(table) >= ROWS
        table.to_csv(
            packed := Path(folder, "counts.csv.gz"),
            index=False,
            compression={"method": "gzip", "compresslevel": 1},
        )
        for path, how in ((plain, "plain"), (packed, "gzipped")):
            ours = cpu_seconds(
                lambda path=path: gather(Inputs(counts=(NamedFile(path),)), Settings(), Progress())
            )
            peer = cpu_seconds(lambda path=path: pd.read_csv(path))
            what, measured = (
                f"snp-pileup of {len(table):,} rows, {how}",
                f"{ours:.1f} CPU-s (pandas alone {peer:.1f})",
            )
            yield Figure(what, measured, f"{TARGET_SECONDS} s", ours <= TARGET_SECONDS)
