"""A process is killed at a random moment while it edits a case, again and again."""

import tempfile
from pathlib import Path
from subprocess import CalledProcessError

from tests.core.case.killing import killed_in_transactions
from tests.core.case.patient import new_case
from tests.scoreboard import Figure, at_most

KILLS = 100


def run():
    what = f"confirmed edits lost in {KILLS} kills"
    with tempfile.TemporaryDirectory() as folder:
        (case := new_case(Path(folder))).close()
        try:
            interrupted = killed_in_transactions(case.path, KILLS)
            yield Figure(what, 0, "{}", at_most(0, goal=0), f"{interrupted} fell inside a write")
        except CalledProcessError:
            yield Figure(what, None, "{}", at_most(0, goal=0), "see the failure above")
