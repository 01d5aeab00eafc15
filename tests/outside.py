"""Outside programs, and the reads that they build, for the studies."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.made_reads.build import build
from tests.scoreboard import CACHE

INSTALLER = Path(__file__).parents[1] / "packaging" / "system-packages.sh"
TWO_BIOPSIES = Path(__file__).parent / "made_reads" / "two_biopsies.json"


def need(program, *packages):
    """Install the Debian packages where that is allowed. The study is skipped without the program."""
    subprocess.run(["sh", INSTALLER, *packages], check=True, stdout=sys.stderr)
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed (Debian: {' '.join(packages)})")


def made_reads(name, scenario, build=build):
    """The folder of a scenario's reads, with truth.json. It is built on first use, and kept."""
    folder = CACHE / name
    if not (folder / "truth.json").exists():
        need("art_illumina", "art-nextgen-simulation-tools", "bwa", "samtools")
        build(scenario, folder)
    return folder


def two_biopsies():
    return made_reads("two_biopsies", json.loads(TWO_BIOPSIES.read_text()))
