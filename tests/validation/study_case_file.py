"""A process is killed at a random moment while it edits a case, again and again."""

import tempfile
from pathlib import Path
from subprocess import CalledProcessError

from tests.core.case.killing import killed_in_transactions
from tests.core.case.patient import new_case
from tests.scoreboard import Figure

KILLS = 100


def run():
    what = f"the case opens with every confirmed edit, after each of {KILLS} kills"
    with tempfile.TemporaryDirectory() as folder:
        (case := new_case(Path(folder))).close()
        try:
            yield Figure(
                what, f"yes; {killed_in_transactions(case.path, KILLS)} fell inside a write", "yes", True
            )
        except CalledProcessError:
            yield Figure(what, "no", "yes", False)
