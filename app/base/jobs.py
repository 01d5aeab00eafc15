"""Long work, kept off the UI thread.

job = Job(lambda progress: measure(progress), owner=self)
job.succeeded.connect(self.show_measurements)  # signals arrive on the UI thread
job.start()
"""

import sys
import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import shiboken6
from PySide6.QtCore import SIGNAL, QCoreApplication, QEvent, QObject, Qt, QThread, Signal

from core.base.progress import Cancelled, Progress

STACK_BYTES = 64 * 2**20  # compiling a kernel overflows macOS's default

_running: set["Job"] = set()


class _CompilationStopped(BaseException):
    """Not an Exception, which Numba would take for a fault of the kernel's and remember."""


class Job(QThread):
    """Calls `work(progress)` in a thread of its own, then emits one of `succeeded`, `failed` and `cancelled`.

    After `cancel()` only `cancelled` follows, and deleting `owner` cancels it in silence. A failure that
    nobody listens for goes to the unexpected-error dialog.
    """

    progressed = Signal(str, float)  # the stage in words, and the fraction done
    succeeded = Signal(object)
    failed = Signal(object)  # the exception
    cancelled = Signal()

    def __init__(self, work: Callable[[Progress], Any], owner: QObject) -> None:
        super().__init__(QCoreApplication.instance())  # not the owner's child: it may have to outlive it
        self.setStackSize(STACK_BYTES)
        self._work, self._owner = work, owner
        self._progress = Progress(self.progressed.emit)
        self.value: Any = None  # what `work` returned, even if it was cancelled too late
        self._error: BaseException | None = None
        self._orphaned = owner.destroyed.connect(partial(_stop, self._progress))
        self.finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self, priority: QThread.Priority = QThread.Priority.InheritPriority) -> None:
        _running.add(self)
        super().start(priority)

    def cancel(self) -> None:
        self._progress.stop.set()

    @property
    def is_cancelled(self) -> bool:
        return self._progress.stop.is_set()

    def run(self) -> None:
        self._thread_id = threading.get_ident()
        try:
            _watch_compiler()
            self.value = self._work(self._progress)
        except (Exception, _CompilationStopped) as error:
            self._error = error

    def _deliver(self) -> None:
        self.wait()
        _running.discard(self)
        self.deleteLater()  # and with it its connections, which may hold a whole case
        owner = self._owner
        del self._owner, self._work  # here, and not in the midst of Qt's deleting this
        if not shiboken6.isValid(owner):
            return
        QObject.disconnect(self._orphaned)
        if self.is_cancelled or isinstance(self._error, Cancelled | _CompilationStopped):
            self.cancelled.emit()
        elif self._error is None:
            self.succeeded.emit(self.value)
        elif self.receivers(SIGNAL("failed(PyObject)")):
            self.failed.emit(self._error)
        else:
            sys.excepthook(type(self._error), self._error, self._error.__traceback__)


def _stop(progress: Progress, *_: object) -> None:
    progress.stop.set()


def any_running() -> bool:
    return bool(_running)


def stop_all() -> None:
    """Cancel every job and wait for it. Called before the program ends."""
    while _running:
        jobs = list(_running)
        for job in jobs:
            job.cancel()
        for job in jobs:
            job.wait()
            QCoreApplication.sendPostedEvents(job, QEvent.Type.MetaCall)
            _running.discard(job)


def _this_thread_should_stop() -> bool:
    jobs = list(_running)
    for job in jobs:
        if job.isRunning() and getattr(job, "_thread_id", None) == threading.get_ident():
            return job.is_cancelled
    # A pool's thread does not say whose it is, so it stops only when no job could still want it.
    in_pool = threading.current_thread() is not threading.main_thread()
    return in_pool and bool(jobs) and all(job.is_cancelled for job in jobs)


@cache
def _watch_compiler() -> None:
    """Look for a cancel between the compiler's passes, which take seconds and report no progress."""
    from numba.core import event

    class Watcher(event.Listener):
        def on_start(self, _: object) -> None:
            if _this_thread_should_stop():
                raise _CompilationStopped

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:run_pass", Watcher())
