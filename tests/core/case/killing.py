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
from core.case.edits import Decide, SetNote


def edit_number(number, call_id):
    """Every third edit rejects the call or accepts it again. The others are notes."""
    if number % 3:
        return SetNote(call_id, str(number))
    return Decide((call_id,), "rejected" if number % 2 else "accepted")


def edit_for_ever(path, call_id, pipe, following):
    case = Case(path)
    while True:
        case.submit(edit_number(len(case.history) + 1, call_id), defer=True)
        os.write(pipe, f"{len(case.history)}\n".encode())
        if following:
            case.follow_clones()


def check(case, call_id):
    edits, call = len(case.history), call_row(case.moment[0], call_id)
    assert call.note == str(edits - (edits % 3 == 0))
    assert call.status == edit_number(edits - edits % 3, call_id).status
    assert (call.clone is None) == (call.status == "rejected")


def kill_while_editing(path, times):
    """Returns how many of the kills fell inside a transaction. Others fall while the clones are behind."""
    rng, interrupted = random.Random(0), 0
    with Case(path) as case:
        call_id = call_rows(case.result)[0].id
        for number in (1, 2, 3):  # which loads, once, all that a child needs
            case.submit(edit_number(number, call_id))
    for turn in range(times):
        listen, tell = os.pipe()
        if not (child := os.fork()):
            try:
                edit_for_ever(path, call_id, tell, turn % 3 == 0)
            finally:
                os._exit(1)
        os.close(tell)
        with os.fdopen(listen) as confirmations:
            first = confirmations.readline()
            time.sleep(rng.uniform(0, 0.02 if turn % 3 else 0.15))
            os.kill(child, signal.SIGKILL)
            assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
            confirmed = int([first, *confirmations][-1])
        interrupted += Path(f"{path}-journal").exists()
        if turn % 2:  # a reader may be the first to come by
            assert confirmed <= read_summary(path).edits <= confirmed + 1
        with Case(path) as case:
            assert case.read_only is None
            assert confirmed <= len(case.history) <= confirmed + 1
            check(case, call_id)
    return interrupted


def killed_in_transactions(path, times):
    """Runs this program, which fails if a case does not open or has lost a confirmed edit."""
    command = [sys.executable, "-m", "tests.core.case.killing", str(path), str(times)]
    return int(
        subprocess.run(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE, check=True).stdout
    )


if __name__ == "__main__":
    print(kill_while_editing(Path(sys.argv[1]), int(sys.argv[2])))
