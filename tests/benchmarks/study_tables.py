"""Reading a table of 2 million rows, beside pandas reading the same file with no checks."""

import tempfile
import time
from pathlib import Path

import pandas as pd

from core.base.progress import Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from tests.count_tables import write_pileup
from tests.scoreboard import Figure, at_most

ROWS = 2_000_000


def read(path):
    gather(
        Inputs(counts=(NamedFile(path),), normal_sample="N" if path.suffix == ".vcf" else None),
        Settings(),
        Progress(),
    )


def write_vcf(path, table):
    columns = ["Chromosome", "Position", "File1R", "File1A", "File2R", "File2A"]
    line = "{}\t{}\t.\tA\tG\t50\tPASS\t.\tGT:AD\t0/1:{},{}\t0/1:{},{}\n"
    with path.open("w") as file:
        file.write("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tN\tT\n")
        file.writelines(map(line.format, *(table[name].tolist() for name in columns)))
    return path


def cpu_seconds(work, path):
    started = time.process_time()
    work(path)
    return time.process_time() - started


def run():
    with tempfile.TemporaryDirectory() as folder:
        plain = write_pileup(Path(folder, "counts.csv"), seed=1, n_sites=int(ROWS * 1.08))  # some are masked
        table = pd.read_csv(plain)
        assert len(table) >= ROWS
        table.to_csv(
            packed := Path(folder, "counts.csv.gz"),
            index=False,
            compression={"method": "gzip", "compresslevel": 1},
        )
        vcf, tiny = (
            write_vcf(Path(folder, "counts.vcf"), table),
            write_vcf(Path(folder, "tiny.vcf"), table[:9000]),
        )
        read(tiny)  # compiles
        for path, how in ((plain, "snp-pileup"), (packed, "gzipped snp-pileup"), (vcf, "VCF with AD")):
            ours = cpu_seconds(read, path)
            peer = cpu_seconds(pd.read_table if path == vcf else pd.read_csv, path)
            what = f"{how} of {len(table):,} rows"
            yield Figure(what, ours, "{:.1f} CPU-s", at_most(4, goal=3), f"pandas alone {peer:.1f}")
