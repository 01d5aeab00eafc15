"""A number that shapes a result says where it comes from, and limits are named one way."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
ANALYSIS = (
    "model",
    "coverage",
    "normals",
    "segment",
    "fit",
    "quality",
    "copy_number",
    "variants",
    "clones",
    "findings",
)
SOURCES = "falcon|superFreq|BreakDown|OncoSNP|limma|study|judgement|by definition|no effect on results"


def is_number(node):
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def is_code(value):
    """An enumeration or a sentinel: `range(4)`, `-1`, `1, -1, 0`."""
    return bool(re.fullmatch(r"range\(\d+\)|\(?([-\d, ]*, )?-\d[-\d, ]*\)?", ast.unparse(value)))


def unexplained(source):
    lines = source.splitlines()
    for node in ast.parse(source).body:
        if isinstance(node, ast.Assign) and any(map(is_number, ast.walk(node))) and not is_code(node.value):
            first = node.lineno - 1
            while first and lines[first - 1].startswith("#"):
                first -= 1
            comments = " ".join(line.partition("# ")[2] for line in lines[first : node.end_lineno])
            if not re.search(SOURCES, comments, re.IGNORECASE):
                yield ast.unparse(node.targets[0])


def test_a_bare_number_is_noticed():
    source = (
        "A = 1  # judgement: few\nB = 2  # bases\n# superFreq 1.2\nC = 3\nD, E = range(2)\nF = -1\nG = 0.5"
    )
    assert list(unexplained(source)) == ["B", "G"]


def test_each_constant_of_the_analysis_names_its_source():
    files = [path for folder in ANALYSIS for path in (ROOT / "core" / folder).rglob("*.py")]
    assert len(files) > 50
    assert [(path.name, name) for path in files for name in unexplained(path.read_text())] == []


def test_limits_begin_with_min_or_max():
    other = re.compile(r"\b_?(?:MOST|LEAST|FEWEST|LONGEST|SHORTEST|LARGEST|SMALLEST)_[A-Z]\w*")
    files = [path for folder in ("app", "core") for path in (ROOT / folder).rglob("*.py")]
    assert [name for path in files for name in other.findall(path.read_text())] == []
