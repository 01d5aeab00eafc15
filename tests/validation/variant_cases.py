"""What the studies of variants share: the product's whole pipeline, and reads made by outside programs."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from core.case import Case
from core.pipeline import analyze
from core.progress import Progress
from core.settings import Settings
from tests.public_data import SHARED
from tests.scoreboard import CACHE

BIOPSIES = ("primary", "relapse")


def variants_of(inputs, settings=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.clonelens"
        analyze(inputs, settings or Settings(), path, Progress())
        with Case(path, write=False) as case:
            return case.result.variants


def made_reads(name, scenario=None):
    """A scenario's folder and its truth. The reads go through ART and BWA once, and are kept."""
    folder, tool = CACHE / name, SHARED / "tools" / "make_reads.py"
    if not (folder / "truth.json").exists():
        if not (tool.exists() and all(map(shutil.which, ("art_illumina", "bwa", "samtools")))):
            pytest.skip(f"making the {name} reads takes make_reads.py, ART, BWA and samtools")
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "scenario.json" if scenario else SHARED / "scenarios" / f"{name}.json"
        if scenario:
            path.write_text(json.dumps(scenario))
        subprocess.run([sys.executable, tool, path, folder], check=True)
    return folder, json.loads((folder / "truth.json").read_text())


def sv_errors(svs, truth, samples):
    """(samples, svs): each allele fraction less half the true cell fraction."""
    clone = {event["id"]: event["clone"] for event in truth["events"]}
    cells = [[truth["cell_fraction"][sample][clone[name]] for name in svs.id] for sample in samples]
    return svs.tumors.vaf - np.array(cells) / 2
