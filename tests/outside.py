"""Outside programs, and the reads that they build, for the studies."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.public_data import SHARED
from tests.scoreboard import CACHE

INSTALLER = Path(__file__).parents[1] / "packaging" / "system-packages.sh"


def need(program, *packages):
    """Install the Debian packages where that is allowed. The study is skipped without the program."""
    subprocess.run(["sh", INSTALLER, *packages], check=True, stdout=sys.stderr)
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed (Debian: {' '.join(packages)})")


def two_biopsies():
    """The folder of a normal and two biopsies made by ART and BWA, with truth.json. Built on first use."""
    folder = CACHE / "two_biopsies"
    if not (folder / "truth.json").exists():
        builder = SHARED / "tools" / "make_reads.py"
        if not builder.exists():
            pytest.skip("tools/make_reads.py is absent: set CLONELENS_SHARED to the folder that holds it")
        need("art_illumina", "art-nextgen-simulation-tools", "bwa", "samtools")
        subprocess.run(
            [sys.executable, builder, SHARED / "scenarios" / "two_biopsies.json", folder], check=True
        )
    return folder
