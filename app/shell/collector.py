"""Collects Python's reference cycles only where it is safe to free a Qt object.

Left alone, Python collects wherever it next allocates. On a worker, a freed widget crashes Qt. Inside Qt's
own connect or disconnect, a freed object waits for ever on a lock that its thread already holds.
"""

import gc
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

EVERY_MS = 200
YOUNG_OBJECTS, YOUNG_COLLECTIONS = 700, 10  # Python's own thresholds


class Collector(QTimer):
    """Turns Python's collector off for good, and collects from the event loop.

    The oldest objects take long to walk, so they wait while `busy()`.
    """

    def __init__(self, busy: Callable[[], bool], parent: QObject) -> None:
        super().__init__(parent, interval=EVERY_MS)
        gc.disable()
        self._busy = busy
        self.timeout.connect(self._collect)
        self.start()

    def _collect(self) -> None:
        young_objects, _, young_collections = gc.get_count()
        if young_collections >= YOUNG_COLLECTIONS and not self._busy():
            gc.collect()
        elif young_objects >= YOUNG_OBJECTS:
            gc.collect(1)
