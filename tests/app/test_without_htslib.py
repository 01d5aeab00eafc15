"""On a system that has no pysam, BAMs are analysed, and a case opens, takes every review and exports."""

import json
import subprocess
import sys
from pathlib import Path

from core.base.progress import Progress
from core.model.settings import Settings
from core.pipeline import analyze
from core.simulate.tiny import write_tiny
from tests.core.reads.planted import CHANGES, write_pair

ANALYSIS = """
import sys

sys.modules["pysam"] = None  # so that importing it fails

import core.reads.scenes, core.simulate.demo
from app.cli import main

normal, tumor, fasta, case = (f"{sys.argv[1]}/{name}" for name in sys.argv[2:])
status = main(["analyze", "--normal", normal, "--tumor", tumor, "--reference", fasta, "-o", case])
sys.exit(status or main(["export", case, "--format", "json", "-o", f"{case}.json"]))
"""

REVIEW = """
import sys
from pathlib import Path

sys.modules["pysam"] = sys.modules["core.reads"] = None  # so that importing either fails

from PySide6.QtWidgets import QApplication
from app.base import jobs
from app.cli import main
from app.shell.window import MainWindow
from core.case import edits
from core.export.catalog import FORMATS

failures = []
sys.excepthook = lambda *error: (failures.append(error), sys.__excepthook__(*error))
application, path = QApplication([]), Path(sys.argv[1])

def settle():
    application.processEvents()
    while jobs.any_running() or window.working:
        application.processEvents()

window = MainWindow()
window.show()
window.open(path)
settle()
for command in ("next", "accept", "reject", "undo", "compare"):
    window.commands.actions[command].trigger()
    settle()
for title in window.workbench.panels.keys() - {"Reads"}:
    window.workbench.bring_up(title)
    settle()
for edit in (edits.ShiftFit(0, 0.05), edits.SwitchMethod("superfreq"), edits.SignOff("Reviewer")):
    window.document.submit(edit)
    settle()
result = window.document.result
print(*(entry.action for entry in window.document.case.history))
window.close()
for name in (name for name, each in FORMATS.items() if not each.unmet(result)):
    assert main(["export", str(path), "--format", name, "-o", str(path.with_suffix(f".{name}"))]) == 0
sys.exit(len(failures))
"""


def test_a_case_made_from_reads_is_reviewed_and_exported(tmp_path, monkeypatch):
    for kind in ("CONFIG", "STATE", "DATA"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / "home"))
    analyze(write_tiny(tmp_path / "reads"), Settings(), path := tmp_path / "case.clonelens", Progress())
    command = [sys.executable, "-c", REVIEW, path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == ["accept", "reject", "undo", "shift_fit", "switch_method", "sign_off"]
    assert {".pdf", ".json", ".vcf", ".svg"} < {each.suffix for each in tmp_path.iterdir()}


def test_bams_with_a_reference_and_no_indexes_are_analysed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    write_pair(tmp_path)
    command = [
        sys.executable,
        "-c",
        ANALYSIS,
        tmp_path,
        "normal.bam",
        "tumor.bam",
        "ref.fa.gz",
        "a.clonelens",
    ]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    snvs = json.loads((tmp_path / "a.clonelens.json").read_text())["snvs"]
    assert CHANGES["snv"][0] + 1 in [snv["pos"] for snv in snvs if not snv["flags"]]
