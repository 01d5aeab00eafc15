"""Kills a process while it edits a case. Run as a program, since forking is safe only without threads."""

import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

from core.case import Case, read_summary
from core.case.call_rows import call_row, call_rows
from core.case.edits import SetNote


def edit_for_ever(path, call_id, pipe):
    case = Case(path)
    while True:
        case.submit(SetNote(call_id, str(len(case.history) + 1)))
        os.write(pipe, f"{len(case.history)}\n".encode())


def kill_while_editing(path, times):
    """Returns how many of the kills fell inside a transaction."""
    rng, interrupted = random.Random(0), 0
    with Case(path) as case:
        call_id = call_rows(case.result)[0].id
        case.submit(SetNote(call_id, "1"))  # which loads, once, all that a child needs
    for turn in range(times):
        listen, tell = os.pipe()
        if not (child := os.fork()):
            try:
                edit_for_ever(path, call_id, tell)
            finally:
                os._exit(1)
        os.close(tell)
        with os.fdopen(listen) as confirmations:
            first = confirmations.readline()
            time.sleep(rng.uniform(0, 0.02))
            os.kill(child, signal.SIGKILL)
            assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
            confirmed = int([first, *confirmations][-1])
        interrupted += Path(f"{path}-journal").exists()
        if turn % 2:  # a reader may be the first to come by
            assert read_summary(path).edits >= confirmed
        with Case(path) as case:
            assert case.read_only is None
            assert confirmed <= len(case.history) <= confirmed + 1
            assert call_row(case.result, call_id).note == str(len(case.history))
    return interrupted


def killed_in_transactions(path, times):
    """Runs this program, which fails if a case does not open or has lost a confirmed edit."""
    command = [sys.executable, "-m", "tests.core.case.killing", str(path), str(times)]
    return int(
        subprocess.run(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE, check=True).stdout
    )


if __name__ == "__main__":
    print(kill_while_editing(Path(sys.argv[1]), int(sys.argv[2])))
