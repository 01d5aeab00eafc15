"""The heavy imports, which jobs make so that the start screen need not wait for them."""

from functools import cache
from threading import Lock

# Jobs take turns: two threads that enter one package's circular imports can each see half a module.
importing = Lock()


@cache
def load_analysis() -> None:
    with importing:
        import core.pipeline  # noqa: F401
