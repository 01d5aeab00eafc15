import pytest

from tests.scoreboard import main

STUDY = """
import pytest
from tests.scoreboard import Figure, all_of, at_least, at_most, between, in_parts
def run():
    yield from in_parts(lambda: pytest.skip("no data"), lambda: [{}])
"""


@pytest.mark.parametrize(
    ("figure", "status", "verdict"),
    [
        (
            "Figure('x', 0.99, '{:.0%}', at_least(0.9, goal=0.98))",
            0,
            "99% | at least 90% | at least 98% | met",
        ),
        ("Figure('x', 0.95, '{:.0%}', at_least(0.9, goal=0.98))", 0, "goal missed"),
        ("Figure('x', 0.85, '{:.0%}', at_least(0.9, goal=0.98))", 1, "FAILS"),
        ("Figure('x', 3, '{} s', at_most(2))", 1, "FAILS"),
        ("Figure('x', 3, '{}', between((1, 2)))", 1, "FAILS"),
        ("Figure('x', float('nan'), '{}', at_most(2))", 1, "FAILS"),
        ("Figure('x', None, '{:.2f}', at_most(2))", 1, "FAILS"),
        ("all_of('x', 0, 0)", 1, "FAILS"),
    ],
)
def test_only_a_floor_fails_the_run(tmp_path, monkeypatch, capsys, figure, status, verdict):
    (package := tmp_path / tmp_path.name).mkdir()
    (package / "study_one.py").write_text(STUDY.replace("{}", figure))
    monkeypatch.syspath_prepend(tmp_path)
    assert main(package.name, []) == status
    *_, skipped, row = capsys.readouterr().out.splitlines()
    assert "no data" in skipped and verdict in row
