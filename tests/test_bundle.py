"""What the installer leaves out must be something that the program can do without."""

import ast
import runpy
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
