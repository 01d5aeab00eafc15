"""The heavy imports, which jobs make so that the start screen need not wait for them.

They take turns: two threads that enter one package's circular imports can each see half a module.
"""

import gc
from functools import cache
from threading import Lock

_turn = Lock()


@cache
def load_analysis() -> None:
    with _turn:
        import core.pipeline  # noqa: F401


@cache
def load_review() -> None:
    """All that the first frame and the first edit of a case need."""
    with _turn:
        import app.panels.tracks.raster
        import app.workbench  # noqa: F401
        import core.case.apply
        import core.coverage.points  # noqa: F401
    gc.freeze()  # or each full collection would hold the window while it walked every library
