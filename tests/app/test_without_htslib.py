"""A case opens, takes every kind of review and exports on a system that has no pysam."""

import subprocess
import sys
from pathlib import Path

from core.base.progress import Progress
from core.model.settings import Settings
from core.pipeline import analyze
from core.simulate.tiny import write_tiny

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
