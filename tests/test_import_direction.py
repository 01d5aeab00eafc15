import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
FORBIDDEN_IN_CORE = {"app", "PySide6", "shiboken6", "pyqtgraph"}


def imported_packages(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.split(".")[0]


def test_imports_are_found_wherever_they_stand():
    source = "import a.b\ndef f():\n    from PySide6.QtCore import Qt"
    assert set(imported_packages(source)) == {"a", "PySide6"}


def test_core_imports_neither_qt_nor_app():
    files = list((ROOT / "core").rglob("*.py"))
    offenders = [path for path in files if FORBIDDEN_IN_CORE & set(imported_packages(path.read_text()))]
    assert files
    assert offenders == []
