import threading

import numba
import shiboken6
from numba.core import event
from PySide6.QtCore import QObject

from app.base.jobs import Job, any_running


def test_a_cancel_stops_a_compilation_and_the_kernel_still_compiles_later(qtbot):
    owner, kernel = QObject(), numba.njit(lambda number: number + 1)
    job = Job(lambda _: kernel(1), owner)

    class CancelOnceCompiling(event.Listener):
        def on_start(self, _):
            job.cancel()

        def on_end(self, _):
            pass

    with (
        event.install_listener("numba:compile", CancelOnceCompiling()),
        qtbot.waitSignal(job.cancelled, timeout=60_000),
    ):
        job.start()
    assert kernel.signatures == []
    assert kernel(1) == 2


def test_work_is_done_off_the_ui_thread_and_reported_on_it(qtbot):
    owner, seen = QObject(), []
    job = Job(lambda _: threading.get_ident(), owner)
    job.succeeded.connect(lambda worker: seen.extend([worker, threading.get_ident()]))
    with qtbot.waitSignal(job.succeeded, timeout=60_000):
        job.start()
    assert seen[0] != seen[1] == threading.get_ident()


def test_deleting_the_owner_stops_its_job_in_silence(qtbot):
    owner, heard = QObject(), []
    job = Job(lambda progress: progress.stop.wait(60), owner)
    for signal in (job.succeeded, job.failed, job.cancelled):
        signal.connect(lambda *_: heard.append(True))
    job.start()
    shiboken6.delete(owner)
    qtbot.waitUntil(lambda: not any_running(), timeout=60_000)
    assert (job.value, heard) == (True, [])
