"""What the installer leaves out must be something that the program can do without."""

import ast
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_program_imports_nothing_that_the_installer_leaves_out():
    lists = runpy.run_path(str(ROOT / "packaging" / "placeholders.py"))
    absent = tuple(
        f"{name}." for name in (*lists["LEFT_OUT"], *lists["NOT_IMPORTED"], "scipy.sparse", "scipy.fft")
    )
    used = {
        name
        for folder in ("app", "core")
        for path in (ROOT / folder).rglob("*.py")
        for name in imported_modules(path)
    }
    assert "scipy.optimize.brentq" in used
    assert [name for name in used if f"{name}.".startswith(absent)] == []


AS_BUNDLED = """
import runpy, sys
sys.frozen = True
absent = runpy.run_path("packaging/placeholders.py")["NOT_IMPORTED"]
sys.modules.update({name: None for name in absent if name.startswith("scipy.")})
import numpy, core.pipeline
print(core.variants.filters.quality_penalty(numpy.array([[0.05, 0.5]])).round(2).tolist())
"""


def test_scipy_loads_and_works_beside_the_placeholders():
    command = [sys.executable, "-c", AS_BUNDLED]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[0.9, 1.0]\n", done.stderr
