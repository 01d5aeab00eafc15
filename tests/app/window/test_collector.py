import gc
import threading
import weakref

from app.base.jobs import Job
from app.shell import collector


class Cycle:
    def __init__(self):
        self.itself = self


def litter():
    return [[] for _ in range(100 * collector.YOUNG_OBJECTS)]


def test_a_cycle_is_freed_by_the_event_loop_and_never_by_an_allocation(user):
    freed_on = []

    def work(_):
        weakref.finalize(Cycle(), lambda: freed_on.append(threading.current_thread()))
        return litter()

    job = Job(work, user.window)  # it holds the litter
    job.start()
    user.wait_until(lambda: freed_on)
    assert freed_on == [threading.main_thread()]

    user.settle()
    user.qtbot.wait(2 * collector.EVERY_MS)
    cycle, _held = weakref.ref(Cycle()), litter()
    assert cycle() is not None
    user.wait_until(lambda: cycle() is None)


def test_an_old_cycle_is_freed_too(user):
    kept, held = Cycle(), []
    gc.collect()
    cycle = weakref.ref(kept)
    del kept
    user.wait_until(lambda: held.append([[] for _ in range(collector.YOUNG_OBJECTS)]) or cycle() is None)
    assert not gc.isenabled()
