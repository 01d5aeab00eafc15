"""A Dask client: for the user's cluster, or for processes of our own that listen on loopback only."""

import logging
import multiprocessing
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import dask.config
from distributed import Client, LocalCluster

from core.base import system
from core.base.errors import InputError

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS = 15
_LOCAL: dict[str, object] = {
    "distributed.scheduler.http.routes": [],  # Dask always opens its web ports; these serve nothing
    "distributed.worker.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # a laptop that slept has lost no worker
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.allowed-failures": 1,
}


@contextmanager
def connected(scheduler: str | None, processes: int) -> Iterator[Client]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report each patient's fate ourselves
    if scheduler:
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            mend = "Give the address that the scheduler printed, as tcp://HOST:PORT, or leave the option out."
            raise InputError(scheduler, f"no Dask scheduler answers there ({error})", mend) from error
        with client:
            yield client
        return
    _require_shared_memory()
    with (
        TemporaryDirectory(prefix="clonelens-", ignore_cleanup_errors=True) as scratch,
        dask.config.set({**_LOCAL, "temporary-directory": scratch}),
        LocalCluster(
            n_workers=processes,
            threads_per_worker=1,
            processes=True,
            host=_LOOPBACK,
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,  # Dask can spill none of an analysis; it could only pause or kill it
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _require_shared_memory() -> None:
    """Some containers have none, and Dask then fails with an error that does not say so."""
    try:
        multiprocessing.get_context("spawn").Lock()
    except OSError as error:
        cause = f"worker processes need shared memory, and it cannot be used ({error.strerror})"
        mend = "Make it writable, give --scheduler, or run `clonelens analyze` on each patient."
        raise InputError(system.SHARED_MEMORY, cause, mend) from error
